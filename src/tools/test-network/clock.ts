// Virtual time that runs while a user waits for it, and stands still otherwise.
import { clearTimeout, setTimeout } from "node:timers";
import type { Pacing } from "../../base/platform/clock.js";
import { VirtualClock } from "../../base/platform/memory/virtual-clock.js";

const STRIDE_MS = 1000;

export class PacedClock extends VirtualClock implements Pacing {
  readonly pacing: Pacing = this;
  #waits = 0;
  #pauses = 0;
  #running = false;
  readonly #failures = new Set<(error: unknown) => void>();

  awaited<T>(call: Promise<T>): Promise<T> {
    this.#waits++;
    return new Promise<T>((resolve, reject) => {
      this.#failures.add(reject);
      const end = (): void => void (this.#failures.delete(reject) && this.#waits--);
      call.then(end, end);
      call.then(resolve, reject);
      void this.#run();
    });
  }

  paused<T>(work: Promise<T>, realLimitMs?: number): Promise<T> {
    let over = false;
    const end = (): void => {
      if (!over) this.#pauses--;
      over = true;
      clearTimeout(limit);
      void this.#run();
    };
    const limit = realLimitMs === undefined ? undefined : setTimeout(end, realLimitMs);
    this.#pauses++;
    work.then(end, end);
    return work;
  }

  async #run(): Promise<void> {
    if (this.#running) return;
    this.#running = true;
    const resting = (): boolean => this.#waits === 0 || this.#pauses > 0;
    try {
      while (!resting()) await this.advance(STRIDE_MS, resting);
    } catch (error) {
      // Whoever made time run is told, and not left waiting.
      for (const reject of this.#failures) reject(error);
      this.#failures.clear();
      this.#waits = 0;
    } finally {
      this.#running = false;
    }
  }
}
