// How late this system wakes a thread like the engine's, and which cycle that allows.
import { addon } from "../../base/platform/linux/addon.js";
import { DEFAULT_PRIORITY } from "../../protocols/cyclic/service.js";

export interface Latency {
  realTime: boolean;
  medianUs: number;
  p99Us: number;
  worstUs: number;
}

const PERIOD_NS = 1e6;
/** A few seconds do not show the worst stall of a week. */
const SAFETY_FACTOR = 4;
/** The stalls to allow for whatever was measured, in ms. A stock kernel has been seen to stall for 7 ms under load. */
const LEAST_MARGIN_MS = { realTimeKernel: 2, realTimePriority: 8, neither: 30 };
const USUAL_WATCHDOG = 3;

export function measureLatency(ms: number): Latency {
  const latenessUs = new Float64Array(Math.max(Math.round(ms), 1));
  const realTime = addon().measureWakeUps(latenessUs, PERIOD_NS, DEFAULT_PRIORITY);
  latenessUs.sort();
  const at = (share: number): number => Math.round(latenessUs[Math.ceil(share * latenessUs.length) - 1]!);
  return { realTime, medianUs: at(0.5), p99Us: at(0.99), worstUs: at(1) };
}

/** The shortest cycle that the usual watchdog allows, and the watchdog that half that cycle would need. */
export function recommend(
  { realTime, worstUs }: Latency,
  realTimeKernel: boolean,
): { cycleMs: number; watchdog: number; faster: { cycleMs: number; watchdog: number } } {
  const least = LEAST_MARGIN_MS[realTime ? (realTimeKernel ? "realTimeKernel" : "realTimePriority") : "neither"];
  const marginMs = Math.max((SAFETY_FACTOR * worstUs) / 1000, least);
  const cycleMs = Math.min(2 ** Math.ceil(Math.log2(marginMs / (USUAL_WATCHDOG - 1))), 512);
  return {
    cycleMs,
    watchdog: USUAL_WATCHDOG,
    faster: { cycleMs: cycleMs / 2, watchdog: Math.max(Math.ceil(marginMs / (cycleMs / 2)) + 1, USUAL_WATCHDOG) },
  };
}
