// An IODD's values to bytes and back. The bytes are one big-endian integer, in which each field has its bits.
import type { Value } from "../../base/model/data-items.js";
import { invalidArgument } from "../../base/support/errors.js";
import { readBoolean, readDecimal, readInteger } from "../../base/support/numerals.js";
import { parseHexBytes } from "../../base/support/quantities.js";
import { listed, quoted } from "../../base/support/text.js";
import { type Field, layoutAlone, type Scale, type SimpleType, UNSCALED } from "./model.js";

type Raw = number | bigint;

const wholeOf = (bytes: Buffer): bigint => BigInt(`0x0${bytes.toString("hex")}`);
const bytesOf = (whole: bigint, length: number): Buffer =>
  Buffer.from(whole.toString(16).padStart(2 * length, "0"), "hex").subarray(0, length);

const bitsOf = ({ bitOffset, type }: Field, data: Buffer): bigint =>
  BigInt.asUintN(type.bits, wholeOf(data) >> BigInt(bitOffset));

/** Of a number or a truth value. */
export function rawOf(field: Field, data: Buffer): Raw {
  const { kind, bits } = field.type;
  if (kind === "BooleanT" && field.subindex === 0) return wholeOf(data) === 0n ? 0n : 1n;
  const raw = bitsOf(field, data);
  return kind === "IntegerT" ? BigInt.asIntN(bits, raw) : kind === "Float32T" ? bytesOf(raw, 4).readFloatBE() : raw;
}

function rangesWith({ allowed }: SimpleType, raw: Raw): SimpleType["allowed"] {
  return allowed.filter(({ from, to }) => (raw >= from && raw <= to) || Object.is(raw, from));
}

export const isAllowed = (type: SimpleType, raw: Raw): boolean =>
  type.allowed.length === 0 || rangesWith(type, raw).length > 0;

function decimalsOf(value: number): number {
  const [digits, exponent] = value.toExponential().split("e") as [string, string];
  return Math.min(100, Math.max(0, (digits.split(".")[1]?.length ?? 0) - Number(exponent)));
}

/** The fewest digits that mean the same Float32, so that 0.1 reads back as 0.1. */
function shortest(float: number): number {
  for (let digits = 1; digits <= 9; digits++) {
    const candidate = Number(float.toPrecision(digits));
    if (Object.is(Math.fround(candidate), float)) return candidate;
  }
  return float;
}

/** Rounded to the digits that the factors have, so that 235 times 0.1 is 23.5. */
function scaled(type: SimpleType, raw: Raw, { gradient, offset }: Scale): Raw {
  const plain = gradient === 1 && offset === 0;
  if (type.kind === "Float32T")
    return plain ? shortest(Number(raw)) : Number((Number(raw) * gradient + offset).toPrecision(7));
  if (plain) return type.bits > 53 ? raw : Number(raw);
  return Number((Number(raw) * gradient + offset).toFixed(Math.max(decimalsOf(gradient), decimalsOf(offset)))) + 0;
}

/** A value that the file names, such as "No data", or does not allow, is a text and never a number. */
export function readField(field: Field, data: Buffer, scale = UNSCALED): Value {
  const { type } = field;
  if (type.kind.endsWith("StringT")) {
    // Text that travels alone may be shorter than its type.
    const bytes = field.subindex === 0 ? Buffer.from(data) : bytesOf(bitsOf(field, data), type.bits / 8);
    return type.kind === "StringT" ? bytes.toString("utf8").split("\0")[0]! : bytes;
  }
  const raw = rawOf(field, data);
  if (type.kind === "BooleanT") return raw === 1n;
  if (!isAllowed(type, raw)) return `out of range (${scaled(type, raw, UNSCALED)})`;
  return rangesWith(type, raw).find(({ label }) => label !== undefined)?.label ?? scaled(type, raw, scale);
}

/** An item of a record, as it would travel under its own subindex. */
export function bytesAlone(item: Field, record: Buffer): Buffer {
  const { kind, bits } = item.type;
  const { bytes } = layoutAlone(item);
  const raw = bitsOf(item, record);
  const padded = kind === "IntegerT" || kind === "BooleanT" ? BigInt.asIntN(bits, raw) : raw;
  return bytesOf(BigInt.asUintN(8 * bytes, padded), bytes);
}

/** What stands in for a value that is not valid. */
export function zeroOf({ type: { kind, bits } }: Field): Value {
  if (kind === "OctetStringT") return Buffer.alloc(bits / 8);
  return kind === "BooleanT" ? false : kind === "StringT" ? "" : 0;
}

function limitsOf({ kind, bits }: SimpleType): { from: Raw; to: Raw } {
  if (kind === "Float32T") return { from: -3.4028234663852886e38, to: 3.4028234663852886e38 };
  const span = 1n << BigInt(kind === "IntegerT" ? bits - 1 : bits);
  return { from: kind === "IntegerT" ? -span : 0n, to: span - 1n };
}

function wanted(type: SimpleType, scale: Scale): string {
  const unit = scale.unit === undefined ? "" : ` ${scale.unit}`;
  const steps = type.kind === "Float32T" ? "" : ` in steps of ${Math.abs(scale.gradient)}`;
  const ranges: SimpleType["allowed"] = type.allowed.length > 0 ? type.allowed : [limitsOf(type)];
  return listed(
    ranges.map(({ from, to, label }) => {
      const [low, high] = [from, to].map((raw) => scaled(type, raw, scale));
      if (from !== to) return `${low} to ${high}${unit}${steps}`;
      return label === undefined ? `${low}${unit}` : `${quoted(label)} (${low})`;
    }),
  );
}

