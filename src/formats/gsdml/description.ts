// The short description of a device from which its GSDML is generated.
import { crc32 } from "node:zlib";
import { z } from "zod";
import { type DataItem, lengthOfType, writeItem } from "../../base/model/data-items.js";
import { inRanges, membersOf, parseRanges, type Ranges } from "../../base/model/ranges.js";
import { invalidArgument, ProfinetError } from "../../base/support/errors.js";
import { readInteger } from "../../base/support/numerals.js";
import { parseDecimal, parseInteger } from "../../base/support/quantities.js";
import { quoted } from "../../base/support/text.js";
import { checkedBy, duration, integer, parsedBy, scalarText, settings } from "../../base/support/validation.js";
import { MAX_DATA_BYTES } from "../../base/wire/cyclic.js";
import { FIXED_SPEEDS } from "../../base/wire/port-modes.js";

const line = z
  .string()
  .regex(/^[^\p{Cc}\p{Cs}\ufffe\uffff]*$/u, "must be one line of text")
  .min(1);
const text = scalarText.pipe(line);
const id = text.pipe(z.string().regex(/^[\w.-]+$/, "takes only letters, digits, _, . and -"));
// JavaScript would sort such keys, and their order is the order on the wire.
const itemName = line.refine((name) => !/^\d+$/.test(name), "a name must not be only digits");
const ranges = parsedBy((value) => {
  const parsed = parseRanges(value);
  if (membersOf(parsed).every((place) => Number.isInteger(place) && place >= 1 && place <= 0x7fff)) return parsed;
  throw invalidArgument("slots and subslots are 1 to 32767");
});
const orJustTheType = <T>(schema: z.ZodType<T>): z.ZodType<T> =>
  z.preprocess((item) => (typeof item === "string" ? { type: item } : item), schema);

const dataItem = orJustTheType(
  settings({
    type: text.optional(),
    length: integer(1, MAX_DATA_BYTES - 1).optional(),
    bits: z.array(text.nullable()).optional(),
  }).transform(
    checkedBy(({ bits = [], length: declared, type = declared || bits.length > 8 ? "OctetString" : "Unsigned8" }) => {
      if (type.startsWith("Bit")) throw invalidArgument('single bits go into a list: { bits: ["Ready", "Fault"] }');
      const length = lengthOfType(type, declared ?? (Math.ceil(bits.length / 8) || undefined));
      if (declared !== undefined && declared !== length)
        throw invalidArgument(`${type} always has the length ${length}`);
      if (bits.length > 0 && !/^(Unsigned\d+|OctetString)$/.test(type))
        throw invalidArgument(`${type} cannot have bits`);
      if (bits.length > Math.min(length * 8, 256)) throw invalidArgument(`${bits.length} bits do not fit into ${type}`);
      return { type, length, bits };
    }),
  ),
);

/** It stays text until the parameter's type is known. */
const number = z.preprocess((value) => (typeof value === "boolean" ? Number(value) : value), scalarText);

function numberFor(type: string, written: string): number {
  // This refuses 1.000, which may be a thousand.
  const whole = type === "Float32" ? undefined : readInteger(written);
  if (whole !== undefined) return Number(whole);
  return /\d#/.test(written) ? parseInteger(written, 0, 0xffffffff) : parseDecimal(written);
}

const choice = parsedBy((key) => String(parseInteger(key, -(2 ** 31), 0xffffffff)));

const parameter = orJustTheType(
  settings({
    type: z.enum(["Bit", "Unsigned8", "Unsigned16", "Unsigned32", "Integer8", "Integer16", "Integer32", "Float32"]),
    record: integer(0, 0x7fff).default(1),
    default: number.optional(),
    min: number.optional(),
    max: number.optional(),
    choices: z.record(choice, text).optional(),
  })
    .transform((given, context) => {
      const read = (key: "default" | "min" | "max"): number | undefined => {
        try {
          return given[key] === undefined ? undefined : numberFor(given.type, given[key]);
        } catch (error) {
          if (!(error instanceof ProfinetError)) throw error;
          context.addIssue({ code: "custom", path: [key], message: error.message });
          return z.NEVER;
        }
      };
      return { ...given, default: read("default"), min: read("min"), max: read("max") };
    })
    .transform(
      checkedBy(({ min, max, choices, default: given, ...rest }) => {
        if ((min === undefined) !== (max === undefined)) throw invalidArgument("min and max go together");
        if (choices && min !== undefined) throw invalidArgument("give either choices, or min and max");
        const bounds: Ranges | undefined = min === undefined ? undefined : [[min, max!]];
        const allowed = choices ? Object.keys(choices).map((key) => [Number(key), Number(key)] as const) : bounds;
        const value = given ?? allowed?.[0]?.[0] ?? 0;
        if (allowed && !inRanges(allowed, value)) throw invalidArgument(`the default ${value} is not an allowed value`);
        const item: DataItem = { name: rest.type, type: rest.type, offset: 0, length: lengthOfType(rest.type, 1) };
        for (const bound of [value, ...(allowed?.flat() ?? [])]) writeItem(item, Buffer.alloc(item.length), bound);
        return { ...rest, length: item.length, value, allowed, choices };
      }),
    ),
);

