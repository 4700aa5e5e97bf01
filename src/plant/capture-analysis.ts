// What a capture says, with the devices' descriptions and a model at hand.
import { z } from "zod";
import type { Catalogue } from "../base/model/catalogue.js";
import type { DeviceDescription } from "../base/model/typing.js";
import type { Abortable } from "../base/support/async.js";
import { hex } from "../base/support/text.js";
import { checked, settings } from "../base/support/validation.js";
import { readCapture } from "../formats/capture/reader.js";
import { descriptionOption } from "../formats/gsdml/described.js";
import { loadGsdml } from "../formats/gsdml/load.js";
import type { Analysis } from "../tools/analysis/analyzer.js";
import { Analyzer } from "../tools/analysis/analyzer.js";
import type { Observer } from "../tools/analysis/observer.js";
import { compareWithModel, type Comparison } from "../tools/simulator/compare.js";
import { loadScenario } from "../tools/simulator/scenario.js";
import { signalOption } from "./tool.js";

export interface AnalyzeOptions extends Abortable {
  /** Paths or descriptions that name the devices' modules and values. The bundled one is always known. */
  gsdml?: (string | DeviceDescription)[] | undefined;
  /** A scenario whose frame counts the capture's are compared with. */
  expect?: string | undefined;
  /** With `expect`: the link that was tapped, by its two nodes. By default the controller's first. */
  link?: [string, string] | undefined;
  /** Is told how far it has come: in bytes of the capture, and then in the share of the model that is simulated. */
  progress?: ((done: { bytes: number } | { simulated: number }) => void) | undefined;
}

export interface CaptureAnalysis extends Analysis {
  startTime: number | undefined;
  warnings: string[];
  comparison: Comparison | undefined;
}

const analyzeOptions = settings({
  gsdml: z.array(z.union([z.string(), descriptionOption], "must be a path or a description")).optional(),
  expect: z.string().optional(),
  link: z.tuple([z.string(), z.string()]).optional(),
  progress: z
    .custom<AnalyzeOptions["progress"]>((value) => typeof value === "function", "must be a function")
    .optional(),
  signal: signalOption,
}).refine(({ link, expect }) => !link || expect !== undefined, "link needs expect");

/** Our own device's file is always at hand. */
export const cataloguesFor = (gsdml: readonly (string | Catalogue)[] = []): Promise<Catalogue[]> =>
  Promise.all([...gsdml, undefined].map(async (one) => (typeof one === "object" ? one : loadGsdml(one))));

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

/** Explains a pcap or pcapng file: stations, connections, timing and findings. */
export async function analyzeCapture(path: string, options: AnalyzeOptions = {}): Promise<CaptureAnalysis> {
  const { gsdml, expect, link, progress, signal } = checked(analyzeOptions, options);
  checked(z.string("the path must be text"), path);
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
