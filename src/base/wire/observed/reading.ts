// This folder has the layouts that only captures hold. No station of ours sends them or acts on them.
import { Reader } from "../cursor.js";
import { type Codec, unlessMalformed, type Variant, type Variants } from "../schema.js";

export type Reads<T> = Pick<Codec<T>, "read">;

/** Like `variants`, but a value may be followed by padding. */
export function leniently<Table extends Variants>(table: Table): (selector: number, raw: Buffer) => Variant<Table> {
  const rows = new Map(Object.entries(table).map(([kind, [selector, codec]]) => [selector, { kind, codec }]));
  return (selector, raw) => {
    const row = rows.get(selector);
    const known = row && unlessMalformed(() => ({ kind: row.kind, value: row.codec.read(new Reader(raw)) }));
    return (known ?? { kind: "unknown", selector, value: raw }) as Variant<Table>;
  };
}
