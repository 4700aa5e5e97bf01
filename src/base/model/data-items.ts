// Typed values inside process data and parameter records. All are big-endian.
import { invalidArgument } from "../support/errors.js";
import { readBoolean, readDecimal, readInteger } from "../support/numerals.js";
import { parseHexBytes } from "../support/quantities.js";
import { quoted, suggestion, tidied } from "../support/text.js";

/** 64-bit integers are bigints. Types with an inner structure, such as dates, are their bytes. */
export type Value = number | bigint | boolean | string | Buffer;

export interface DataItem {
  readonly name: string;
  /** As GSDML spells it: `Unsigned16`, `Float32`, `Bit` and so on. */
  readonly type: string;
  readonly offset: number;
  readonly length: number;
  /** For `Bit` and `BitArea`: the position of the lowest bit, and how many there are. */
  readonly bitOffset?: number;
  readonly bitLength?: number;
  /** For `Channel N` of a digital module: N. The GSDML does not have these items. */
  readonly channel?: number;
}

export interface DataLayout {
  length: number;
  items: readonly DataItem[];
}

type Family = "signed" | "unsigned" | "float" | "boolean" | "text" | "utf8" | "bytes";

/** GSDML's data types by what they are in a program. Those that are not numbers, truth values or text are bytes. */
// prettier-ignore
export interface DataTypeNames {
  number:
    | `${"Integer" | "Unsigned"}${8 | 16 | 32}` | "Float32" | "Float64" | "BitArea" | "Unsigned8_S" | "Unsigned16_S" | "Integer16_S"
    | "N2" | "N4" | "X2" | "X4" | "E2" | "C4" | "V2" | "L2" | "R2" | "T2" | "T4" | "D2" | "Unipolar2.16";
  bigint: "Integer64" | "Unsigned64";
  boolean: "Boolean" | "Bit";
  string: "VisibleString" | "UnicodeString8";
  bytes:
    | "OctetString" | "OctetString_S" | "61131_STRING" | "61131_WSTRING" | "Date" | "NetworkTime" | "NetworkTimeDifference"
    | `${"TimeOfDay" | "TimeDifference"} ${"with" | "without"} date indication`
    | "TimeStamp" | "TimeStampDifference" | "TimeStampDifferenceShort" | "Float32+Status8" | "Float32+Unsigned8"
    | "Unsigned8+Unsigned8" | "OctetString2+Unsigned8" | "F_MessageTrailer4Byte" | "F_MessageTrailer5Byte";
}

export type DataType = DataTypeNames[keyof DataTypeNames];

// prettier-ignore
export type ValueOfType<Type> =
  Type extends DataTypeNames["number"] ? number :
  Type extends DataTypeNames["bigint"] ? bigint :
  Type extends DataTypeNames["boolean"] ? boolean :
  Type extends DataTypeNames["string"] ? string : Buffer;

/** It ties the table below to the names above. */
type TypeTable = Record<DataTypeNames["number"], ["signed" | "unsigned", 1 | 2 | 4] | ["float", 4 | 8]> &
  Record<DataTypeNames["bigint"], ["signed" | "unsigned", 8]> &
  Record<DataTypeNames["boolean"], ["boolean", 1]> &
  Record<DataTypeNames["string"], ["text" | "utf8"]> &
  Record<DataTypeNames["bytes"], ["bytes", number?]>;

