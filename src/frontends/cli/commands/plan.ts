import type { Command } from "commander";
import { writeUserFile } from "../../../base/support/files.js";
import { formatDuration, parseDelay, parseInteger, parseRate } from "../../../base/support/quantities.js";
import { lineChart } from "../../../tools/analysis/charts.js";
import { type Table } from "../../../tools/analysis/tables.js";
import { type Line, minimumCycles, realTimeLoad } from "../../../tools/simulator/cycle-time.js";
import { command } from "../command.js";
import { percent, print, tableLines } from "../output.js";

const PLOT_POINTS = 500;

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

export function addPlanCommand(program: Command): void {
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
