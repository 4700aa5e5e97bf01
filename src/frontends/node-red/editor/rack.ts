// What the dialogs offer as lists, for a GSDML and the modules that have been chosen so far.
import { channelBehind } from "../../../base/model/bits.js";
import {
  type AccessPoint,
  type Catalogue,
  findAccessPoint,
  matching,
  type ModuleType,
  type Named,
} from "../../../base/model/catalogue.js";
import {
  type ConfiguredModule,
  type ConfiguredSubmodule,
  configureSlot,
  type ModuleChoice,
  standing,
} from "../../../base/model/configuration.js";
import { type DataLayout, readItem } from "../../../base/model/data-items.js";
import { formatRanges, inRanges, membersOf } from "../../../base/model/ranges.js";
import { applyStationRules } from "../../../base/model/station-rules.js";
import { ProfinetError } from "../../../base/support/errors.js";
import { choicesOf, isSafety } from "../../../formats/gsdml/listing.js";
import type { Listed, ListedData, ListedSlot, ListedSubmodule, ListedSubslot, Rack } from "./answers.js";

const MAX_LISTED_SUBSLOTS = 64;

const naming = ({ id, name, orderNumber }: Named): Listed => ({ id, name, orderNumber });

function dataOf({ items, length }: DataLayout): ListedData {
  const shown = items.filter((item) => !channelBehind(item, items));
  return { length, items: shown.map(({ name, type }) => ({ name, type })) };
}

function submoduleOf({ subslot, type, records }: ConfiguredSubmodule): ListedSubmodule {
  const parameters = type.records.flatMap(({ index, atStartup, parameters }) =>
    parameters
      .filter(({ changeable, visible }) => atStartup && changeable && visible)
      .map((parameter) => {
        const value = readItem(parameter, records.get(index)!);
        const choices = parameter.labels ? choicesOf(parameter) : undefined;
        return {
          name: parameter.name,
          type: parameter.type,
          value: Buffer.isBuffer(value) ? value.toString("hex") : String(typeof value === "boolean" ? +value : value),
          allowed: parameter.allowed && formatRanges(parameter.allowed),
          choices,
        };
      }),
  );
  return {
    subslot,
    ...naming(type),
    input: dataOf(type.input),
    output: dataOf(type.output),
    records: type.records.map(({ index, name }) => ({ index, name })),
    parameters,
  };
}

/** The subslots where there is a choice. */
function subslotsOf({ submodules }: ModuleType): ListedSubslot[] {
  const fixed = standing(submodules, false);
  const offered = submodules.filter(({ type }) => !type.profisafe);
  return [...new Set(offered.flatMap(({ allowed }) => membersOf(allowed)))]
    .filter((subslot) => !fixed.has(subslot))
    .sort((a, b) => a - b)
    .slice(0, MAX_LISTED_SUBSLOTS)
    .map((subslot) => ({
      subslot,
      options: offered.filter(({ allowed }) => inRanges(allowed, subslot)).map(({ type }) => naming(type)),
    }));
}

function withoutParameters({ module, submodules = {} }: ModuleChoice): ModuleChoice {
  const bare = Object.entries(submodules).map(
    ([subslot, one]) => [subslot, one && { submodule: one.submodule }] as const,
  );
  return { module, submodules: Object.fromEntries(bare) };
}

type Attempt<T> = { result?: T; problem?: string };

/** One slot's mistake leaves the others, and its own choices, on show. */
function attempted<T>(step: () => T): Attempt<T> {
  try {
    return { result: step() };
  } catch (error) {
    if (error instanceof ProfinetError) return { problem: error.message };
    throw error;
  }
}

function slotsOf(catalogue: Catalogue, accessPoint: AccessPoint, choices: Record<string, ModuleChoice>): ListedSlot[] {
  const fixed = standing(accessPoint.modules, false).set(accessPoint.slot, accessPoint);
  const noneChosen = Object.values(choices).every(({ module }) => module === undefined);
  const present = new Map([...standing(accessPoint.modules, noneChosen), ...fixed]);
  const slots = [...new Set([...present.keys(), ...Object.keys(choices).map(Number)])]
    .sort((a, b) => a - b)
    .map((slot) => {
      const configured = (choice: ModuleChoice): Attempt<ConfiguredModule> =>
        attempted(() => configureSlot(accessPoint, slot, choice, present.get(slot)));
      const { result, problem } = configured(choices[slot] ?? {});
      // A parameter that is refused needs its field, to be put right.
      return { slot, problem, result: result ?? configured(withoutParameters(choices[slot] ?? {})).result };
    });
  // They give some parameters another default, which is the one to show.
  const configured = slots.flatMap(({ result }): ConfiguredModule[] => (result ? [result] : []));
  attempted(() => applyStationRules(catalogue, accessPoint, configured, false));
  return slots.map(({ slot, result, problem }) => {
    const word = choices[slot]?.module;
    const type = result?.type ?? (word === undefined ? present.get(slot) : matching(catalogue.modules, word)[0]);
    return {
      slot,
      fixed: fixed.has(slot),
      module: type && naming(type),
      subslots: type ? subslotsOf(type) : [],
      submodules: result?.submodules.map(submoduleOf) ?? [],
      problem,
    };
  });
}

export function rackOf(catalogue: Catalogue, dap: string | undefined, choices: Record<string, ModuleChoice>): Rack {
  const accessPoint = findAccessPoint(catalogue, dap);
  return {
    accessPoints: catalogue.accessPoints.map(naming),
    dap: accessPoint.id,
    modules: accessPoint.modules
      .filter(({ type }) => !isSafety(type))
      .map(({ type, allowed }) => ({ ...naming(type), allowed })),
    slots: slotsOf(catalogue, accessPoint, choices),
  };
}