/** Types without a length take it from the item. */
// prettier-ignore
const TYPES = new Map<string, [Family, number?]>(Object.entries({
  Integer8: ["signed", 1], Integer16: ["signed", 2], Integer32: ["signed", 4], Integer64: ["signed", 8],
  Unsigned8: ["unsigned", 1], Unsigned16: ["unsigned", 2], Unsigned32: ["unsigned", 4], Unsigned64: ["unsigned", 8],
  Float32: ["float", 4], Float64: ["float", 8],
  Boolean: ["boolean", 1], Bit: ["boolean", 1], BitArea: ["unsigned", 1],
  VisibleString: ["text"], UnicodeString8: ["utf8"], OctetString: ["bytes"], OctetString_S: ["bytes"],
  "61131_STRING": ["bytes"], "61131_WSTRING": ["bytes"],
  Unsigned8_S: ["unsigned", 1], Unsigned16_S: ["unsigned", 2], Integer16_S: ["signed", 2],
  // PROFIdrive's types, as raw numbers.
  N2: ["signed", 2], N4: ["signed", 4], X2: ["signed", 2], X4: ["signed", 4], E2: ["signed", 2], C4: ["signed", 4],
  V2: ["unsigned", 2], L2: ["unsigned", 2], R2: ["unsigned", 2], T2: ["unsigned", 2], T4: ["unsigned", 4],
  D2: ["unsigned", 2], "Unipolar2.16": ["unsigned", 2],
  Date: ["bytes", 7], NetworkTime: ["bytes", 8], NetworkTimeDifference: ["bytes", 8],
  "TimeOfDay with date indication": ["bytes", 6], "TimeOfDay without date indication": ["bytes", 4],
  "TimeDifference with date indication": ["bytes", 6], "TimeDifference without date indication": ["bytes", 4],
  TimeStamp: ["bytes", 12], TimeStampDifference: ["bytes", 12], TimeStampDifferenceShort: ["bytes", 8],
  "Float32+Status8": ["bytes", 5], "Float32+Unsigned8": ["bytes", 5], "Unsigned8+Unsigned8": ["bytes", 2],
  "OctetString2+Unsigned8": ["bytes", 3], F_MessageTrailer4Byte: ["bytes", 4], F_MessageTrailer5Byte: ["bytes", 5],
} satisfies TypeTable));

function typeOf(type: string): [Family, number?] {
  const known = TYPES.get(type);
  if (known) return known;
  throw invalidArgument(`unknown data type ${quoted(type)}; ${suggestion(type, [...TYPES.keys()])}`);
}

/** What `readItem` gives for it. */
export function typeScriptTypeOf(type: string): string {
  const [family, length] = typeOf(type);
  const whole = length === 8 ? "bigint" : "number";
  const names = { signed: whole, unsigned: whole, float: "number", boolean: "boolean", text: "string", utf8: "string" };
  return family === "bytes" ? "Buffer" : names[family];
}

export function lengthOfType(type: string, declared: number | undefined): number {
  const length = typeOf(type)[1] ?? declared;
  if (length === undefined) throw invalidArgument(`the data type ${type} needs a length`);
  return length;
}

/** Bits of a number count from its lowest bit, which is in its last byte. Bits of bytes count from the first. */
export function bitOf(item: DataItem, name: string, bit: number): DataItem {
  if (bit >= item.length * 8) throw invalidArgument(`bit ${bit} lies outside ${quoted(item.name)}`);
  const byte = typeOf(item.type)[0] === "bytes" ? bit >> 3 : item.length - 1 - (bit >> 3);
  return { name, type: "Bit", offset: item.offset + byte, length: 1, bitOffset: bit & 7, bitLength: 1 };
}

export function readItem(item: DataItem, data: Buffer): Value {
  const { offset, length, bitOffset = 0, bitLength } = item;
  const [family] = typeOf(item.type);
  if (bitLength !== undefined) {
    const area = (data.readUIntBE(offset, length) >> bitOffset) & ((1 << bitLength) - 1);
    return family === "boolean" ? area === 1 : area;
  }
  switch (family) {
    case "signed":
      return length === 8 ? data.readBigInt64BE(offset) : data.readIntBE(offset, length);
    case "unsigned":
      return length === 8 ? data.readBigUInt64BE(offset) : data.readUIntBE(offset, length);
    case "float":
      return length === 8 ? data.readDoubleBE(offset) : data.readFloatBE(offset);
    case "boolean":
      return data[offset] !== 0;
    case "text":
    case "utf8":
      return data.toString(family === "text" ? "latin1" : "utf8", offset, offset + length).replace(/[ \0]+$/, "");
    case "bytes":
      return Buffer.from(data.subarray(offset, offset + length));
  }
}

/** Turning an object into text can throw, so only its kind is named. */
function described(value: unknown): string {
  if (value instanceof Uint8Array) return `${value.length} bytes`;
  if (typeof value === "object" && value !== null) return Array.isArray(value) ? "a list" : "an object";
  return quoted(String(value));
}

function refuse(item: DataItem, value: unknown, wanted: string): never {
  throw invalidArgument(`${quoted(item.name)} takes ${wanted}, not ${described(value)}`);
}

function wholeNumberIn(value: unknown): bigint | undefined {
  if (typeof value === "string") return readInteger(value) ?? wholeNumberIn(readDecimal(value));
  return typeof value === "bigint" || Number.isSafeInteger(value) ? BigInt(value as number) : undefined;
}

