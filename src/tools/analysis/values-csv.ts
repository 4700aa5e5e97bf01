// Changes of process values as CSV, which a spreadsheet can open without running or reinterpreting any text in it.
import type { Value } from "../../base/model/data-items.js";
import { printable } from "../../base/support/text.js";
import type { Signal, ValueChange } from "./value-changes.js";
import { valueText } from "./values.js";

/** Of cells that are safe already. The byte-order mark makes Excel read UTF-8. */
export function csvFile(rows: readonly (readonly (string | number | undefined)[])[]): string {
  return `\ufeff${rows.map((cells) => `${cells.join()}\r\n`).join("")}`;
}

export const CSV_HEADING = csvFile([
  "seconds,frame,device,mac,direction,slot,subslot,module,name,type,value,valid,reason".split(","),
]);

const MONTHS =
  "(?:jan|feb|m[aä]r|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])(?:uary?|ruary?|ch|z|il|[eiy]|ust|t|t?ember|ober)?";
/** Formulas, numbers and most dates begin with something other than a letter. */
const NOT_PLAIN = new RegExp(`^(?:\\P{L}|(?:true|false|wahr|falsch)\\s*$|${MONTHS}\\W*\\d)`, "iu");
/** Order numbers such as 6ES7 are no number, date or time in any language. */
const ORDER_NUMBER = /^\d[A-Z]{2}\d/;
/** Where the semicolon is the separator, it begins a cell whatever the quotes say. */
const FORMULA_AFTER_SEMICOLON = /;(?=[\s"]*[=+\-@])/g;
/** A spreadsheet rounds what is longer. */
const MAX_DIGITS = 15;

export function textCell(text: string): string {
  const shown = printable(text).replace(FORMULA_AFTER_SEMICOLON, ";'");
  const marked = NOT_PLAIN.test(shown) && !ORDER_NUMBER.test(shown) ? `'${shown}` : shown;
  return /[",;]/.test(marked) ? `"${marked.replaceAll('"', '""')}"` : marked;
}

function valueCell(value: Value | undefined, type: string): string {
  if (value === undefined) return "";
  if (typeof value === "boolean") return value ? "1" : "0";
  if (typeof value === "string") return textCell(value);
  const text = type === "Float64" ? String(value) : valueText(value);
  const fragile = typeof value === "bigint" ? text.replace("-", "").length > MAX_DIGITS : value === -Infinity;
  return fragile ? `'${text}` : text;
}

/** Returns the function that makes a line of each change. */
export function csvLines(nameOf: (mac: string) => string | undefined): (signal: Signal, change: ValueChange) => string {
  const places = new WeakMap<Signal, string>();
  function placeOf(signal: Signal): string {
    const { image, field, item } = signal;
    const { device } = image.connection;
    const names = [field.module ?? "", item.name, item.type].map(textCell);
    const place = [textCell(nameOf(device) ?? ""), device, image.direction, field.slot, field.subslot, ...names].join();
    places.set(signal, place);
    return place;
  }
  return (signal, { timeMs, frame, value, reason }) => {
    const place = places.get(signal) ?? placeOf(signal);
    const validity = reason ? `false,${reason}` : "true,";
    return `${(timeMs / 1000).toFixed(6)},${frame ?? ""},${place},${valueCell(value, signal.item.type)},${validity}\r\n`;
  };
}
