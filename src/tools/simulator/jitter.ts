// Unsteady senders. Each model draws the interval to the next frame.
import { invalidArgument } from "../../base/support/errors.js";
import type { Random } from "../../base/support/random.js";
import { hex, listed } from "../../base/support/text.js";
import { readCapture } from "../../formats/capture/reader.js";
import { Analyzer } from "../analysis/analyzer.js";
import type { JitterSettings } from "./scenario.js";

/** Keeps a wide distribution from stopping time. */
const MIN_INTERVAL_MS = 0.001;
/** How far a frame may be from its beat, in periods. Two frames are then less than three periods apart. */
const MAX_STRAY = 0.95;

/** The time until the next frame, given the cycle and the time on the sender's clock. */
export type Draw = (cycleMs: number, now: number) => number;

/**
 * Times that scatter around a steady beat, so that their intervals have this mean and deviation but errors do not add up.
 * One beat is at `anchor`, exactly. The function gives the next time, of a beat that is not before `earliest`.
 */
export function beat(
  { mean, deviation, anchor }: { mean: number; deviation: number; anchor: number },
  random: Random,
): (earliest: number) => number {
  let number = -Infinity;
  return (earliest) => {
    number = Math.max(number + 1, Math.ceil((earliest - anchor) / mean));
    const stray = number === 0 ? 0 : random.normal(0, deviation / Math.SQRT2);
    return anchor + number * mean + Math.sign(stray) * Math.min(Math.abs(stray), MAX_STRAY * mean);
  };
}

function periodic(
  { mean, deviation, phase }: JitterSettings & { type: "periodic" },
  zero: number,
  random: Random,
): Draw {
  let next: ReturnType<typeof beat> | undefined;
  let last = -Infinity;
  return (cycleMs, now) => {
    const period = mean ?? cycleMs;
    // The first frame of a connection is sent off the beat. Later, a frame that is late makes none be left out.
    const earliest = now - last > 3 * period ? now + MIN_INTERVAL_MS : -Infinity;
    last = now;
    next ??= beat({ mean: period, deviation, anchor: phase === undefined ? now : zero + phase }, random);
    return next(earliest) - now;
  };
}

/** The intervals of the capture's busiest stream that fits, scaled from its cycle to ours. */
async function sampled(
  path: string,
  { frameId, source }: { frameId?: number; source?: string },
  random: Random,
): Promise<Draw> {
  const analyzer = new Analyzer();
  await readCapture(path, (frame) => analyzer.add(frame));
  const streams = analyzer.observer.streams.all
    .filter((stream) => stream.frames > 1 && stream.rhythm().stepMs > 0)
    .sort((a, b) => b.frames - a.frames);
  const stream = streams.find(
    (one) => (frameId ?? one.frameId) === one.frameId && [undefined, one.source, one.ends.from].includes(source),
  );
  if (!stream)
    throw invalidArgument(
      `${path} has no such cyclic stream. It has: ${listed(streams.map((one) => `${hex(one.frameId)} from ${one.source}`))}`,
    );
  const quantileUs = stream.intervalsUs.quantiles();
  const recordedCycleUs = stream.rhythm().stepMs * 1000;
  return (cycleMs) => (quantileUs(random.next()) / recordedCycleUs) * cycleMs;
}

function independent(settings: JitterSettings & { type: "normal" | "bimodal" }, random: Random): Draw {
  const { mean, deviation } = settings;
  if (settings.type === "normal") return (cycleMs) => random.normal(mean ?? cycleMs, deviation);
  // The two modes lie where the whole gets the mean and the deviation that were asked for.
  const { modeDeviation, lateShare } = settings;
  const spread = Math.sqrt(deviation ** 2 - modeDeviation ** 2);
  const odds = Math.sqrt(lateShare / (1 - lateShare));
  return (cycleMs) =>
    random.normal((mean ?? cycleMs) + (random.next() < lateShare ? spread / odds : -spread * odds), modeDeviation);
}

/** Returns what makes the draw of each stream. `zero` is the end of the warm-up on the sender's clock. */
export async function jitterModel(
  settings: JitterSettings,
  random: Random,
  zero: number,
  pathOf: (name: string) => string,
): Promise<() => Draw> {
  const bounded =
    (draw: Draw): Draw =>
    (cycleMs, now) =>
      Math.max(draw(cycleMs, now), MIN_INTERVAL_MS);
  if (settings.type === "periodic") return () => bounded(periodic(settings, zero, random));
  const draw =
    settings.type === "sampled"
      ? await sampled(pathOf(settings.capture), settings, random)
      : independent(settings, random);
  return () => bounded(draw);
}
