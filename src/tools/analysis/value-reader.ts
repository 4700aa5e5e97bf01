// Follows the process data beside an analysis. Single values are read only for a CSV file or for plots.
import type { Catalogue } from "../../base/model/catalogue.js";
import { quoted } from "../../base/support/text.js";
import type { RecordedFrame } from "../../formats/capture/reader.js";
import type { Analyzer } from "./analyzer.js";
import { DriveHistories } from "./drive-history.js";
import { ProcessImages } from "./images.js";
import { type LastValues, lastValuesOf } from "./last-values.js";
import type { Traces } from "./traces.js";
import { ValueChanges } from "./value-changes.js";
import { CSV_HEADING, csvLines } from "./values-csv.js";

export interface ValueOutputs {
  csv?: { write(text: string): void } | undefined;
  traces?: Traces | undefined;
  /** Picks the values for both. */
  words?: readonly string[] | undefined;
}

export class ValueReader {
  readonly drives = new DriveHistories();
  readonly #images: ProcessImages;
  readonly #changes: ValueChanges | undefined;

  constructor(
    private readonly analyzer: Analyzer,
    catalogues: readonly Catalogue[],
    private readonly outputs: ValueOutputs = {},
  ) {
    const { csv, traces, words } = outputs;
    const { nameOf } = analyzer.observer.stations;
    this.#images = new ProcessImages(catalogues);
    analyzer.observer.driveCalls.answered.subscribe((call) => this.drives.call(call));
    analyzer.observer.connections.ended.subscribe(({ moment }) => this.drives.settle(moment.timeMs));
    if (!csv && !traces) return;
    const changes = (this.#changes = new ValueChanges((mac) => nameOf(mac) ?? mac, words));
    const lineOf = csvLines(nameOf);
    csv?.write(CSV_HEADING);
    if (csv) changes.changed.subscribe((signal, change) => csv.write(lineOf(signal, change)));
    if (traces) changes.changed.subscribe((signal, change) => traces.value(signal, change));
    analyzer.observer.connections.ended.subscribe(({ moment: { timeMs } }) => changes.settle(timeMs));
  }

  /** In place of the analyzer's own `add`. Returns the frame with the time that the analysis gives it. */
  add(stamped: RecordedFrame): RecordedFrame {
    const frame = this.analyzer.timed(stamped);
    this.#changes?.advance(frame.timeMs);
    const stream = this.analyzer.addTimed(frame);
    if (!stream) return frame;
    const image = this.#images.take(stream, frame);
    if (image) this.#changes?.update(image);
    if (image) this.drives.update(image);
    this.outputs.traces?.interval(stream);
    return frame;
  }

  finish(endMs: number): { lastValues: LastValues[]; warnings: string[] } {
    const { csv, traces, words = [] } = this.outputs;
    traces?.finish(endMs);
    this.drives.settle(endMs);
    const warnings = words
      .filter((word) => !this.#changes?.usedWords.has(word))
      .map((word) => `no process value has ${quoted(word)} in its device, slot or name`);
    if (csv && words.length === 0 && this.#changes?.signals === 0)
      warnings.push(
        "the CSV file has no values: they take cyclic frames and their Connect, which --connect can supply",
      );
    const connections = this.analyzer.observer.connections.all;
    return { lastValues: connections.flatMap((one) => lastValuesOf(one, this.#images, endMs) ?? []), warnings };
  }
}