const naming = {
  id,
  name: text.optional(),
  info: text.optional(),
  orderNumber: text.optional(),
  ident: integer(1, 0xffffffff).optional(),
};

const dataItems = z
  .record(itemName, dataItem)
  .refine(
    (items) => Object.values(items).reduce((sum, { length }) => sum + length, 0) < MAX_DATA_BYTES,
    `must be under ${MAX_DATA_BYTES} bytes`,
  )
  .default({});

const contents = {
  api: integer(0, 0xffffffff).optional(),
  inputs: dataItems,
  outputs: dataItems,
  parameters: z.record(itemName, parameter).default({}),
  allowedIn: ranges.optional(),
  defaultIn: ranges.optional(),
  fixedIn: ranges.optional(),
};

/** A missing ident number comes from the ID, so that it survives any change to the rest of the list. */
export const identFrom = (id: string): number => crc32(id) || 1;

function named<Item extends { id: string; name?: string; ident?: number }>(
  item: z.ZodType<Item>,
): z.ZodType<(Item & { name: string; ident: number })[]> {
  return z
    .array(item.transform((one) => ({ ...one, name: one.name ?? one.id, ident: one.ident ?? identFrom(one.id) })))
    .superRefine((items, context) => {
      for (const key of ["id", "ident"] as const) {
        const index = items.findIndex((one, at) => items.findIndex((other) => other[key] === one[key]) < at);
        const item = items[index];
        if (!item) continue;
        const first = items.find((other) => other[key] === item[key])!;
        const both = key === "ident" ? `, by ${quoted(first.id)} and ${quoted(item.id)}. Give one another ident` : "";
        context.addIssue({
          code: "custom",
          path: [index, key],
          message: `${quoted(String(item[key]))} is used twice${both}`,
        });
      }
    });
}

const CYCLES = [0.25, 0.5, 1, 2, 4, 8, 16, 32, 64, 128];

const accessPoint = settings({
  ...naming,
  minCycle: duration.refine((ms) => CYCLES.includes(ms), `must be one of ${CYCLES.join(", ")} ms`).default(8),
});

export const description = settings({
  vendor: text,
  product: text,
  vendorId: integer(1, 0xffff).default(0xffff),
  deviceId: integer(0, 0xffff),
  info: text.optional(),
  mainFamily: z.enum(["I/O", "Drives", "Encoders", "Sensors", "Valves", "Gateway", "General"]).default("I/O"),
  date: scalarText
    .transform((date) => date.replace(/^(\d{4})-(\d\d)-(\d\d)$/, "$1$2$3"))
    .pipe(z.string().regex(/^\d{8}(-\d{6})?$/, "must be like 2026-01-31 or 20260131-143000"))
    .optional(),
  version: scalarText.pipe(z.string().regex(/^\d{1,2}\.\d{1,2}\.\d{1,2}$/, "must be like 1.0.0")).default("1.0.0"),
  slotCount: integer(1, 255).default(16),
  readyAfter: duration.refine((ms) => ms >= 1 && ms <= 0xffffffff, "must be at least 1 ms").optional(),
  portSpeeds: z
    .array(
      integer(0, 0xffff).refine(
        (speed) => FIXED_SPEEDS.some((one) => one === speed),
        `must be one of ${FIXED_SPEEDS.join(", ")}`,
      ),
    )
    .optional(),
  accessPoints: named(accessPoint)
    .refine((all) => all.length > 0, "must not be empty")
    .prefault([{ id: "standard" }]),
  modules: named(
    settings({ ...naming, ...contents, submodules: named(settings({ ...naming, ...contents })).default([]) }),
  ).refine((all) => all.length > 0, "must not be empty"),
  diagnoses: z
    .record(
      parsedBy((key) => String(parseInteger(key, 0x100, 0x7fff))),
      text,
    )
    .default({}),
}).superRefine(({ modules, accessPoints, slotCount }, context) => {
  modules.forEach((module, index) => {
    const complain = (key: string, message: string): void =>
      context.addIssue({ code: "custom", path: ["modules", index, key], message });
    for (const key of ["allowedIn", "defaultIn", "fixedIn"] as const) {
      if (module[key]?.some(([, last]) => last > slotCount))
        complain(key, `the last slot is ${slotCount}; see slotCount`);
    }
    if (accessPoints.some((other) => other.id === module.id)) complain("id", "an access point has this ID too");
    const taken = modules.slice(0, index).flatMap((other) => [...(other.defaultIn ?? []), ...(other.fixedIn ?? [])]);
    for (const key of ["defaultIn", "fixedIn"] as const) {
      if (membersOf(module[key] ?? []).some((slot) => inRanges(taken, slot)))
        complain(key, "another module is in that slot");
    }
  });
});

export type Description = z.output<typeof description>;
export type ModuleDescription = Description["modules"][number];
export type SubmoduleDescription = ModuleDescription["submodules"][number];
