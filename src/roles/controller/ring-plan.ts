// What a ring means for a connection: the records that give a device its role, and a watchdog that outlasts a change.
import { isSystemSubslot, portNumberOf } from "../../base/model/address.js";
import type { AccessPoint } from "../../base/model/catalogue.js";
import type { Note } from "../../base/model/station-rules.js";
import { formatDuration } from "../../base/support/quantities.js";
import { listed, quoted } from "../../base/support/text.js";
import { encodeBlocks } from "../../base/wire/blocks.js";
import { Index } from "../../base/wire/records.js";
import { adjustRecord, RingCheck } from "../../protocols/mrp/records.js";
import { recoveryMsOf, type RingChoice, ringSettingsOf } from "../../protocols/mrp/settings.js";

export interface RingWishes {
  mrp?: RingChoice | undefined;
  /** The controller's own place in a ring. */
  controllerRing?: RingChoice | undefined;
}

/** A device is in its controller's ring, unless it names another. */
export function inRingOf<Settings extends RingWishes>(own: RingChoice | undefined, device: Settings): Settings {
  if (!own) return device;
  const { mrp } = device;
  const same = mrp && (mrp.domain === undefined || mrp.domain === own.domain);
  const inherited = same ? { ...mrp, domain: own.domain, recovery: mrp.recovery ?? own.recovery } : mrp;
  return { ...device, mrp: inherited, controllerRing: own };
}

export function hasSecondManager({ mrp }: RingWishes, others: readonly (RingChoice | undefined)[]): boolean {
  const ringOf = (choice: RingChoice): string => ringSettingsOf(choice).domain.uuid;
  return mrp?.role === "manager" && others.some((other) => other?.role === "manager" && ringOf(other) === ringOf(mrp));
}

/** Older files do not list the automatic manager, so a device that can manage is asked, and may refuse. */
export function offersRole({ ring }: AccessPoint, { mrp }: RingWishes): boolean {
  const wanted = mrp?.role === "client" ? /client/i : /manager/i;
  return !mrp || (ring?.roles.some((role) => wanted.test(role)) ?? false);
}

export function ringFault(
  accessPoint: AccessPoint,
  all: readonly AccessPoint[],
  settings: RingWishes & { shared: boolean; supervisor?: boolean | undefined },
): string | undefined {
  if (settings.mrp && (settings.shared || settings.supervisor))
    return "a device's role is up to the controller that has its ports";
  if (offersRole(accessPoint, settings)) return undefined;
  const able = all.filter((one) => offersRole(one, settings)).map(({ id }) => quoted(id));
  const role = settings.mrp!.role === "client" ? "client" : "manager";
  const others = able.length > 0 ? `. These can: ${listed(able)}` : "";
  return `by its GSDML, the access point ${quoted(accessPoint.name)} cannot be a ring's ${role}${others}`;
}

export function ringRecords(
  { ring }: AccessPoint,
  subslot: number,
  { mrp }: RingWishes,
): { index: number; name: string; data: Buffer }[] {
  if (!mrp || !ring || !isSystemSubslot(subslot)) return [];
  const settings = ringSettingsOf(mrp);
  const where = { instance: 0, domain: settings.domain.uuid };
  const port = portNumberOf(subslot);
  if (port) {
    const data = encodeBlocks({ kind: "mrpPortAdjust", ...where });
    return ring.ports.includes(port) ? [{ index: Index.mrpPortAdjust, name: "the ring port", data }] : [];
  }
  const checks = RingCheck.domain | (mrp.role === "client" ? 0 : RingCheck.manager);
  return [
    { index: Index.mrpAdjust, name: "the role in the ring", data: adjustRecord(settings) },
    { index: Index.mrpCheck, name: "the ring's checks", data: encodeBlocks({ kind: "mrpCheck", ...where, checks }) },
  ];
}

const recoveryMsFor = ({ mrp, controllerRing }: RingWishes): number =>
  Math.max(...[mrp, controllerRing].map((choice) => (choice ? recoveryMsOf(choice) : 0)));

/** In cycles: the recovery, and the wait for the next frame. */
export const fittingWatchdog = (settings: RingWishes, cycleMs: number): number =>
  Math.ceil(recoveryMsFor(settings) / cycleMs) + 1;

export function watchdogNotes(settings: RingWishes, watchdog: number, cycleMs: number): Note[] {
  const fitting = fittingWatchdog(settings, cycleMs);
  if (watchdog >= fitting) return [];
  const text =
    `a change of the ring may stop data for ${formatDuration(recoveryMsFor(settings))}, and the watchdog of ` +
    `${formatDuration(watchdog * cycleMs)} would end the connection. Give it ${fitting} cycles or more`;
  return [{ level: "warn", text }];
}
