// The vocabulary of wire layouts. One declaration yields the decoder, the encoder and the type.
import { hexToMac, ipToNumber, numberToIp } from "../support/address.js";
import { MalformedError, Reader, Writer } from "./cursor.js";

export interface Codec<T> {
  read(reader: Reader): T;
  write(writer: Writer, value: T): void;
}

export type Infer<C> = C extends Codec<infer T> ? T : never;

/** Bytes that carry no value. A struct leaves them out of its type. */
export interface Filler extends Codec<undefined> {
  filler: true;
}

type Fields = Record<string, Codec<unknown>>;
type Values<F extends Fields> = { [Key in keyof F as F[Key] extends Filler ? never : Key]: Infer<F[Key]> };

export function decode<T>(codec: Codec<T>, bytes: Buffer, littleEndian = false): T {
  return codec.read(new Reader(bytes, littleEndian));
}

export function encode<T>(codec: Codec<T>, value: NoInfer<T>, littleEndian = false): Buffer {
  const writer = new Writer(littleEndian);
  codec.write(writer, value);
  return writer.bytes;
}

/** The result of `read`, or undefined where the bytes are malformed. */
export function unlessMalformed<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof MalformedError) return undefined;
    throw error;
  }
}

/** The value if the bytes are exactly one, and otherwise undefined. */
export function decodeExactly<T>(codec: Codec<T>, bytes: Buffer): { value: T } | undefined {
  const reader = new Reader(bytes);
  const result = unlessMalformed(() => ({ value: codec.read(reader) }));
  return reader.remaining === 0 ? result : undefined;
}

function unsigned(size: number): Codec<number> {
  return {
    read(reader) {
      const at = reader.skip(size);
      return reader.littleEndian ? reader.buffer.readUIntLE(at, size) : reader.buffer.readUIntBE(at, size);
    },
    write(writer, value) {
      const at = writer.grow(size);
      if (writer.littleEndian) writer.buffer.writeUIntLE(value, at, size);
      else writer.buffer.writeUIntBE(value, at, size);
    },
  };
}

export const u8 = unsigned(1);
export const u16 = unsigned(2);
export const u24 = unsigned(3);
export const u32 = unsigned(4);

export function mapped<Raw, T>(codec: Codec<Raw>, from: (raw: Raw) => T, to: (value: T) => Raw): Codec<T> {
  return { read: (reader) => from(codec.read(reader)), write: (writer, value) => codec.write(writer, to(value)) };
}

export function bytes(length: number): Codec<Buffer> {
  return {
    read: (reader) => reader.take(length),
    write(writer, value) {
      if (value.length !== length) throw new RangeError(`expected ${length} bytes, got ${value.length}`);
      writer.put(value);
    },
  };
}

export const rest: Codec<Buffer> = {
  read: (reader) => reader.take(reader.remaining),
  write: (writer, value) => writer.put(value),
};

/** All that is left, one character a byte, so that any bytes survive a round trip. */
export const text = mapped(
  rest,
  (raw) => raw.toString("latin1"),
  (value) => Buffer.from(value, "latin1"),
);

/** Text of a fixed length, filled with spaces. */
export function paddedText(length: number): Codec<string> {
  return mapped(
    bytes(length),
    (raw) => raw.toString("latin1").replace(/ +$/, ""),
    (value) => Buffer.from(value.slice(0, length).padEnd(length), "latin1"),
  );
}

export const mac = mapped(
  bytes(6),
  (raw) => hexToMac(raw.toString("hex")),
  (value) => Buffer.from(value.replaceAll(":", ""), "hex"),
);

export const ipv4 = mapped(u32, numberToIp, ipToNumber);

function swapUuid(raw: Buffer): Buffer {
  const swapped = Buffer.from(raw);
  swapped.subarray(0, 4).swap32();
  swapped.subarray(4, 8).swap16();
  return swapped;
}

/** Its first three fields follow the byte order. */
export const uuid: Codec<string> = {
  read(reader) {
    const raw = reader.take(16);
    return (reader.littleEndian ? swapUuid(raw) : raw)
      .toString("hex")
      .replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
  },
  write(writer, value) {
    const raw = Buffer.from(value.replaceAll("-", ""), "hex");
    writer.put(writer.littleEndian ? swapUuid(raw) : raw);
  },
};

export function padding(length: number): Filler {
  return { filler: true, read: (reader) => void reader.skip(length), write: (writer) => void writer.grow(length) };
}

/** Zero bytes up to a multiple of four from the start of the block. Peers may leave them out at the very end. */
export const align4: Filler = {
  filler: true,
  read: (reader) => void reader.skip(Math.min(-reader.offset & 3, reader.remaining)),
  write: (writer) => void writer.grow((writer.origin - writer.offset) & 3),
};

export function constant<T extends number | string>(codec: Codec<T>, expected: T): Filler {
  return {
    filler: true,
    read(reader) {
      const found = codec.read(reader);
      if (found !== expected) throw new MalformedError(`is ${found}, but must be ${expected}`);
    },
    write: (writer) => codec.write(writer, expected),
  };
}

