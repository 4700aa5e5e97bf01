import { invalidArgument } from "./errors.js";
import { readDecimal, readInteger } from "./numerals.js";
import { quoted, tidied } from "./text.js";

/** Milliseconds, or text with a unit: `"250us"`, `"4 ms"`, `"2s"`. */
export type Duration = number | string;

type TimeUnit = "us" | "ms" | "s";

const MICROSECONDS = new Map(Object.entries({ ns: 1e-3, us: 1, µs: 1, μs: 1, ms: 1e3, s: 1e6 }));
const IEC_MICROSECONDS = new Map([...MICROSECONDS, ["m", 60e6], ["h", 3600e6], ["d", 86_400e6]]);
// Node's timers fire at once beyond 2^31 ms.
const LONGEST_MS = 2 ** 31 - 1;
const MAX_CHARACTERS = 100;

const lowered = (text: string): string => (text.length > MAX_CHARACTERS ? "" : tidied(text).toLowerCase());

/** NaN for what is no time. */
function millisecondsIn(text: string, bareUnit: TimeUnit): number {
  const time = lowered(text);
  const [, literal] = /^(?:l?t|l?time|s5t|s5time)#((?:[\d.,][\d.,_]*[a-zµμ]+_?)+)$/.exec(time) ?? [];
  const parts = literal?.matchAll(/([\d.,][\d.,_]*)([a-zµμ]+)/g) ?? [/^(.*?) ?(\p{L}*)$/su.exec(time)!];
  const units = literal ? IEC_MICROSECONDS : MICROSECONDS;
  let microseconds = 0;
  for (const [, amount = "", unit] of parts)
    microseconds += Number(readDecimal(amount)) * Number(units.get(unit || bareUnit));
  return microseconds / 1000;
}

/** In milliseconds. It also reads `0,25ms` and `T#1s500ms`. */
export function parseDuration(duration: Duration): number {
  return parseDurationIn("ms", duration);
}

/** As `parseDuration`, where a bare number has another unit. */
export function parseDurationIn(bareUnit: TimeUnit, duration: Duration): number {
  const ms = millisecondsIn(String(duration), bareUnit);
  if (ms > 0 && ms <= LONGEST_MS) return ms;
  throw invalidArgument(`${quoted(String(duration))} is not a time like 250us, 4ms or 2s (above 0, under 24 days)`);
}

/** A duration, or none at all. */
export function parseDelay(delay: Duration, bareUnit: TimeUnit = "ms"): number {
  return millisecondsIn(String(delay), bareUnit) === 0 ? 0 : parseDurationIn(bareUnit, delay);
}

/** In Mbit/s. Reads `100`, `100M`, `100 Mbit/s` or `2,5Gbps`. */
export function parseRate(text: string): number {
  if (/B(?:\/s|ps)/.test(text))
    throw invalidArgument(`${quoted(text)} may mean bytes. Give it in bits, like 100Mbit/s`);
  const [, amount = "", prefix = "m"] = /^(.*?) ?(?:([kmg])(?:bit\/s|bit|bps|b\/s)?)?$/s.exec(lowered(text)) ?? [];
  const rate = Number(readDecimal(amount)) * 1000 ** ("kmg".indexOf(prefix) - 1);
  if (rate >= 0.001 && rate <= 1e6) return rate;
  throw invalidArgument(`${quoted(text)} is not a rate like 100 (in Mbit/s), 100M or 1Gbit/s`);
}

/** In bytes. Reads `500MB`, `1,5 GB`, `64MiB` or a bare number of bytes. */
export function parseByteSize(text: string): number {
  const [, amount = "", prefix, binary] = /^(.*?) ?(?:([kmgt])(i)?)?b?$/s.exec(lowered(text)) ?? [];
  const bytes = Number(readDecimal(amount)) * (binary ? 1024 : 1000) ** (prefix ? "kmgt".indexOf(prefix) + 1 : 0);
  if (bytes >= 0 && bytes <= Number.MAX_SAFE_INTEGER) return Math.floor(bytes);
  throw invalidArgument(`${quoted(text)} is not a size like 500MB or 2GB`);
}

export function formatDuration(ms: number): string {
  const [amount, unit] = ms < 1 ? [ms * 1000, "µs"] : ms < 1000 ? [ms, "ms"] : [ms / 1000, "s"];
  return `${Number(amount.toFixed(3))} ${unit}`;
}

/** Reads a decimal number, or one like `0x2A` or `16#2A`. */
export function parseInteger(value: number | string, min: number, max: number): number {
  const text = String(value).trim();
  const number = typeof value === "number" && !Number.isInteger(value) ? NaN : Number(readInteger(text));
  if (number >= min && number <= max) return number;
  const [, digits] = (Number.isNaN(number) && /^([\da-f]{1,8})h?$/i.exec(text)) || [];
  const hint = digits ? `. If it is hex, write 0x${digits}` : "";
  throw invalidArgument(`${quoted(text)} is not a whole number from ${min} to ${max}${hint}`);
}

export function parseDecimal(text: string): number {
  const number = readDecimal(text);
  if (number === undefined) throw invalidArgument(`${quoted(text)} is not a number`);
  return number;
}

const HEX_DIGITS_OF: Record<string, number> = { w: 4, word: 4, dw: 8, dword: 8 };

/** Reads `01ff`, `0x01FF`, `01 ff`, `01:ff`, `0x1,0xff` or `16#01_FF`. */
export function parseHexBytes(text: string): Buffer {
  const groups = tidied(text)
    .toLowerCase()
    .split(/[\s:,-]+/)
    .map((group) => {
      const [, prefix, type = "", spelt] = /^(0x|(?:(b|byte|d?w|d?word)#)?16#)?([\da-f_]*)$/.exec(group) ?? [];
      if (spelt === undefined) throw invalidArgument(`${quoted(text)} is not bytes in hex, such as 01ff`);
      const digits = spelt.replaceAll("_", "");
      return prefix && digits ? digits.padStart(HEX_DIGITS_OF[type] ?? 2, "0") : digits;
    });
  // Joining "1 2" would make one byte of two.
  const odd = groups.find(({ length }) => length % 2 === 1);
  if (odd === undefined) return Buffer.from(groups.join(""), "hex");
  throw invalidArgument(`${quoted(text)} is not bytes in hex, such as 01ff: each byte needs two digits`);
}
