// Writes the types of a vendor's modules as a TypeScript module.
import { addressOfItem, channelBehind } from "../../base/model/bits.js";
import type { AccessPoint, Catalogue, ModuleType, SubmoduleType } from "../../base/model/catalogue.js";
import { standing } from "../../base/model/configuration.js";
import { type DataItem, typeScriptTypeOf } from "../../base/model/data-items.js";
import type { Parameter } from "../../base/model/parameters.js";
import { inRanges } from "../../base/model/ranges.js";
import { findSubmodule } from "../../base/model/submodule.js";
import { printable } from "../../base/support/text.js";
import { choicesOf } from "./listing.js";

type Entry = [key: string | number, type: string, comment?: string];

const literal = (text: string): string => printable(JSON.stringify(text));
const comment = (text: string): string => `/** ${printable(text).replaceAll("*/", "* /")} */`;

function objectType(entries: readonly Entry[]): string {
  if (entries.length === 0) return "Record<never, never>";
  const lines = entries.flatMap(([key, type, note]) => [
    ...(note ? [comment(note)] : []),
    `${typeof key === "number" || /^[a-z]\w*$/i.test(key) ? key : literal(key)}: ${type};`,
  ]);
  return `{\n${lines.join("\n").replace(/^/gm, "  ")}\n}`;
}

function itemEntry(item: DataItem, _: number, items: readonly DataItem[]): Entry {
  const channel = channelBehind(item, items);
  const note = `${item.type} at ${addressOfItem(item)}${channel ? `, which is ${channel.name}` : ""}`;
  return [item.name, typeScriptTypeOf(item.type), note];
}

/** Nothing, unless each of the allowed values is a choice. */
function allowedEntry(parameter: Parameter): Entry[] {
  const { name, type, allowed } = parameter;
  if (!allowed || type.startsWith("Float") || typeScriptTypeOf(type) !== "number") return [];
  const values = choicesOf(parameter).map(([value]) => value);
  const count = allowed.reduce((sum, [first, last]) => sum + last - first + 1, 0);
  return count > 0 && values.length === count ? [[name, values.join(" | ")]] : [];
}

function dataTypes({ input, output, records }: SubmoduleType): string {
  const parameters = records.flatMap((record) => record.parameters);
  const words = (parameter: Parameter): string =>
    [...new Set(choicesOf(parameter).map(([, label]) => literal(label)))].join(" | ");
  const allowed = parameters.flatMap(allowedEntry);
  return objectType([
    ["inputs", objectType(input.items.map(itemEntry))],
    ["outputs", objectType(output.items.map(itemEntry))],
    ["parameters", objectType(parameters.map(({ name, type }) => [name, typeScriptTypeOf(type)]))],
    ["labels", objectType(parameters.flatMap((one): Entry[] => (words(one) ? [[one.name, words(one)]] : [])))],
    ...(allowed.length > 0 ? [["allowed", objectType(allowed)] satisfies Entry] : []),
  ]);
}

/** The slots in which every access point has the same module without a choice. */
function agreedSlots(accessPoints: readonly AccessPoint[], kind: "fixed" | "byDefault"): Map<number, ModuleType> {
  const [first, ...others] = accessPoints.map((accessPoint) => {
    const placed = [...standing(accessPoint.modules, kind === "byDefault")].filter(([slot, type]) =>
      accessPoint.modules.some((one) => one.type === type && inRanges(one.fixed, slot) === (kind === "fixed")),
    );
    return new Map<number, ModuleType>(kind === "fixed" ? [[accessPoint.slot, accessPoint], ...placed] : placed);
  });
  return new Map([...first!].filter(([slot, type]) => others.every((other) => other.get(slot) === type)));
}

/** `source` is how the file is to be read. Modules that are in a slot anyway join the chosen ones. */
export function typeScriptFor(
  catalogue: Catalogue,
  chosen: readonly ModuleType[],
  source: { path: string; fileName: string; language: string | undefined },
): string {
  const [fixed, defaults] = [
    agreedSlots(catalogue.accessPoints, "fixed"),
    agreedSlots(catalogue.accessPoints, "byDefault"),
  ];
  const aliases = new Map<string, string>();
  const aliasOf = (type: SubmoduleType): string => {
    const text = dataTypes(type);
    return aliases.get(text) ?? aliases.set(text, `Data${aliases.size + 1}`).get(text)!;
  };
  const moduleEntry = ({ id, name, orderNumber, submodules }: ModuleType): Entry => {
    const present = [...standing(submodules, true)].sort(([a], [b]) => a - b);
    const placed = present.map(([subslot, type]) => ({ slot: 0, subslot, ...type, type }));
    const pluggable = submodules.filter(({ allowed, fixed }) => String(allowed) !== String(fixed));
    const types = objectType([
      ["main", placed.length > 0 ? aliasOf(findSubmodule(placed, 0).type) : "DataTypes"],
      ["subslots", objectType([...standing(submodules, false)].map(([subslot, type]) => [subslot, aliasOf(type)]))],
      [
        "submodules",
        objectType([...new Set(pluggable.map(({ type }) => type))].map((type) => [type.id, aliasOf(type), type.name])),
      ],
    ]);
    return [id, types, [name, orderNumber].filter(Boolean).join(", ")];
  };
  const modules = [...new Set([...chosen, ...fixed.values(), ...defaults.values()])].map(moduleEntry);
  const idsOf = (slots: Map<number, ModuleType>): string =>
    objectType([...slots].map(([slot, { id }]) => [slot, literal(id)]));
  const types = objectType([
    ["modules", objectType([...new Map(modules.map((entry) => [entry[0], entry])).values()])],
    ["fixed", idsOf(fixed)],
    ["defaults", idsOf(defaults)],
  ]);
  const options = source.language === undefined ? "" : `, { language: ${literal(source.language)} }`;
  return [
    `// Written by \`profinet gsdml types\` from ${literal(source.fileName)}. Write it again when that file changes.`,
    `import { ${types.includes("main: DataTypes;") ? "type DataTypes, " : ""}type GsdmlFile, readGsdml } from "profinet-io";`,
    "",
    ...[...aliases].map(([text, alias]) => `type ${alias} = ${text};\n`),
    `export type Types = ${types};`,
    "",
    comment("The description for `startDevice` and for a controller. A relative path begins in the working folder."),
    `export function readDescription(path = ${literal(source.path)}): Promise<GsdmlFile<Types>> {`,
    `  return readGsdml<Types>(path${options});`,
    "}",
    "",
  ].join("\n");
}
