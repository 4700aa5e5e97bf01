// A flow's real intervals and its simulated ones, on one scale.
import { rounded } from "../analysis/distribution.js";
import type { Flow } from "./flow.js";

/** `shares` says how many of the intervals are in each bin, from 0 to 1. The rarest at either end are left out. */
export interface IntervalOverlay {
  fromUs: number;
  widthUs: number;
  seen: { meanUs: number; deviationUs: number; shares: number[] };
  expected: { meanUs: number; deviationUs: number; shares: number[] };
}

const [BINS, SAMPLES, MIN_FRAMES] = [40, 1000, 3];

/** Of the busiest flow on each side. */
export function overlayOf(real: readonly Flow[], simulated: readonly Flow[]): IntervalOverlay | undefined {
  const sides = [real, simulated].flatMap((flows) => {
    const [flow] = flows.toSorted((a, b) => b.frames - a.frames);
    if (!flow || flow.frames < MIN_FRAMES) return [];
    const quantile = flow.intervalsUs.quantiles();
    const samples = Array.from({ length: SAMPLES }, (_, at) => quantile((at + 0.5) / SAMPLES));
    return { samples, ...flow.intervalsUs.summary()! };
  });
  if (sides.length < 2) return undefined;
  const leastUs = Math.floor(Math.min(...sides.map(({ samples }) => samples[0]!)));
  const range = Math.floor(Math.max(...sides.map(({ samples }) => samples.at(-1)!))) + 1 - leastUs;
  const widthUs = Math.ceil(range / BINS);
  const fromUs = Math.max(leastUs - Math.floor((BINS * widthUs - range) / 2), 0);
  const [seen, expected] = sides.map(({ samples, mean, deviation }) => {
    const counts = new Array<number>(BINS).fill(0);
    for (const us of samples) counts[Math.floor((us - fromUs) / widthUs)]!++;
    return { meanUs: mean, deviationUs: deviation, shares: counts.map((count) => rounded(count / SAMPLES)) };
  });
  return { fromUs, widthUs, seen: seen!, expected: expected! };
}
