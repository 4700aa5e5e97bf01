import type { Command } from "commander";
import { invalidArgument } from "../../../base/support/errors.js";
import { closingTables, explainCapture } from "../../../plant/explain-capture.js";
import { findingsTable, seconds, tablesOf } from "../../../tools/analysis/tables.js";
import { captureCommand, type CaptureFlags, CONNECT_HELP, readingWords } from "../capture-flags.js";
import { collect, Failed } from "../command.js";
import { LINK_HELP, parseLink } from "../flags.js";
import { print, tableLines } from "../output.js";
import { Progress } from "../progress.js";

interface AnalyzeFlags extends CaptureFlags {
  connect?: string[];
  html?: string;
  csv?: string;
  value?: string[];
  expect?: string;
  link?: [string, string];
  scenario?: string;
}

async function analyze(path: string, flags: AnalyzeFlags): Promise<void> {
  if (flags.link && flags.expect === undefined) throw invalidArgument("--link needs --expect");
  if (flags.value && (flags.html ?? flags.csv) === undefined) throw invalidArgument("--value needs --html or --csv");
  const { gsdml, connect, expect, link, html, csv, scenario, value: values } = flags;
  const [progress, words] = [new Progress(flags.json), await readingWords(path)];
  const analysis = await explainCapture(path, {
    ...{ gsdml, connect, expect, link, html, csv, scenario, values },
    progress: (done) =>
      progress.show("bytes" in done ? words(done.bytes) : `simulated ${Math.round(100 * done.simulated)}%`),
  }).finally(() => progress.end());
  const { warnings, comparison } = analysis;
  if (warnings.length > 0) (await import("../logging.js")).warn(flags, warnings);
  print(flags.json, analysis, () => [
    `${analysis.frames} frames in ${seconds(analysis.durationMs)}`,
    ...[...tablesOf(analysis), findingsTable(analysis), ...closingTables(analysis)].flatMap(tableLines),
  ]);
  if (comparison && !comparison.matches) throw new Failed();
}

export function addAnalyzeCommand(program: Command): void {
  captureCommand(program, "analyze", "explain a capture: stations, connections, timing and what went wrong")
    .option("--connect <capture>", CONNECT_HELP, collect)
    .option("--html <file>", "also write a report with charts")
    .option("--csv <file>", "also write each change of a process value")
    .option(
      "--value <text>",
      "in those two, only values with this in their device, slot or name; may be repeated",
      collect,
    )
    .option("--expect <scenario>", "compare all frames with a simulation's; fails if a flow departs")
    .option("--link <a,b>", `with --expect: ${LINK_HELP}`, parseLink)
    .option("--scenario <file>", "also write a scenario that fits the capture")
    .action(analyze);
}
