// `decode` and `analyze`.
import type { Command } from "commander";
import { once } from "node:events";
import { stat } from "node:fs/promises";
import { basename } from "node:path";
import type { Catalogue } from "../../base/model/catalogue.js";
import { invalidArgument } from "../../base/support/errors.js";
import { requireOtherFile, writeUserFile } from "../../base/support/files.js";
import { toJson } from "../../base/support/json.js";
import { hex, printable } from "../../base/support/text.js";
import { type CaptureSummary, readCapture, type RecordedFrame } from "../../formats/capture/reader.js";
import { loadGsdml } from "../../formats/gsdml/load.js";
import { Analyzer } from "../../tools/analysis/analyzer.js";
import { Decoder } from "../../tools/analysis/decoder.js";
import type { Observer } from "../../tools/analysis/observer.js";
import { htmlReport } from "../../tools/analysis/report.js";
import { findingsTable, seconds, type Table, tablesOf } from "../../tools/analysis/tables.js";
import { compareWithModel, type Comparison } from "../../tools/simulator/compare.js";
import { draftScenario } from "../../tools/simulator/draft.js";
import { loadScenario } from "../../tools/simulator/scenario.js";
import { collect, command, Failed } from "./command.js";
import { frameLine } from "./frame-line.js";
import { createLogger } from "./logging.js";
import { print, tableLines } from "./output.js";
import { Progress } from "./progress.js";
import { LINK_HELP, parseLink } from "./simulate.js";
import { stdout } from "./streams.js";

interface CaptureFlags {
  json?: boolean;
  gsdml?: string[];
}

interface AnalyzeFlags extends CaptureFlags {
  html?: string;
  expect?: string;
  link?: [string, string];
  scenario?: string;
}

const CAPTURE_HELP = "pcap or pcapng, packed with gzip or not; - is stdin";

/** Our own device's file is always at hand. */
const cataloguesFor = ({ gsdml = [] }: CaptureFlags): Promise<Catalogue[]> =>
  Promise.all([...gsdml, undefined].map((path) => loadGsdml(path)));

async function read(
  path: string,
  flags: CaptureFlags,
  found: (frame: RecordedFrame) => void,
  flush?: () => Promise<void>,
): Promise<CaptureSummary> {
  const size = (await stat(path).catch(() => undefined))?.size;
  const progress = flush && process.stdout.isTTY ? undefined : new Progress(flags.json);
  try {
    return await readCapture(path, found, (bytes) => {
      progress?.show(`read ${Math.round(bytes / 1e6)} MB${size ? ` (${Math.round((100 * bytes) / size)}%)` : ""}`);
      return flush?.();
    });
  } finally {
    progress?.end();
  }
}

function unusedGsdml(
  { gsdml = [] }: CaptureFlags,
  catalogues: readonly Catalogue[],
  { connections }: Observer,
): string[] {
  return gsdml.flatMap((path, at) => {
    const { vendorId, deviceId } = catalogues[at]!;
    const used = connections.all.some((one) => one.vendorId === vendorId && one.deviceId === deviceId);
    return used
      ? []
      : `${path} is of no use: the capture has no Connect to vendor ${hex(vendorId)}, device ${hex(deviceId)}`;
  });
}

function warn(flags: CaptureFlags, warnings: readonly string[]): void {
  const log = createLogger(flags);
  for (const warning of warnings) log.warn({}, warning);
}

async function decode(path: string, flags: CaptureFlags): Promise<void> {
  const catalogues = await cataloguesFor(flags);
  const decoder = new Decoder(catalogues);
  let pending = "";
  const flush = async (): Promise<void> => {
    const text = pending;
    pending = "";
    if (process.stdout.write(text)) return;
    await once(process.stdout, "drain").catch(() => {
      // A reader such as `head` has seen enough.
      if (!stdout.failure) process.exit();
      throw new Failed();
    });
  };
  const line = flags.json ? toJson : (frame: Parameters<typeof frameLine>[0]): string => printable(frameLine(frame));
  const { warnings } = await read(path, flags, (frame) => void (pending += `${line(decoder.decode(frame))}\n`), flush);
  await flush();
  warn(flags, [...warnings, ...unusedGsdml(flags, catalogues, decoder.observer)]);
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
  const catalogues = await cataloguesFor(flags);
  const scenario = flags.expect === undefined ? undefined : await loadScenario(flags.expect);
  const analyzer = new Analyzer(catalogues);
  const summary = await read(path, flags, (frame) => analyzer.add(frame));
  const analysis = analyzer.finish();
  const warnings = [...summary.warnings, ...unusedGsdml(flags, catalogues, analyzer.observer)];
  const progress = new Progress(flags.json);
  const comparison =
    scenario &&
    (await compareWithModel(analysis, scenario, {
      link: flags.link,
      progress: (share) => progress.show(`simulated ${Math.round(100 * share)}%`),
    }));
  progress.end();
  const more = comparison ? [comparisonTable(comparison)] : [];
  if (flags.html !== undefined)
    await writeUserFile(flags.html, htmlReport(analysis, path === "-" ? "stdin" : basename(path), warnings, more));
  if (flags.scenario !== undefined) await writeUserFile(flags.scenario, draftScenario(analysis), { keep: true });
  warn(flags, warnings);
  print(flags.json, { startTime: summary.startTime, warnings, ...analysis, comparison }, () => [
    `${analysis.frames} frames in ${seconds(analysis.durationMs)}`,
    ...[...tablesOf(analysis), findingsTable(analysis), ...more].flatMap(tableLines),
  ]);
  if (comparison && !comparison.matches) throw new Failed();
}

export function addCaptureCommands(program: Command): void {
  const captureCommand = (name: string, summary: string): Command =>
    command(program, name, summary)
      .argument("<capture>", CAPTURE_HELP)
      .option("--gsdml <file>", "name a device's modules and values; may be repeated", collect);
  captureCommand("decode", "print a capture, a line for each frame").action(decode);
  captureCommand("analyze", "explain a capture: stations, connections, timing and what went wrong")
    .option("--html <file>", "also write a report with charts")
    .option("--expect <scenario>", "compare the frame counts with a simulation's; fails if a stream departs")
    .option("--link <a,b>", `with --expect: ${LINK_HELP}`, parseLink)
    .option("--scenario <file>", "also write a first scenario for simulate")
    .action(analyze);
}
