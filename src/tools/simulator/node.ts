// A box on the simulated network: a learning switch with a station behind it.
import { type Clock, SYNCHRONOUS } from "../../base/platform/clock.js";
import { MemoryHost } from "../../base/platform/memory/host.js";
import { MemoryLink } from "../../base/platform/memory/link.js";
import type { Pace } from "../../base/platform/portable-engine.js";
import { macToNumber, numberToMac } from "../../base/support/address.js";
import { ProfinetError } from "../../base/support/errors.js";
import { Topic } from "../../base/support/events.js";
import type { Random } from "../../base/support/random.js";
import { LLDP_MAC } from "../../base/wire/lldp.js";
import { cyclicIdOffset, DESTINATION_AT, macAt, priorityOf, SOURCE_AT } from "../../base/wire/peek.js";
import { NodeClock } from "./clocks.js";
import { type Cable, type Packet, Port } from "./port.js";
import { NodeRing, steersRing } from "./ring.js";
import type { NodeSettings, TrafficSettings } from "./scenario.js";
import { soughtBy } from "./sought.js";

const LLDP = macToNumber(LLDP_MAC);
/** Switches serve a ring's frames first, tagged or not. */
const RING_PRIORITY = 7;

export class Node {
  readonly name: string;
  readonly mac: string;
  readonly ip: string;
  readonly address: number;
  readonly clock: NodeClock;
  readonly ports: Port[] = [];
  /** Frames that were meant for its station. */
  readonly received = new Topic<[Packet]>();
  /** Frames of its station, as they leave. */
  readonly sent = new Topic<[Packet]>();
  /** False where a program may give its station another name or address. */
  keepsIdentity = true;
  ring: NodeRing | undefined;
  /** False where the node keeps its ring going by itself, as a switch does. */
  stationRunsRing = false;
  #link: MemoryLink | undefined;
  #hosts = 0;
  readonly #portLinks = new Map<Port, MemoryLink>();
  readonly #learnt = new Map<number, Port>();
  readonly #inside = { lastArrival: 0 };

  constructor(
    { name, mac, ip }: { name: string; mac: string; ip: string },
    readonly settings: NodeSettings,
    private readonly trueClock: Clock,
    private readonly random: Random,
    /** Is told of each frame that begins here. */
    private readonly begun: Topic<[Packet]>,
  ) {
    [this.name, this.mac, this.ip] = [name, mac, ip];
    this.address = macToNumber(mac);
    this.clock = new NodeClock(trueClock, settings.drift);
  }

  addPort(cable: Cable, ownLldp: boolean): Port {
    const port: Port = new Port(this.trueClock, cable, this.settings, (packet, headerAt, endAt) =>
      this.#expect(packet, port, headerAt, endAt),
    );
    this.ports.push(port);
    port.carriesOwnLldp = ownLldp && this.settings.lldp;
    port.started.subscribe((packet) => packet.source === this.address && this.sent.publish(packet));
    return port;
  }

  joinRing(cables: readonly Cable[]): void {
    const ports = this.ports.flatMap((port, at) =>
      cables.includes(port.cable) ? { port, mac: this.#portMac(at) } : [],
    );
    this.ring = new NodeRing(this.clock, ports, {
      send: (port, frame) => this.#sendFrom(port, { ...this.#packet(frame, undefined), priority: RING_PRIORITY }),
      flush: () => this.#learnt.clear(),
    });
  }

  #portMac(at: number): string {
    return numberToMac(this.address + at + 1);
  }

