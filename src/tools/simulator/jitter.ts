// Unsteady senders. Each model draws the interval to the next frame.
import type { Pace } from "../../base/platform/portable-engine.js";
import { invalidArgument } from "../../base/support/errors.js";
import type { Random } from "../../base/support/random.js";
import { hex, listed } from "../../base/support/text.js";
import { readCapture } from "../../formats/capture/reader.js";
import { Analyzer } from "../analysis/analyzer.js";
import type { JitterSettings } from "./scenario.js";

/** Keeps a wide distribution from stopping time. */
const MIN_INTERVAL_MS = 0.001;

/** The intervals of the capture's busiest stream that fits, scaled from its cycle to ours. */
async function sampled(
  path: string,
  { frameId, source }: { frameId?: number; source?: string },
  random: Random,
): Promise<Pace> {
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

async function modelFor(settings: JitterSettings, random: Random, pathOf: (name: string) => string): Promise<Pace> {
  if (settings.type === "sampled") return sampled(pathOf(settings.capture), settings, random);
  const { mean, deviation } = settings;
  if (settings.type === "normal") return (cycleMs) => random.normal(mean ?? cycleMs, deviation);
  // The two modes lie where the whole gets the mean and the deviation that were asked for.
  const { modeDeviation, lateShare } = settings;
  const spread = Math.sqrt(deviation ** 2 - modeDeviation ** 2);
  const odds = Math.sqrt(lateShare / (1 - lateShare));
  return (cycleMs) =>
    random.normal((mean ?? cycleMs) + (random.next() < lateShare ? spread / odds : -spread * odds), modeDeviation);
}

export async function paceFor(
  settings: JitterSettings,
  random: Random,
  pathOf: (name: string) => string,
): Promise<Pace> {
  const draw = await modelFor(settings, random, pathOf);
  return (cycleMs) => Math.max(draw(cycleMs), MIN_INTERVAL_MS);
}
