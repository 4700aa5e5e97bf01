// A catalogue as `gsdml show` prints it.
import { formatSubslot } from "../../base/model/address.js";
import { addressOfItem, bitOrderNote, channelBehind } from "../../base/model/bits.js";
import type { AccessPoint, Catalogue, ModuleType, Named, Placement } from "../../base/model/catalogue.js";
import { type DataLayout, readItem } from "../../base/model/data-items.js";
import type { Parameter } from "../../base/model/parameters.js";
import { formatRanges } from "../../base/model/ranges.js";
import { formatDuration } from "../../base/support/quantities.js";
import { hex, listed } from "../../base/support/text.js";
import { TICK_MS } from "../../base/wire/cyclic.js";
import { bytesOf, choicesOf, isSafety } from "../../formats/gsdml/listing.js";
import { type Cell, formatValue, table } from "./output.js";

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

function itemRows(direction: string, { items }: DataLayout): Cell[][] {
  return items
    .filter((item) => !channelBehind(item, items))
    .sort((a, b) => a.offset - b.offset || (a.bitOffset ?? -1) - (b.bitOffset ?? -1))
    .map((item) => {
      const { name, type, length } = item;
      const alias = item.channel === undefined ? undefined : items.find((one) => channelBehind(one, [item]));
      return [
        direction,
        addressOfItem(item),
        /String/.test(type) ? `${type}[${length}]` : type,
        name,
        alias && `(also ${alias.name})`,
      ];
    });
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
      const note = bitOrderNote(output) ?? bitOrderNote(input);
      return [
        "",
        `Submodule ${name} (${id}): ${where(placement)}${api ? `, API ${hex(api)}` : ""}${profisafe ? ", PROFIsafe" : ""}`,
        ...table([...itemRows("in", input), ...itemRows("out", output)], "  "),
        ...(note ? [`  Note: ${note}.`] : []),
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
