// Cables for the demo's stations. What goes from port to port, as LLDP does, takes them; all else takes the wire.
import type { MemoryHost } from "../../../base/platform/memory/host.js";
import { MemoryLink } from "../../../base/platform/memory/link.js";
import type { MemoryWire } from "../../../base/platform/memory/wire.js";
import { macToNumber, numberToMac } from "../../../base/support/address.js";

const HOP_MS = 0.01;

export class Cabling {
  constructor(private readonly wire: MemoryWire) {}

  /** Its ports have no link until they are joined. */
  station(count: number): MemoryHost {
    return this.wire.attach({
      extras(mac) {
        const ports = Array.from({ length: count }, (_, at) => {
          const port = new MemoryLink(`port${at + 1}`, count === 1 ? mac : numberToMac(macToNumber(mac) + 1 + at));
          port.setUp(false);
          return port;
        });
        return { ports };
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
