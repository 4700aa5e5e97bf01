// A catalogue as `gsdml show` prints it.
import { formatSubslot } from "../../base/model/address.js";
import type {
  AccessPoint,
  Catalogue,
  ModuleType,
  Named,
  Placement,
  SubmoduleType,
} from "../../base/model/catalogue.js";
import { type DataItem, readItem } from "../../base/model/data-items.js";
import type { Parameter } from "../../base/model/parameters.js";
import { formatRanges, inRanges, membersOf } from "../../base/model/ranges.js";
import { formatDuration } from "../../base/support/quantities.js";
import { hex, listed } from "../../base/support/text.js";
import { TICK_MS } from "../../base/wire/cyclic.js";
import { type Cell, formatValue, table } from "./output.js";

const naming = ({ id, ident, name, orderNumber, info }: Named): Named => ({ id, ident, name, orderNumber, info });

const places = ({ allowed, byDefault, fixed }: Placement<unknown>): object => ({
  allowedIn: formatRanges(allowed),
  defaultIn: formatRanges(byDefault),
  fixedIn: formatRanges(fixed),
});

function choicesOf({ labels, allowed }: Parameter): [number, string][] {
  return [...(labels ?? [])].filter(([value]) => !allowed || inRanges(allowed, value));
}

/** Of the submodules that it has without a choice. */
function bytesOf({ submodules }: ModuleType, direction: "input" | "output"): number {
  return submodules.reduce(
    (sum, { type, fixed, byDefault }) => sum + membersOf([...fixed, ...byDefault]).length * type[direction].length,
    0,
  );
}

const isSafety = ({ submodules }: ModuleType): boolean =>
  submodules.some(({ type, fixed, byDefault }) => type.profisafe && fixed.length + byDefault.length > 0);

function submoduleJson(placement: Placement<SubmoduleType>): object {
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

function moduleJson(module: ModuleType): object {
  const [inputBytes, outputBytes] = [bytesOf(module, "input"), bytesOf(module, "output")];
  return {
    ...naming(module),
    inputBytes,
    outputBytes,
    profisafe: isSafety(module),
    submodules: module.submodules.map(submoduleJson),
  };
}

export function catalogueJson(
  catalogue: Catalogue,
  accessPoints: readonly AccessPoint[],
  modules: readonly ModuleType[],
): object {
  const { vendorId, deviceId, vendorName, family, info, languages } = catalogue;
  return {
    ...{ vendorId, deviceId, vendorName, family, info, languages },
    accessPoints: accessPoints.map((one) => ({
      ...moduleJson(one),
      slot: one.slot,
      minCycleMs: one.minIntervalTicks * TICK_MS,
      rtClasses: one.rtClasses,
      startupModes: one.startupModes,
      modules: one.modules.map((placement) => ({ id: placement.type.id, ...places(placement) })),
    })),
    modules: modules.map(moduleJson),
  };
}

export function overview(
  catalogue: Catalogue,
  accessPoints: readonly AccessPoint[],
  modules: readonly ModuleType[],
): string[] {
  const { vendorName, family, vendorId, deviceId, languages } = catalogue;
  const start = ({ id, ident, name, orderNumber }: Named): Cell[] => [id, hex(ident, 8), name, orderNumber];
  const section = (header: Cell[], rows: Cell[][]): string[] =>
    rows.length > 0 ? ["", ...table([header, ...rows])] : [];
  return [
    `${vendorName} ${family}: vendor ${hex(vendorId)}, device ${hex(deviceId)}; texts in ${languages.join(", ")}`,
    ...section(
      ["ACCESS POINT", "IDENT", "NAME", "ORDER NUMBER", "FROM", "START-UP"],
      accessPoints.map((one) => [
        ...start(one),
        formatDuration(one.minIntervalTicks * TICK_MS),
        one.rtClasses.length > 0 ? one.startupModes.join(", ") : "IRT only",
      ]),
    ),
    ...section(
      ["MODULE", "IDENT", "NAME", "ORDER NUMBER", "IN", "OUT", ""],
      modules.map((one) => [
        ...start(one),
        bytesOf(one, "input"),
        bytesOf(one, "output"),
        isSafety(one) ? "PROFIsafe" : "",
      ]),
    ),
  ];
}

function itemRow(direction: string, { name, type, offset, length, bitOffset }: DataItem): Cell[] {
  return [
    direction,
    bitOffset === undefined ? offset : `${offset}.${bitOffset}`,
    /String/.test(type) ? `${type}[${length}]` : type,
    name,
  ];
}

function parameterRow(parameter: Parameter, defaults: Buffer): Cell[] {
  const value = readItem(parameter, defaults);
  const choices = choicesOf(parameter).map(([number, label]) => `${number}: ${label}`);
  const allowed =
    choices.length > 0 ? listed(choices, 40) : parameter.allowed ? formatRanges(parameter.allowed) : parameter.type;
  return [
    parameter.name,
    `= ${parameter.labels?.get(Number(value)) ?? formatValue(value)}`,
    parameter.changeable ? `(${allowed})` : "(fixed)",
  ];
}

function where({ allowed, byDefault, fixed }: Placement<unknown>): string {
  const spell = (ranges: typeof allowed): string =>
    ranges.map((range) => [...new Set(range)].map(formatSubslot).join("..")).join(" ");
  const notes = [
    fixed.length > 0 && `fixed in ${spell(fixed)}`,
    byDefault.length > 0 && `by default in ${spell(byDefault)}`,
  ];
  return [spell(allowed) !== spell(fixed) && `allowed in ${spell(allowed)}`, ...notes].filter(Boolean).join(", ");
}

export function details(catalogue: Catalogue, module: ModuleType): string[] {
  const slots = new Map<string, string[]>();
  for (const { id, modules } of catalogue.accessPoints) {
    for (const placement of modules.filter(({ type }) => type === module))
      slots.set(where(placement), [...(slots.get(where(placement)) ?? []), id]);
  }
  return [
    "",
    ...(module.info ? [module.info] : []),
    ...[...slots].map(([text, ids]) => `Slots: ${text} (with ${listed(ids, 4)})`),
    ...module.submodules.flatMap((placement) => {
      const { name, id, api, profisafe, input, output, records } = placement.type;
      return [
        "",
        `Submodule ${name} (${id}): ${where(placement)}${api ? `, API ${hex(api)}` : ""}${profisafe ? ", PROFIsafe" : ""}`,
        ...table(
          [...input.items.map((item) => itemRow("in", item)), ...output.items.map((item) => itemRow("out", item))],
          "  ",
        ),
        ...records.flatMap(({ index, name: title, defaults, parameters }) => [
          `  Record ${index}: ${title}, ${defaults.length} bytes`,
          ...table(
            parameters.filter(({ visible }) => visible).map((parameter) => parameterRow(parameter, defaults)),
            "    ",
          ),
        ]),
      ];
    }),
  ];
}
