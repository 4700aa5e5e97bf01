// Numbers as people and PLC tools spell them. Each reader returns undefined for what is no such number.
import { invalidArgument } from "./errors.js";
import { quoted, tidied } from "./text.js";

/** Far more than any number needs. It keeps BigInt and the patterns quick. */
const MAX_CHARACTERS = 400;
/** IEC 61131-3 and STEP 7 put the type first: `W#16#AFF0`, `INT#-5`, `REAL#1.5`. */
const TYPE_PREFIX = /^(?:[bwl]|[dl]w|byte|[dl]?word|u?[sdl]?int|l?real|bool)#/;
const RADIX_PREFIXES: Record<string, string> = { "16#": "0x", "8#": "0o", "2#": "0b" };
const ONE_GROUP = /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/;

function bare(text: string): string {
  if (text.length > MAX_CHARACTERS) return "";
  return tidied(text)
    .toLowerCase()
    .replace(TYPE_PREFIX, "")
    .replace(/(?<=[\da-f])_(?=[\da-f])/g, "");
}

function refuseAmbiguous(text: string, number: string): never {
  const [whole, fraction] = [number.replace(/[.,]/, ""), Number(number.replace(",", "."))];
  throw invalidArgument(`${quoted(text)} is ambiguous: it may mean ${whole} or ${fraction}. Write one of those`);
}

/** With a decimal point, and without the marks between thousands. */
function ungrouped(number: string): string {
  const [, whole, mark, point, fraction] =
    /^([-+]?[1-9]\d{0,2}([ '’.,])\d{3}(?:\2\d{3})*)(?:([.,])(\d+))?$/.exec(number) ?? [];
  if (!whole || !mark || mark === point || ONE_GROUP.test(number)) return number.replace(",", ".");
  return whole.replaceAll(mark, "") + (point ? `.${fraction}` : "");
}

/** Reads `42`, `-1 000`, `4.0`, `0x2A`, `16#2A`, `W#16#002A` or `2#0010_1010`. Throws for `1,000` and `1.000`. */
export function readInteger(text: string): bigint | undefined {
  const number = bare(text).replace(/^(?:16|8|2)#/, (prefix) => RADIX_PREFIXES[prefix]!);
  if (/^(?:0x[\da-f]+|0o[0-7]+|0b[01]+)$/.test(number)) return BigInt(number);
  if (ONE_GROUP.test(number)) refuseAmbiguous(text, number);
  const [, digits] = /^([-+]?\d+)(?:\.0*)?$/.exec(ungrouped(number)) ?? [];
  return digits === undefined ? undefined : BigInt(digits);
}

/** Reads `21.5`, `21,5`, `1.234,5`, `2e-3` or `REAL#21.5`. Throws for `1,000`; a lone point is always a decimal one. */
export function readDecimal(text: string): number | undefined {
  const number = bare(text);
  if (ONE_GROUP.test(number) && number.includes(",")) refuseAmbiguous(text, number);
  const plain = ungrouped(number);
  const value = /^(?:[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|0[xob][\da-f]+)$/.test(plain) ? Number(plain) : NaN;
  return Number.isFinite(value) ? value : undefined;
}

/** Reads `true`, `FALSE`, `1` or `BOOL#0`. */
export function readBoolean(text: string): boolean | undefined {
  const word = bare(text);
  if (word === "true" || word === "false") return word === "true";
  const number = readInteger(text);
  return number === 0n || number === 1n ? number === 1n : undefined;
}
