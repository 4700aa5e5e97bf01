import { Topic } from "../../support/events.js";
import type { Link, LinkCounters, LinkState, PortControl, PortSetting } from "../host.js";

/** One end of a cable in memory. Whatever it is plugged into listens to `sent` and calls `deliver`. */
export class MemoryLink implements Link {
  readonly stateChanged = new Topic();
  readonly received = new Topic<[Buffer, number]>();
  readonly sent = new Topic<[Buffer]>();
  state: LinkState = { up: true, speed: 100, fullDuplex: true, autoNegotiation: true };
  closed = false;
  /** A card of Fast Ethernet. */
  readonly control: PortControl = {
    modes: () => [10, 100].flatMap((speed) => [false, true].map((fullDuplex) => ({ speed, fullDuplex }))),
    apply: (setting) => {
      this.#setting = setting;
      this.#update();
    },
  };
  #setting: PortSetting = {};
  #cabled = true;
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
    this.#cabled = up;
    if (up !== this.state.up) this.#update();
  }

  // Its state is always up to date and it hears every frame, so there is nothing to ask for.
  refreshState(): void {}
  join(): void {}
  hearArp(): void {}

  close(): void {
    this.closed = true;
  }

  #update(): void {
    if (this.closed) return;
    const { off, mode } = this.#setting;
    const [wasUp, up] = [this.state.up, this.#cabled && !off];
    const { speed = 100, fullDuplex = true } = mode ?? {};
    this.state = { up, speed: up ? speed : undefined, fullDuplex, autoNegotiation: !mode };
    if (up !== wasUp) this.stateChanged.publish();
  }
}
