export interface ValueSummary {
  count: number;
  mean: number;
  deviation: number;
  min: number;
  max: number;
}

/** Count, mean, deviation and extremes, without keeping the values. */
export class Moments {
  count = 0;
  mean = 0;
  min = Infinity;
  max = -Infinity;
  #squares = 0;

  add(value: number): void {
    const offset = value - this.mean;
    this.mean += offset / ++this.count;
    this.#squares += offset * (value - this.mean);
    if (value < this.min) this.min = value;
    if (value > this.max) this.max = value;
  }

  summary(): ValueSummary | undefined {
    const { count, mean, min, max } = this;
    const deviation = Math.sqrt(this.#squares / Math.max(count - 1, 1));
    return count > 0
      ? { count, mean: rounded(mean), deviation: rounded(deviation), min: rounded(min), max: rounded(max) }
      : undefined;
  }
}

export const rounded = (value: number): number => Number(value.toFixed(3));

const SIGNIFICANT_BITS = 13;

/** Also percentiles. Values are kept as whole numbers of 13 bits and an exponent, which bounds the memory. */
export class Distribution extends Moments {
  readonly #counts = new Map<number, number>();

  override add(value: number): void {
    super.add(value);
    const unit = value < 2 ** SIGNIFICANT_BITS ? 1 : 2 ** (Math.floor(Math.log2(value)) + 1 - SIGNIFICANT_BITS);
    const key = Math.round(value / unit) * unit;
    this.#counts.set(key, (this.#counts.get(key) ?? 0) + 1);
  }

  /** Returns the function from a share between 0 and 1 to the value that this share does not exceed. */
  quantiles(): (share: number) => number {
    const entries = [...this.#counts].sort(([a], [b]) => a - b);
    let sum = 0;
    const sums = entries.map(([, count]) => (sum += count));
    return (share) => {
      let [low, high] = [0, sums.length - 1];
      while (low < high) {
        const middle = (low + high) >> 1;
        if (sums[middle]! < share * sum) low = middle + 1;
        else high = middle;
      }
      return rounded(Math.min(Math.max(entries[low]![0], this.min), this.max));
    };
  }

  /** Bins of equal width from the least value to the greatest. */
  histogram(bins: number): { from: number; width: number; counts: number[] } {
    const from = Math.floor(this.min);
    const width = Math.ceil((Math.ceil(this.max) + 1 - from) / bins);
    const counts = new Array<number>(Math.ceil((Math.ceil(this.max) + 1 - from) / width)).fill(0);
    for (const [value, count] of this.#counts)
      counts[Math.min(Math.max(Math.floor((value - from) / width), 0), counts.length - 1)]! += count;
    return { from, width, counts };
  }
}
