// A device's cyclic bytes as named values, and back.
import type { Value } from "../../base/model/data-items.js";
import { invalidArgument } from "../../base/support/errors.js";
import { quoted, suggestion } from "../../base/support/text.js";
import type { Field } from "./model.js";
import type { ScaledLayout } from "./settings.js";
import { readField, withField, zeroOf } from "./values.js";

export interface NamedItem {
  name: string;
  type: string;
  value: Value;
  unit?: string;
}

/** `data` may go on past the layout. Without it, the values are zeros. */
export function itemsIn({ bytes, fields, scales }: ScaledLayout, data: Buffer | undefined): NamedItem[] {
  return fields.map((field, at) => ({
    name: field.name,
    type: field.type.kind,
    value: data ? readField(field, data.subarray(0, bytes), scales[at]) : zeroOf(field),
    unit: scales[at]?.unit,
  }));
}

export const valuesIn = (items: NamedItem[]): Record<string, Value> =>
  Object.fromEntries(items.map(({ name, value }) => [name, value]));

export const unitsIn = (items: NamedItem[]): Record<string, string> =>
  Object.fromEntries(items.flatMap(({ name, unit }) => (unit === undefined ? [] : [[name, unit]])));

function indexOfField(fields: readonly Field[], name: string): number {
  const names = fields.map((field) => field.name);
  if (!names.includes(name)) throw invalidArgument(`there is no data item ${quoted(name)}; ${suggestion(name, names)}`);
  return names.indexOf(name);
}

/** A copy of the layout's bytes, with all of these values. */
export function withValues(
  { bytes, fields, scales }: ScaledLayout,
  data: Buffer,
  values: Record<string, unknown>,
  write = withField,
): Buffer {
  if (typeof values !== "object" || values === null) throw invalidArgument("the values must be an object");
  return Object.entries(values).reduce(
    (result, [name, value]) => {
      const at = indexOfField(fields, name);
      return write(fields[at]!, result, value, scales[at]);
    },
    data.subarray(0, bytes),
  );
}
