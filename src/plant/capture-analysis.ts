// What a capture says, with the devices' descriptions and a model at hand.
import type { Catalogue } from "../base/model/catalogue.js";
import type { Abortable } from "../base/support/async.js";
import { hex } from "../base/support/text.js";
import { type CaptureSummary, readCapture } from "../formats/capture/reader.js";
import { loadGsdml } from "../formats/gsdml/load.js";
import type { Analysis } from "../tools/analysis/analyzer.js";
import { Analyzer } from "../tools/analysis/analyzer.js";
import type { Observer } from "../tools/analysis/observer.js";
import { compareWithModel, type Comparison } from "../tools/simulator/compare.js";
import { loadScenario } from "../tools/simulator/scenario.js";

export interface AnalyzeOptions extends Abortable {
  /** Files that name the devices' modules and values. The bundled one is always known. */
  gsdml?: string[];
  /** A scenario whose frame counts the capture's are compared with. */
  expect?: string;
  /** With `expect`: the link that was tapped, by its two nodes. By default the controller's first. */
  link?: [string, string];
  /** Is told how far it has come: in bytes of the capture, and then in the share of the model that is simulated. */
  progress?: (done: { bytes: number } | { simulated: number }) => void;
}

export interface CaptureAnalysis extends Analysis {
  startTime: CaptureSummary["startTime"];
  warnings: string[];
  comparison: Comparison | undefined;
}

/** Our own device's file is always at hand. */
export const cataloguesFor = (gsdml: readonly string[] = []): Promise<Catalogue[]> =>
  Promise.all([...gsdml, undefined].map((path) => loadGsdml(path)));

export function unusedGsdml(
  gsdml: readonly string[] = [],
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

export async function analyzeCapture(path: string, options: AnalyzeOptions = {}): Promise<CaptureAnalysis> {
  const { gsdml, expect, link, progress, signal } = options;
  const catalogues = await cataloguesFor(gsdml);
  const scenario = expect === undefined ? undefined : await loadScenario(expect);
  const analyzer = new Analyzer(catalogues);
  const read = (bytes: number): undefined => {
    signal?.throwIfAborted();
    progress?.({ bytes });
  };
  const { startTime, warnings } = await readCapture(path, (frame) => analyzer.add(frame), read);
  const analysis = analyzer.finish();
  const unused = unusedGsdml(gsdml, catalogues, analyzer.observer);
  const comparison =
    scenario &&
    (await compareWithModel(analysis, scenario, { link, signal, progress: (simulated) => progress?.({ simulated }) }));
  return { startTime, warnings: [...warnings, ...unused], ...analysis, comparison };
}
