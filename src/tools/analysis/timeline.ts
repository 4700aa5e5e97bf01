const BINS = 1024;

/** The narrowest bins, a power of two in ms, that cover this much time. */
export function binWidthFor(durationMs: number): number {
  return 2 ** Math.max(0, Math.floor(Math.log2(durationMs / BINS)) + 1);
}

/** Sums, or greatest values, over time in a fixed number of bins, which widen as time goes on. */
export class Timeline {
  #counts: Float64Array = new Float64Array(BINS);
  #widthMs = 1;

  constructor(private readonly keeps: "sum" | "greatest" = "sum") {}

  add(timeMs: number, amount = 1): void {
    if (timeMs >= this.#widthMs * BINS) this.#widen(binWidthFor(timeMs));
    this.#put(this.#counts, Math.max(Math.floor(timeMs / this.#widthMs), 0), amount);
  }

  counts(durationMs: number): number[] {
    this.#widen(binWidthFor(durationMs));
    return [...this.#counts.subarray(0, Math.floor(durationMs / this.#widthMs) + 1)];
  }

  #put(bins: Float64Array, bin: number, amount: number): void {
    bins[bin] = this.keeps === "sum" ? bins[bin]! + amount : Math.max(bins[bin]!, amount);
  }

  #widen(widthMs: number): void {
    if (widthMs <= this.#widthMs) return;
    const wider = new Float64Array(BINS);
    this.#counts.forEach((count, bin) => this.#put(wider, Math.floor((bin * this.#widthMs) / widthMs), count));
    [this.#counts, this.#widthMs] = [wider, widthMs];
  }
}
