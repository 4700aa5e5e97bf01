// What a controller must know about a station beyond its GSDML: defaults that would not work, and traps to point out.
import { quoted } from "../support/text.js";
import { formatPosition } from "./address.js";
import { bitOrderNote } from "./bits.js";
import type { AccessPoint, Catalogue } from "./catalogue.js";
import type { ConfiguredModule, ConfiguredSubmodule } from "./configuration.js";
import { readItem, writeItem } from "./data-items.js";
import { buildRecords, type Parameter, type ParameterRecord } from "./parameters.js";
import { inRanges } from "./ranges.js";
import { ET_200SP, SIEMENS } from "./vendors.js";

/** For the controller's log. */
export interface Note {
  level: "info" | "warn";
  text: string;
}

interface BaseUnit {
  submodule: ConfiguredSubmodule;
  record: ParameterRecord;
  parameter: Parameter;
}

function baseUnitOf({ submodules }: ConfiguredModule): BaseUnit | undefined {
  for (const submodule of submodules) {
    const record = submodule.type.records.find(({ index }) => index === ET_200SP.potentialGroupRecord);
    const parameter = record?.parameters[0];
    if (record && parameter?.type === "Bit") return { submodule, record, parameter };
  }
  return undefined;
}

/** Only the default changes, so a value that the user gave still wins. */
function makeLight(slot: number, { submodule, record, parameter }: BaseUnit): Note {
  const defaults = Buffer.from(record.defaults);
  writeItem(parameter, defaults, true);
  const records = submodule.type.records.map((one) => (one === record ? { ...one, defaults } : one));
  submodule.records = buildRecords(records, submodule.parameters);
  const name = quoted(parameter.name);
  return readItem(parameter, submodule.records.get(record.index)!)
    ? {
        level: "info",
        text: `slot ${slot} starts a potential group, as the first base unit of an ET 200SP must. Set ${name} to 1 in every other slot with a light base unit, or its module reports a parameter error`,
      }
    : {
        level: "warn",
        text: `slot ${slot} has a dark base unit, as you set ${name}. The first one of an ET 200SP must be light, so expect a parameter error`,
      };
}

/** BA-Send and modules with their own supply may come first. After a gap, nothing is known. */
function startPotentialGroup(modules: readonly ConfiguredModule[]): Note[] {
  for (let slot = 1; ; slot++) {
    const module = modules.find((one) => one.slot === slot);
    const unit = module && baseUnitOf(module);
    if (unit?.parameter.changeable) return [makeLight(slot, unit)];
    if (!unit && module?.type.ident !== ET_200SP.baSend) return [];
  }
}

function missingServerModule(accessPoint: AccessPoint, modules: readonly ConfiguredModule[]): Note[] {
  const servers = accessPoint.modules.filter(({ type }) => type.ident === ET_200SP.serverModule);
  if (servers.length === 0 || modules.some(({ type }) => type.ident === ET_200SP.serverModule)) return [];
  // Modules of an ET 200AL extension have slots beyond it.
  const before = modules.filter(({ slot }) => servers.some(({ allowed }) => inRanges(allowed, slot + 1)));
  const slot = Math.max(0, ...before.map((one) => one.slot)) + 1;
  const server = servers.find(({ allowed }) => inRanges(allowed, slot)) ?? servers[0]!;
  const text = `no server module is configured. An ET 200SP ends with one, and its I/O modules fail if none is plugged. Add ${quoted(server.type.id)} after the last module, such as in slot ${slot}`;
  return [{ level: "warn", text }];
}

/** Each warning once, however many modules it is true for. */
function bitOrderNotes(modules: readonly ConfiguredModule[]): Note[] {
  const places = new Map<string, string[]>();
  for (const { slot, submodules } of modules) {
    for (const { subslot, type } of submodules) {
      const note = bitOrderNote(type.output) ?? bitOrderNote(type.input);
      if (note) places.set(note, [...(places.get(note) ?? []), formatPosition({ slot, subslot })]);
    }
  }
  return [...places].map(([note, where]) => ({ level: "info", text: `in ${where.join(", ")}, ${note}` }));
}

/** Changes the records of `modules`, which are the whole station unless it is `shared`. */
export function applyStationRules(
  { vendorId, deviceId }: Catalogue,
  accessPoint: AccessPoint,
  modules: readonly ConfiguredModule[],
  shared: boolean,
): Note[] {
  const isEt200sp = vendorId === SIEMENS && deviceId === ET_200SP.deviceId;
  return [
    ...modules.flatMap(({ notes }) => notes),
    ...(isEt200sp ? startPotentialGroup(modules) : []),
    ...(isEt200sp && !shared ? missingServerModule(accessPoint, modules) : []),
    ...bitOrderNotes(modules),
  ];
}
