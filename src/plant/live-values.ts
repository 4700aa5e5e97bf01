// Items as the keys `values` and `units` of a message.
import { addressOfItem, channelBehind } from "../base/model/bits.js";
import { type DataItem, readItem } from "../base/model/data-items.js";
import type { DataState } from "./live-state.js";

export interface NamedValues {
  values: Record<string, unknown>;
  /** Left out where no item has one. */
  units?: Record<string, string>;
}

export function itemStates(items: readonly DataItem[], bytes: Buffer): DataState["items"] {
  return items.map((item) => ({
    name: item.name,
    type: item.type,
    value: readItem(item, bytes),
    address: addressOfItem(item),
    sameAs: channelBehind(item, items)?.name,
  }));
}

export function valuesOf(items: DataState["items"]): NamedValues {
  const units = items.flatMap(({ name, unit }) => (unit === undefined ? [] : [[name, unit] as const]));
  return {
    values: Object.fromEntries(items.map(({ name, value }) => [name, value])),
    units: units.length > 0 ? Object.fromEntries(units) : undefined,
  };
}
