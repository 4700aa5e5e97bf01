// The bits of the control and status words.

/** STW1. Bits 4 to 6 and 11 have one name for speed and one for positioning. */
export const Control = {
  on: 1 << 0,
  noCoastStop: 1 << 1,
  noQuickStop: 1 << 2,
  enableOperation: 1 << 3,
  enableRamp: 1 << 4,
  keepMove: 1 << 4,
  unfreezeRamp: 1 << 5,
  noPause: 1 << 5,
  enableSetpoint: 1 << 6,
  startMove: 1 << 6,
  acknowledge: 1 << 7,
  jog1: 1 << 8,
  jog2: 1 << 9,
  byPlc: 1 << 10,
  reverse: 1 << 11,
  home: 1 << 11,
} as const;

/** ZSW1. */
export const Status = {
  readyToSwitchOn: 1 << 0,
  readyToOperate: 1 << 1,
  operation: 1 << 2,
  fault: 1 << 3,
  noCoastStop: 1 << 4,
  noQuickStop: 1 << 5,
  inhibited: 1 << 6,
  warning: 1 << 7,
  inTolerance: 1 << 8,
  controlRequested: 1 << 9,
  reached: 1 << 10,
  homed: 1 << 11,
  moveAccepted: 1 << 12,
  standing: 1 << 13,
  forwards: 1 << 14,
} as const;

/** In SATZANW, AKTSATZ, POS_STW1 and POS_ZSW1: the move is in the telegram, rather than stored in the drive. */
export const DIRECT_MOVE = 1 << 15;
export const MDI_MOD_ABSOLUTE = 1 << 0;
export const PosControl1 = { absolute: 1 << 8, endless: 1 << 14 } as const;
export const PosControl2 = { setHome: 1 << 1, softwareLimits: 1 << 14, limitSwitches: 1 << 15 } as const;
export const PosStatus1 = { jogging: 1 << 10, homing: 1 << 11 } as const;
export const PosStatus2 = { atRest: 1 << 2, forwards: 1 << 4, backwards: 1 << 5, moving: 1 << 15 } as const;

/** G1_STW, and G1_ZSW, which echoes the first three. */
const ECHOED = { preset: 1 << 12, absolute: 1 << 13, park: 1 << 14 } as const;
export const SensorControl = { ...ECHOED, relative: 1 << 11, acknowledge: 1 << 15 } as const;
export const SensorStatus = { ...ECHOED, acknowledging: 1 << 11, error: 1 << 15 } as const;

export const has = (word: number | undefined, mask: number): boolean => ((word ?? 0) & mask) === mask;

/** The word in which those of a table's bits are set that are true. */
export function wordOf<Name extends string>(
  table: Record<Name, number>,
  bits: Partial<Record<NoInfer<Name>, boolean>>,
): number {
  let word = 0;
  for (const name of Object.keys(bits) as Name[]) if (bits[name]) word |= table[name];
  return word;
}

/** The status word does not tell a drive that is switching off from one that is switched on. */
export type DriveState = "not-ready" | "inhibited" | "ready" | "switched-on" | "operation" | "fault";

/** Leniently, since vendors differ in the bits beside the deciding one. */
export function stateIn(status: number): DriveState {
  if (has(status, Status.fault)) return "fault";
  if (has(status, Status.operation)) return "operation";
  if (has(status, Status.inhibited)) return "inhibited";
  if (has(status, Status.readyToOperate)) return "switched-on";
  return has(status, Status.readyToSwitchOn) ? "ready" : "not-ready";
}
