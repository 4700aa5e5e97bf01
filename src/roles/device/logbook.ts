import type { Clock } from "../../base/platform/clock.js";
import type { BlockOf } from "../../base/wire/blocks.js";
import { TICK_MS } from "../../base/wire/cyclic.js";

const MAX_ENTRIES = 32;

/** When connections came and went, newest first. Times are ticks since the device started. */
export class Logbook {
  #entries: BlockOf<"logbook">["entries"] = [];
  readonly #start: number;

  constructor(private readonly clock: Clock) {
    this.#start = clock.now();
  }

  get uptimeMs(): number {
    return this.clock.now() - this.#start;
  }

  add(arUuid: string, status: number): void {
    this.#entries = [{ time: this.#now(), arUuid, status, detail: 0 }, ...this.#entries].slice(0, MAX_ENTRIES);
  }

  block(): BlockOf<"logbook"> {
    return { kind: "logbook", now: this.#now(), entries: this.#entries };
  }

  #now(): number {
    return Math.floor(this.uptimeMs / TICK_MS);
  }
}
