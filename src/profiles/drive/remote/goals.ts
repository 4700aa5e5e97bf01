// What the commands of an axis wait for, and what a drive may be waiting for in turn.
import { has, stateIn, Status } from "../wire/bits.js";
import { type Fields, speedIn } from "../wire/telegrams.js";
import type { Goal } from "./drive-object.js";

/** As a share of the reference speed. A measured speed is never quite 0. */
const STANDSTILL = 0.0025;

const stateOf = ({ ZSW1 = 0 }: Fields): string => stateIn(ZSW1);

function obstacle(fields: Fields): string | undefined {
  const { ZSW1 } = fields;
  if (!has(ZSW1, Status.controlRequested))
    return "It is waiting to be handed to the fieldbus: it may be in local mode, or a tool may have control priority";
  if (!has(ZSW1, Status.noCoastStop))
    return "It is waiting for another source of the coast stop (OFF2), such as a terminal or safe torque off, to let go";
  if (!has(ZSW1, Status.noQuickStop)) return "It is waiting for another source of the quick stop (OFF3) to let go";
  return stateOf(fields) === "switched-on"
    ? "It is waiting for its own enable, such as an enable input or the motor's magnetising"
    : "It is waiting for something of its own, such as its mains supply or the end of its commissioning";
}

const standsIn = (fields: Fields): boolean => {
  const speed = speedIn(fields);
  return speed === undefined ? has(fields.ZSW1, Status.standing) : Math.abs(speed) <= STANDSTILL;
};

/** For a motion whose end is not known: every new position is progress. */
function anyTravel(): Goal["distance"] {
  let [last, changes]: [number | undefined, number] = [undefined, 0];
  return ({ XIST_A = 0 }) => {
    // A standing axis may jitter by a unit or two.
    if (last === undefined || Math.abs(XIST_A - last) > 2) [last, changes] = [XIST_A, changes + 1];
    return -changes;
  };
}

export const visible: Goal = { what: "to send valid data", reached: () => true };

export const ready: Goal = {
  what: "to be ready for switching on",
  reached: (fields) => stateOf(fields) === "ready",
  distance: (fields) => Math.abs(speedIn(fields) ?? 0),
  hint: obstacle,
};

export const operating: Goal = {
  what: "to go into operation",
  reached: (fields) => stateOf(fields) === "operation",
  hint: obstacle,
};

export function atSpeed(share: number, tolerance: number, rpm: number): Goal {
  const distance = (fields: Fields): number => Math.abs(speedIn(fields)! - share);
  return {
    what: `to reach ${rpm} rpm`,
    reached: (fields) => distance(fields) <= tolerance,
    distance,
    hint: () => "Its own limit of speed or torque may be in the way",
  };
}

export function stopped(): Goal {
  const travel = anyTravel()!;
  return {
    what: "to stop",
    reached: (fields) => standsIn(fields) && !has(fields.ZSW1, Status.operation) && stateOf(fields) !== "switched-on",
    distance: (fields) => Math.abs(speedIn(fields) ?? 0) || travel(fields),
  };
}

export const acknowledged: Goal = {
  what: "to drop its fault",
  reached: ({ ZSW1 }) => !has(ZSW1, Status.fault),
  hint: () => "It is waiting for the cause to be removed",
};

export const free: Goal = {
  what: "to be ready for a move",
  reached: ({ ZSW1 }) => !has(ZSW1, Status.moveAccepted),
};

export const accepted: Goal = {
  what: "to accept the move",
  reached: ({ ZSW1 }) => has(ZSW1, Status.moveAccepted),
  hint: () => "The target or the velocity may be outside its limits",
};

export const arrived = (): Goal => ({
  what: "to reach its target",
  reached: ({ ZSW1 }) => has(ZSW1, Status.reached | Status.standing),
  distance: anyTravel(),
});

export const homed = (): Goal => ({
  what: "to finish homing",
  reached: ({ ZSW1 }) => has(ZSW1, Status.homed | Status.standing),
  distance: anyTravel(),
});

export const standing = (): Goal => ({
  what: "to stand",
  reached: ({ ZSW1 }) => has(ZSW1, Status.standing),
  distance: anyTravel(),
});
