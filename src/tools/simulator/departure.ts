// Whether, when and how the frames of one route depart from the model's.
import { seconds } from "../analysis/tables.js";
import { type Bin, type Flow, joined, sumsOf } from "./flow.js";
import { differs, EDGE_FRAMES, type Rhythm, roomFor, tolerance } from "./rhythm.js";
import { framesInWords, otherInterval } from "./wording.js";

export interface Departure {
  timeMs: number;
  text: string;
}

/** The time that is compared, in bins. */
export interface Grid {
  binMs: number;
  bins: number;
  durationMs: number;
}

/** The flows of a route, in the capture or in the model. There are several if ports or frame IDs differ. */
export class Side {
  readonly frames: number;
  readonly firstMs: number;
  readonly lastMs: number;
  readonly rhythms: Rhythm[];
  /** The frames before each bin. */
  readonly sums: Float64Array;

  constructor(
    readonly flows: readonly Flow[],
    private readonly grid: Grid,
  ) {
    this.firstMs = Math.min(...flows.map(({ firstMs }) => firstMs));
    this.lastMs = Math.max(...flows.map(({ lastMs }) => lastMs));
    this.rhythms = flows.map((flow) => flow.rhythm());
    const sums = (this.sums = new Float64Array(grid.bins + 1));
    for (const { firstMs, count } of this.#bins()) sums[Math.floor(firstMs / grid.binMs) + 1]! += count;
    for (let at = 1; at <= grid.bins; at++) sums[at]! += sums[at - 1]!;
    this.frames = sums[grid.bins]!;
  }

  count(fromBin: number, toBin: number): number {
    return this.sums[toBin]! - this.sums[fromBin]!;
  }

  /** The times in which it has no frames although it had some before, the earliest first. */
  silences(): { fromMs: number; toMs: number }[] {
    const found = this.flows.flatMap(({ gaps, lastMs }, at) => {
      const { periodMs, pauseMs } = this.rhythms[at]!;
      const resumed = Math.min(...this.flows.flatMap(({ firstMs }) => (firstMs > lastMs ? firstMs : [])));
      const ended = this.grid.durationMs - lastMs > 2 * periodMs || periodMs === Infinity;
      return [
        ...gaps
          .filter(({ ms }) => ms > Math.min(pauseMs, 3.5 * periodMs))
          .map(({ fromMs, ms }) => ({ fromMs, toMs: fromMs + ms })),
        ...(ended && (resumed < Infinity || lastMs === this.lastMs) ? [{ fromMs: lastMs, toMs: resumed }] : []),
      ];
    });
    return found.sort((a, b) => a.fromMs - b.fromMs);
  }

  /** From its first frame to its last in that time, so that a late start or an early end does not count. */
  meanIntervalMs(fromMs: number, toMs: number): number | undefined {
    const bins = this.#bins().filter(({ firstMs, lastMs }) => firstMs >= fromMs && lastMs <= toMs);
    const count = bins.reduce((sum, bin) => sum + bin.count, 0);
    const spanMs =
      bins.reduce((last, bin) => Math.max(last, bin.lastMs), 0) -
      bins.reduce((first, bin) => Math.min(first, bin.firstMs), Infinity);
    return count > 2 && spanMs > 0 ? spanMs / (count - 1) : undefined;
  }

  /** All of it, if it is one flow of single frames without a pause. */
  get steady(): Bin | undefined {
    const [flow, ...more] = this.flows;
    if (!flow || more.length > 0) return undefined;
    const { burst, pauseMs } = this.rhythms[0]!;
    return burst === 1 && (flow.gaps[0]?.ms ?? 0) <= pauseMs ? this.#bins().reduce(joined) : undefined;
  }

  #bins(): Bin[] {
    return this.flows.flatMap((flow) => flow.bins(this.grid.binMs));
  }
}

export interface Expectation {
  model: Side;
  /** The greatest burst that the scenario names for it. */
  burst: number;
  /** Likewise. A few simulated intervals would not show it. */
  spread: number;
  /** Frames at no fixed times: as many as were simulated, and as many as there may be. */
  sporadic: { frames: number; most: number };
  /** More frames that are in order, since the capture has start-ups. */
  forStartUps: number;
  /** Before this, nothing is compared. */
  fromMs: number;
}

/** Below this many, sporadic frames may well all stay away. */
const MANY_SPORADIC = 100;

/** The earliest span, in bins, whose counts differ too much. */
function firstSpan(
  seen: Side,
  { model, burst, spread, forStartUps, fromMs }: Expectation,
  grid: Grid,
): [number, number] | undefined {
  const parts = Math.max(seen.flows.length, model.flows.length);
  const rhythm = {
    burst: parts * Math.max(burst, ...model.rhythms.map((one) => one.burst)),
    spread: Math.max(spread, ...model.rhythms.map((one) => one.spread), ...seen.rhythms.map((one) => one.usualSpread)),
  };
  const begin = Math.ceil(fromMs / grid.binMs);
  for (let end = begin + 1; end <= grid.bins; end++) {
    for (let width = 1; width < 2 * (end - begin); width *= 2) {
      const from = Math.max(end - width, begin);
      const due = model.count(from, end);
      const excess = seen.count(from, end) - due;
      // The model's count is chance too, and may be 0 in a short span.
      const slack = tolerance(due + Math.max(excess, 0) / 2, rhythm);
      if (excess > slack + forStartUps || -excess > slack) return [from, end];
    }
  }
  return undefined;
}

