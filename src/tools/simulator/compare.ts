// Holds a capture's frame counts over time against a model's.
import { ZERO_MAC } from "../../base/support/address.js";
import { invalidArgument } from "../../base/support/errors.js";
import { formatDuration } from "../../base/support/quantities.js";
import { cyclicIdOffset } from "../../base/wire/peek.js";
import { type Analysis, Analyzer, type StreamReport } from "../analysis/analyzer.js";
import { isAddressOf } from "../analysis/connections.js";
import { namer, seconds } from "../analysis/tables.js";
import { MAX_DURATION_MS, type Scenario } from "./scenario.js";
import { runScenario, type SimulationOptions } from "./simulate.js";

export interface Departure {
  timeMs: number;
  text: string;
}

export interface Comparison {
  matches: boolean;
  streams: { from: string; to: string; expected: number; seen: number; departure?: Departure }[];
}

/** All the frames from one station to another, over any number of connections. */
interface Flow {
  /** The frames before each bin. */
  sums: number[];
  streams: StreamReport[];
}

/** Jitter makes counts wander by about their square root, and real clocks differ a little. */
const tolerance = (count: number): number => 2 + Math.sqrt(count) * 2 + count * 0.005;

function flowOf(streams: StreamReport[], bins: number): Flow {
  const sums = [0];
  for (let bin = 0; bin < bins; bin++)
    sums.push(streams.reduce((sum, { timeline }) => sum + (timeline[bin] ?? 0), sums[bin]!));
  return { sums, streams };
}

/** Where the capture has the start-up, the stream is not due before it. */
function dueFromMs({ streams: [seen] }: Flow, { streams: [model] }: Flow): number {
  return seen?.direction ? Math.max(seen.firstMs, model?.firstMs ?? 0) : 0;
}

function departureOf(seen: Flow, model: Flow, binMs: number): Departure | undefined {
  const [first, last] = [seen.streams[0], seen.streams.at(-1)];
  if (!first || !last) return { timeMs: 0, text: "it is missing from the capture" };
  if (model.streams.length === 0)
    return { timeMs: first.firstMs, text: `it is not in the model, and begins at ${seconds(first.firstMs)}` };
  const begin = Math.ceil(dueFromMs(seen, model) / binMs);
  // The last bin is incomplete.
  const bins = seen.sums.length - 2;
  for (let end = begin + 1; end <= bins; end++) {
    for (let width = 1; width <= end - begin; width *= 2) {
      const count = ({ sums }: Flow, from = end - width, to = end): number => sums[to]! - sums[from]!;
      if (Math.abs(count(seen) - count(model)) <= tolerance(count(model))) continue;
      const fromMs = (end - width) * binMs;
      const stopped = seen.streams.find(({ lastMs }) => lastMs >= fromMs - binMs && lastMs < end * binMs);
      if (stopped && count(seen) < count(model))
        return {
          timeMs: stopped.lastMs,
          text: `it ${stopped === last ? "stops" : "pauses"} at ${seconds(stopped.lastMs)}`,
        };
      const rate = (flow: Flow): string => {
        const frames = count(flow, end - 1, bins);
        return frames > 0
          ? `a frame every ${formatDuration(Number((((bins - end + 1) * binMs) / frames).toPrecision(3)))}`
          : "no frames";
      };
      return {
        timeMs: fromMs,
        text: `it departs at ${seconds(fromMs)}, and from there has ${rate(seen)} instead of ${rate(model).replace("a frame ", "")}`,
      };
    }
  }
  return undefined;
}

/** Stations are matched by the `mac` of their node, or else by name. */
export async function compareWithModel(
  capture: Analysis,
  scenario: Scenario,
  options: SimulationOptions,
): Promise<Comparison> {
  const { durationMs, binMs } = capture;
  if (durationMs > MAX_DURATION_MS)
    throw invalidArgument("a capture of more than 24 hours cannot be compared with a model");
  const analyzer = new Analyzer();
  let number = 0;
  const { network } = await runScenario({ ...scenario, duration: durationMs }, options, (data, timeMs) => {
    if (cyclicIdOffset(data)) analyzer.add({ number: ++number, timeMs, tap: 0, data, cut: 0 });
  });
  const model = analyzer.finish(durationMs);
  const nodes = [...network.nodes.values()];
  const named = namer(capture);
  const nameOf = (mac: string): string =>
    (
      nodes.find((node) => node.mac === mac) ??
      nodes.find(({ name }) => name === named(mac)) ??
      nodes.findLast((node) => isAddressOf(node.mac, mac))
    )?.name ?? named(mac);
  const pairs = new Map<string, { from: string; to: string; seen: StreamReport[]; model: StreamReport[] }>();
  for (const [side, { streams }] of [
    ["model", model],
    ["seen", capture],
  ] as const) {
    for (const stream of streams) {
      if (stream.to === ZERO_MAC)
        throw invalidArgument(
          "a Linux cooked capture without the Connect does not say where frames go, so it cannot be compared",
        );
      const [from, to] = [nameOf(stream.from), nameOf(stream.to)];
      const pair = pairs.get(`${from} ${to}`) ?? { from, to, seen: [], model: [] };
      pairs.set(`${from} ${to}`, pair);
      pair[side].push(stream);
    }
  }
  const bins = Math.floor(durationMs / binMs) + 1;
  const streams = [...pairs.values()].map(({ from, to, ...sides }) => {
    const [seen, expected] = [flowOf(sides.seen, bins), flowOf(sides.model, bins)];
    return {
      from,
      to,
      expected: expected.sums.at(-1)! - expected.sums[Math.floor(dueFromMs(seen, expected) / binMs)]!,
      seen: seen.sums.at(-1)!,
      departure: departureOf(seen, expected, binMs),
    };
  });
  return { matches: streams.every(({ departure }) => !departure), streams };
}
