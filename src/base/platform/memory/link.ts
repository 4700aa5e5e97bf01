import { Topic } from "../../support/events.js";
import type { Link, LinkCounters, LinkState } from "../host.js";

/** One end of a cable in memory. Whatever it is plugged into listens to `sent` and calls `deliver`. */
export class MemoryLink implements Link {
  readonly stateChanged = new Topic();
  readonly received = new Topic<[Buffer, number]>();
  readonly sent = new Topic<[Buffer]>();
  state: LinkState = { up: true, speed: 100, fullDuplex: true, autoNegotiation: true };
  closed = false;
  readonly #counters = { inOctets: 0, outOctets: 0, inFrames: 0, outFrames: 0 };

  constructor(
    readonly name: string,
    readonly mac: string,
  ) {}

  send(frame: Buffer): void {
    if (!this.state.up || this.closed) return;
    this.#counters.outFrames++;
    this.#counters.outOctets += frame.length;
    this.sent.publish(frame);
  }

  deliver(frame: Buffer, time: number): void {
    if (!this.state.up || this.closed) return;
    this.#counters.inFrames++;
    this.#counters.inOctets += frame.length;
    this.received.publish(frame, time);
  }

  counters(): LinkCounters {
    return { ...this.#counters, inDiscards: 0, outDiscards: 0, inErrors: 0, outErrors: 0 };
  }

  setUp(up: boolean): void {
    if (up === this.state.up || this.closed) return;
    this.state = { ...this.state, up, speed: up ? 100 : undefined };
    this.stateChanged.publish();
  }

  // Its state is always up to date and it hears every frame, so there is nothing to ask for.
  refreshState(): void {}
  join(): void {}
  hearArp(): void {}

  close(): void {
    this.closed = true;
  }
}
