// Turns what is plugged into a device back into a choice of modules.
import { formatPosition } from "../../base/model/address.js";
import type { AccessPoint, Catalogue, ModuleType, SubmoduleType } from "../../base/model/catalogue.js";
import { exactly } from "../../base/model/configuration.js";
import { inRanges, membersOf } from "../../base/model/ranges.js";
import { recognise, type Recognised } from "../../base/model/recognition.js";
import { hex, quoted } from "../../base/support/text.js";
import type { PluggedSubmodule } from "./inspector.js";

export interface DiscoveredSlot {
  slot: number;
  module: ModuleType;
  /** Empty where the module has just what it would have by default. */
  submodules: [subslot: number, type: SubmoduleType][];
}

export interface Discovery {
  accessPoint: AccessPoint;
  slots: DiscoveredSlot[];
  /** What had to be left out. */
  notes: string[];
}

const fits = (type: SubmoduleType, seen: PluggedSubmodule): boolean =>
  type.ident === seen.submoduleIdent && type.api === seen.api;

function isDefault({ type, submodules }: Recognised<ModuleType>): boolean {
  const standing = type.submodules.flatMap((one) =>
    membersOf([...one.fixed, ...one.byDefault]).map((subslot) => [subslot, one.type] as const),
  );
  return standing.length === submodules.size && standing.every(([subslot, one]) => submodules.get(subslot) === one);
}

export function discover(catalogue: Catalogue, plugged: readonly PluggedSubmodule[]): Discovery {
  const inSlot = (slot: number): PluggedSubmodule[] => plugged.filter((one) => one.slot === slot);
  const [first] = catalogue.accessPoints;
  const accessPoint = recognise(catalogue.accessPoints, inSlot(first!.slot), fits)?.type ?? first!;
  const notes: string[] = [];
  const slots = [...new Set(plugged.map(({ slot }) => slot))].flatMap((slot): DiscoveredSlot[] => {
    const seen = inSlot(slot);
    const allowed =
      slot === accessPoint.slot
        ? [accessPoint]
        : accessPoint.modules.filter((one) => inRanges(one.allowed, slot)).map(({ type }) => type);
    const found = recognise(allowed, seen, fits);
    const safety = found && [...found.submodules.values()].some(({ profisafe }) => profisafe);
    if (!found || safety) {
      notes.push(
        `slot ${slot} is left out: ${found ? `${quoted(found.type.name)} is a PROFIsafe module` : `the GSDML has no module ${hex(seen[0]!.moduleIdent, 8)} for it`}`,
      );
      return [];
    }
    for (const one of seen.filter(({ subslot }) => !found.submodules.has(subslot))) {
      notes.push(`slot ${formatPosition(one)}: the GSDML has no submodule ${hex(one.submoduleIdent, 8)} for it`);
    }
    return [{ slot, module: found.type, submodules: isDefault(found) ? [] : [...found.submodules] }];
  });
  return { accessPoint, slots, notes };
}

/** As the option `slots` takes it. The access point's slot is among them, so that no default module is added. */
export function slotChoicesOf({
  slots,
}: Discovery): Record<number, string | { module: string; submodules: Record<number, string | null> }> {
  return Object.fromEntries(
    slots.map(({ slot, module, submodules }) => [
      slot,
      submodules.length === 0 ? module.id : { module: module.id, submodules: exactly(module, submodules) },
    ]),
  );
}
