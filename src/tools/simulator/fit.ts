// Describes a flow as a few steady runs, if it is that regular.
import { type Bin, type Flow, joined, sumsOf } from "./flow.js";
import type { FlowProtocol } from "./protocols.js";
import { deviationOf, MAX_USUAL_SPREAD, type Rhythm, tolerance } from "./rhythm.js";
import { MAX_BURST, MIN_PERIOD_MS } from "./scenario.js";

export interface Run {
  firstMs: number;
  lastMs: number;
  frames: number;
  burst: number;
  /** From one burst to the next. Nothing if it has only one. */
  periodMs: number | undefined;
  deviationMs: number;
  /** Whether it was under way when the capture began, and when it ended. */
  fromStart: boolean;
  toEnd: boolean;
}

const [MAX_CYCLIC_RUNS, MAX_OTHER_RUNS] = [64, 4];
/** Fewer that are evenly spaced, in a part of the capture, are taken for chance. */
const MIN_BURSTS_PER_RUN = 8;
/** These are periodic by nature, so two frames show the period. */
const PERIODIC: FlowProtocol[] = ["lldp", "stp", "ptcp", "mrp"];

function runOf(bins: Bin[], { burst, spread, periodMs: usualMs }: Rhythm, durationMs: number): Run {
  const whole = bins.reduce(joined);
  const { count: frames, firstMs, lastMs } = whole;
  const bursts = Math.max(Math.round(frames / burst), 1);
  const periodMs = bursts > 1 ? (lastMs - firstMs) / (bursts - 1) : undefined;
  const deviationMs = burst > 1 ? spread * usualMs : deviationOf(sumsOf(whole));
  const reach = periodMs === undefined ? 0 : periodMs + Math.min(4 * deviationMs, periodMs);
  return {
    ...{ firstMs, lastMs, frames, periodMs, deviationMs },
    burst: bursts > 1 ? burst : frames,
    fromStart: firstMs < reach,
    toEnd: durationMs - lastMs < reach,
  };
}

/** Where to cut bins that are no steady run: the index of the first of the second part. Nothing if they are one. */
function cutOf(bins: Bin[], { firstMs, burst, periodMs, deviationMs }: Run, rhythm: Rhythm): number | undefined {
  if (periodMs === undefined || bins.length === 1) return undefined;
  // How many frames it is ahead of a steady run, at the first and the last frame of each bin.
  let frames = 0;
  const points = bins.flatMap((bin) =>
    [bin.firstMs, bin.lastMs].map((timeMs, last) => {
      const index = last ? (frames += bin.count) - burst : frames;
      return { index, lead: index - ((timeMs - firstMs) / periodMs) * burst };
    }),
  );
  // Half of what a comparison allows, since the model has its own chance.
  const spread = Math.min(deviationMs / periodMs, rhythm.spread, MAX_USUAL_SPREAD);
  const steady = points.every((point, at) => {
    for (let back = 1; back < 2 * at; back *= 2) {
      const { index, lead } = points[Math.max(at - back, 0)]!;
      if (Math.abs(point.lead - lead) > tolerance(Math.abs(point.index - index), { burst, spread }) / 2) return false;
    }
    return true;
  });
  if (steady) return undefined;
  const indexOfMost = (values: number[]): number => values.indexOf(Math.max(...values));
  const gaps = bins.map((bin, at) => (at > 0 ? bin.firstMs - bins[at - 1]!.lastMs : 0));
  if (Math.max(...gaps) > 2.5 * periodMs) return indexOfMost(gaps);
  const bend = Math.ceil(indexOfMost(points.map(({ lead }) => Math.abs(lead))) / 2);
  return Math.min(Math.max(bend, 1), bins.length - 1);
}

/** Nothing for a flow that is sporadic. */
export function fitFlow(flow: Flow, binMs: number, durationMs: number): Run[] | undefined {
  const { protocol } = flow.address;
  const usual = flow.rhythm();
  const rhythm = { ...usual, burst: Math.min(usual.burst, MAX_BURST) };
  const cut = (bins: Bin[]): number | undefined => cutOf(bins, runOf(bins, rhythm, durationMs), rhythm);
  const most = protocol === "cyclic" ? MAX_CYCLIC_RUNS : MAX_OTHER_RUNS;
  const [open, parts] = [[flow.bins(binMs)], [] as Bin[][]];
  for (let bins = open.pop(); bins; bins = open.pop()) {
    const at = cut(bins);
    const before = parts.at(-1);
    if (at !== undefined) open.push(bins.slice(at), bins.slice(0, at));
    else if (before && cut([...before, ...bins]) === undefined) before.push(...bins);
    else if (parts.push(bins) > most) return undefined;
  }
  const runs = parts.map((bins) => runOf(bins, rhythm, durationMs));
  if (runs.some(({ periodMs = 1, burst }) => periodMs < MIN_PERIOD_MS || burst > MAX_BURST)) return undefined;
  if (protocol === "cyclic") return runs;
  const throughout = runs.length === 1 && runs[0]!.fromStart && runs[0]!.toEnd;
  const needed = throughout ? (PERIODIC.includes(protocol) ? 2 : 3) : MIN_BURSTS_PER_RUN * runs.length;
  const busiest = runs.reduce((one, other) => (other.frames > one.frames ? other : one));
  const even = busiest.deviationMs <= (busiest.periodMs ?? 0) * MAX_USUAL_SPREAD;
  return even && flow.frames / rhythm.burst >= needed ? runs : undefined;
}
