import { BROADCAST_MAC, isMulticast } from "../support/address.js";
import { Topic, type Unsubscribe } from "../support/events.js";
import type { Logger } from "../support/logger.js";
import { MalformedError } from "../wire/cursor.js";
import { decodeLeniently, encodeFrame, type Frame, type FrameOf, type Payload } from "../wire/frame.js";
import { arpRequest } from "../wire/ip.js";
import { cyclicIdOffset } from "../wire/peek.js";
import type { Link } from "./host.js";

/** Runs a handler of network input. Whatever the input does to it, the process lives on. */
export function guarded(log: Logger, what: string, handle: () => void): void {
  try {
    handle();
  } catch (error) {
    if (error instanceof MalformedError) log.debug({ cause: error.message }, `dropped a malformed ${what}`);
    else log.error({ err: error }, `failed to handle a ${what}`);
  }
}

/** A link in decoded form: it decodes each frame once and hands it to those who asked for its protocol. */
export class Port {
  readonly #topics = new Map<Frame["protocol"], Topic<[Frame]>>();
  readonly #arpSenders = new Set<{ ip: string }>();

  constructor(
    readonly link: Link,
    log: Logger,
  ) {
    link.received.subscribe(
      (bytes) =>
        // Cyclic frames are the engine's.
        cyclicIdOffset(bytes) ||
        guarded(log, "frame", () => {
          const frame = decodeLeniently(bytes);
          if (frame.source === link.mac || isMulticast(frame.source)) return;
          if (frame.destination !== link.mac && !isMulticast(frame.destination)) return;
          this.#topics.get(frame.protocol)?.publish(frame);
        }),
    );
  }

  get mac(): string {
    return this.link.mac;
  }

  send(destination: string, payload: Payload, tag?: number): void {
    this.link.send(encodeFrame({ destination, source: this.mac, tag, ...payload }));
  }

  askArp(senderIp: string, targetIp: string): void {
    this.send(BROADCAST_MAC, { protocol: "arp", arp: arpRequest(this.mac, senderIp, targetIp) });
  }

  on<Protocol extends Frame["protocol"]>(protocol: Protocol, handle: (frame: FrameOf<Protocol>) => void): Unsubscribe {
    const topic = this.#topics.get(protocol) ?? new Topic<[Frame]>();
    this.#topics.set(protocol, topic);
    return topic.subscribe(handle as (frame: Frame) => void);
  }

  /** Reports the MAC of each station that says in ARP that it has the address. */
  onArpFrom(ip: string, handle: (mac: string) => void): Unsubscribe {
    const entry = { ip };
    const filter = (): void => this.link.hearArp([...this.#arpSenders].map((one) => one.ip));
    const unsubscribe = this.on("arp", ({ arp }) => arp.senderIp === ip && handle(arp.senderMac));
    this.#arpSenders.add(entry);
    filter();
    return () => {
      unsubscribe();
      if (this.#arpSenders.delete(entry)) filter();
    };
  }
}
