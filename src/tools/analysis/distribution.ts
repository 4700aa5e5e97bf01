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
const [EXACT, PER_OCTAVE] = [2 ** SIGNIFICANT_BITS, 2 ** (SIGNIFICANT_BITS - 1)];
const PAGE = 64;

/** Numbers the values that are told apart, without gaps. */
function rankOf(value: number): number {
  if (value < EXACT) return Math.round(value);
  const octave = Math.floor(Math.log2(value)) + 1 - SIGNIFICANT_BITS;
  return octave * PER_OCTAVE + Math.round(value / 2 ** octave);
}

function valueAt(rank: number): number {
  const octave = Math.max(Math.floor(rank / PER_OCTAVE) - 1, 0);
  return (rank - octave * PER_OCTAVE) * 2 ** octave;
}

/** Also percentiles. Values are kept as whole numbers of 13 bits and an exponent, which bounds the memory. */
export class Distribution extends Moments {
  /** Counts by rank. Pages take a fraction of what an entry for each value would, where values scatter. */
  readonly #pages = new Map<number, number[]>();

  override add(value: number): void {
    super.add(value);
    const rank = rankOf(value);
    const place = rank & (PAGE - 1);
    let page = this.#pages.get(rank - place);
    if (!page) this.#pages.set(rank - place, (page = new Array<number>(PAGE).fill(0)));
    page[place]!++;
  }

  /** Returns the function from a share between 0 and 1 to the value that this share does not exceed. */
  quantiles(): (share: number) => number {
    const pages = [...this.#pages]
      .sort(([a], [b]) => a - b)
      .map(([first, counts]) => ({ first, counts, sum: counts.reduce((total, count) => total + count) }));
    return (share) => {
      let left = Math.max(share * this.count, 1);
      const { first, counts, sum } = pages.find((page) => (left -= page.sum) <= 0)!;
      left += sum;
      const value = valueAt(first + counts.findIndex((count) => (left -= count) <= 0));
      return rounded(Math.min(Math.max(value, this.min), this.max));
    };
  }

  /** Bins of equal width from the least value to the greatest. */
  histogram(bins: number): { from: number; width: number; counts: number[] } {
    const from = Math.floor(this.min);
    const width = Math.ceil((Math.ceil(this.max) + 1 - from) / bins);
    const counts = new Array<number>(Math.ceil((Math.ceil(this.max) + 1 - from) / width)).fill(0);
    const binOf = (rank: number): number =>
      Math.min(Math.max(Math.floor((valueAt(rank) - from) / width), 0), counts.length - 1);
    for (const [first, page] of this.#pages)
      for (let place = 0; place < PAGE; place++) if (page[place]) counts[binOf(first + place)]! += page[place]!;
    return { from, width, counts };
  }
}
