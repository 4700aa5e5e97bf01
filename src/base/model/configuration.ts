// Turns a user's choice of modules into the full list of what sits in each slot and subslot.
import { z } from "zod";
import { invalidArgument, ProfinetError } from "../support/errors.js";
import { parseInteger } from "../support/quantities.js";
import { quoted, tidied } from "../support/text.js";
import { parsedBy, scalarText, settings } from "../support/validation.js";
import { formatPosition, formatSubslot, portNumberOf } from "./address.js";
import {
  type AccessPoint,
  findNamed,
  matching,
  type ModuleType,
  type Named,
  type Placement,
  type SubmoduleType,
} from "./catalogue.js";
import { findItem, type Value } from "./data-items.js";
import { portPlaces } from "./default-port.js";
import { buildRecords } from "./parameters.js";
import { formatRanges, inRanges, membersOf } from "./ranges.js";
import type { Note } from "./station-rules.js";

/** A submodule's GSDML ID, ident number, order number or name; or that with parameters. */
export type SubslotChoice =
  string | number | { submodule?: string | number | undefined; parameters?: Record<string, Value> | undefined };

/** A module's GSDML ID, ident number, order number or name; or that with submodules and parameters. `null` leaves a subslot empty. */
export type SlotChoice =
  | string
  | number
  | {
      module?: string | number | undefined;
      submodules?: Record<number, SubslotChoice | null> | undefined;
      parameters?: Record<string, Value> | undefined;
    };

const position = parsedBy((key) => String(parseInteger(key, 0, 0xffff)));
const parameters = z.record(z.string(), z.unknown()).optional();
const orJustTheName = <T>(key: string, schema: z.ZodType<T>): z.ZodType<T> =>
  z.preprocess((choice) => (typeof choice === "object" ? choice : { [key]: choice }), schema);

const subslotChoice = orJustTheName("submodule", settings({ submodule: scalarText.optional(), parameters }));
const slotChoice = orJustTheName(
  "module",
  settings({
    module: scalarText.optional(),
    submodules: z.record(position, subslotChoice.nullable()).optional(),
    parameters,
  }),
);
export const slotChoices = z.record(position, slotChoice);
export type ModuleChoice = z.output<typeof slotChoice>;

export interface ConfiguredSubmodule {
  subslot: number;
  type: SubmoduleType;
  /** Parameter records by index, in the order in which they are written. */
  records: Map<number, Buffer>;
  /** Those that the user gave. */
  parameters: Record<string, unknown>;
}

export interface ConfiguredModule {
  slot: number;
  type: ModuleType;
  submodules: ConfiguredSubmodule[];
  /** About what it has without having been asked for. */
  notes: Note[];
}

/** A mistake in one slot's choice. A configuration file can point at its line. */
export class SlotError extends ProfinetError {
  constructor(
    readonly slot: number,
    problem: string,
  ) {
    super("invalid-argument", `slot ${slot}: ${problem}`);
  }
}

function inSlot<T>(slot: number, resolve: () => T): T {
  try {
    return resolve();
  } catch (error) {
    throw error instanceof ProfinetError ? new SlotError(slot, error.message) : error;
  }
}

/** What is there without being chosen. */
export function standing<Type>(placements: readonly Placement<Type>[], withDefaults: boolean): Map<number, Type> {
  const kinds = withDefaults ? (["byDefault", "fixed"] as const) : (["fixed"] as const);
  return new Map(
    kinds.flatMap((kind) =>
      placements.flatMap((placement) => membersOf(placement[kind]).map((at) => [at, placement.type] as const)),
    ),
  );
}

function choose<Type extends Named>(
  placements: readonly Placement<Type>[],
  at: number,
  word: string,
  what: string,
): Type {
  const fitting = placements.filter(({ allowed }) => inRanges(allowed, at)).map(({ type }) => type);
  // One order number often stands for several variants, of which only some fit here.
  const type = findNamed(matching(fitting, word).length > 0 ? fitting : placements.map((one) => one.type), word, what);
  const fixed = placements.find((placement) => inRanges(placement.fixed, at))?.type;
  if (fixed && fixed !== type) throw invalidArgument(`${quoted(fixed.name)} is fixed here and cannot be replaced`);
  if (fitting.includes(type)) return type;
  const allowed = formatRanges(placements.flatMap((placement) => (placement.type === type ? placement.allowed : [])));
  throw invalidArgument(`the ${what} ${quoted(type.name)} is allowed only in ${allowed}, not in ${at}`);
}

/** Hands each of a module's parameters to the one submodule that has it. */
function parametersBySubslot(
  types: Map<number, SubmoduleType>,
  choice: ModuleChoice,
): Map<number, Record<string, unknown>> {
  const result = new Map(
    [...types.keys()].map((subslot) => [subslot, { ...choice.submodules?.[subslot]?.parameters }]),
  );
  const all = [...types].flatMap(([subslot, { records }]) =>
    records.flatMap((record) => record.parameters.map((parameter) => ({ ...parameter, subslot }))),
  );
  for (const [name, value] of Object.entries(choice.parameters ?? {})) {
    const chosen = all.filter((one) => !types.get(one.subslot)!.unchosen);
    const candidates = chosen.some((one) => tidied(one.name) === tidied(name)) ? chosen : all;
    const { subslot } = findItem(candidates, name, "parameter");
    if (candidates.some((other) => other.name === name && other.subslot !== subslot)) {
      throw invalidArgument(`several submodules have the parameter ${quoted(name)}. Set it under "submodules"`);
    }
    result.get(subslot)![name] = value;
  }
  return result;
}

