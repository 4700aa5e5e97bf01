// What the stack needs from the system beneath it. Linux and the in-memory wire both provide it.
import type { Topic } from "../support/events.js";
import type { PortMode } from "../wire/port-modes.js";
import type { Clock } from "./clock.js";
import type { CyclicEngine, EngineOptions } from "./engine.js";
import type { RingSupport } from "./ring.js";

export interface LinkState {
  up: boolean;
  /** In Mbit/s. Undefined while the link is down, and where the driver does not say. */
  speed: number | undefined;
  fullDuplex: boolean;
  autoNegotiation: boolean;
}

/** What is absent is as the computer's owner has it. */
export interface PortSetting {
  off?: boolean;
  mode?: PortMode | undefined;
}

/** Changes a port itself. Every change can be undone, also by the next process if this one is killed. */
export interface PortControl {
  /** Those that its driver can be fixed to. */
  modes(): PortMode[];
  /** Replaces the earlier setting, so an empty one undoes all. Throws if the system refuses. */
  apply(setting: PortSetting): void;
}

export interface LinkCounters {
  inOctets: number;
  outOctets: number;
  inFrames: number;
  outFrames: number;
  inDiscards: number;
  outDiscards: number;
  inErrors: number;
  outErrors: number;
}

/** Whole Ethernet frames on one interface. */
export interface Link {
  readonly name: string;
  readonly mac: string;
  readonly state: LinkState;
  readonly stateChanged: Topic;
  /** Absent where the port cannot be changed. */
  readonly control?: PortControl;
  /** Looks at the link now, where `state` may lag behind. */
  refreshState(): void;
  /** Frames with their tag, and the time of arrival in ms since 1970. Cyclic frames may be left out. */
  readonly received: Topic<[frame: Buffer, time: number]>;
  /** A frame that cannot be sent is lost, as on any network. */
  send(frame: Buffer): void;
  join(multicastMac: string): void;
  counters(): LinkCounters;
  /** ARP is the system's business, and may be left out of `received` unless it is from these addresses. */
  hearArp(senders: readonly string[]): void;
}

export interface InterfaceAddress {
  ip: string;
  netmask: string;
}

export type Role = "device" | "controller";

export interface AddressClaim {
  /** Lets the address reach other subnets through this router, or through none with 0.0.0.0. */
  setGateway(gateway: string): void;
  /** An address that was the user's before stays. */
  release(): void;
}

/** What a station needs of the computer just now. */
export interface Needs {
  /** Our addresses, present or planned. */
  own: readonly InterfaceAddress[];
  /** The stations that it wants to reach, where it knows them. */
  peers?: readonly string[];
  /** A tool makes calls, and takes none. */
  callsOnly?: boolean;
  /** Something has removed one of our addresses. */
  addressRemoved?: boolean;
}

export interface Verdict {
  check: string;
  status: "ok" | "warning" | "problem" | "unknown";
  text: string;
  fix?: string;
}

export interface UdpPeer {
  ip: string;
  port: number;
}

export interface UdpSocket {
  send(data: Buffer, to: UdpPeer): void;
  close(): void;
}

export type UdpListener = (data: Buffer, from: UdpPeer) => void;

/** One network interface, as one station uses it. */
export interface Host {
  readonly clock: Clock;
  readonly link: Link;
  /** Its network is all our own making, and its time may stand still: nothing is probed before it is used. */
  readonly inMemory: boolean;
  /** The physical ports, for LLDP: a bridge's members, or else just `link`. */
  ports(): readonly Link[];
  /** Keeps a multicast address from being forwarded out of these ports. */
  confineMulticast(mac: string, blocked: readonly Link[]): Promise<void>;
  /** Absent where the ports cannot be blocked. */
  readonly ring?: RingSupport | undefined;
  random(length: number): Buffer;
  addresses(): InterfaceAddress[];
  /** Throws a "conflict" error if the computer needs the address elsewhere. It does not ask the network. */
  claimAddress(address: InterfaceAddress, role: Role): AddressClaim;
  /** Removes what killed stations have left. A device also takes the interface, or throws if another has it. */
  moveIn(role: Role): void;
  /** Somebody removed a claimed address, and it has been added again. */
  readonly addressRestored: Topic<[InterfaceAddress]>;
  /** Something has happened that the user should know of. */
  readonly notices: Topic<[text: string]>;
  /** The name of this computer's interface with that address, if it has one. */
  interfaceWith(mac: string): string | undefined;
  /** What the computer needs an address for on its other interfaces, in words. */
  useOf(ip: string): string | undefined;
  /** What in the computer's own settings would keep a station from connecting. */
  examine(needs: Needs): Promise<Verdict[]>;
  /** Throws a "conflict" error if the port is taken. */
  openUdp(ip: string, port: number, listener: UdpListener): UdpSocket;
  startEngine(options: EngineOptions): CyclicEngine;
  close(): void;
}