function otherRate(seen: Side, model: Side, spanFromMs: number, dueMs: number): Departure | undefined {
  const silences = [seen, model].flatMap((side) => side.silences());
  const toMs = Math.min(...silences.flatMap(({ fromMs }) => (fromMs > spanFromMs ? fromMs : [])));
  const ratioIn = (from: number, to: number): number =>
    Number(seen.meanIntervalMs(from, to)) / Number(model.meanIntervalMs(from, to)) - 1;
  // A small difference takes a while to show.
  const allAlong = Math.abs(ratioIn(dueMs, spanFromMs) / ratioIn(spanFromMs, toMs) - 1) < 0.5;
  const fromMs = allAlong && silences.every((one) => one.fromMs > spanFromMs) ? dueMs : spanFromMs;
  const [seenMs, modelMs] = [seen, model].map((side) => side.meanIntervalMs(fromMs, toMs));
  if (!seenMs || !modelMs || Math.abs(seenMs / modelMs - 1) < 1e-3) return undefined;
  const uneven = seen.rhythms.some(({ spread, usualSpread, burst }) => burst > 1 || spread > 2 * usualSpread + 0.01);
  const words = `${otherInterval(seenMs, modelMs)}${uneven ? ", on average" : ""}`;
  return { timeMs: fromMs, text: `it departs at ${seconds(fromMs)}, and from there has ${words}` };
}

function explain(seen: Side, { model, fromMs: dueMs }: Expectation, span: [number, number], grid: Grid): Departure {
  const [fromMs, toMs] = span.map((bin) => Math.min(bin * grid.binMs, grid.durationMs)) as [number, number];
  const [has, due] = [seen.count(...span), model.count(...span)];
  const [fewer, more] = has < due ? [seen, model] : [model, seen];
  const periodMs = Math.min(...fewer.rhythms.map((one) => one.periodMs));
  const silence = fewer.silences().findLast((one) => one.fromMs < toMs && one.toMs > fromMs);
  if (fewer.firstMs > fromMs && !(fewer.firstMs - more.firstMs < 2 * periodMs)) {
    const text = `it begins at ${seconds(seen.firstMs)} instead of ${seconds(model.firstMs)}`;
    return { timeMs: more.firstMs, text };
  }
  if (silence) {
    const verb = silence.toMs === Infinity ? "stops" : "pauses";
    const at = seconds(silence.fromMs);
    const text = fewer === seen ? `it ${verb} at ${at}` : `it goes on at ${at}, where the model ${verb}`;
    return { timeMs: silence.fromMs, text };
  }
  const counted = `it has ${framesInWords(has)} instead of ${due} from ${seconds(fromMs)} to ${seconds(toMs)}`;
  return otherRate(seen, model, fromMs, dueMs) ?? { timeMs: fromMs, text: counted };
}

function inTotal(seen: Side, { model, burst, spread, sporadic, forStartUps }: Expectation): Departure | undefined {
  const slack = tolerance(model.frames, { burst, spread: Math.max(spread, ...model.rhythms.map((one) => one.spread)) });
  const least = model.frames - slack + (sporadic.frames >= MANY_SPORADIC ? sporadic.frames / 2 : 0);
  if (seen.frames >= least && seen.frames <= model.frames + slack + roomFor(sporadic.most) + forStartUps)
    return undefined;
  return { timeMs: 0, text: `it has ${framesInWords(seen.frames)} instead of about ${model.frames + sporadic.frames}` };
}

/** `strict` leaves no room for a frame or two that only one side has. */
export function departureOf(seen: Side, expectation: Expectation, grid: Grid, strict: boolean): Departure | undefined {
  const { model, sporadic, forStartUps } = expectation;
  if (sporadic.most > 0) return inTotal(seen, expectation);
  if (model.frames === 0) {
    const foreign = seen.frames > (strict ? 0 : EDGE_FRAMES) + forStartUps;
    const text = `it is not in the model, and begins at ${seconds(seen.firstMs)}`;
    return foreign ? { timeMs: seen.firstMs, text } : undefined;
  }
  const span = firstSpan(seen, expectation, grid);
  if (seen.frames === 0)
    return span || (strict && model.frames > 1) ? { timeMs: 0, text: "it is missing from the capture" } : undefined;
  if (span) return explain(seen, expectation, span, grid);
  const [real, simulated] = [seen.steady, model.steady].map((bin) => bin && sumsOf(bin));
  if (!real || !simulated || !differs(real, simulated)) return undefined;
  const words = otherInterval(real.sum / real.count, simulated.sum / simulated.count);
  return { timeMs: seen.firstMs, text: `it has ${words}` };
}
