// Results on stdout. Every text passes through `printable`, wherever it came from.
import { addressOfItem, channelBehind } from "../../base/model/bits.js";
import { readItem } from "../../base/model/data-items.js";
import type { ProcessData } from "../../base/model/process-data.js";
import { toJson } from "../../base/support/json.js";
import { printable } from "../../base/support/text.js";
import type { Table } from "../../tools/analysis/tables.js";
import { stdout } from "./streams.js";

export function printJson(value: unknown): void {
  stdout.write(`${toJson(value)}\n`);
}

export function printLines(lines: readonly string[]): void {
  stdout.write(lines.map((line) => `${printable(line)}\n`).join(""));
}

export function print(json: boolean | undefined, value: unknown, lines: () => readonly string[]): void {
  if (json) printJson(value);
  else printLines(lines());
}

export type Cell = string | number | undefined;

export function table(rows: readonly (readonly Cell[])[], indent = ""): string[] {
  const texts = rows.map((row) => row.map((cell) => printable(String(cell ?? ""))));
  const widths: number[] = [];
  for (const row of texts)
    row.forEach(({ length }, column) => (widths[column] = Math.max(widths[column] ?? 0, length)));
  return texts.map((row) => (indent + row.map((cell, column) => cell.padEnd(widths[column]!)).join("  ")).trimEnd());
}

export function tableLines({ title, notes = [], rows }: Table): string[] {
  return ["", title, ...notes.map((note) => `  ${note}`), ...(rows.length > 1 ? table(rows, "  ") : [])];
}

export function formatValue(value: unknown): string {
  if (value instanceof Uint8Array) return Buffer.from(value).toString("hex");
  // A Float32 has seven digits; the rest would be noise from widening it.
  const single = typeof value === "number" && !Number.isInteger(value) && Math.fround(value) === value;
  return String(single ? Number(value.toPrecision(7)) : value);
}

/** Bits show only while they are set, since there are so many. */
export function formatValues(values: Record<string, unknown>, units: Record<string, string> = {}): string {
  const unit = (name: string): string =>
    Object.hasOwn(units, name) && typeof values[name] !== "string" ? ` ${units[name]}` : "";
  return Object.entries(values)
    .flatMap(([name, value]) =>
      value === false ? [] : value === true ? name : `${name}=${formatValue(value)}${unit(name)}`,
    )
    .join("  ");
}

/** The same for process data, where a bit has its address, and a channel stands for the vendor's bit. */
export function formatData(data: ProcessData): string {
  const bytes = data.read();
  const shown = data.items.flatMap((item): [string, unknown][] => {
    const value = readItem(item, bytes);
    if (value === false || channelBehind(item, data.items)) return [];
    return [[item.bitOffset === undefined ? item.name : `${item.name} (${addressOfItem(item)})`, value]];
  });
  return formatValues(Object.fromEntries(shown));
}

export const percent = (share: number): string => `${(100 * share).toFixed(2)}%`;
