// The two ports with which a simulated node is in a ring.
import type { Clock } from "../../base/platform/clock.js";
import { MemoryLink } from "../../base/platform/memory/link.js";
import { MemoryRingGate } from "../../base/platform/memory/ring-gate.js";
import type { RingPort, RingSupport } from "../../base/platform/ring.js";
import { macToNumber, numberToMac } from "../../base/support/address.js";
import { MRP_MACS } from "../../base/wire/mrp.js";
import type { Packet, Port } from "./port.js";

const [TEST, CONTROL] = [macToNumber(MRP_MACS.test), macToNumber(MRP_MACS.control)];

/** Extra traffic may look like MRP, but steers nothing. */
export const steersRing = ({ destination, traffic }: Packet): boolean =>
  (destination === TEST || destination === CONTROL) && !traffic;

export class NodeRing implements RingSupport {
  readonly gate: MemoryRingGate;

  constructor(
    private readonly clock: Clock,
    private readonly ports: readonly { port: Port; mac: string }[],
    node: { send(port: Port, frame: Buffer): void; flush(): void },
  ) {
    const [one, other] = ports.map(({ port, mac }) => {
      const link = new MemoryLink(mac, mac);
      link.sent.subscribe((frame) => node.send(port, frame));
      return link;
    });
    this.gate = new MemoryRingGate(clock, [one!, other!], () => node.flush());
  }

  passesData(port: Port): boolean {
    const side = this.#sideOf(port);
    return side === undefined || this.gate.passesData(side);
  }

  /** Where an MRP frame that came in at this port goes on. */
  onwardFrom(port: Port, { source }: Packet): Port | undefined {
    const side = this.#sideOf(port);
    return side !== undefined && this.gate.relays(numberToMac(source)) ? this.ports[1 - side]!.port : undefined;
  }

  deliver(port: Port, { data }: Packet): void {
    const side = this.#sideOf(port);
    if (side !== undefined) this.gate.links[side].deliver(data, this.clock.now());
  }

  cablesChanged(): void {
    this.ports.forEach(({ port }, side) => this.gate.links[side]!.setUp(port.cable.up));
  }

  obstacle(): undefined {}

  leftover(): undefined {}

  unguarded(): undefined {}

  overhear(heard: (frame: Buffer) => void): () => void {
    const stops = this.gate.links.map(({ received }) => received.subscribe(heard));
    return () => stops.forEach((stop) => stop());
  }

  open(): Promise<MemoryRingGate> {
    return Promise.resolve(this.gate);
  }

  #sideOf(port: Port): RingPort | undefined {
    return port === this.ports[0]!.port ? 0 : port === this.ports[1]!.port ? 1 : undefined;
  }
}
