// A generated file has each access point twice, with one port and with two. Both have the same ident numbers and order
// number, so on the wire the second is the first with one more port.
import { INTERFACE_SUBSLOT } from "../../base/model/address.js";
import type { AccessPoint } from "../../base/model/catalogue.js";
import { inRanges } from "../../base/model/ranges.js";

const SECOND_PORT_SUBSLOT = INTERFACE_SUBSLOT + 2;

/** A description's own IDs have no space, so this one is always free. */
export const twoPortId = (id: string): string => `${id} two-port`;

/**
 * Lets the one-port form take the second port as well. The files of version 0.1.0 declared it so, and their PLC
 * projects and plant files must keep working, also where a device is limited to one access point.
 */
export function joinTwoPortForms(accessPoints: readonly AccessPoint[]): AccessPoint[] {
  const byId = new Map(accessPoints.map((one) => [one.id, one]));
  const twins = new Set<string>();
  const joined = accessPoints.map((one) => {
    const twin = byId.get(twoPortId(one.id));
    const port = twin?.submodules.find(({ fixed }) => inRanges(fixed, SECOND_PORT_SUBSLOT));
    if (!port || twin?.ident !== one.ident) return one;
    twins.add(twin.id);
    const optional = { type: { ...port.type, id: `${one.id} port-2` }, allowed: port.fixed, byDefault: [], fixed: [] };
    return { ...one, submodules: [...one.submodules, optional] };
  });
  return joined.map((one) => (twins.has(one.id) ? { ...one, isTwin: true } : one));
}