  /** For a real device or controller to run on, one at a time. */
  host(seed: number, pace: Pace | undefined): MemoryHost {
    if (this.#link?.closed === false)
      throw new ProfinetError("conflict", `a station is running on the node ${this.name}. Close it first`);
    const link = (this.#link = new MemoryLink(this.name, this.mac));
    link.sent.subscribe((frame) => this.#send(this.#packet(frame, cyclicIdOffset(frame) ? "cyclic" : undefined)));
    this.ports.forEach((port, at) => {
      const portLink = new MemoryLink(`${this.name}/${at + 1}`, this.#portMac(at));
      if (port.carriesOwnLldp) portLink.sent.subscribe((frame) => this.#sendFrom(port, this.#packet(frame, undefined)));
      this.#portLinks.set(port, portLink);
    });
    this.cablesChanged();
    const ports = [...this.#portLinks.values()];
    const ring = this.stationRunsRing ? this.ring : undefined;
    return new MemoryHost(this.clock, link, `${seed}/${this.name}${"/".repeat(this.#hosts++)}`, { ports, pace, ring });
  }

  get #cabled(): boolean {
    return this.ports.some(({ cable }) => cable.up);
  }

  cablesChanged(): void {
    for (const [address, port] of this.#learnt) if (!port.cable.up) this.#learnt.delete(address);
    for (const [port, link] of this.#portLinks) link.setUp(port.cable.up);
    this.ring?.cablesChanged();
    this.#link?.setUp(this.#cabled);
  }

  /** It travels to `to`, whatever address the frame has. */
  sendTraffic(frame: Buffer, traffic: TrafficSettings, to: Node | undefined): void {
    if (this.#cabled) this.#send(this.#packet(frame, traffic.name ?? "", traffic, to));
  }

  #packet(data: Buffer, kind: string | undefined, traffic?: TrafficSettings, to?: Node): Packet {
    const forAll = !to && (data[0]! & 1) === 1;
    return {
      data,
      source: macAt(data, SOURCE_AT),
      destination: to?.address ?? macAt(data, DESTINATION_AT),
      forAll,
      sought: forAll && !traffic ? soughtBy(data) : undefined,
      priority: priorityOf(data),
      sentAt: this.trueClock.now(),
      kind,
      traffic,
    };
  }

  #sendFrom(port: Port, packet: Packet): void {
    this.begun.publish(packet);
    port.send(packet);
  }

  #send(packet: Packet): void {
    this.begun.publish(packet);
    if (!this.settings.switching) return this.#forward(packet, undefined);
    const inside = this.#inside;
    inside.lastArrival = Math.max(inside.lastArrival, packet.sentAt + this.#delay());
    this.#at(inside.lastArrival, () => this.#forward(packet, undefined));
  }

  #delay(): number {
    const { switching } = this.settings;
    return switching ? Math.max(this.random.normal(switching.delay, switching.deviation), 0) : 0;
  }

  #at(time: number, act: () => void, synchronous = true): void {
    this.trueClock.after(time - this.trueClock.now(), "frame in flight", act, synchronous ? SYNCHRONOUS : undefined);
  }

  /** The cable and the switch take one event between them, since nothing can overtake a frame in either. */
  #expect(packet: Packet, from: Port, headerAt: number, endAt: number): void {
    const delay = this.#delay();
    const mine = packet.forAll || packet.destination === this.address;
    // Cyclic frames and extra traffic get no answer, except from a user's program.
    const synchronous = !mine || !this.#concernsStation(packet) || (packet.kind === "cyclic" && !this.clock.pacing);
    from.lastArrival = Math.max(from.lastArrival, endAt + delay);
    if (!this.settings.switching?.cutThrough)
      return this.#at(from.lastArrival, () => this.#arrived(packet, from, mine), synchronous);
    const { rate } = from.cable;
    const sameRate = ({ cable }: Port): boolean => cable.rate === rate;
    from.lastHeader = Math.max(from.lastHeader, headerAt + delay);
    if (packet.destination !== this.address)
      this.#at(from.lastHeader, () => this.#arrived(packet, from, false, sameRate));
    if (mine || !this.ports.every(sameRate))
      this.#at(from.lastArrival, () => this.#arrived(packet, from, mine, (port) => !sameRate(port)), synchronous);
  }

  #concernsStation(packet: Packet): boolean {
    const { traffic, sought } = packet;
    if (this.ring && steersRing(packet)) return false;
    if (sought === undefined || !this.keepsIdentity) return !traffic;
    return sought === this.name || sought === this.ip || this.settings.type === "controller";
  }

  #arrived(packet: Packet, from: Port, deliver: boolean, takes?: (port: Port) => boolean): void {
    const { data, source, destination, traffic } = packet;
    if (!from.cable.up) return;
    if (destination === LLDP && !traffic) {
      if (deliver) this.#portLinks.get(from)?.deliver(data, this.clock.now());
      return;
    }
    const { ring } = this;
    if (ring && steersRing(packet)) {
      const onward = ring.onwardFrom(from, packet);
      if (onward && (takes?.(onward) ?? true)) onward.send(packet);
      if (deliver) ring.deliver(from, packet);
      return;
    }
    if (ring && !ring.passesData(from)) return;
    this.#learnt.set(source, from);
    if (deliver) {
      this.received.publish(packet);
      if (this.#concernsStation(packet)) this.#link?.deliver(data, this.clock.now());
    }
    if (destination !== this.address) this.#forward(packet, from, takes);
  }

  #forward(packet: Packet, from: Port | undefined, takes?: (port: Port) => boolean): void {
    const known = packet.forAll ? undefined : this.#learnt.get(packet.destination);
    for (const port of known ? [known] : this.ports)
      if (port !== from && (takes?.(port) ?? true) && (this.ring?.passesData(port) ?? true)) port.send(packet);
  }
}
