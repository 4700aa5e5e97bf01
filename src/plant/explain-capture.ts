// What a capture says, with the devices' descriptions and a model at hand.
import { basename, resolve } from "node:path";
import type { Catalogue } from "../base/model/catalogue.js";
import type { DeviceDescription } from "../base/model/typing.js";
import type { Abortable } from "../base/support/async.js";
import { invalidArgument } from "../base/support/errors.js";
import { requireOtherFile, writeUserFile } from "../base/support/files.js";
import { TextFile } from "../base/support/text-file.js";
import { hex } from "../base/support/text.js";
import { readCapture, type RecordedFrame } from "../formats/capture/reader.js";
import { loadGsdml } from "../formats/gsdml/load.js";
import { virtualDriveGsdml } from "../profiles/drive/vendors.js";
import type { Analysis } from "../tools/analysis/analyzer.js";
import { Analyzer } from "../tools/analysis/analyzer.js";
import { type DriveHistory, driveTables } from "../tools/analysis/drive-history.js";
import { adoptEarlier, readEarlier } from "../tools/analysis/earlier.js";
import { type LastValues, lastValuesTables } from "../tools/analysis/last-values.js";
import type { Observer } from "../tools/analysis/observer.js";
import { htmlReport } from "../tools/analysis/report.js";
import { namer, type Table } from "../tools/analysis/tables.js";
import { Traces } from "../tools/analysis/traces.js";
import { ValueReader } from "../tools/analysis/value-reader.js";
import type { Comparison } from "../tools/simulator/compare.js";
import { comparisonPlots, comparisonTables } from "../tools/simulator/comparison-report.js";

export interface AnalyzeOptions extends Abortable {
  /** Paths or descriptions that name the devices' modules and values. The bundled one is always known. */
  gsdml?: (string | DeviceDescription)[] | undefined;
  /** Other captures, which have the Connect of connections that were running before this one began. */
  connect?: string[] | undefined;
  /** Files to write: the report, and each change of a process value. */
  html?: string | undefined;
  csv?: string | undefined;
  /** For those two: only the values whose `DEVICE SLOT/SUBSLOT NAME` has one of these texts. */
  values?: string[] | undefined;
  /** A scenario that all of the capture's frames are compared with. */
  expect?: string | undefined;
  /** With `expect`: the link that was tapped, by its two nodes. By default the scenario's `tap`, or else the controller's first. */
  link?: [string, string] | undefined;
  /** A file to write a scenario to that fits the capture. One that exists is not replaced. */
  scenario?: string | undefined;
  /** Is told how far it has come: in bytes of the capture, and then in the share of the model that is simulated. */
  progress?: ((done: { bytes: number } | { simulated: number }) => void) | undefined;
}

export interface CaptureAnalysis extends Analysis {
  startTime: number | undefined;
  warnings: string[];
  /** Of each connection that was aborted, or whose frames stopped. */
  lastValues: LastValues[];
  /** Of each PROFIdrive axis or encoder. */
  drives: DriveHistory[];
  comparison: Comparison | undefined;
}

type CheckedOptions = Omit<AnalyzeOptions, "gsdml"> & { gsdml?: (string | Catalogue)[] | undefined };

/** Our own devices' files are always at hand. */
export const cataloguesFor = (gsdml: readonly (string | Catalogue)[] = []): Promise<Catalogue[]> =>
  Promise.all(
    [...gsdml, undefined, virtualDriveGsdml()].map(async (one) => (typeof one === "object" ? one : loadGsdml(one))),
  );

export function unusedGsdml(
  gsdml: readonly (string | Catalogue)[] = [],
  catalogues: readonly Catalogue[],
  { connections }: Observer,
): string[] {
  return gsdml.flatMap((path, at) => {
    const { vendorId, deviceId } = catalogues[at]!;
    const used = connections.all.some((one) => one.vendorId === vendorId && one.deviceId === deviceId);
    return used
      ? []
      : `${typeof path === "string" ? path : path.family} is of no use: the capture has no Connect to vendor ${hex(vendorId)}, device ${hex(deviceId)}`;
  });
}

/** What follows the findings, in the terminal and in the report. */
export function closingTables(analysis: CaptureAnalysis): Table[] {
  const { lastValues, comparison } = analysis;
  return [
    ...driveTables(analysis.drives, namer(analysis)),
    ...lastValuesTables(lastValues, namer(analysis)),
    ...(comparison ? comparisonTables(comparison) : []),
  ];
}

async function requireSeparateFiles(
  path: string,
  { html, csv, scenario, expect, gsdml = [], connect = [] }: CheckedOptions,
): Promise<void> {
  const inputs = [path, expect, ...connect, ...gsdml.filter((one) => typeof one === "string")];
  for (const output of [html, csv, scenario]) await requireOtherFile(output, ...inputs);
  if (html !== undefined && csv !== undefined && resolve(html) === resolve(csv))
    throw invalidArgument(`${html} cannot be both the report and the CSV file`);
}

/** The options have been checked. The simulator is slow to load, so it comes only if it is needed. */
export async function explainCapture(path: string, options: CheckedOptions): Promise<CaptureAnalysis> {
  const { gsdml, connect, expect, link, html, csv, scenario: draft, values, progress, signal } = options;
  await requireSeparateFiles(path, options);
  const catalogues = await cataloguesFor(gsdml);
  const model = (expect ?? draft) === undefined ? undefined : await import("../tools/simulator/for-captures.js");
  const scenario = expect === undefined ? undefined : await model!.loadScenario(expect);
  const earlier = await readEarlier(connect);
  const analyzer = new Analyzer(catalogues);
  adoptEarlier(analyzer, earlier);
  const csvFile = csv === undefined ? undefined : new TextFile(csv);
  const traces = html === undefined ? undefined : new Traces();
  const reader = new ValueReader(analyzer, catalogues, { csv: csvFile, traces, words: values });
  const flows = model && new model.CaptureFlows();
  const found = (frame: RecordedFrame): void => {
    const timed = reader.add(frame);
    flows?.add(timed);
  };
  const read = (bytes: number): undefined => {
    signal?.throwIfAborted();
    progress?.({ bytes });
  };
  const { startTime, ...file } = await readCapture(path, found, read).catch((error: unknown) => {
    csvFile?.abandon();
    throw error;
  });
  csvFile?.close();
  const analysis = analyzer.finish();
  const { lastValues, ...data } = reader.finish(analysis.durationMs);
  const unused = unusedGsdml(gsdml, catalogues, analyzer.observer);
  const warnings = [...earlier.warnings, ...file.warnings, ...unused, ...data.warnings];
  const comparison =
    scenario &&
    (await model!.compareWithModel(analysis, flows!, scenario, {
      link,
      signal,
      progress: (simulated) => progress?.({ simulated }),
    }));
  const result = { startTime, warnings, ...analysis, lastValues, drives: reader.drives.all, comparison };
  if (html !== undefined) {
    const title = path === "-" ? "stdin" : basename(path);
    const more = [...closingTables(result), ...(comparison ? [comparisonPlots(comparison)] : [])];
    await writeUserFile(html, htmlReport(analysis, title, warnings, more, traces));
  }
  if (draft !== undefined) await writeUserFile(draft, model!.draftScenario(analysis, flows!), { keep: true });
  return result;
}
