import { isMulticast, parseIpSettings } from "../../support/address.js";
import { Topic } from "../../support/events.js";
import { decode, encode, mac, u24 } from "../../wire/schema.js";
import type { Clock } from "../clock.js";
import { MemoryHost } from "./host.js";
import { MemoryLink } from "./link.js";

const LATENCY_MS = 0.01;

type Extras = ConstructorParameters<typeof MemoryHost>[3];

/** An unmanaged switch in memory. */
export class MemoryWire {
  /** Every frame that is sent, before `disturb` has its say. */
  readonly traffic = new Topic<[frame: Buffer, time: number]>();
  /** Decides what arrives of a frame: nothing, or copies that may be changed and delayed. */
  disturb: (frame: Buffer) => { frame: Buffer; delay?: number }[] = (frame) => [{ frame }];
  readonly #links = new Map<string, MemoryLink>();
  #attached = 0;

  constructor(readonly clock: Clock) {}

  /** Plugs a station in. It takes the place of one with the same MAC. */
  attach(options: { mac?: string; ip?: string; extras?: (mac: string) => Extras } = {}): MemoryHost {
    const number = ++this.#attached;
    // Spaced out, since a device's ports take the addresses after its own.
    const address = options.mac ?? decode(mac, Buffer.concat([Buffer.of(2, 0, 0), encode(u24, number << 8)]));
    const link = new MemoryLink(`mem${number}`, address);
    link.sent.subscribe((frame) => this.send(frame, link));
    this.#links.set(address, link);
    const host = new MemoryHost(this.clock, link, `${address}/${number}`, options.extras?.(address));
    if (options.ip) host.claimAddress(parseIpSettings(options.ip));
    return host;
  }

  /** Puts a frame on the wire, from a station or from nowhere. */
  send(sent: Buffer, from?: MemoryLink): void {
    this.traffic.publish(sent, this.clock.now());
    const destination = decode(mac, sent);
    for (const { frame, delay = 0 } of this.disturb(sent)) {
      this.clock.after(LATENCY_MS + delay, "frame in flight", () => {
        const targets = isMulticast(destination) ? [...this.#links.values()] : [this.#links.get(destination)];
        for (const link of targets) if (link !== from) link?.deliver(frame, this.clock.now());
      });
    }
  }
}
