export interface SubmoduleAddress {
  api: number;
  slot: number;
  subslot: number;
}

export type Position = Pick<SubmoduleAddress, "slot" | "subslot">;

export const INTERFACE_SUBSLOT = 0x8000;

/** A subslot holds one submodule, whatever its API, so slot and subslot identify it. Keys sort as they do. */
export function keyOf({ slot, subslot }: Position): number {
  return slot * 0x10000 + subslot;
}

export function addressOf({ api, slot, subslot }: SubmoduleAddress): SubmoduleAddress {
  return { api, slot, subslot };
}

/** The interface and its ports. */
export function isSystemSubslot(subslot: number): boolean {
  return subslot >= INTERFACE_SUBSLOT && subslot < 0x9000;
}

/** From 1, or undefined for a subslot that is no port. */
export function portNumberOf(subslot: number): number | undefined {
  return isSystemSubslot(subslot) && subslot & 0xff ? subslot & 0xff : undefined;
}

export function formatSubslot(subslot: number): string {
  return subslot >= INTERFACE_SUBSLOT ? `0x${subslot.toString(16)}` : String(subslot);
}

export function formatPosition({ slot, subslot }: Position): string {
  return `${slot}/${formatSubslot(subslot)}`;
}
