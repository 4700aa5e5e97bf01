// The time for which a hypervisor has kept this machine's cores from running. Linux counts it in steps of 10 ms.
import { readFileSync } from "node:fs";

const NOTE_EVERY_MS = 1000;
const [STEAL_COLUMN, STEP_MS] = [8, 10];

function stolenMs(): number {
  try {
    return STEP_MS * Number(readFileSync("/proc/stat", "latin1").split(/\s+/, STEAL_COLUMN + 1)[STEAL_COLUMN] ?? 0);
  } catch {
    return 0;
  }
}

export class StolenTime {
  // Two notes, because the latest may have been made after the stall that is asked about.
  #older = stolenMs();
  #newer = this.#older;
  #notedAt = performance.now();

  keepUp(): void {
    if (performance.now() - this.#notedAt < NOTE_EVERY_MS) return;
    [this.#older, this.#newer, this.#notedAt] = [this.#newer, stolenMs(), performance.now()];
  }

  /** Whether enough was stolen in the last seconds to account for a delay. */
  explains(delayMs: number): boolean {
    return stolenMs() - this.#older >= delayMs;
  }
}
