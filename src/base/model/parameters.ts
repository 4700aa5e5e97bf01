// Parameter records: what a controller writes to a submodule at start-up.
import { invalidArgument } from "../support/errors.js";
import { readDecimal, readInteger } from "../support/numerals.js";
import { hex, listed, quoted, tidied } from "../support/text.js";
import { type DataItem, findItem, readItem, writeItem } from "./data-items.js";
import { formatRanges, inRanges, type Ranges } from "./ranges.js";

export interface Parameter extends DataItem {
  allowed: Ranges | undefined;
  /** Words for values, from the GSDML's value list. */
  labels: ReadonlyMap<number, string> | undefined;
  changeable: boolean;
  visible: boolean;
}

export interface ParameterRecord {
  index: number;
  name: string;
  defaults: Buffer;
  parameters: readonly Parameter[];
  /** False for a record that is only read or written on demand. */
  atStartup: boolean;
}

function choicesOf({ allowed, labels }: Parameter): string[] {
  return [...(labels ?? [])]
    .filter(([value]) => !allowed || inRanges(allowed, value))
    .map(([, label]) => quoted(label));
}

/** Says which parameter of a record is outside its allowed values, if one is. */
export function parameterFault(record: ParameterRecord, data: Buffer): string | undefined {
  for (const parameter of record.parameters) {
    const { allowed } = parameter;
    const value = readItem(parameter, data);
    if (!allowed || typeof value === "string" || typeof value === "object") continue;
    const bounds =
      parameter.type === "Float32" ? allowed.map(([a, b]) => [Math.fround(a), Math.fround(b)] as const) : allowed;
    // Some vendors' defaults lie outside their own lists.
    if (inRanges(bounds, Number(value)) || value === readItem(parameter, record.defaults)) continue;
    const choices = choicesOf(parameter);
    const words = choices.length > 0 ? ` (${listed(choices)})` : "";
    return `${quoted(parameter.name)} is ${value}, but must be ${formatRanges(allowed)}${words}`;
  }
  return undefined;
}

function valueFor(parameter: Parameter, given: unknown): unknown {
  if (typeof given !== "string" || !parameter.labels) return given;
  const labelled = (form: (label: string) => string): number[] =>
    [...parameter.labels!].filter(([, label]) => form(label) === form(given)).map(([value]) => value);
  const exact = labelled((label) => label.trim().toLowerCase());
  // Vendors write "0,5 ms" as well as "0.5 ms". Three digits after the mark may be thousands.
  const matches =
    exact.length > 0
      ? exact
      : labelled((label) =>
          tidied(label)
            .toLowerCase()
            .replace(/(?<=\d),(?=\d)(?!\d{3}\b)/g, "."),
        );
  const match = matches.find((value) => inRanges(parameter.allowed ?? [], value)) ?? matches[0];
  if (match !== undefined || (readDecimal(given) ?? readInteger(given)) !== undefined) return match ?? given;
  throw invalidArgument(`${quoted(parameter.name)} takes ${listed(choicesOf(parameter))}, not ${quoted(given)}`);
}

/** On a command line, `2` may be a value or the GSDML's word for another one. A file tells them apart by quotes. */
export function requireOneMeaning(parameter: Parameter, text: string): void {
  const [meant, number] = [valueFor(parameter, text), readDecimal(text)];
  if (typeof meant !== "number" || number === undefined || number === meant) return;
  if (parameter.allowed ? !inRanges(parameter.allowed, number) : !parameter.labels?.has(number)) return;
  const spelt = (value: number): string => (value < 0 ? `-0x${(-value).toString(16)}` : `0x${value.toString(16)}`);
  throw invalidArgument(
    `for ${quoted(parameter.name)}, ${quoted(text)} is the GSDML's word for the value ${meant}, and also a value itself. Write ${spelt(meant)} for the word, or ${spelt(number)} for the value`,
  );
}

/** Each record's bytes by index: the present ones or else the defaults, with some parameters changed by name. */
export function buildRecords(
  records: readonly ParameterRecord[],
  changes: Record<string, unknown> = {},
  present?: ReadonlyMap<number, Buffer>,
): Map<number, Buffer> {
  const built = new Map(records.map(({ index, defaults }) => [index, Buffer.from(present?.get(index) ?? defaults)]));
  const all = records.flatMap(({ parameters }) => parameters);
  for (const [name, given] of Object.entries(changes)) {
    const parameter = findItem(all, name, "parameter");
    const record = records.find(({ parameters }) => parameters.includes(parameter))!;
    if (!parameter.changeable) throw invalidArgument(`the GSDML does not allow ${quoted(name)} to be changed`);
    const data = built.get(record.index)!;
    const value = valueFor(parameter, given);
    try {
      writeItem(parameter, data, value);
    } catch (error) {
      // The limits of its type would mislead where the GSDML allows less.
      if (!parameter.allowed || !(error instanceof Error)) throw error;
      const choices = choicesOf(parameter);
      throw invalidArgument(
        `${error.message}. The GSDML allows ${formatRanges(parameter.allowed)}${choices.length > 0 ? ` (${listed(choices)})` : ""}`,
      );
    }
    const fault = parameterFault(record, data);
    if (fault) throw invalidArgument(fault);
  }
  return built;
}

/** Why a controller cannot keep a changed value in a record that is only for use on demand. */
export function notAtStartup(name: string, index: number): string {
  return `${quoted(name)} is in record ${hex(index)}, which the GSDML does not allow at start-up. Write that record itself`;
}
