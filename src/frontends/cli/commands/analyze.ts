import type { Command } from "commander";
import { basename } from "node:path";
import { invalidArgument } from "../../../base/support/errors.js";
import { requireOtherFile, writeUserFile } from "../../../base/support/files.js";
import { analyzeCapture } from "../../../plant/capture-analysis.js";
import { htmlReport } from "../../../tools/analysis/report.js";
import { findingsTable, seconds, type Table, tablesOf } from "../../../tools/analysis/tables.js";
import { type Comparison } from "../../../tools/simulator/compare.js";
import { draftScenario } from "../../../tools/simulator/draft.js";
import { captureCommand, type CaptureFlags, readingWords } from "../capture-flags.js";
import { Failed } from "../command.js";
import { LINK_HELP, parseLink } from "../flags.js";
import { warn } from "../logging.js";
import { print, tableLines } from "../output.js";
import { Progress } from "../progress.js";

interface AnalyzeFlags extends CaptureFlags {
  html?: string;
  expect?: string;
  link?: [string, string];
  scenario?: string;
}

function comparisonTable({ streams }: Comparison): Table {
  return {
    title: "Compared with the model",
    rows: [
      ["Stream", "Expected", "Seen", "Verdict"],
      ...streams.map(({ from, to, expected, seen, departure }) => [
        `${from} > ${to}`,
        expected,
        seen,
        departure?.text ?? "as expected",
      ]),
    ],
  };
}

async function analyze(path: string, flags: AnalyzeFlags): Promise<void> {
  if (flags.link && flags.expect === undefined) throw invalidArgument("--link needs --expect");
  for (const output of [flags.html, flags.scenario]) await requireOtherFile(output, path, flags.expect);
  const { gsdml, expect, link } = flags;
  const [progress, words] = [new Progress(flags.json), await readingWords(path)];
  const analysis = await analyzeCapture(path, {
    ...{ gsdml, expect, link },
    progress: (done) =>
      progress.show("bytes" in done ? words(done.bytes) : `simulated ${Math.round(100 * done.simulated)}%`),
  }).finally(() => progress.end());
  const { warnings, comparison } = analysis;
  const more = comparison ? [comparisonTable(comparison)] : [];
  if (flags.html !== undefined)
    await writeUserFile(flags.html, htmlReport(analysis, path === "-" ? "stdin" : basename(path), warnings, more));
  if (flags.scenario !== undefined) await writeUserFile(flags.scenario, draftScenario(analysis), { keep: true });
  warn(flags, warnings);
  print(flags.json, analysis, () => [
    `${analysis.frames} frames in ${seconds(analysis.durationMs)}`,
    ...[...tablesOf(analysis), findingsTable(analysis), ...more].flatMap(tableLines),
  ]);
  if (comparison && !comparison.matches) throw new Failed();
}

export function addAnalyzeCommand(program: Command): void {
  captureCommand(program, "analyze", "explain a capture: stations, connections, timing and what went wrong")
    .option("--html <file>", "also write a report with charts")
    .option("--expect <scenario>", "compare the frame counts with a simulation's; fails if a stream departs")
    .option("--link <a,b>", `with --expect: ${LINK_HELP}`, parseLink)
    .option("--scenario <file>", "also write a first scenario for simulate")
    .action(analyze);
}
