// What each side had last sent when a connection broke.
import { formatPosition } from "../../base/model/address.js";
import { readItems, type Value } from "../../base/model/data-items.js";
import type { SeenConnection } from "./connections.js";
import { rounded } from "./distribution.js";
import type { ProcessImage, ProcessImages, SeenInvalidReason } from "./images.js";
import { seconds, type Table } from "./tables.js";
import { shownItems, valueText } from "./values.js";

export interface LastData {
  direction: "input" | "output";
  slot: number;
  subslot: number;
  module?: string;
  /** The frame that had it. */
  frame: number;
  timeMs: number;
  /** As that frame said. */
  valid: boolean;
  reason?: SeenInvalidReason;
  data: Buffer;
  values: Record<string, Value>;
}

export interface LastValues {
  controller: string;
  device: string;
  /** The abort. Without one, the frames have just stopped. */
  abort?: { frame: number; timeMs: number };
  submodules: LastData[];
}

const MAX_TABLES = 20;

function lastDataIn(image: ProcessImage): LastData[] {
  return image.fields.map((field) => {
    const { slot, subslot, module, items } = field;
    const reason = image.frameFault() ?? image.fieldFault(field);
    const data = image.bytesOf(field);
    return {
      direction: image.direction,
      slot,
      subslot,
      module,
      frame: image.last.number,
      timeMs: rounded(image.last.timeMs),
      valid: !reason,
      reason,
      data,
      values: readItems(shownItems(items), data),
    };
  });
}

/** Undefined for a connection that runs, has been released, or has no data. */
export function lastValuesOf(connection: SeenConnection, images: ProcessImages, nowMs: number): LastValues | undefined {
  const { controller, device, end } = connection;
  const own = images.of(connection);
  if (end?.reason === "released" || !own.some((image) => image.lapse(nowMs))) return undefined;
  const submodules = own.flatMap(lastDataIn);
  if (submodules.length === 0) return undefined;
  return { controller, device, abort: end && { frame: end.number, timeMs: rounded(end.timeMs) }, submodules };
}

/** Bits show only while they are set, since there are so many. */
function wordsFor({ values }: LastData): string {
  const words = Object.entries(values).flatMap(([name, value]) =>
    value === false ? [] : value === true ? name : `${name}=${valueText(value)}`,
  );
  return words.join(", ") || "no bit is set";
}

export function lastValuesTable({ device, abort, submodules }: LastValues, name: (mac: string) => string): Table {
  const when = abort ? `the abort at ${seconds(abort.timeMs)} (frame ${abort.frame})` : "its frames stopped";
  return {
    title: `Last values of ${name(device)} before ${when}`,
    notes: [
      ...new Set(submodules.map((one) => `${one.direction}s from frame ${one.frame}, at ${seconds(one.timeMs)}`)),
    ],
    rows: [
      ["Slot", "State", "Values"],
      ...submodules.map((one) => [
        `${formatPosition(one)} ${one.direction}`,
        one.valid ? "valid" : `invalid (${one.reason})`,
        wordsFor(one),
      ]),
    ],
  };
}

export function lastValuesTables(all: readonly LastValues[], name: (mac: string) => string): Table[] {
  const tables = all.slice(0, MAX_TABLES).map((one) => lastValuesTable(one, name));
  const hidden = all.length - tables.length;
  return hidden > 0
    ? [...tables, { title: "More last values", notes: [`--json has ${hidden} more.`], rows: [] }]
    : tables;
}
