// A modular switch has no port of its own in its GSDML, since all of them are plugged in. A connection needs one.
import { portNumberOf } from "./address.js";
import type { AccessPoint, ModuleType, SubmoduleType } from "./catalogue.js";
import { membersOf } from "./ranges.js";

export interface PortPlace {
  slot: number;
  module: ModuleType;
  subslot: number;
  type: SubmoduleType;
}

function firstPortOf({ submodules }: ModuleType): Pick<PortPlace, "subslot" | "type"> | undefined {
  return submodules
    .flatMap(({ type, allowed }) => allowed.map(([subslot]) => ({ subslot, type })))
    .filter(({ subslot }) => portNumberOf(subslot))
    .sort((a, b) => a.subslot - b.subslot)[0];
}

/** A module with data is never guessed, since its outputs would move. */
const hasNoData = ({ submodules }: ModuleType): boolean =>
  submodules.every(({ type }) => type.input.length + type.output.length === 0);

/** Where a port could go: the access point, then the GSDML's default modules, then any other in the order of the slots. */
export function portPlaces(accessPoint: AccessPoint): PortPlace[] {
  const carriers = accessPoint.modules.filter(({ type }) => hasNoData(type));
  const slotsBy = (kind: "byDefault" | "allowed"): { slot: number; module: ModuleType }[] =>
    carriers
      .filter(({ type }) => firstPortOf(type))
      .flatMap((one) => membersOf(one[kind]).map((slot) => ({ slot, module: one.type })))
      .sort((a, b) => a.slot - b.slot);
  return [{ slot: accessPoint.slot, module: accessPoint }, ...slotsBy("byDefault"), ...slotsBy("allowed")].flatMap(
    (place) => {
      const port = firstPortOf(place.module);
      return port ? [{ ...place, ...port }] : [];
    },
  );
}
