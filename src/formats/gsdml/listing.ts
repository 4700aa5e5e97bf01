// A catalogue as plain data, for programs and for `gsdml show --json`.
import type {
  AccessPoint,
  Catalogue,
  ModuleType,
  Named,
  Placement,
  StartupMode,
  SubmoduleType,
} from "../../base/model/catalogue.js";
import { type DataItem, readItem, type Value } from "../../base/model/data-items.js";
import type { Parameter } from "../../base/model/parameters.js";
import { formatRanges, inRanges, membersOf } from "../../base/model/ranges.js";
import { TICK_MS } from "../../base/wire/cyclic.js";

/** Slots or subslots, such as `1..4 8`. */
export interface ListedPlaces {
  allowedIn: string;
  defaultIn: string;
  fixedIn: string;
}

export interface ListedParameter extends DataItem {
  changeable: boolean;
  visible: boolean;
  default: Value;
  allowed: string | undefined;
  choices: Record<number, string> | undefined;
}

export interface ListedSubmodule extends Named, ListedPlaces {
  api: number;
  profisafe: boolean;
  inputs: readonly DataItem[];
  outputs: readonly DataItem[];
  records: { index: number; name: string; defaults: Buffer; parameters: ListedParameter[] }[];
}

export interface ListedModule extends Named {
  /** Of the submodules that it has without a choice. */
  inputBytes: number;
  outputBytes: number;
  profisafe: boolean;
  submodules: ListedSubmodule[];
}

export interface ListedAccessPoint extends ListedModule {
  slot: number;
  minCycleMs: number;
  rtClasses: readonly number[];
  startupModes: readonly StartupMode[];
  modules: ({ id: string } & ListedPlaces)[];
}

export interface GsdmlListing {
  readonly vendorId: number;
  readonly deviceId: number;
  readonly vendorName: string;
  readonly family: string;
  readonly info: string;
  readonly languages: readonly string[];
  readonly accessPoints: ListedAccessPoint[];
  readonly modules: ListedModule[];
}

const naming = ({ id, ident, name, orderNumber, info }: Named): Named => ({ id, ident, name, orderNumber, info });

const places = ({ allowed, byDefault, fixed }: Placement<unknown>): ListedPlaces => ({
  allowedIn: formatRanges(allowed),
  defaultIn: formatRanges(byDefault),
  fixedIn: formatRanges(fixed),
});

export function choicesOf({ labels, allowed }: Parameter): [number, string][] {
  return [...(labels ?? [])].filter(([value]) => !allowed || inRanges(allowed, value));
}

/** Of the submodules that it has without a choice. */
export function bytesOf({ submodules }: ModuleType, direction: "input" | "output"): number {
  return submodules.reduce(
    (sum, { type, fixed, byDefault }) => sum + membersOf([...fixed, ...byDefault]).length * type[direction].length,
    0,
  );
}

export const isSafety = ({ submodules }: ModuleType): boolean =>
  submodules.some(({ type, fixed, byDefault }) => type.profisafe && fixed.length + byDefault.length > 0);

function listedSubmodule(placement: Placement<SubmoduleType>): ListedSubmodule {
  const { api, profisafe, input, output, records } = placement.type;
  return {
    ...naming(placement.type),
    ...places(placement),
    api,
    profisafe,
    inputs: input.items,
    outputs: output.items,
    records: records.map(({ index, name, defaults, parameters }) => ({
      index,
      name,
      defaults,
      parameters: parameters.map((parameter) => {
        const { labels, allowed, ...rest } = parameter;
        return {
          ...rest,
          default: readItem(parameter, defaults),
          allowed: allowed && formatRanges(allowed),
          choices: labels && Object.fromEntries(choicesOf(parameter)),
        };
      }),
    })),
  };
}

function listedModule(module: ModuleType): ListedModule {
  const [inputBytes, outputBytes] = [bytesOf(module, "input"), bytesOf(module, "output")];
  return {
    ...naming(module),
    inputBytes,
    outputBytes,
    profisafe: isSafety(module),
    submodules: module.submodules.map(listedSubmodule),
  };
}

export function listingOf(
  catalogue: Catalogue,
  accessPoints: readonly AccessPoint[] = catalogue.accessPoints,
  modules: readonly ModuleType[] = catalogue.modules,
): GsdmlListing {
  const { vendorId, deviceId, vendorName, family, info, languages } = catalogue;
  return {
    ...{ vendorId, deviceId, vendorName, family, info, languages },
    accessPoints: accessPoints.map((one) => ({
      ...listedModule(one),
      slot: one.slot,
      minCycleMs: one.minIntervalTicks * TICK_MS,
      rtClasses: one.rtClasses,
      startupModes: one.startupModes,
      modules: one.modules.map((placement) => ({ id: placement.type.id, ...places(placement) })),
    })),
    modules: modules.map(listedModule),
  };
}
