// `simulate` and `plan`.
import type { Command } from "commander";
import { invalidArgument } from "../../base/support/errors.js";
import { requireOtherFile, writeUserFile } from "../../base/support/files.js";
import { formatDuration, parseDelay, parseInteger, parseRate } from "../../base/support/quantities.js";
import { quoted, tidied } from "../../base/support/text.js";
import { lineChart } from "../../tools/analysis/charts.js";
import { seconds, type Table } from "../../tools/analysis/tables.js";
import { type Line, minimumCycles, realTimeLoad } from "../../tools/simulator/cycle-time.js";
import { loadScenario, MAX_DURATION_MS } from "../../tools/simulator/scenario.js";
import { runScenario, type SimulationResult } from "../../tools/simulator/simulate.js";
import { command } from "./command.js";
import { withoutUndefined } from "./flags.js";
import { print, tableLines } from "./output.js";
import { Progress } from "./progress.js";
import { parseSeconds } from "./running.js";

export const LINK_HELP = "the link between these two nodes (default: the controller's first)";
const PLOT_POINTS = 500;

export function parseLink(text: string): [string, string] {
  const [one, other, ...more] = tidied(text).split(/ ?[,:] ?/);
  if (one && other && more.length === 0) return [one, other];
  throw invalidArgument(`--link ${quoted(text)} is not two nodes, like plc,switch-1`);
}

const percent = (share: number): string => `${(100 * share).toFixed(2)}%`;

function resultTables({ delays, ports, connections }: SimulationResult): Table[] {
  return [
    {
      title: "Delay from station to station, in µs",
      rows: [
        ["Priority", "Frames", "Mean", "Least", "Most"],
        ...delays.map((one) => [one.priority, one.count, one.meanUs, one.minUs, one.maxUs]),
      ],
    },
    {
      title: "Ports",
      rows: [
        ["From", "To", "Frames", "Cyclic", "Load", "Drops", "Longest queue"],
        ...ports.map((one) => [
          one.node,
          one.to,
          one.frames,
          one.cyclicFrames,
          percent(one.load),
          one.drops,
          one.longestQueue,
        ]),
      ],
    },
    {
      title: "Connections",
      notes: connections.flatMap(({ device, aborts }) =>
        aborts.slice(0, 3).map(({ timeMs, reason }) => `${device} was lost at ${seconds(timeMs)}: ${reason}`),
      ),
      rows: [
        ["Controller", "Device", "Cycle", "Watchdog", "Longest gap", "Margin", "At the end"],
        ...connections.map((one) => [
          one.controller,
          one.device,
          ...[one.cycleMs, one.watchdogMs, one.longestGapMs, one.marginMs].map(formatDuration),
          one.connected ? "connected" : "not connected",
        ]),
      ],
    },
  ];
}

async function simulate(
  path: string,
  flags: { json?: boolean; pcap?: string; link?: [string, string]; seed?: number; seconds?: number },
): Promise<void> {
  const { json, pcap, link, seed, seconds: duration } = flags;
  if (link && pcap === undefined) throw invalidArgument("--link needs --pcap");
  if (duration && duration > MAX_DURATION_MS) throw invalidArgument("--seconds must be at most 24 hours");
  await requireOtherFile(pcap, path);
  const scenario = { ...(await loadScenario(path)), ...withoutUndefined({ seed, duration }) };
  const progress = new Progress(json);
  const { result } = await runScenario(scenario, {
    pcap,
    link,
    progress: (share) => progress.show(`simulated ${Math.round(100 * share)}%`),
  }).finally(() => progress.end());
  print(json, result, () => [
    `Simulated ${seconds(result.durationMs)} after a warm-up of ${seconds(scenario.warmup)}`,
    ...resultTables(result).flatMap(tableLines),
  ]);
}

