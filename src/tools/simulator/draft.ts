// A first scenario from a capture. One tap shows who talks to whom and how often, but not how they are wired.
import { Document, visit } from "yaml";
import { stationName } from "../../base/model/station-name.js";
import { ProfinetError } from "../../base/support/errors.js";
import { hex } from "../../base/support/text.js";
import type { Analysis } from "../analysis/analyzer.js";
import { binWidthFor } from "../analysis/timeline.js";
import type { CaptureFlows } from "./capture-flows.js";
import { devicesIn, type DraftedDevice, type FittedFlow, isStation } from "./draft-stations.js";
import { fitFlow, type Run } from "./fit.js";
import { MAX_FLOWS } from "./flow-sorter.js";
import { MAX_NODES, MAX_TRAFFIC } from "./scenario.js";

const STATIONS_PER_SWITCH = 62;
const MAX_STATIONS = MAX_NODES - Math.ceil(MAX_NODES / STATIONS_PER_SWITCH);
const [CHECKSUM_BYTES, PREAMBLE_AND_GAP_BYTES] = [4, 20];
const [USUAL_RATE, WARMUP_MS] = [100, 2000];

const HEADING = ` Drafted from a capture. Intervals, phases, sizes and counts are measured; lengths of data include padding.
 The switches and the links are a guess: put the real wiring in, and name the tapped link in place of "all".
 Cyclic traffic stands for a connection that did not run steadily both ways. Remove it to simulate that connection.`;

/** A period needs many digits, since its error adds up over a million frames. */
const exactly = (ms: number, digits = 6): string => `${ms.toFixed(digits).replace(/\.?0+$/, "")}ms`;
const deviation = (ms: number): string | undefined =>
  ms >= 0.00005 ? `${Number((ms * 1000).toFixed(1))}us` : undefined;
const bytesOf = ({ flow }: FittedFlow): number =>
  Math.min(Math.max(Math.round(flow.bytes / flow.frames) + CHECKSUM_BYTES, 64), 1522);

function jitterOf({ runs }: FittedFlow): object {
  const { periodMs, deviationMs, firstMs } = runs![0]!;
  return { type: "periodic", mean: exactly(periodMs!, 9), deviation: deviation(deviationMs), phase: exactly(firstMs) };
}

function timingOf(
  { firstMs, lastMs, burst, periodMs, deviationMs, fromStart, toEnd }: Run,
  at: number,
  runs: Run[],
): object {
  const [first, last] = [at === 0, at === runs.length - 1];
  return {
    burst: burst > 1 ? burst : undefined,
    every: exactly(periodMs ?? 1000, 9),
    deviation: periodMs && deviation(deviationMs),
    [first && fromStart ? "phase" : "start"]: exactly(firstMs),
    until: last && toEnd ? undefined : exactly(lastMs + (periodMs ?? 1) / 2),
  };
}

function trafficOf(fitted: FittedFlow, names: Map<string, string>, duration: string): object[] {
  const { flow, from, to, runs } = fitted;
  const { protocol, frameId, priority } = flow.address;
  const frames = {
    from: names.get(from),
    to: isStation(to) ? names.get(to) : undefined,
    protocol,
    frameId: frameId && hex(frameId),
    bytes: bytesOf(fitted),
    priority: priority === (protocol === "cyclic" ? 6 : 0) ? undefined : priority,
  };
  const timings = runs?.map(timingOf) ?? [{ sporadic: { frames: flow.frames, within: duration } }];
  return timings.map((timing) => ({ ...frames, ...timing }));
}

/** In Mbit/s, at which all flows at once would leave room on any link. */
function rateFor(flows: FittedFlow[], durationMs: number): number {
  const load = flows.reduce((sum, one) => {
    const rates = one.runs?.map(({ burst, periodMs = Infinity }) => burst / periodMs) ?? [one.flow.frames / durationMs];
    return sum + Math.max(...rates) * (bytesOf(one) + PREAMBLE_AND_GAP_BYTES) * 8e-3;
  }, 0);
  return [USUAL_RATE, 1000, 10_000].find((rate) => load < rate) ?? 100_000;
}

