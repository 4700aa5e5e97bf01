// How regular a flow is, and so how far its count may be from a model's.

export interface Rhythm {
  /** Frames that come together. */
  burst: number;
  /** From one burst to the next, without pauses. */
  periodMs: number;
  /** The deviation of that, as a share of it. */
  spread: number;
  /** The same of the usual intervals alone, so that a flow's faults cannot excuse themselves. */
  usualSpread: number;
  /** A longer interval is a pause. */
  pauseMs: number;
}

/** Of intervals, in ms. */
export interface Sums {
  count: number;
  sum: number;
  squares: number;
}

/** Ethernet allows each crystal 100 ppm. */
const CLOCK_TOLERANCE = 200e-6;
/** Thousands of spans of thousands of flows are tested, and none may fail by chance. */
const SIGMAS = 5.5;
/** One at each end of a span. */
export const EDGE_FRAMES = 2;
export const MAX_USUAL_SPREAD = 0.35;
const [CLASSES_PER_OCTAVE, MIN_INTERVALS] = [8, 10];
const [SHORTEST_MS, CLOSE_MS, PAUSE_FACTOR] = [1e-6, 0.2, 3.5];

/** Independent intervals make a count wander by its square root, in the capture and in the model. */
export function tolerance(count: number, { burst, spread }: Pick<Rhythm, "burst" | "spread">): number {
  return burst * EDGE_FRAMES + SIGMAS * spread * Math.sqrt(2 * count * burst) + CLOCK_TOLERANCE * count;
}

export function deviationOf({ count, sum, squares }: Sums): number {
  return count > 1 ? Math.sqrt(Math.max(squares - sum ** 2 / count, 0) / (count - 1)) : 0;
}

/** The most frames that are in order where a model has so many at no fixed times. */
export const roomFor = (sporadic: number): number => 1.25 * sporadic + 4 * Math.sqrt(sporadic);

/** Whether two mean intervals are further apart than chance and two crystals explain. */
export function differs(one: Sums, other: Sums): boolean {
  if (Math.min(one.count, other.count) < MIN_INTERVALS) return false;
  const deviation = Math.max(deviationOf(one), deviationOf(other));
  const chance = SIGMAS * deviation * Math.sqrt(1 / one.count + 1 / other.count);
  return Math.abs(meanOf(one) - meanOf(other)) > chance + CLOCK_TOLERANCE * meanOf(other);
}

const meanOf = ({ count, sum }: Sums): number => sum / count;
const spreadOf = (sums: Sums): number => (sums.sum > 0 ? deviationOf(sums) / meanOf(sums) : 0);

/** Intervals by their order of size, from which exact moments of any range of sizes follow. */
export class IntervalClasses {
  readonly #classes = new Map<number, Sums>();

  add(ms: number): void {
    const key = Math.round(Math.log2(Math.max(ms, SHORTEST_MS)) * CLASSES_PER_OCTAVE);
    let sums = this.#classes.get(key);
    if (!sums) this.#classes.set(key, (sums = { count: 0, sum: 0, squares: 0 }));
    sums.count++;
    sums.sum += ms;
    sums.squares += ms * ms;
  }

  between(shortest: number, longest: number): Sums {
    const total = { count: 0, sum: 0, squares: 0 };
    for (const sums of this.#classes.values()) {
      if (meanOf(sums) < shortest || meanOf(sums) > longest) continue;
      total.count += sums.count;
      total.sum += sums.sum;
      total.squares += sums.squares;
    }
    return total;
  }

  /** Cyclic frames come in bursts only where something has held them up, and then closely. Other gaps are pauses. */
  rhythm(cyclic: boolean): Rhythm {
    const { count } = this.between(0, Infinity);
    if (count === 0) return { burst: 1, periodMs: Infinity, spread: 0, usualSpread: 0, pauseMs: Infinity };
    const median = this.#afterLongest(count / 2);
    // The few longest may be pauses. If there are more, they are the gaps between bursts.
    const rhythm = this.#rhythmUpTo(this.#afterLongest(Math.min(4 + count / 2000, (count - 1) / 2)), median);
    return cyclic && rhythm.burst > 1 && median > CLOSE_MS ? this.#rhythmUpTo(median, median) : rhythm;
  }

  #rhythmUpTo(long: number, median: number): Rhythm {
    const pauseMs = PAUSE_FACTOR * long;
    const [all, gaps] = [this.between(0, pauseMs), this.between(long / 8, pauseMs)];
    const burst = Math.round(all.count / gaps.count);
    return {
      burst,
      periodMs: (burst * all.sum) / all.count,
      spread: spreadOf(burst > 1 ? gaps : all),
      usualSpread: Math.min(spreadOf(this.between(median / 2.5, median * 1.75)), MAX_USUAL_SPREAD),
      pauseMs,
    };
  }

  /** The longest interval but for so many. */
  #afterLongest(skipped: number): number {
    let count = 0;
    const descending = [...this.#classes].sort(([a], [b]) => b - a);
    return meanOf(descending.find(([, sums]) => (count += sums.count) > skipped)![1]);
  }
}
