import { invalidArgument } from "./errors.js";
import { quoted } from "./text.js";

/** Milliseconds, or text with a unit: `"250us"`, `"4 ms"`, `"2s"`. */
export type Duration = number | string;

const MICROSECONDS: Record<string, number> = { ns: 1e-3, us: 1, µs: 1, μs: 1, ms: 1e3, s: 1e6, "": 1e3 };
// Node's timers fire at once beyond 2^31 ms.
const LONGEST_MS = 2 ** 31 - 1;

/** In milliseconds. */
export function parseDuration(duration: Duration): number {
  const [, amount, unit = ""] = /^(\d+\.?\d*|\.\d+)\s*(\p{L}*)$/u.exec(String(duration).trim().toLowerCase()) ?? [];
  const ms = (Number(amount) * Number(MICROSECONDS[unit])) / 1000;
  if (ms > 0 && ms <= LONGEST_MS) return ms;
  throw invalidArgument(`${quoted(String(duration))} is not a time like 250us, 4ms or 2s (above 0, under 24 days)`);
}

/** A duration, or none at all. */
export function parseDelay(delay: Duration): number {
  return /^0+(\.0*)?\s*[nuµμm]?s?$/.test(String(delay).trim()) ? 0 : parseDuration(delay);
}

/** In Mbit/s. Reads `100`, `100M`, `100 Mbit/s` or `1Gbps`. */
export function parseRate(text: string): number {
  const [, amount, prefix = "m"] =
    /^(\d+\.?\d*)\s*(?:([kmg])(?:bit\/s|bit|bps|b\/s)?)?$/.exec(text.trim().toLowerCase()) ?? [];
  const rate = Number(amount) * 1000 ** ("kmg".indexOf(prefix) - 1);
  if (rate >= 0.001 && rate <= 1e6) return rate;
  throw invalidArgument(`${quoted(text)} is not a rate like 100 (in Mbit/s), 100M or 1Gbit/s`);
}

export function formatDuration(ms: number): string {
  const [amount, unit] = ms < 1 ? [ms * 1000, "µs"] : ms < 1000 ? [ms, "ms"] : [ms / 1000, "s"];
  return `${Number(amount.toFixed(3))} ${unit}`;
}

/** Reads a decimal or `0x` number. */
export function parseInteger(value: number | string, min: number, max: number): number {
  const text = String(value).trim();
  const number = /^(-?\d+|0x[0-9a-f]+)$/i.test(text) ? Number(text) : NaN;
  if (number >= min && number <= max) return number;
  throw invalidArgument(`${quoted(text)} is not a whole number from ${min} to ${max}`);
}

/** Reads `01ff`, `0x01FF`, `01 ff` or `01:ff`. */
export function parseHexBytes(text: string): Buffer {
  const digits = text.replace(/\b0x|[\s:,-]/gi, "");
  if (/^[0-9a-f]*$/i.test(digits) && digits.length % 2 === 0) return Buffer.from(digits, "hex");
  throw invalidArgument(`${quoted(text)} is not bytes in hex, such as 01ff`);
}
