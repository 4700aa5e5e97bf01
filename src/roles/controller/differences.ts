// A ModuleDiffBlock in words.
import { formatPosition, keyOf } from "../../base/model/address.js";
import type { Named } from "../../base/model/catalogue.js";
import { kindOf } from "../../base/model/difference.js";
import { hex, quoted } from "../../base/support/text.js";
import type { BlockOf } from "../../base/wire/blocks.js";
import { ArInfo, ModuleState } from "../../base/wire/blocks/connect.js";
import type { ModuleDifference } from "./api.js";
import type { Plan, PlannedSubmodule } from "./plan.js";

function nameFor(ident: number, known: readonly Named[]): string {
  const found = known.find((type) => type.ident === ident);
  return found ? `${quoted(found.name)} (${hex(ident, 8)})` : hex(ident, 8);
}

/** `wholeModule` says whether `ident` is a module's. */
export function difference(
  plan: Plan,
  submodule: PlannedSubmodule,
  kind: ModuleDifference["kind"],
  ident: number,
  wholeModule: boolean,
  holder = "another controller",
): ModuleDifference {
  const { slot, subslot, module, type } = submodule;
  const expected = wholeModule ? module : type;
  const known = wholeModule
    ? [...plan.catalogue.modules, ...plan.catalogue.accessPoints]
    : module.submodules.map((one) => one.type);
  // A ModuleDiffBlock has no lengths, so only the expected ones can be named.
  const otherData = `but the device's differs under the same ident number. ${
    wholeModule
      ? "Compare its submodules with the description's"
      : `Compare its data with the description's ${type.input.length} input and ${type.output.length} output bytes`
  }`;
  const outcome = {
    missing: "but nothing is plugged",
    wrong: ident === expected.ident ? otherData : `but found ${nameFor(ident, known)}`,
    substitute: `and found ${nameFor(ident, known)}, which stands in for it`,
    locked: `but ${holder} has it`,
    pending: "and it is there, but the device says that it is not ready. It may have refused its parameters",
  }[kind];
  return {
    slot,
    subslot: wholeModule ? undefined : subslot,
    kind,
    expectedIdent: expected.ident,
    foundIdent: kind === "missing" ? undefined : ident,
    text: `slot ${wholeModule ? slot : formatPosition(submodule)}: expected ${nameFor(expected.ident, [expected])}, ${outcome}`,
  };
}

export function lockedBySupervisor(plan: Plan, submodule: PlannedSubmodule): ModuleDifference {
  return difference(plan, submodule, "locked", submodule.ident, false, "a supervisor");
}

/** By the key of each submodule that is not as expected. */
export function readDifferences(plan: Plan, blocks: readonly BlockOf<"moduleDiff">[]): Map<number, ModuleDifference> {
  const result = new Map<number, ModuleDifference>();
  for (const { api, modules } of blocks.flatMap(({ apis }) => apis)) {
    for (const entry of modules) {
      for (const submodule of plan.submodules.filter((one) => one.slot === entry.slot && one.api === api)) {
        const listed = entry.submodules.find(({ subslot }) => subslot === submodule.subslot);
        const own = listed && kindOf(listed.state);
        let found: ModuleDifference | undefined;
        if (entry.state === ModuleState.missing) found = difference(plan, submodule, "missing", 0, true);
        else if (entry.state === ModuleState.wrong) found = difference(plan, submodule, "wrong", entry.ident, true);
        else if (entry.state === ModuleState.substitute && (!own || own === "substitute"))
          found = difference(plan, submodule, "substitute", entry.ident, true);
        else if (own === "locked" && listed?.state.arInfo === ArInfo.lockedBySupervisor)
          found = lockedBySupervisor(plan, submodule);
        else if (own) found = difference(plan, submodule, own, listed.ident, false);
        if (found) result.set(keyOf(submodule), found);
      }
    }
  }
  return result;
}

export function reportsDiagnosis(blocks: readonly BlockOf<"moduleDiff">[]): boolean {
  const states = blocks.flatMap(({ apis }) =>
    apis.flatMap(({ modules }) => modules.flatMap(({ submodules }) => submodules.map(({ state }) => state))),
  );
  return states.some(
    ({ fault, maintenanceRequired, maintenanceDemanded, advice }) =>
      fault || maintenanceRequired || maintenanceDemanded || advice,
  );
}
