// Turns what is plugged into a device back into a choice of modules. What cannot be told apart is listed.
import { formatPosition, formatSubslot } from "../../base/model/address.js";
import {
  type AccessPoint,
  type Catalogue,
  matching,
  type ModuleType,
  type Named,
  type Placement,
  type SubmoduleType,
} from "../../base/model/catalogue.js";
import { exactly, type ModuleChoice, standing } from "../../base/model/configuration.js";
import { inRanges, membersOf } from "../../base/model/ranges.js";
import { hex, quoted } from "../../base/support/text.js";
import { behaviourOf, type Sighted, toldApart } from "./clues.js";

export interface DiscoveredSlot {
  slot: number;
  module: ModuleType;
  /** Empty where the module has just what it would have by default. */
  submodules: [subslot: number, type: SubmoduleType][];
}

/** Several kinds fit, and differ in their data or their parameters. Without a slot, they are access points. */
export interface Doubt {
  slot?: number;
  subslot?: number;
  candidates: Named[];
}

export interface Discovery {
  accessPoint: AccessPoint;
  /** Where there is a doubt, its first candidate. */
  slots: DiscoveredSlot[];
  doubts: Doubt[];
  /** What had to be left out. */
  notes: string[];
  /** The greater fits better. They are compared in this order. */
  fit: number[];
  /** Equal for two discoveries that would do the same to the device. */
  behaviour: string;
}

/** What the user has said already. */
export interface Wishes {
  dap?: string;
  slots?: Record<string, ModuleChoice>;
}

interface Reading {
  module: ModuleType;
  /** By subslot: the kinds that it may hold. */
  options: Map<number, SubmoduleType[]>;
}

export function betterFirst(a: number[], b: number[]): number {
  return b.map((value, at) => value - a[at]!).find(Boolean) ?? 0;
}

export function bestOf<T>(all: readonly T[], fitOf: (one: T) => number[]): T[] {
  const ranked = all.map((one) => ({ one, fit: fitOf(one) })).sort((a, b) => betterFirst(a.fit, b.fit));
  return ranked.filter(({ fit }) => betterFirst(fit, ranked[0]!.fit) === 0).map(({ one }) => one);
}

function distinct<T>(all: readonly T[], keyOf: (one: T) => string): T[] {
  const keys = all.map(keyOf);
  return all.filter((_, at) => keys.indexOf(keys[at]!) === at);
}

function named<Type extends Named>(types: Type[], word: string | undefined): Type[] {
  const found = word === undefined ? [] : matching(types, word);
  return found.length > 0 ? found : types;
}

/** Those that may stand at a place, where a fixed one leaves no choice. */
function placedAt<Type>(placements: readonly Placement<Type>[], at: number): Type[] {
  const fixed = placements.filter((one) => inRanges(one.fixed, at));
  return [
    ...new Set(
      (fixed.length > 0 ? fixed : placements.filter((one) => inRanges(one.allowed, at))).map(({ type }) => type),
    ),
  ];
}

function readingOf(module: ModuleType, seen: readonly Sighted[], choice: ModuleChoice | undefined): Reading {
  const options = seen.flatMap((one) => {
    const fitting = placedAt(module.submodules, one.subslot).filter(
      ({ ident, api }) => ident === one.submoduleIdent && api === one.api,
    );
    const wanted = named(fitting, choice?.submodules?.[one.subslot]?.submodule);
    const best = bestOf(wanted, (type) => toldApart(module, type, one));
    return best.length > 0 ? [[one.subslot, distinct(best, behaviourOf)] as const] : [];
  });
  return { module, options: new Map(options) };
}

function fitOf({ module, options }: Reading, seen: readonly Sighted[]): number[] {
  const clues = seen.flatMap(
    (one) =>
      options
        .get(one.subslot)
        ?.slice(0, 1)
        .map((type) => toldApart(module, type, one)) ?? [],
  );
  const absent = [...standing(module.submodules, false).keys()].filter((subslot) => !options.has(subslot));
  return [options.size, -absent.length, ...[0, 1].map((at) => clues.reduce((sum, clue) => sum + clue[at]!, 0))];
}

const behaviourIn = ({ options }: Reading): string =>
  [...options].map(([subslot, types]) => `${subslot}:${types.map(behaviourOf).join()}`).join();

