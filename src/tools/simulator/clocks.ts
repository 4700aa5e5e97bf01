// The simulation's time, and each node's own.
import type { Clock, Pacing, Timer, TimerOptions } from "../../base/platform/clock.js";
import { VirtualClock } from "../../base/platform/memory/virtual-clock.js";

/** It runs whether or not a program waits for it, but stands still while one does work in real time. */
export class SimulationClock extends VirtualClock implements Pacing {
  readonly #pauses = new Set<Promise<void>>();

  awaited<T>(call: Promise<T>): Promise<T> {
    return call;
  }

  paused<T>(work: Promise<T>, realLimitMs?: number): Promise<T> {
    const pause: Promise<void> = new Promise((resolve) => {
      const end = (): void => {
        clearTimeout(limit);
        this.#pauses.delete(pause);
        resolve();
      };
      const limit = realLimitMs === undefined ? undefined : setTimeout(end, realLimitMs);
      work.then(end, end);
    });
    this.#pauses.add(pause);
    return work;
  }

  /** Moves on to `time`, or until there is a pause, which it then sits out. */
  async moveToward(time: number): Promise<void> {
    if (await this.advance(time - this.now(), () => this.#pauses.size > 0)) await Promise.all(this.#pauses);
  }
}

/** A crystal that is fast by so many parts in a million. */
export class NodeClock implements Clock {
  /** Only where a user's program runs. */
  pacing?: Pacing;
  readonly #speed: number;

  constructor(
    private readonly trueClock: Clock,
    driftPpm: number,
  ) {
    this.#speed = 1 + driftPpm / 1e6;
  }

  /** What it shows at a true time. */
  reading(trueTime: number): number {
    return trueTime * this.#speed;
  }

  now(): number {
    return this.reading(this.trueClock.now());
  }

  after(ms: number, name: string, callback: () => void, options?: TimerOptions): Timer {
    return this.trueClock.after(ms / this.#speed, name, callback, options);
  }
}