function asInteger(item: DataItem, value: unknown, bits: number, signed: boolean): bigint {
  const span = 1n << BigInt(signed ? bits - 1 : bits);
  const [min, max] = [signed ? -span : 0n, span - 1n];
  const whole = wholeNumberIn(value);
  return whole !== undefined && whole >= min && whole <= max
    ? whole
    : refuse(item, value, `a whole number from ${min} to ${max}`);
}

function asFloat(item: DataItem, value: unknown): number {
  const spelt = (text: string): number | undefined =>
    /^\s*[-+]?Infinity\s*$/.test(text) ? Number(text) : readDecimal(text);
  const number = typeof value === "string" ? spelt(value) : value;
  if (typeof number !== "number") refuse(item, value, "a number");
  const overflows = item.length === 4 && Number.isFinite(number) && !Number.isFinite(Math.fround(number));
  return overflows ? refuse(item, value, "a number that fits Float32") : number;
}

function asBit(item: DataItem, value: unknown): number {
  const bit = ["string", "number", "bigint", "boolean"].includes(typeof value) ? readBoolean(String(value)) : undefined;
  return Number(bit ?? refuse(item, value, "true or false"));
}

function asText(item: DataItem, given: unknown, encoding: "latin1" | "utf8"): Buffer {
  const value = Number.isSafeInteger(given) ? String(given) : given;
  const raw = Buffer.from(typeof value === "string" ? value : refuse(item, value, "text in quotes"), encoding);
  if (raw.length > item.length || raw.toString(encoding) !== value) {
    refuse(item, value, `at most ${item.length} bytes of ${encoding === "utf8" ? "UTF-8" : "Latin-1"} text`);
  }
  return Buffer.concat([raw, Buffer.alloc(item.length - raw.length, encoding === "utf8" ? 0 : " ")]);
}

/** Also takes numbers and bytes as text, the way that files and command lines have them. Throws before it writes. */
export function writeItem(item: DataItem, data: Buffer, value: unknown): void {
  const { offset, length, bitOffset = 0, bitLength } = item;
  const [family] = typeOf(item.type);
  if (bitLength !== undefined) {
    const area = family === "boolean" ? asBit(item, value) : Number(asInteger(item, value, bitLength, false));
    const others = data.readUIntBE(offset, length) & ~(((1 << bitLength) - 1) << bitOffset);
    data.writeUIntBE(others | (area << bitOffset), offset, length);
  } else if (family === "signed" || family === "unsigned") {
    const raw = BigInt.asUintN(length * 8, asInteger(item, value, length * 8, family === "signed"));
    if (length === 8) data.writeBigUInt64BE(raw, offset);
    else data.writeUIntBE(Number(raw), offset, length);
  } else if (family === "float") {
    if (length === 8) data.writeDoubleBE(asFloat(item, value), offset);
    else data.writeFloatBE(asFloat(item, value), offset);
  } else if (family === "boolean") {
    data[offset] = asBit(item, value);
  } else if (family === "bytes") {
    const raw = typeof value === "string" ? parseHexBytes(value) : value;
    data.set(
      raw instanceof Uint8Array && raw.length === length
        ? raw
        : refuse(item, raw, `${length} bytes${typeof raw === "number" ? " as hex in quotes" : ""}`),
      offset,
    );
  } else {
    data.set(asText(item, value, family === "text" ? "latin1" : "utf8"), offset);
  }
}

export function findItem<Item extends DataItem>(items: readonly Item[], name: string, what: string): Item {
  const item = items.find((candidate) => candidate.name === name);
  if (item) return item;
  const plain = tidied(name);
  const [alike, another] = items.filter((candidate) => tidied(candidate.name) === plain);
  if (alike && !another) return alike;
  const names = items.map((candidate) => candidate.name);
  throw invalidArgument(`there is no ${what} ${quoted(name)}; ${suggestion(name, names)}`);
}

export function readItems(items: readonly DataItem[], data: Buffer): Record<string, Value> {
  return Object.fromEntries(items.map((item) => [item.name, readItem(item, data)]));
}

/** The layout of data that no GSDML describes. */
export function plainBytes(length: number): DataLayout {
  return { length, items: length > 0 ? [{ name: "Data", type: "OctetString", offset: 0, length }] : [] };
}