/** What the subslots hold before the choices are put in. */
function defaultsBeside(
  { submodules }: ModuleType,
  { submodules: choices = {} }: ModuleChoice,
): Map<number, SubmoduleType> {
  const isNamed = (subslot: number | string): boolean => choices[subslot]?.submodule !== undefined;
  if (!Object.keys(choices).some(isNamed)) return standing(submodules, true);
  const fixed = standing(submodules, false);
  // A list that names even the fixed ones, as discovery writes it, is all that there is.
  if (fixed.size > 0 && [...fixed.keys()].every(isNamed)) return fixed;
  const kept = [...standing(submodules, true)]
    .filter(([, type]) => !type.profisafe)
    .map(([subslot, type]) => [subslot, { ...type, unchosen: true }] as const);
  return new Map([...kept, ...fixed]);
}

/** The choice that gives a module these submodules, and none of its defaults besides. */
export function exactly(
  module: ModuleType,
  submodules: readonly (readonly [number, SubmoduleType])[],
): Record<number, string | null> {
  const defaults = module.submodules.flatMap(({ byDefault }) => membersOf(byDefault));
  const fixed = standing(module.submodules, false);
  return Object.fromEntries<string | null>([
    ...defaults.filter((subslot) => !fixed.has(subslot)).map((subslot) => [subslot, null] as const),
    ...submodules.map(([subslot, { id }]) => [subslot, id] as const),
  ]);
}

function keptNotes(slot: number, submodules: readonly ConfiguredSubmodule[]): Note[] {
  const kept = submodules.filter(({ type }) => type.unchosen && type.input.length + type.output.length > 0);
  const subslots = kept.map(({ subslot }) => formatSubslot(subslot)).join(", ");
  const text = `slot ${slot} keeps the GSDML's default in subslot ${subslots}. To leave a subslot empty, give it null`;
  return kept.length > 0 ? [{ level: "info", text }] : [];
}

function configureModule(slot: number, type: ModuleType, choice: ModuleChoice = {}): ConfiguredModule {
  const types = defaultsBeside(type, choice);
  for (const [key, chosen] of Object.entries(choice.submodules ?? {})) {
    const subslot = Number(key);
    if (chosen === null) {
      if (type.submodules.some(({ fixed }) => inRanges(fixed, subslot)))
        throw invalidArgument(`subslot ${formatSubslot(subslot)} has a fixed submodule, and cannot be empty`);
      types.delete(subslot);
    } else if (chosen.submodule !== undefined) {
      types.set(subslot, choose(type.submodules, subslot, chosen.submodule, "submodule"));
    } else if (!types.has(subslot)) {
      throw invalidArgument(`subslot ${formatSubslot(subslot)} is empty: say which submodule it has`);
    }
  }
  if (types.size === 0)
    throw invalidArgument(`${quoted(type.name)} has no submodule by default: choose some under "submodules"`);
  const changes = parametersBySubslot(types, choice);
  const submodules = [...types]
    .sort(([a], [b]) => a - b)
    .map(([subslot, submodule]) => ({
      subslot,
      type: submodule,
      records: buildRecords(submodule.records, changes.get(subslot)),
      parameters: changes.get(subslot)!,
    }));
  return { slot, type, submodules, notes: keptNotes(slot, submodules) };
}

/** The places of an access point, its own included. */
function placementsOf(accessPoint: AccessPoint): Placement<ModuleType>[] {
  const own = [[accessPoint.slot, accessPoint.slot] as const];
  return [{ type: accessPoint, allowed: own, byDefault: [], fixed: own }, ...accessPoint.modules];
}

export function configureSlot(
  accessPoint: AccessPoint,
  slot: number,
  choice: ModuleChoice,
  present?: ModuleType,
): ConfiguredModule {
  return inSlot(slot, () => {
    const type =
      choice.module === undefined ? present : choose(placementsOf(accessPoint), slot, choice.module, "module");
    if (!type) throw invalidArgument("it is empty: say which module it has");
    return configureModule(slot, type, choice);
  });
}

/** Gives a station without a port the first one that its GSDML offers, unless the user left that place empty. */
function withPort(
  accessPoint: AccessPoint,
  modules: ConfiguredModule[],
  choices: Record<string, ModuleChoice>,
): ConfiguredModule[] {
  if (modules.some(({ submodules }) => submodules.some(({ subslot }) => portNumberOf(subslot)))) return modules;
  const place = portPlaces(accessPoint).find(({ slot, module }) =>
    modules.every((one) => one.slot !== slot || one.type === module),
  );
  if (!place || choices[place.slot]?.submodules?.[place.subslot] === null) return modules;
  const { slot, subslot, module, type } = place;
  const choice = choices[slot] ?? {};
  const added = inSlot(slot, () =>
    configureModule(slot, module, {
      ...choice,
      submodules: { ...choice.submodules, [subslot]: { submodule: type.id } },
    }),
  );
  const what = module === accessPoint ? quoted(type.name) : `${quoted(type.name)} of ${quoted(module.name)}`;
  const text = `no port is configured, so ${what} is assumed in ${formatPosition(place)}. Name the ports that are plugged in slots`;
  added.notes.push({ level: "warn", text });
  return [...modules.filter((one) => one.slot !== slot), added].sort((a, b) => a.slot - b.slot);
}

/** Fixed modules and the chosen ones; or, where none is chosen, fixed and default modules. */
export function configure(accessPoint: AccessPoint, choices: Record<string, ModuleChoice> = {}): ConfiguredModule[] {
  const present = standing(
    placementsOf(accessPoint),
    Object.values(choices).every(({ module }) => module === undefined),
  );
  const slots = new Set([...present.keys(), ...Object.keys(choices).map(Number)]);
  const modules = [...slots]
    .sort((a, b) => a - b)
    .map((slot) => configureSlot(accessPoint, slot, choices[slot] ?? {}, present.get(slot)));
  return withPort(accessPoint, modules, choices);
}