function slotFrom(slot: number, { module, options }: Reading): DiscoveredSlot {
  const submodules = [...options].map(([subslot, [type]]): [number, SubmoduleType] => [subslot, type!]);
  const usual = module.submodules.flatMap((one) =>
    membersOf([...one.fixed, ...one.byDefault]).map((subslot) => [subslot, one.type] as const),
  );
  const isDefault =
    usual.length === options.size && usual.every(([subslot, type]) => options.get(subslot)?.[0] === type);
  return { slot, module, submodules: isDefault ? [] : submodules };
}

function discoverAt(accessPoint: AccessPoint, plugged: readonly Sighted[], wishes: Wishes): Discovery {
  const result: Discovery = { accessPoint, slots: [], doubts: [], notes: [], fit: [0, 0, 0, 0], behaviour: "" };
  for (const slot of new Set(plugged.map((one) => one.slot))) {
    const seen = plugged.filter((one) => one.slot === slot);
    const choice = wishes.slots?.[slot];
    const types = (slot === accessPoint.slot ? [accessPoint] : placedAt(accessPoint.modules, slot)).filter(
      ({ ident }) => ident === seen[0]!.moduleIdent,
    );
    const all = named(types, choice?.module).map((module) => readingOf(module, seen, choice));
    const readings = distinct(
      bestOf(all, (reading) => fitOf(reading, seen)),
      behaviourIn,
    );
    const [first] = readings;
    if (!first) {
      result.notes.push(`slot ${slot} is left out: the GSDML has no module ${hex(seen[0]!.moduleIdent, 8)} for it`);
      continue;
    }
    fitOf(first, seen).forEach((value, at) => (result.fit[at]! += value));
    result.behaviour += `${slot}=${readings.map(behaviourIn).sort().join("|")};`;
    if ([...first.options.values()].some(([type]) => type!.profisafe)) {
      result.notes.push(`slot ${slot} is left out: ${quoted(first.module.name)} is a PROFIsafe module`);
      continue;
    }
    for (const one of seen.filter(({ subslot }) => !first.options.has(subslot)))
      result.notes.push(`slot ${formatPosition(one)}: the GSDML has no submodule ${hex(one.submoduleIdent, 8)} for it`);
    if (readings.length > 1) result.doubts.push({ slot, candidates: readings.map(({ module }) => module) });
    else
      for (const [subslot, candidates] of first.options)
        if (candidates.length > 1) result.doubts.push({ slot, subslot, candidates });
    if (first.options.size > 0) result.slots.push(slotFrom(slot, first));
  }
  const there = result.slots.some(({ slot }) => slot === accessPoint.slot);
  const absent = [...standing(accessPoint.modules, false).keys()].filter(
    (slot) => !plugged.some((one) => one.slot === slot),
  );
  return { ...result, fit: [Number(there), ...result.fit, -absent.length, Number(accessPoint.rtClasses.length > 0)] };
}

/** Whether the file has the device's access point at all. */
export const knowsAccessPoint = ({ fit }: Discovery): boolean => fit[0] === 1;

export function explainsAll(
  { fit: [known, recognised, , contradicted] }: Discovery,
  plugged: readonly Sighted[],
): boolean {
  return known === 1 && recognised === plugged.length && contradicted === 0;
}

export function discover({ accessPoints }: Catalogue, plugged: readonly Sighted[], wishes: Wishes = {}): Discovery {
  const wanted = named([...accessPoints], wishes.dap);
  const present = wanted.filter(({ slot, ident }) =>
    plugged.some((one) => one.slot === slot && one.moduleIdent === ident),
  );
  const all = (present.length > 0 ? present : wanted.slice(0, 1)).map((one) => discoverAt(one, plugged, wishes));
  const best = distinct(
    bestOf(all, ({ fit }) => fit),
    ({ behaviour }) => behaviour,
  );
  const candidates = best.map(({ accessPoint }) => accessPoint);
  return best.length > 1 ? { ...best[0]!, doubts: [{ candidates }, ...best[0]!.doubts] } : best[0]!;
}

export function placeOf({ slot, subslot }: Doubt): string {
  return slot === undefined
    ? "the access point"
    : `slot ${slot}${subslot === undefined ? "" : `/${formatSubslot(subslot)}`}`;
}

/** As the option `slots` takes it. The access point's slot is among them, so that no default module is added. */
export function slotChoicesOf({
  slots,
}: Pick<Discovery, "slots">): Record<number, string | { module: string; submodules: Record<number, string | null> }> {
  return Object.fromEntries(
    slots.map(({ slot, module, submodules }) => [
      slot,
      submodules.length === 0 ? module.id : { module: module.id, submodules: exactly(module, submodules) },
    ]),
  );
}
