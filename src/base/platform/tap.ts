// A port that is only listened to. Its times are milliseconds since it was opened, and never step.

export interface TapListener {
  /** With its tag. `cut` bytes are missing from its end. */
  frame(data: Buffer, timeMs: number, cut: number): void;
  /** No earlier frame is to come. It is called many times a second, with or without frames. */
  reached(timeMs: number): void;
  /** From the last frame up to this time, frames may be missing or have a wrong time. */
  blind(untilMs: number): void;
}

export interface TapState {
  link: "up" | "down" | "gone";
  /** Frames for which the kernel's ring had no room, and the card. */
  lostInKernel: number;
  lostInCard: number;
  /** Frames that this computer has sent on the port. */
  sentByHost: number;
  clockSteps: number;
}

export interface Tap {
  readonly name: string;
  readonly mac: string;
  readonly state: Readonly<TapState>;
  now(): number;
  /** What the computer's clock, as it is set now, said at time 0. In ms since 1970. */
  startTime(): number;
  start(listener: TapListener): void;
  /** Hands over the frames that are waiting first. */
  close(): void;
}

/** Less is the noise of reading two clocks. */
const LEAST_STEP_MS = 0.1;
/** Several queues of one card may deliver frames a little out of order. */
const DISORDER_MS = 1;

/** The kernel stamps frames by the wall clock, which may be set at any time. This takes the steps out. */
export class SteadyTime {
  lastMs = 0;
  #aheadMs = 0;
  #aheadBeforeMs = 0;
  #nowMs = 0;

  /** Takes the steady clock, and how far the wall clock is ahead of it. Returns whether that has stepped. */
  sample({ nowMs, aheadMs }: { nowMs: number; aheadMs: number }): boolean {
    this.#nowMs = nowMs;
    if (Math.abs(aheadMs - this.#aheadMs) < LEAST_STEP_MS) return false;
    this.#aheadBeforeMs = this.#aheadMs;
    this.#aheadMs = aheadMs;
    return true;
  }

  /** For a frame that arrived before the last sample. It may have been stamped before a step. */
  of(stampMs: number): number {
    const present = stampMs - this.#aheadMs;
    if (this.#fits(present)) return this.reach(present);
    const earlier = stampMs - this.#aheadBeforeMs;
    return this.#fits(earlier) ? this.reach(earlier) : this.lastMs;
  }

  reach(timeMs: number): number {
    return (this.lastMs = Math.max(this.lastMs, timeMs));
  }

  #fits(timeMs: number): boolean {
    return timeMs >= this.lastMs - DISORDER_MS && timeMs <= this.#nowMs + DISORDER_MS;
  }
}
