const BINS = 1024;

/** The narrowest bins, a power of two in ms, that cover this much time. */
export function binWidthFor(durationMs: number): number {
  return 2 ** Math.max(0, Math.floor(Math.log2(durationMs / BINS)) + 1);
}

/** Counts over time in a fixed number of bins, which widen as time goes on. */
export class Timeline {
  #counts: Uint32Array = new Uint32Array(BINS);
  #widthMs = 1;

  add(timeMs: number): void {
    if (timeMs >= this.#widthMs * BINS) this.#widen(binWidthFor(timeMs));
    this.#counts[Math.max(Math.floor(timeMs / this.#widthMs), 0)]!++;
  }

  counts(durationMs: number): number[] {
    this.#widen(binWidthFor(durationMs));
    return [...this.#counts.subarray(0, Math.floor(durationMs / this.#widthMs) + 1)];
  }

  #widen(widthMs: number): void {
    if (widthMs <= this.#widthMs) return;
    const wider = new Uint32Array(BINS);
    this.#counts.forEach((count, bin) => (wider[Math.floor((bin * this.#widthMs) / widthMs)]! += count));
    [this.#counts, this.#widthMs] = [wider, widthMs];
  }
}
