// Runs a scenario, and measures what follows its warm-up.
import { VirtualClock } from "../../base/platform/memory/virtual-clock.js";
import type { Abortable } from "../../base/support/async.js";
import { PcapWriter } from "../../formats/capture/writer.js";
import { Moments, rounded } from "../analysis/distribution.js";
import { Network } from "./network.js";
import type { Node } from "./node.js";
import type { ScenarioInput } from "./scenario-input.js";
import { loadScenario, type Scenario } from "./scenario.js";
import { type SimulatedConnection, startStations } from "./stations.js";

export interface SimulationOptions extends Abortable {
  /** Write the frames of one link to this file. */
  pcap?: string | undefined;
  /** That link, by its two nodes. By default the controller's first. */
  link?: [string, string] | undefined;
  /** Is told the share that is done, from 0 to 1. */
  progress?: ((share: number) => void) | undefined;
}

export interface SimulationResult {
  durationMs: number;
  /** From the sending station to the receiving one. */
  delays: { priority: number; count: number; meanUs: number; minUs: number; maxUs: number }[];
  /** What leaves `node` toward `to`. `load` is the share of the time that the link was busy. */
  ports: {
    node: string;
    to: string;
    frames: number;
    cyclicFrames: number;
    load: number;
    drops: number;
    longestQueue: number;
  }[];
  /** `marginMs` is the watchdog less the longest gap in either direction, and 0 if it ran out. */
  connections: {
    controller: string;
    device: string;
    cycleMs: number;
    watchdogMs: number;
    longestGapMs: number;
    marginMs: number;
    connected: boolean;
    aborts: { timeMs: number; reason: string }[];
  }[];
}

/** Virtual time between two looks at the signal, the disk and the progress. */
const STEP_MS = 100;
const MAX_ABORTS = 100;

/** Returns the function that gives the longest gap so far between the cyclic frames from one node to another. */
function watchGaps(network: Network): (from: Node, to: Node) => number {
  const { clock } = network;
  const gaps = new Map<Node, Map<number, { last: number; longest: number }>>();
  for (const node of network.nodes.values()) {
    const bySource = new Map<number, { last: number; longest: number }>();
    gaps.set(node, bySource);
    node.received.subscribe(({ kind, source }) => {
      if (kind !== "cyclic") return;
      const gap = bySource.get(source);
      if (!gap) return void bySource.set(source, { last: clock.now(), longest: 0 });
      gap.longest = Math.max(gap.longest, clock.now() - gap.last);
      gap.last = clock.now();
    });
  }
  return (from, to) => {
    const { last, longest } = gaps.get(to)!.get(from.address) ?? { last: network.scenario.warmup, longest: 0 };
    return Math.max(longest, clock.now() - last);
  };
}

/** Begins now, and returns the function that gives the results. */
function measure(network: Network, connections: readonly SimulatedConnection[]): () => SimulationResult {
  const { clock, scenario, nodes, cables } = network;
  const delays = Array.from({ length: 8 }, () => new Moments());
  for (const node of nodes.values())
    node.received.subscribe(({ priority, sentAt }) => delays[priority]!.add((clock.now() - sentAt) * 1000));
  const ports = cables.flatMap((cable) =>
    cable.between.map((node, side) => {
      const port = network.node(node).ports.find((one) => one.cable === cable)!;
      port.counters = { frames: 0, cyclicFrames: 0, busyMs: 0, drops: 0, longestQueue: 0 };
      return { node, to: cable.between[1 - side]!, port };
    }),
  );
  const longestGap = watchGaps(network);
  const aborts = connections.map(({ remote }) => {
    const list: { timeMs: number; reason: string }[] = [];
    remote.on(
      "disconnect",
      ({ reason }) => list.length < MAX_ABORTS && list.push({ timeMs: rounded(clock.now() - scenario.warmup), reason }),
    );
    return list;
  });
  return () => ({
    durationMs: scenario.duration,
    delays: delays.flatMap((moments, priority) => {
      const summary = moments.summary();
      return summary
        ? { priority, count: summary.count, meanUs: summary.mean, minUs: summary.min, maxUs: summary.max }
        : [];
    }),
    ports: ports.map(
      ({
        node,
        to,
        port: {
          counters: { busyMs, ...counters },
        },
      }) => ({ node, to, ...counters, load: Math.min(busyMs / scenario.duration, 1) }),
    ),
    connections: connections.map(({ controller, device, remote }, at) => {
      const { cycleMs, watchdogMs, connected } = remote;
      const gapMs = Math.max(longestGap(controller, device), longestGap(device, controller));
      return {
        controller: controller.name,
        device: device.name,
        cycleMs,
        watchdogMs,
        longestGapMs: rounded(gapMs),
        marginMs: rounded(Math.max(watchdogMs - gapMs, 0)),
        connected,
        aborts: aborts[at]!,
      };
    }),
  });
}

/** `tap` gets the frames of the chosen link, timed from the end of the warm-up. */
export async function runScenario(
  scenario: Scenario,
  { pcap, link, progress, signal }: SimulationOptions,
  tap?: (frame: Buffer, timeMs: number) => void,
): Promise<{ result: SimulationResult; network: Network }> {
  const { warmup, duration } = scenario;
  const clock = new VirtualClock();
  const network = new Network(scenario, clock);
  const cable = network.cable(link);
  let writer: PcapWriter | undefined;
  let results: (() => SimulationResult) | undefined;
  cable.tap.subscribe(({ data }) => {
    if (clock.now() < warmup) return;
    writer?.write(data, clock.now() - warmup);
    tap?.(data, clock.now() - warmup);
  });
  if (pcap !== undefined) writer = await PcapWriter.open(pcap);
  try {
    const connections = await startStations(network);
    for (const end of [warmup, warmup + duration]) {
      while (clock.now() < end - 1e-6) {
        signal?.throwIfAborted();
        await clock.advance(Math.min(STEP_MS, end - clock.now()));
        await writer?.drained();
        progress?.(clock.now() / (warmup + duration));
      }
      results ??= measure(network, connections);
    }
    return { result: results!(), network };
  } finally {
    await writer?.close();
  }
}

/** Simulates a plant on virtual time, with the real controller and device as its nodes. Takes a file or its content. */
export async function simulate(
  scenario: string | ScenarioInput,
  options: SimulationOptions = {},
): Promise<SimulationResult> {
  return (await runScenario(await loadScenario(scenario), options)).result;
}
