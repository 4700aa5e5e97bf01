// Cables for the demo's stations. What goes from port to port, as LLDP and MRP do, takes them; all else takes the wire.
import type { Clock } from "../../../base/platform/clock.js";
import type { MemoryHost } from "../../../base/platform/memory/host.js";
import { MemoryLink } from "../../../base/platform/memory/link.js";
import { MemoryRingGate } from "../../../base/platform/memory/ring-gate.js";
import type { MemoryWire } from "../../../base/platform/memory/wire.js";
import type { RingSupport } from "../../../base/platform/ring.js";
import { macToNumber, numberToMac } from "../../../base/support/address.js";
import { MRP_MACS } from "../../../base/wire/mrp.js";
import { macAt, SOURCE_AT } from "../../../base/wire/peek.js";

const HOP_MS = 0.01;

const RING_MACS = [MRP_MACS.test, MRP_MACS.control].map(macToNumber);

/** The wire has no loop to guard against, so the gate decides only on MRP's own frames. */
function ringOn(clock: Clock, ports: [MemoryLink, MemoryLink]): RingSupport {
  const gate = new MemoryRingGate(clock, ports, () => {});
  ports.forEach((port, side) =>
    port.received.subscribe((frame) => {
      if (RING_MACS.includes(macAt(frame, 0)) && gate.relays(numberToMac(macAt(frame, SOURCE_AT))))
        ports[1 - side]!.send(frame);
    }),
  );
  const none = (): undefined => undefined;
  function overhear(heard: (frame: Buffer) => void): () => void {
    const stops = ports.map(({ received }) => received.subscribe(heard));
    return () => stops.forEach((stop) => stop());
  }
  return { obstacle: none, leftover: none, unguarded: none, overhear, open: () => Promise.resolve(gate) };
}

export class Cabling {
  constructor(private readonly wire: MemoryWire) {}

  /** Its ports have no link until they are joined. The first two may be in a ring. */
  station(count: number, inRing = false): MemoryHost {
    const { clock } = this.wire;
    return this.wire.attach({
      extras(mac) {
        const ports = Array.from({ length: count }, (_, at) => {
          const port = new MemoryLink(`port${at + 1}`, count === 1 ? mac : numberToMac(macToNumber(mac) + 1 + at));
          port.setUp(false);
          return port;
        });
        return { ports, ring: inRing ? ringOn(clock, [ports[0]!, ports[1]!]) : undefined };
      },
    });
  }

  /** Ports count from 1. */
  join(one: MemoryHost, onePort: number, other: MemoryHost, otherPort: number): void {
    const { clock } = this.wire;
    const ends = [one.ports()[onePort - 1]!, other.ports()[otherPort - 1]!];
    ends.forEach((end, at) =>
      end.sent.subscribe((frame) =>
        clock.after(HOP_MS, "frame in flight", () => ends[1 - at]!.deliver(frame, clock.now())),
      ),
    );
    for (const end of ends) end.setUp(true);
  }
}
