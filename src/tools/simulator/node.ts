// A box on the simulated network: a learning, store-and-forward switch with a station behind it.
import { type Clock, SYNCHRONOUS } from "../../base/platform/clock.js";
import { MemoryHost } from "../../base/platform/memory/host.js";
import { MemoryLink } from "../../base/platform/memory/link.js";
import type { Pace } from "../../base/platform/portable-engine.js";
import { macToNumber, numberToMac } from "../../base/support/address.js";
import { Topic } from "../../base/support/events.js";
import type { Random } from "../../base/support/random.js";
import { LLDP_MAC } from "../../base/wire/lldp.js";
import { cyclicIdOffset, DESTINATION_AT, macAt, priorityOf, SOURCE_AT } from "../../base/wire/peek.js";
import { type Cable, type Packet, Port } from "./port.js";
import type { NodeSettings } from "./scenario.js";

const LLDP = macToNumber(LLDP_MAC);

export class Node {
  readonly ports: Port[] = [];
  /** Frames that were meant for its station. */
  readonly received = new Topic<[Packet]>();
  /** Frames of its station, as they leave. */
  readonly sent = new Topic<[Packet]>();
  readonly address: number;
  readonly #link: MemoryLink;
  readonly #portLinks = new Map<Port, MemoryLink>();
  readonly #learnt = new Map<number, Port>();
  readonly #inside = { lastArrival: 0 };

  constructor(
    readonly name: string,
    readonly mac: string,
    readonly settings: NodeSettings,
    private readonly clock: Clock,
    private readonly random: Random,
  ) {
    this.address = macToNumber(mac);
    this.#link = new MemoryLink(name, mac);
    this.#link.sent.subscribe((frame) => this.send(frame, cyclicIdOffset(frame) ? "cyclic" : undefined));
  }

  addPort(cable: Cable): Port {
    const port = new Port(this.clock, cable, this.settings, (packet, at, time) => this.#switch(packet, at, time));
    const number = this.ports.push(port);
    port.started.subscribe((packet) => packet.source === this.address && this.sent.publish(packet));
    const link = new MemoryLink(`${this.name}/${number}`, numberToMac(this.address + number));
    link.sent.subscribe((frame) => port.send(this.#packet(frame, undefined)));
    this.#portLinks.set(port, link);
    return port;
  }

  /** For a real device or controller to run on. */
  host(seed: number, pace: Pace | undefined): MemoryHost {
    return new MemoryHost(this.clock, this.#link, `${seed}/${this.name}`, {
      ports: [...this.#portLinks.values()],
      pace,
    });
  }

  cablesChanged(): void {
    for (const [address, port] of this.#learnt) if (!port.cable.up) this.#learnt.delete(address);
    for (const [port, link] of this.#portLinks) link.setUp(port.cable.up);
    this.#link.setUp(this.ports.some(({ cable }) => cable.up));
  }

  send(frame: Buffer, kind: string | undefined): void {
    const packet = this.#packet(frame, kind);
    if (this.settings.switching) this.#switch(packet, undefined, packet.sentAt);
    else this.#forward(packet, undefined);
  }

  #packet(data: Buffer, kind: string | undefined): Packet {
    return {
      data,
      source: macAt(data, SOURCE_AT),
      destination: macAt(data, DESTINATION_AT),
      priority: priorityOf(data),
      sentAt: this.clock.now(),
      kind,
    };
  }

  /** The cable and the switch take one event between them, since nothing can overtake a frame in either. */
  #switch(packet: Packet, from: Port | undefined, arrival: number): void {
    const { switching } = this.settings;
    const entry = from ?? this.#inside;
    const delay = switching ? Math.max(this.random.normal(switching.delay, switching.deviation), 0) : 0;
    entry.lastArrival = Math.max(entry.lastArrival, arrival + delay);
    // Cyclic frames and extra traffic get no answer.
    const options = packet.kind === undefined ? undefined : SYNCHRONOUS;
    const ms = entry.lastArrival - this.clock.now();
    this.clock.after(ms, "frame in flight", () => this.#forward(packet, from), options);
  }

  #forward(packet: Packet, from: Port | undefined): void {
    const { data, source, destination } = packet;
    if (from) {
      if (!from.cable.up) return;
      if (destination === LLDP) return this.#portLinks.get(from)!.deliver(data, this.clock.now());
      this.#learnt.set(source, from);
      if (destination === this.address || data[0]! & 1) {
        this.received.publish(packet);
        if (packet.kind === undefined || packet.kind === "cyclic") this.#link.deliver(data, this.clock.now());
      }
      if (destination === this.address) return;
    }
    const known = this.#learnt.get(destination);
    for (const port of known ? [known] : this.ports) if (port !== from) port.send(packet);
  }
}
