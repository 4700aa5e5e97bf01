// Holds all of a capture's frames against a model's, by protocol and direction.
import { macToNumber } from "../../base/support/address.js";
import type { Analysis } from "../analysis/analyzer.js";
import { rounded } from "../analysis/distribution.js";
import { binWidthFor } from "../analysis/timeline.js";
import { type CaptureFlows, startUpsIn } from "./capture-flows.js";
import { type Departure, departureOf, type Expectation, type Grid, Side } from "./departure.js";
import { Flow } from "./flow.js";
import { FlowSorter } from "./flow-sorter.js";
import { Naming, type Route, routeKey, routeOfTraffic, TO_ALL, TO_UNKNOWN } from "./naming.js";
import { macsOf } from "./network.js";
import { type IntervalOverlay, overlayOf } from "./overlay.js";
import { type FlowProtocol, PROTOCOLS } from "./protocols.js";
import { EDGE_FRAMES } from "./rhythm.js";
import type { Scenario, TrafficSettings } from "./scenario.js";
import { runScenario, type SimulationOptions } from "./simulate.js";
import { sporadicFrames, spreadOfTraffic } from "./steady-rates.js";

export type { Departure };

/** The frames of one protocol from one station to another, or to `(all)`. */
export interface ComparedFlow {
  protocol: FlowProtocol;
  from: string;
  to: string;
  expected: number;
  seen: number;
  departure?: Departure;
  /** Why it is not held to the model's every frame. */
  note?: string;
  intervals?: IntervalOverlay;
}

export interface Comparison {
  matches: boolean;
  /** Of cyclic frames. */
  streams: ComparedFlow[];
  /** Of all other protocols. */
  flows: ComparedFlow[];
  /** `difference` has the capture's frames less the model's, so far, at the end of each `binMs`. */
  protocols: { protocol: FlowProtocol; expected: number; seen: number; difference: number[] }[];
  binMs: number;
  /** The sum of all flows' differences, for each million frames of the capture. */
  differingPerMillion: number;
  notes: string[];
}

interface Pair extends Route {
  seen: Flow[];
  model: Flow[];
  /** What the model sent of its sporadic traffic. */
  sporadic: Flow[];
  traffic: TrafficSettings[];
  /** When its first frame came, if the capture has its start-up. */
  startedMs?: number;
}

/** What one start-up may add to the frames between its two stations, or from one of them to all. */
const START_UP_FRAMES: Partial<Record<FlowProtocol, number>> = { rpc: 200, dcp: 20, arp: 10, lldp: 5 };
/** A model without a warm-up has started by then. */
const MODEL_START_MS = 3000;
/** So that a frame at the very end is not lost to rounding. */
const END_MARGIN_MS = 0.001;
/** A frame or two that the model lacks are let pass, unless there are more of those than this in all. */
const [STRAY_FRAMES, STRAY_SHARE] = [10, 0.001];
const NOTHING_COMPARED = "The capture has none of the model's frames, so it cannot show that the two agree.";

class Pairs {
  readonly all = new Map<string, Pair>();

  of(route: Route): Pair {
    // Where a capture hides the receivers, all of a sender's frames are taken together.
    const key = routeKey(route);
    const pair = this.all.get(key) ?? this.all.get(routeKey({ ...route, to: TO_UNKNOWN }));
    if (pair) return pair;
    this.all.set(key, { ...route, seen: [], model: [], sporadic: [], traffic: [] });
    return this.all.get(key)!;
  }
}

async function addModel(pairs: Pairs, scenario: Scenario, naming: Naming, options: SimulationOptions): Promise<void> {
  const macs = macsOf(scenario);
  const dueMs = new Map<number, Map<number, number>>();
  for (const { from, to, startedMs } of pairs.all.values()) {
    if (startedMs === undefined || !macs.has(from) || !macs.has(to)) continue;
    const source = macToNumber(macs.get(from)!);
    dueMs.set(source, (dueMs.get(source) ?? new Map<number, number>()).set(macToNumber(macs.get(to)!), startedMs));
  }
  const sorters = { model: newSorter(), sporadic: newSorter() };
  await runScenario(scenario, options, (data, timeMs, { kind, traffic, source, destination }) => {
    if (kind === "cyclic" && timeMs < (dueMs.get(source)?.get(destination) ?? 0) - END_MARGIN_MS) return;
    sorters[traffic?.sporadic ? "sporadic" : "model"].of({ data, timeMs })?.add(timeMs, data.length);
  });
  for (const side of ["model", "sporadic"] as const) {
    const { all, owners } = sorters[side];
    for (const flow of all) {
      const { protocol, source, destination } = flow.address;
      pairs.of(naming.route(protocol, owners.get(source) ?? source, destination))[side].push(flow);
    }
  }
  for (const traffic of scenario.traffic) pairs.of(routeOfTraffic(traffic)).traffic.push(traffic);
}

const newSorter = (): FlowSorter<Flow> => new FlowSorter((address) => new Flow(address), Infinity);