function deviceNode(device: DraftedDevice, names: Map<string, string>): object {
  const { controller, cycleMs, watchdog, inputBytes, outputBytes, played } = device;
  return {
    ...{ controller: names.get(controller), cycle: `${cycleMs}ms`, watchdog, inputBytes, outputBytes },
    jitter: played && jitterOf(played.input),
    outputJitter: played && jitterOf(played.output),
  };
}

function namesOf(types: Map<string, string>, { stations }: Analysis): Map<string, string> {
  const given = new Map(stations.map(({ mac, name }) => [mac, stationName.safeParse(name?.toLowerCase()).data]));
  const taken = new Set<string>();
  const nameOf = (mac: string, type: string): string => {
    const name = given.get(mac);
    // The names that we make up must stay free.
    if (!name || taken.has(name) || /^hub-\d+$|^[a-z]+-[\da-f]{12}$/.test(name))
      return `${type}-${mac.replaceAll(":", "")}`;
    taken.add(name);
    return name;
  };
  return new Map([...types].map(([mac, type]) => [mac, nameOf(mac, type)]));
}

function refuse(what: string): never {
  throw new ProfinetError("invalid-file", `no scenario can be made of a capture with ${what}`);
}

export function draftScenario(analysis: Analysis, captured: CaptureFlows): string {
  const durationMs = Math.max(captured.durationMs, 0.001);
  const flows = captured
    .between(analysis)
    .map((one) => ({ ...one, runs: fitFlow(one.flow, binWidthFor(durationMs), durationMs) }));
  if (flows.length === 0) refuse("no frames");
  if (flows.length > MAX_FLOWS) refuse(`more than ${MAX_FLOWS} flows`);
  const macs = new Set(flows.flatMap(({ from, to }) => (isStation(to) ? [from, to] : [from])));
  if (macs.size > MAX_STATIONS) refuse(`more than ${MAX_STATIONS} stations`);
  const devices = devicesIn(flows, analysis.stations);
  const types = new Map([...devices.values()].map(({ controller }) => [controller, "controller"]));
  for (const mac of devices.keys()) types.set(mac, "device");
  for (const mac of macs) if (!types.has(mac)) types.set(mac, "computer");
  const names = namesOf(types, analysis);

  const nodes = new Map<string, object>();
  for (const [mac, type] of types) {
    const device = devices.get(mac);
    const lldp = type === "computer" ? undefined : false;
    nodes.set(names.get(mac)!, { type, mac, lldp, ...(device && deviceNode(device, names)) });
  }
  const hubOf = (at: number): string => `hub-${Math.floor(at / STATIONS_PER_SWITCH) + 1}`;
  const ends = [...nodes.keys()].map((name, at) => [name, hubOf(at)]);
  const hubs = [...new Set(ends.map(([, hub]) => hub!))];
  for (const hub of hubs) nodes.set(hub, { type: "switch", switching: { delay: "5us" } });
  ends.push(...hubs.slice(1).map((hub, at) => [hubs[at]!, hub]));
  const rate = rateFor(flows, durationMs);
  const links = ends.map((between) => ({ between, rate: rate > USUAL_RATE ? rate : undefined }));

  const duration = exactly(durationMs);
  const played = new Set([...devices.values()].flatMap(({ played }) => (played ? [played.input, played.output] : [])));
  const traffic = flows.filter((one) => !played.has(one)).flatMap((one) => trafficOf(one, names, duration));
  if (traffic.length > MAX_TRAFFIC) refuse(`more than ${MAX_TRAFFIC} runs of frames`);
  const warmup = exactly(WARMUP_MS + 4 * Math.max(0, ...[...devices.values()].map(({ cycleMs }) => cycleMs)));

  const document = new Document({ duration, warmup, tap: "all", nodes, links, traffic });
  document.commentBefore = HEADING;
  visit(document, {
    Collection: (_, collection, path) =>
      void (collection.flow = path.length > 5 || (path.length === 4 && !collection.has("type"))),
  });
  return document.toString({ lineWidth: 0 });
}
