// A station in memory, with just enough ARP and UDP that its traffic is what a real one would send.
import { createHash } from "node:crypto";
import { BROADCAST_MAC, NO_ADDRESS, ZERO_MAC } from "../../support/address.js";
import { ProfinetError } from "../../support/errors.js";
import { Topic } from "../../support/events.js";
import { silentLogger } from "../../support/logger.js";
import type { FrameOf } from "../../wire/frame.js";
import { ArpOperation, type ArpPacket, type UdpDatagram } from "../../wire/ip.js";
import type { Clock } from "../clock.js";
import type { CyclicEngine, EngineOptions } from "../engine.js";
import type { AddressClaim, Host, InterfaceAddress, UdpListener, UdpSocket, Verdict } from "../host.js";
import { Port } from "../port.js";
import { type Pace, PortableEngine } from "../portable-engine.js";
import type { RingSupport } from "../ring.js";
import type { MemoryLink } from "./link.js";

const MAX_AWAITING_ARP = 8;
const ARP_LIFETIME_MS = 30_000;

export class MemoryHost implements Host {
  readonly inMemory = true;
  readonly notices = new Topic<[string]>();
  readonly addressRestored = new Topic<[InterfaceAddress]>();
  readonly #port: Port;
  readonly #addresses = new Set<InterfaceAddress>();
  readonly #sockets = new Map<string, UdpListener>();
  readonly #neighbours = new Map<string, { mac: string; heard: number }>();
  readonly #awaitingArp = new Map<string, { datagram: UdpDatagram; since: number }[]>();
  #draws = 0;

  /** The same seed gives the same UUIDs and ports, so that a run can be repeated. */
  constructor(
    readonly clock: Clock,
    readonly link: MemoryLink,
    private readonly seed: string,
    /** A simulated node has ports for LLDP, and may send unsteadily. */
    private readonly extras: { ports?: MemoryLink[]; pace?: Pace; ring?: RingSupport } = {},
  ) {
    this.#port = new Port(link, silentLogger);
    this.#port.on("arp", ({ arp }) => this.#receiveArp(arp));
    this.#port.on("udp", (frame) => this.#receiveUdp(frame));
  }

  get openSockets(): string[] {
    return [...this.#sockets.keys()];
  }

  get ring(): RingSupport | undefined {
    return this.extras.ring;
  }

  ports(): MemoryLink[] {
    return this.extras.ports ?? [this.link];
  }

  // One port forwards nothing, and no simulated controller sets a boundary.
  confineMulticast(): Promise<void> {
    return Promise.resolve();
  }

  random(length: number): Buffer {
    return createHash("shake128", { outputLength: length }).update(`${this.seed}/${this.#draws++}`).digest();
  }

  addresses(): InterfaceAddress[] {
    return [...this.#addresses];
  }

  // The wire has no routers.
  claimAddress({ ip, netmask }: InterfaceAddress): AddressClaim {
    const address = { ip, netmask };
    this.#addresses.add(address);
    return { setGateway() {}, release: () => this.#addresses.delete(address) };
  }

  // A host in memory has one interface and no settings, and ends with its one station.
  moveIn(): void {}

  interfaceWith(): undefined {}

  useOf(): undefined {}

  examine(): Promise<Verdict[]> {
    return Promise.resolve([]);
  }

  openUdp(sourceIp: string, sourcePort: number, listener: UdpListener): UdpSocket {
    const key = `${sourceIp}:${sourcePort}`;
    if (this.#sockets.has(key)) throw new ProfinetError("conflict", `cannot listen on UDP ${key}: it is in use`);
    this.#sockets.set(key, listener);
    let open = true;
    return {
      send: (data, to) => {
        if (open) this.#sendUdp({ sourceIp, sourcePort, destinationIp: to.ip, destinationPort: to.port, data });
      },
      close: () => {
        if (open) this.#sockets.delete(key);
        open = false;
      },
    };
  }

  startEngine(options: EngineOptions): CyclicEngine {
    return new PortableEngine(this.clock, this.link, options, this.extras.pace);
  }

  close(): void {
    this.link.close();
  }

  #owns(ip: string): boolean {
    return this.addresses().some((address) => address.ip === ip);
  }

  #sendArp(operation: number, senderIp: string, targetIp: string, targetMac?: string): void {
    const arp = { operation, senderMac: this.link.mac, senderIp, targetIp, targetMac: targetMac ?? ZERO_MAC };
    this.#port.send(targetMac ?? BROADCAST_MAC, { protocol: "arp", arp });
  }

  #sendUdp(datagram: UdpDatagram): void {
    const { sourceIp, destinationIp } = datagram;
    const now = this.clock.now();
    const known = this.#neighbours.get(destinationIp);
    if (known && now - known.heard < ARP_LIFETIME_MS)
      return this.#port.send(known.mac, { protocol: "udp", udp: datagram });
    const queue = [...(this.#awaitingArp.get(destinationIp) ?? []), { datagram, since: now }];
    this.#awaitingArp.set(destinationIp, queue.slice(-MAX_AWAITING_ARP));
    this.#sendArp(ArpOperation.request, sourceIp, destinationIp);
  }

  #learn(ip: string, mac: string): void {
    const now = this.clock.now();
    this.#neighbours.set(ip, { mac, heard: now });
    const queue = this.#awaitingArp.get(ip) ?? [];
    this.#awaitingArp.delete(ip);
    for (const { datagram, since } of queue) if (now - since < 1000) this.#sendUdp(datagram);
  }

  #receiveArp({ operation, senderMac, senderIp, targetIp }: ArpPacket): void {
    const forUs = this.#owns(targetIp);
    if (forUs && operation === ArpOperation.request) this.#sendArp(ArpOperation.reply, targetIp, senderIp, senderMac);
    if (senderIp !== NO_ADDRESS && (forUs || this.#neighbours.has(senderIp))) this.#learn(senderIp, senderMac);
  }

  #receiveUdp({ source, udp }: FrameOf<"udp">): void {
    if (!this.#owns(udp.destinationIp)) return;
    this.#learn(udp.sourceIp, source);
    this.#sockets.get(`${udp.destinationIp}:${udp.destinationPort}`)?.(udp.data, {
      ip: udp.sourceIp,
      port: udp.sourcePort,
    });
  }
}
