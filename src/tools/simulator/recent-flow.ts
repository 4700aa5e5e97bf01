import type { Bin } from "./flow.js";
import type { FlowAddress } from "./flow-sorter.js";

/** The window has this many whole slots. One more is being filled. */
export const [SLOT_MS, SLOTS] = [1000, 64];

/** A flow's frames in each of the last seconds. */
export class RecentFlow {
  lastMs = -Infinity;
  readonly #slots = new Float64Array(SLOTS + 1).fill(-1);
  readonly #counts = new Uint32Array(SLOTS + 1);
  readonly #firsts = new Float64Array(SLOTS + 1);
  readonly #squares = new Float64Array(SLOTS + 1);
  readonly #lasts = new Float64Array(SLOTS + 1);

  constructor(readonly address: FlowAddress) {}

  add(timeMs: number): void {
    const slot = Math.floor(timeMs / SLOT_MS);
    const at = slot % (SLOTS + 1);
    if (this.#slots[at] === slot) {
      this.#counts[at]!++;
      this.#squares[at]! += (timeMs - this.lastMs) ** 2;
    } else [this.#slots[at], this.#counts[at], this.#firsts[at], this.#squares[at]] = [slot, 1, timeMs, 0];
    this.#lasts[at] = this.lastMs = timeMs;
  }

  bin(slot: number): Bin | undefined {
    const at = slot % (SLOTS + 1);
    if (this.#slots[at] !== slot) return undefined;
    return {
      count: this.#counts[at]!,
      firstMs: this.#firsts[at]!,
      lastMs: this.#lasts[at]!,
      squares: this.#squares[at]!,
    };
  }
}
