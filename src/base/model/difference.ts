// How a submodule differs from the expected one, by its state in a ModuleDiffBlock.
import type { BlockOf } from "../wire/blocks.js";
import { ArInfo, IdentInfo } from "../wire/blocks/connect.js";

export type DifferenceKind = "missing" | "wrong" | "substitute" | "locked" | "pending";

type State = BlockOf<"moduleDiff">["apis"][number]["modules"][number]["submodules"][number]["state"];

/** The older coding of a submodule's state is one number. */
const OLD_STATES: Record<number, DifferenceKind> = { 0: "missing", 1: "wrong", 2: "locked", 7: "substitute" };

export function kindOf(state: State): DifferenceKind | undefined {
  if (!state.detailed) return OLD_STATES[state.otherBits ?? 0];
  if (state.identInfo === IdentInfo.missing) return "missing";
  if (state.identInfo === IdentInfo.wrong) return "wrong";
  if ((state.arInfo ?? 0) > ArInfo.readyPending) return "locked";
  if (state.arInfo === ArInfo.readyPending) return "pending";
  return state.identInfo === IdentInfo.substitute ? "substitute" : undefined;
}
