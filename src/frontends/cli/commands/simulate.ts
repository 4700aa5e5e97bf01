import type { Command } from "commander";
import { invalidArgument } from "../../../base/support/errors.js";
import { requireOtherFile } from "../../../base/support/files.js";
import { withoutUndefined } from "../../../base/support/objects.js";
import { formatDuration, parseInteger } from "../../../base/support/quantities.js";
import { seconds, type Table } from "../../../tools/analysis/tables.js";
import { loadScenario, MAX_DURATION_MS } from "../../../tools/simulator/scenario.js";
import { runScenario, type SimulationResult } from "../../../tools/simulator/simulate.js";
import { deviceTrouble } from "../../../tools/simulator/warnings.js";
import { command, Failed } from "../command.js";
import { LINK_HELP, parseLink } from "../flags.js";
import { warn } from "../logging.js";
import { percent, print, tableLines } from "../output.js";
import { Progress } from "../progress.js";
import { parseSeconds } from "../running.js";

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
        ["From", "To", "Frames", "Cyclic", "Load", "Drops", "Lost", "Longest queue"],
        ...ports.map((one) => [
          one.node,
          one.to,
          one.frames,
          one.cyclicFrames,
          percent(one.load),
          one.drops,
          one.lost,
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
          one.connected ? "connected" : one.starved ? "starved" : "not connected",
        ]),
      ],
    },
  ];
}

interface SimulateFlags {
  json?: boolean;
  pcap?: string;
  link?: [string, string][];
  nanoseconds?: boolean;
  strict?: boolean;
  seed?: number;
  seconds?: number;
}

async function simulate(path: string, flags: SimulateFlags): Promise<void> {
  const { json, pcap, link: links, nanoseconds, strict, seed, seconds: duration } = flags;
  if (links && pcap === undefined) throw invalidArgument("--link needs --pcap");
  if (nanoseconds && pcap === undefined) throw invalidArgument("--nanoseconds needs --pcap");
  if (duration && duration > MAX_DURATION_MS) throw invalidArgument("--seconds must be at most 24 hours");
  await requireOtherFile(pcap, path);
  const scenario = { ...(await loadScenario(path)), ...withoutUndefined({ seed, duration }) };
  const progress = new Progress(json);
  const { result } = await runScenario(scenario, {
    pcap,
    links,
    nanoseconds,
    progress: (share) => progress.show(`simulated ${Math.round(100 * share)}%`),
  }).finally(() => progress.end());
  print(json, result, () => [
    `Simulated ${seconds(result.durationMs)} after a warm-up of ${seconds(scenario.warmup)}`,
    ...resultTables(result).flatMap(tableLines),
  ]);
  warn(flags, result.warnings);
  if (strict && deviceTrouble(result.connections).length > 0) throw new Failed();
}

export function addSimulateCommand(program: Command): void {
  command(program, "simulate", "run a plant on virtual time")
    .argument("<scenario>", "YAML or JSON")
    .option("--pcap <file>", "record a link")
    .option(
      "--link <a,b>",
      `with --pcap: ${LINK_HELP}. Repeat it for a pcapng of several`,
      (text, earlier: [string, string][] = []) => [...earlier, parseLink(text)],
    )
    .option("--nanoseconds", "with --pcap: time one link in nanoseconds, as several always are")
    .option("--strict", "fail if a device is lost, starved or not connected")
    .option("--seed <n>", "instead of the scenario's", (text) => parseInteger(text, 0, 2 ** 32 - 1))
    .option("--seconds <n>", "instead of the scenario's duration", parseSeconds)
    .action(simulate);
}