function plot(line: Line): string {
  const steps = Math.min(Math.max(line.devices, 2), PLOT_POINTS);
  const counts = Array.from({ length: steps }, (_, at) =>
    Math.round(1 + (at * (Math.max(line.devices, 2) - 1)) / (steps - 1)),
  );
  const lines = minimumCycles(line).map(({ protocol }, at) => ({
    name: protocol,
    points: counts.map((devices): [number, number] => [devices, minimumCycles({ ...line, devices })[at]!.cycleUs]),
  }));
  return lineChart(lines, `devices of ${line.bytes} bytes at ${line.rate} Mbit/s`, "minimum cycle in µs").text;
}

async function plan(flags: {
  json?: boolean;
  devices: number;
  bytes: number;
  rate: number;
  latency?: number;
  cableDelay: number;
  plot?: string;
}): Promise<void> {
  const { devices, bytes, rate, latency, cableDelay } = flags;
  const line: Line = { devices, bytes, rate, latencyUs: latency, cableDelayUs: cableDelay };
  const [protocols, realTime] = [minimumCycles(line), realTimeLoad(line)];
  if (flags.plot !== undefined) await writeUserFile(flags.plot, plot(line));
  const { shortestCycleMs, loads } = realTime;
  const warnings = protocols.flatMap((one) => one.warnings.map((warning) => `${one.protocol}: ${warning}`));
  const tables: Table[] = [
    {
      title: "Minimum cycle",
      notes: warnings.map((warning) => `warning: ${warning}`),
      rows: [
        ["Protocol", "Latency", "Cycle"],
        ...protocols.map(({ protocol, latencyUs, cycleUs }) => [protocol, `${latencyUs} µs`, `${cycleUs} µs`]),
      ],
    },
    {
      title: "PROFINET RT",
      notes: [
        shortestCycleMs
          ? `The shortest cycle that leaves half of the controller's link free is ${formatDuration(shortestCycleMs)}.`
          : "No cycle leaves half of the controller's link free.",
        ...realTime.warnings.map((warning) => `warning: ${warning}`),
      ],
      rows: [
        ["Cycle", "Load"],
        ...loads
          .filter(({ cycleMs }) => cycleMs <= 8 * (shortestCycleMs ?? Infinity))
          .map(({ cycleMs, load }) => [formatDuration(cycleMs), percent(load)]),
      ],
    },
  ];
  const cycles = Object.fromEntries(protocols.map(({ key, cycleUs }) => [`${key}Us`, cycleUs]));
  const latenciesUs = Object.fromEntries(protocols.map(({ key, latencyUs }) => [key, latencyUs]));
  print(
    flags.json,
    { ...cycles, devices, bytes, rate, cableDelayUs: cableDelay, latenciesUs, warnings, realTime },
    () => [`${devices} devices of ${bytes} bytes at ${rate} Mbit/s`, ...tables.flatMap(tableLines)],
  );
}

/** A bare number is in µs here. */
const parseMicroseconds = (text: string): number => Number((parseDelay(text, "us") * 1000).toPrecision(12));

export function addSimulationCommands(program: Command): void {
  command(program, "simulate", "run a plant on virtual time")
    .argument("<scenario>", "YAML or JSON")
    .option("--pcap <file>", "record one link")
    .option("--link <a,b>", `with --pcap: ${LINK_HELP}`, parseLink)
    .option("--seed <n>", "instead of the scenario's", (text) => parseInteger(text, 0, 2 ** 32 - 1))
    .option("--seconds <n>", "instead of the scenario's duration", parseSeconds)
    .action(simulate);
  command(program, "plan", "work out the shortest cycle for a line of devices")
    .requiredOption("-n, --devices <n>", "how many devices", (text) => parseInteger(text, 1, 65_535))
    .requiredOption("-x, --bytes <n>", "bytes of data for each", (text) => parseInteger(text, 0, 65_535))
    .option("--rate <rate>", "in Mbit/s, or like 1G", parseRate, 100)
    .option(
      "--latency <time>",
      "of each device, in µs or with a unit (default: by protocol and rate)",
      parseMicroseconds,
    )
    .option("--cable-delay <time>", "in µs or with a unit", parseMicroseconds, 0.05)
    .option("--plot <file>", "draw the four protocols against the number of devices, as SVG")
    .action(plan);
}
