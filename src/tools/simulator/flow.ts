// When the frames of one flow came, in bounded memory.
import { Distribution } from "../analysis/distribution.js";
import { binWidthFor } from "../analysis/timeline.js";
import type { FlowAddress } from "./flow-sorter.js";
import { IntervalClasses, type Rhythm, type Sums } from "./rhythm.js";

/** The frames in a span of time. */
export interface Bin {
  count: number;
  firstMs: number;
  lastMs: number;
  /** Of the intervals between them. */
  squares: number;
}

export function joined(earlier: Bin, later: Bin): Bin {
  return {
    count: earlier.count + later.count,
    firstMs: earlier.firstMs,
    lastMs: later.lastMs,
    squares: earlier.squares + later.squares + (later.firstMs - earlier.lastMs) ** 2,
  };
}

export function sumsOf({ count, firstMs, lastMs, squares }: Bin): Sums {
  return { count: count - 1, sum: lastMs - firstMs, squares };
}

const NUMBERS_PER_BIN = 4;
const KEPT_GAPS = 16;

export class Flow {
  frames = 0;
  bytes = 0;
  firstMs = 0;
  lastMs = 0;
  readonly classes = new IntervalClasses();
  readonly intervalsUs = new Distribution();
  /** The longest first. */
  readonly gaps: { fromMs: number; ms: number }[] = [];
  /** The bins that have frames, except the last. Plain numbers take a quarter of the memory of objects. */
  #closed: number[] = [];
  #open: Bin = { count: 0, firstMs: 0, lastMs: 0, squares: 0 };
  #widthMs = 1;
  #openUntilMs = 0;

  constructor(readonly address: FlowAddress) {}

  /** Times must not step back. */
  add(timeMs: number, bytes: number): void {
    const ms = timeMs - this.lastMs;
    if (this.frames++ === 0) this.firstMs = timeMs;
    else this.#addInterval(ms);
    this.bytes += bytes;
    this.lastMs = timeMs;
    if (timeMs >= this.#openUntilMs) return this.#openBin(timeMs);
    this.#open.count++;
    this.#open.lastMs = timeMs;
    this.#open.squares += ms * ms;
  }

  rhythm(): Rhythm {
    return this.classes.rhythm(this.address.protocol === "cyclic");
  }

  /** Those that have frames. The width is `binWidthFor` the capture. */
  bins(widthMs: number): Bin[] {
    const bins: Bin[] = [];
    const add = (bin: Bin): void => {
      const last = bins.at(-1);
      if (last && Math.floor(last.firstMs / widthMs) === Math.floor(bin.firstMs / widthMs))
        bins[bins.length - 1] = joined(last, bin);
      else bins.push(bin);
    };
    const closed = this.#closed;
    for (let at = 0; at < closed.length; at += NUMBERS_PER_BIN)
      add({ count: closed[at]!, firstMs: closed[at + 1]!, lastMs: closed[at + 2]!, squares: closed[at + 3]! });
    if (this.#open.count > 0) add({ ...this.#open });
    return bins;
  }

  #addInterval(ms: number): void {
    this.classes.add(ms);
    this.intervalsUs.add(ms * 1000);
    const { gaps } = this;
    if (gaps.length === KEPT_GAPS && ms <= gaps[KEPT_GAPS - 1]!.ms) return;
    gaps.push({ fromMs: this.lastMs, ms });
    gaps.sort((a, b) => b.ms - a.ms).splice(KEPT_GAPS);
  }

  #openBin(timeMs: number): void {
    const widthMs = binWidthFor(timeMs);
    const numbersOf = ({ count, firstMs, lastMs, squares }: Bin): number[] => [count, firstMs, lastMs, squares];
    if (widthMs > this.#widthMs) this.#closed = this.bins(widthMs).flatMap(numbersOf);
    else if (this.#open.count > 0) this.#closed.push(...numbersOf(this.#open));
    this.#widthMs = widthMs;
    this.#open = { count: 1, firstMs: timeMs, lastMs: timeMs, squares: 0 };
    this.#openUntilMs = (Math.floor(timeMs / widthMs) + 1) * widthMs;
  }
}