export function struct<F extends Fields>(fields: F): Codec<Values<F>> {
  const entries = Object.entries(fields);
  return {
    read(reader) {
      const values: Record<string, unknown> = {};
      for (const [name, codec] of entries) {
        try {
          const value = codec.read(reader);
          if (value !== undefined) values[name] = value;
        } catch (error) {
          throw error instanceof MalformedError ? error.inside(name) : error;
        }
      }
      return values as Values<F>;
    },
    write(writer, values) {
      for (const [name, codec] of entries) codec.write(writer, (values as Record<string, unknown>)[name]);
    },
  };
}

/** A head, and then a tail whose layout may depend on it, as one object. */
export function followedBy<Head extends object, Tail extends object>(
  head: Codec<Head>,
  tail: Codec<Tail> | ((head: Head) => Codec<Tail>),
): Codec<Head & Tail> {
  const tailFor = typeof tail === "function" ? tail : () => tail;
  return {
    read(reader) {
      const first = head.read(reader);
      return { ...first, ...tailFor(first).read(reader) };
    },
    write(writer, value) {
      head.write(writer, value);
      tailFor(value).write(writer, value);
    },
  };
}

export function times<T>(count: number, item: Codec<T>): Codec<T[]> {
  return {
    read(reader) {
      const items: T[] = [];
      while (items.length < count) items.push(item.read(reader));
      return items;
    },
    write: (writer, items) => items.forEach((value) => item.write(writer, value)),
  };
}

/** A count, then that many items. */
export function list<T>(count: Codec<number>, item: Codec<T>): Codec<T[]> {
  return {
    read: (reader) => times(count.read(reader), item).read(reader),
    write(writer, items) {
      count.write(writer, items.length);
      times(items.length, item).write(writer, items);
    },
  };
}

/** Items up to the end of the data. */
export function repeated<T>(item: Codec<T>): Codec<T[]> {
  return {
    read(reader) {
      const items: T[] = [];
      while (reader.remaining > 0) items.push(item.read(reader));
      return items;
    },
    write: (writer, items) => times(items.length, item).write(writer, items),
  };
}

/** A length in bytes, then content that is confined to it. */
export function sized<T>(length: Codec<number>, content: Codec<T>): Codec<T> {
  return {
    read: (reader) => decode(content, reader.take(length.read(reader)), reader.littleEndian),
    write(writer, value) {
      const encoded = encode(content, value, writer.littleEndian);
      length.write(writer, encoded.length);
      writer.put(encoded);
    },
  };
}

export type Bits<Masks> = { [Name in keyof Masks]?: number } & { otherBits?: number };

/** Named bit fields by mask. A field that is left out is 0, and bits without a name are kept in `otherBits`. */
export function bits<Masks extends Record<string, number>>(word: Codec<number>, masks: Masks): Codec<Bits<Masks>> {
  const fields = Object.entries(masks).map(([name, mask]) => ({ name, mask, shift: 31 - Math.clz32(mask & -mask) }));
  const named = fields.reduce((all, { mask }) => all | mask, 0);
  return mapped(
    word,
    (raw) => {
      const values: Record<string, number> = {};
      for (const { name, mask, shift } of fields) values[name] = (raw & mask) >>> shift;
      if (raw & ~named) values.otherBits = (raw & ~named) >>> 0;
      return values as Bits<Masks>;
    },
    (values) =>
      fields.reduce(
        (raw, { name, mask, shift }) => raw | (((values[name] ?? 0) << shift) & mask),
        values.otherBits ?? 0,
      ) >>> 0,
  );
}

/** A table of layouts, each under the number that selects it on the wire. */
export type Variants = Record<string, readonly [selector: number, codec: Codec<unknown>]>;

/** One of a table's values, or bytes that no row describes. */
export type Variant<Table extends Variants> =
  | { [Kind in keyof Table & string]: { kind: Kind; value: Infer<Table[Kind][1]> } }[keyof Table & string]
  | { kind: "unknown"; selector: number; value: Buffer };

export interface VariantTable<Table extends Variants> {
  /** Bytes that do not fit their row exactly stay unknown, so that nothing is lost. */
  decode(selector: number, raw: Buffer): Variant<Table>;
  encode(variant: Variant<Table>): Buffer;
  selectorOf(variant: Variant<Table>): number;
  kindOf(selector: number): (keyof Table & string) | undefined;
}

export function variants<Table extends Variants>(table: Table): VariantTable<Table> {
  const kinds = new Map(Object.entries(table).map(([kind, [selector]]) => [selector, kind]));
  return {
    decode(selector, raw) {
      const kind = kinds.get(selector);
      const decoded = kind && decodeExactly(table[kind]![1], raw);
      return (decoded ? { kind, ...decoded } : { kind: "unknown", selector, value: raw }) as Variant<Table>;
    },
    encode: (variant) => ("selector" in variant ? variant.value : encode(table[variant.kind]![1], variant.value)),
    selectorOf: (variant) => ("selector" in variant ? variant.selector : table[variant.kind]![0]),
    kindOf: (selector) => kinds.get(selector),
  };
}

/** The value of the first variant of a kind. */
export function valueOf<Item extends { kind: string; value: unknown }, Kind extends Item["kind"]>(
  items: readonly Item[],
  kind: Kind,
): Extract<Item, { kind: Kind }>["value"] | undefined {
  return items.find((item) => item.kind === kind)?.value;
}