function expectationOf(pair: Pair, startUps: number, grid: Grid): Expectation {
  const model = new Side(pair.model, grid);
  const modelStartMs = model.firstMs < MODEL_START_MS ? model.firstMs : 0;
  return {
    model,
    burst: Math.max(1, ...pair.traffic.map(({ burst }) => burst)),
    spread: Math.max(0, ...pair.traffic.map(spreadOfTraffic)),
    sporadic: {
      frames: pair.sporadic.reduce((sum, { frames }) => sum + frames, 0),
      most: sporadicFrames(pair.traffic, grid.durationMs),
    },
    forStartUps: startUps * (START_UP_FRAMES[pair.protocol] ?? 0),
    fromMs: pair.startedMs === undefined ? 0 : Math.max(pair.startedMs, modelStartMs),
  };
}

function noteOf({ startedMs }: Pair, seen: Side, { model, sporadic, forStartUps }: Expectation): string | undefined {
  if (sporadic.most > 0) return "sporadic";
  if (startedMs !== undefined) return "from its start-up on";
  if (forStartUps > 0 && seen.frames > model.frames) return "with the frames of a start-up";
  if (model.frames === 0) return "not in the model, but too few to judge";
  return seen.frames === 0 ? "not in the capture, but too few to judge" : undefined;
}

/** Stations are matched by the `mac` of their node, or else by name. */
export async function compareWithModel(
  analysis: Analysis,
  captured: CaptureFlows,
  scenario: Scenario,
  options: SimulationOptions,
): Promise<Comparison> {
  const durationMs = captured.durationMs + END_MARGIN_MS;
  const binMs = binWidthFor(durationMs);
  const grid = { durationMs, binMs, bins: Math.floor(durationMs / binMs) + 1 };
  const naming = new Naming(scenario);
  const names = new Map(analysis.stations.map(({ mac, name }) => [mac, name]));
  const route = (protocol: FlowProtocol, from: string, to: string): Route =>
    naming.route(protocol, from, to, (mac) => names.get(mac));
  const pairs = new Pairs();
  for (const { flow, from, to, startsUp } of captured.between(analysis)) {
    const pair = pairs.of(route(flow.address.protocol, from, to));
    if (pair.seen.push(flow) === 1 && startsUp) pair.startedMs = flow.firstMs;
  }
  await addModel(pairs, { ...scenario, duration: durationMs }, naming, options);

  const startUps = startUpsIn(analysis).map(({ controller, device }) => route("rpc", controller, device));
  const startUpsOf = ({ from, to }: Route): number =>
    startUps.filter((one) => {
      const ends = [one.from, one.to];
      return ends.includes(from) && [...ends, TO_ALL, TO_UNKNOWN].includes(to);
    }).length;
  const judged = [...pairs.all.values()]
    .filter(({ seen, model, sporadic }) => seen.length + model.length + sporadic.length > 0)
    .map((pair) => ({
      pair,
      seen: new Side(pair.seen, grid),
      expectation: expectationOf(pair, startUpsOf(pair), grid),
    }));
  const frames = judged.reduce((sum, { seen }) => sum + seen.frames, 0);
  const strays = judged
    .filter(({ expectation: { model, sporadic, forStartUps } }) => model.frames + sporadic.most + forStartUps === 0)
    .reduce((sum, { seen }) => sum + (seen.frames <= EDGE_FRAMES ? seen.frames : 0), 0);
  const tooManyStrays = strays > Math.max(STRAY_FRAMES, STRAY_SHARE * frames);

  const flows = judged.map(({ pair, seen, expectation }): ComparedFlow => {
    const { protocol, from, to } = pair;
    const { model, sporadic } = expectation;
    const departure = departureOf(
      seen,
      expectation,
      grid,
      protocol === "cyclic" || (tooManyStrays && model.frames === 0),
    );
    return {
      ...{ protocol, from, to, expected: model.frames + sporadic.frames, seen: seen.frames, departure },
      note: departure ? undefined : noteOf(pair, seen, expectation),
      intervals: overlayOf(pair.seen, pair.model),
    };
  });
  const differing = flows.reduce((sum, { expected, seen }) => sum + Math.abs(seen - expected), 0);
  const departs = flows.some(({ departure }) => departure);
  const compared = judged.some(
    ({ seen, expectation: { model, sporadic } }) => seen.frames > 0 && model.frames + sporadic.most > 0,
  );
  return {
    matches: compared && !departs,
    streams: flows.filter(({ protocol }) => protocol === "cyclic"),
    flows: flows.filter(({ protocol }) => protocol !== "cyclic"),
    protocols: protocolTotals([...pairs.all.values()], grid),
    binMs,
    differingPerMillion: rounded((1e6 * differing) / Math.max(frames, 1)),
    notes: compared || departs ? captured.notes : [...captured.notes, NOTHING_COMPARED],
  };
}

function protocolTotals(pairs: Pair[], grid: Grid): Comparison["protocols"] {
  return PROTOCOLS.flatMap((protocol) => {
    const mine = pairs.filter((pair) => pair.protocol === protocol);
    const seen = new Side(
      mine.flatMap((pair) => pair.seen),
      grid,
    );
    const model = new Side(
      mine.flatMap((pair) => [...pair.model, ...pair.sporadic]),
      grid,
    );
    if (seen.frames + model.frames === 0) return [];
    const difference = Array.from({ length: grid.bins }, (_, bin) => seen.count(0, bin + 1) - model.count(0, bin + 1));
    return { protocol, expected: model.frames, seen: seen.frames, difference };
  });
}
