// What the stack needs from the system beneath it. Linux and the in-memory wire both provide it.
import type { Topic } from "../support/events.js";
import type { Clock } from "./clock.js";
import type { CyclicEngine, EngineOptions } from "./engine.js";

export interface LinkState {
  up: boolean;
  /** In Mbit/s. Undefined while the link is down, and where the driver does not say. */
  speed: number | undefined;
  fullDuplex: boolean;
  autoNegotiation: boolean;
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
  /** Looks at the link now, where `state` may lag behind. */
  refreshState(): void;
  /** Frames with their tag, and the time of arrival in ms since 1970. Cyclic frames may be left out. */
  readonly received: Topic<[frame: Buffer, time: number]>;
  /** A frame that cannot be sent is lost, as on any network. */
  send(frame: Buffer): void;
  join(multicastMac: string): void;
  counters(): LinkCounters;
  /** ARP is the system's business, and may be left out of `received` unless it is asked for. */
  hearArp(wanted: boolean): void;
}

export interface InterfaceAddress {
  ip: string;
  netmask: string;
}

export type Role = "device" | "controller";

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
  /** The physical ports, for LLDP: a bridge's members, or else just `link`. */
  ports(): readonly Link[];
  /** Keeps a multicast address from being forwarded out of these ports. */
  confineMulticast(mac: string, blocked: readonly Link[]): Promise<void>;
  random(length: number): Buffer;
  addresses(): InterfaceAddress[];
  /** Adds an address and returns the function that takes it away. One that was the user's before stays. */
  claimAddress(address: InterfaceAddress, role: Role): () => void;
  /** Removes the addresses that a killed station of this role has left. */
  dropLeftoverAddresses(role: Role): void;
  /** Somebody removed a claimed address, and it has been added again. */
  readonly addressRestored: Topic<[InterfaceAddress]>;
  /** Throws a "conflict" error if the port is taken. */
  openUdp(ip: string, port: number, listener: UdpListener): UdpSocket;
  startEngine(options: EngineOptions): CyclicEngine;
  close(): void;
}
