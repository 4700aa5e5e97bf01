import { invalidArgument } from "../support/errors.js";
import { readInteger } from "../support/numerals.js";
import { quoted, tidied } from "../support/text.js";

/** A set of numbers as closed intervals. GSDML writes it as `1..4 8`. */
export type Ranges = readonly (readonly [first: number, last: number])[];

export function parseRanges(text: string): Ranges {
  return tidied(text)
    .replace(/ ?(?:\.\.|…) ?/g, "..")
    .split(/[\s,;]+/)
    .filter(Boolean)
    .map((part) => {
      const bounds = part
        .split("..")
        .map((bound) => (bound === "" ? NaN : Number(bound.includes("#") ? readInteger(bound) : bound)));
      if (bounds.length > 2 || bounds.some(Number.isNaN))
        throw invalidArgument(`${quoted(text)} is not a list like "1..4 8"`);
      return [bounds[0]!, bounds.at(-1)!];
    });
}

export function formatRanges(ranges: Ranges): string {
  return ranges.map(([first, last]) => (first === last ? first : `${first}..${last}`)).join(" ");
}

export function inRanges(ranges: Ranges, value: number): boolean {
  return ranges.some(([first, last]) => value >= first && value <= last);
}

const MAX_MEMBERS = 0x10000;

export function membersOf(ranges: Ranges): number[] {
  const count = ranges.reduce((sum, [first, last]) => sum + Math.max(last - first + 1, 0), 0);
  if (!(count <= MAX_MEMBERS))
    throw invalidArgument(`${quoted(formatRanges(ranges))} has more than ${MAX_MEMBERS} members`);
  return ranges.flatMap(([first, last]) => Array.from({ length: last - first + 1 }, (_, step) => first + step));
}