/** The number of a text such as "50 °C", if it ends in this scale's unit. */
export function beforeUnit(given: unknown, { unit }: Scale): string | undefined {
  if (typeof given !== "string" || unit === undefined || readDecimal(given) !== undefined) return undefined;
  // Without the space, 501/min would be 50.
  const [text, suffix] = [given.trim(), /^\d/.test(unit) ? ` ${unit}` : unit];
  const number = text.slice(0, -suffix.length).trim();
  return text.endsWith(suffix) && readDecimal(number) !== undefined ? number : undefined;
}

/** For a value between two allowed steps. */
function nearest(type: SimpleType, given: unknown, scale: Scale): string {
  const value = typeof given === "string" ? readDecimal(given) : given;
  const raw = typeof value === "number" ? (value - scale.offset) / scale.gradient : NaN;
  if (type.kind === "Float32T" || !Number.isFinite(raw) || Number.isInteger(raw)) return "";
  const { from, to } = limitsOf(type);
  const steps = [Math.floor(raw), Math.ceil(raw)];
  if (!steps.every((step) => step >= from && step <= to && isAllowed(type, step))) return "";
  return `. The nearest are ${steps.map((step) => scaled(type, step, scale)).join(" and ")}`;
}

function unscaled(type: SimpleType, given: unknown, { gradient, offset }: Scale): Raw | undefined {
  const whole = type.kind !== "Float32T" && gradient === 1 && offset === 0;
  const value = typeof given !== "string" ? given : whole ? readInteger(given) : readDecimal(given);
  if (typeof value !== "number" && typeof value !== "bigint") return undefined;
  if (whole) return typeof value === "bigint" || Number.isSafeInteger(value) ? BigInt(value) : undefined;
  const raw = (Number(value) - offset) / gradient;
  if (type.kind === "Float32T") return Math.fround(raw);
  // A value between two steps is refused, and not rounded to one that nobody asked for.
  const step = Math.round(raw);
  return Number.isSafeInteger(step) && Math.abs(raw - step) < 1e-4 ? BigInt(step) : undefined;
}

function numberFor({ name, type }: Field, given: unknown, scale: Scale): Raw {
  const { from, to } = limitsOf(type);
  const bare = beforeUnit(given, scale) ?? given;
  const number = unscaled(type, bare, scale);
  const meanings = [
    ...type.allowed.flatMap((one) => (one.from === one.to && one.label === given ? [one.from] : [])),
    ...(number !== undefined && number >= from && number <= to && isAllowed(type, number) ? [number] : []),
  ];
  const [raw, other] = new Map(meanings.map((one) => [String(one), one])).values();
  if (raw === undefined) return refuse(name, given, wanted(type, scale), nearest(type, bare, scale));
  if (other === undefined) return raw;
  throw invalidArgument(`${shown(given)} may mean the raw value ${raw} or ${other} of ${quoted(name)}. Give the bytes`);
}

/** Turning an object into text can throw. */
const isScalar = (value: unknown): boolean => ["string", "number", "bigint", "boolean"].includes(typeof value);
const shown = (value: unknown): string => (isScalar(value) ? quoted(String(value)) : "this kind of value");

function refuse(name: string, given: unknown, what: string, hint = ""): never {
  throw invalidArgument(`${quoted(name)} takes ${what}, not ${shown(given)}${hint}`);
}

function bitsFor(field: Field, given: unknown, scale: Scale): bigint {
  const { name, type } = field;
  const length = type.bits / 8;
  if (type.kind === "BooleanT") {
    const truth = isScalar(given) ? readBoolean(String(given)) : undefined;
    return (truth ?? refuse(name, given, "true or false")) ? -1n : 0n;
  }
  if (type.kind === "StringT") {
    if (typeof given !== "string" || Buffer.byteLength(given) > length || given.includes("\0"))
      refuse(name, given, `at most ${length} bytes of text`);
    return wholeOf(Buffer.concat([Buffer.from(given)], length));
  }
  if (type.kind === "OctetStringT") {
    const bytes = typeof given === "string" ? parseHexBytes(given) : given;
    return bytes instanceof Uint8Array && bytes.length === length
      ? wholeOf(Buffer.from(bytes))
      : refuse(name, given, `${length} bytes`);
  }
  const raw = numberFor(field, given, scale);
  if (type.kind !== "Float32T") return BigInt(raw);
  const bytes = Buffer.alloc(4);
  bytes.writeFloatBE(Number(raw));
  return wholeOf(bytes);
}

function withBits(field: Field, data: Buffer, bits: bigint): Buffer {
  // A value that stands alone fills its padding: with the sign, and true is 0xff.
  const width = field.subindex === 0 ? 8 * data.length : field.type.bits;
  const [mask, shift] = [(1n << BigInt(width)) - 1n, BigInt(field.bitOffset)];
  return bytesOf((wholeOf(data) & ~(mask << shift)) | ((bits & mask) << shift), data.length);
}

export const withoutField = (field: Field, data: Buffer): Buffer => withBits(field, data, 0n);

/** A copy of `data` with the field set. It takes values as text too. */
export function withField(field: Field, data: Buffer, value: unknown, scale = UNSCALED): Buffer {
  return withBits(field, data, bitsFor(field, value, scale));
}
