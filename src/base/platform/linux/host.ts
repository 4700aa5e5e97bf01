import { randomBytes } from "node:crypto";
import { createSocket, type Socket } from "node:dgram";
import { ipToNumber } from "../../support/address.js";
import { ProfinetError } from "../../support/errors.js";
import { Topic } from "../../support/events.js";
import { Recent } from "../../support/recent.js";
import { EtherType } from "../../wire/ethernet.js";
import { decode, mac } from "../../wire/schema.js";
import { systemClock } from "../clock.js";
import type { CyclicEngine, EngineOptions } from "../engine.js";
import type {
  AddressClaim,
  Host,
  InterfaceAddress,
  Link,
  Needs,
  Role,
  UdpListener,
  UdpSocket,
  Verdict,
} from "../host.js";
import type { RingSupport } from "../ring.js";
import { addon, systemCall } from "./addon.js";
import { AddressKeeper, hostUseOf } from "./addresses.js";
import { confineOnBridge } from "./bridge.js";
import { judgeNetwork, secondDevice } from "./checks/checks.js";
import { gatherNetworkFacts } from "./checks/facts.js";
import { LinuxEngine } from "./engine.js";
import { memberFilter } from "./filters.js";
import { addressesOf, allInterfaces } from "./interfaces.js";
import { LinuxLink } from "./link.js";
import { deviceLockName, holderOf, Lock } from "./locks.js";
import { linuxRing } from "./ring/support.js";

const MAX_ARP_SENDERS = 64;
const MAX_QUEUED_DATAGRAMS = 256;

export class LinuxHost implements Host {
  readonly clock = systemClock;
  readonly link: LinuxLink;
  readonly inMemory = false;
  readonly notices = new Topic<[string]>();
  readonly addressRestored: Topic<[InterfaceAddress]>;
  readonly ring: RingSupport;
  readonly #addresses: AddressKeeper;
  readonly #locks: Lock[] = [];
  /** Another of this computer's interfaces among these is on the same network as ours. */
  readonly #arpSenders = new Recent<string, true>(MAX_ARP_SENDERS);
  #members: LinuxLink[] | undefined;

  constructor(interfaceName: string) {
    this.link = new LinuxLink(interfaceName);
    this.ring = linuxRing(this.link, (text) => this.notices.publish(text));
    this.#addresses = new AddressKeeper(this.link);
    this.addressRestored = this.#addresses.restored;
    this.link.renamed.subscribe((before) => this.notices.publish(`${before} has been renamed to ${this.link.name}`));
    this.link.received.subscribe(
      (frame) => frame.readUInt16BE(12) === EtherType.arp && this.#arpSenders.set(decode(mac, frame.subarray(6)), true),
    );
  }

  ports(): readonly LinuxLink[] {
    if (!this.#members) {
      this.#members = [];
      for (const name of addon().bridgeMembers(this.link.name))
        this.#members.push(new LinuxLink(name, [memberFilter(EtherType.lldp)]));
    }
    return this.#members.length > 0 ? this.#members : [this.link];
  }

  async confineMulticast(mac: string, blocked: readonly Link[]): Promise<void> {
    const ports: readonly Link[] = this.ports();
    if (ports.length > 1)
      await confineOnBridge(
        this.link.name,
        mac,
        ports.map((port) => ({ name: port.name, blocked: blocked.includes(port) })),
      );
  }

  random(length: number): Buffer {
    return randomBytes(length);
  }

  addresses(): InterfaceAddress[] {
    return addressesOf(this.link.index).map(({ ip, netmask }) => ({ ip, netmask }));
  }

  claimAddress(address: InterfaceAddress, role: Role): AddressClaim {
    return this.#addresses.claim(address, role);
  }

  moveIn(role: Role): void {
    if (role === "device") for (const link of new Set([this.link, ...this.ports()])) this.#reserve(link);
    this.#addresses.dropLeftovers();
  }

  interfaceWith(address: string): string | undefined {
    return allInterfaces().find((one) => one.mac === address)?.name;
  }

  useOf(ip: string): string | undefined {
    return hostUseOf(ip, this.link.index);
  }

  async examine(needs: Needs): Promise<Verdict[]> {
    const facts = await gatherNetworkFacts(this.link.index, needs, [...this.#arpSenders.keys()]);
    return facts ? judgeNetwork(facts) : [];
  }

  openUdp(ip: string, port: number, listener: UdpListener): UdpSocket {
    let socket: Socket | undefined = this.#bind(ip, port, listener);
    const close = (): void => {
      socket?.close();
      socket = undefined;
    };
    // A socket is tied to one interface, and not to another that takes over its name.
    const unsubscribe = this.link.touched.subscribe((recreated) => {
      if (!recreated) return;
      close();
      try {
        socket = this.#bind(ip, port, listener);
      } catch (error) {
        if (!(error instanceof ProfinetError)) throw error;
      }
    });
    return {
      send(data, to) {
        // Replies to absent hosts fill the kernel's buffer. Past that they are dropped, not queued without end.
        if (socket && to.port > 0 && socket.getSendQueueCount() < MAX_QUEUED_DATAGRAMS)
          socket.send(data, to.port, to.ip);
      },
      close() {
        unsubscribe();
        close();
      },
    };
  }

  startEngine(options: EngineOptions): CyclicEngine {
    return new LinuxEngine(this.link, options);
  }

  close(): void {
    for (const link of [this.link, ...(this.#members ?? [])]) link.close();
    for (const lock of this.#locks) lock.release();
  }

  #reserve(link: LinuxLink): void {
    const lock = new Lock();
    const rival = (): string => {
      const { text, fix } = secondDevice(link.name, holderOf(deviceLockName(link.index)) ?? 0);
      return `${text}. Fix: ${fix}`;
    };
    if (!lock.take(deviceLockName(link.index))) throw new ProfinetError("conflict", rival());
    this.#locks.push(lock);
    link.touched.subscribe(
      (recreated) => recreated && !lock.take(deviceLockName(link.index)) && this.notices.publish(rival()),
    );
  }

  #bind(ip: string, port: number, listener: UdpListener): Socket {
    const capability = port < 1024 ? "CAP_NET_BIND_SERVICE" : "CAP_NET_RAW";
    const fd = systemCall(`listen on UDP ${ip}:${port}`, capability, () =>
      addon().openUdp(this.link.name, ipToNumber(ip), port),
    );
    // With this look-up, a datagram has left by the time that send returns.
    const socket = createSocket({ type: "udp4", lookup: (address, _, done) => done(null, address, 4) });
    socket.on("message", (data, from) => listener(data, { ip: from.address, port: from.port }));
    // A datagram that cannot be sent is lost like any other, and retransmission deals with it.
    socket.on("error", () => {});
    return socket.bind({ fd, exclusive: true });
  }
}
