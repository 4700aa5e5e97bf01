// How what is plugged differs from what a controller expects.
import { severityOf } from "../../base/model/diagnosis.js";
import { hex } from "../../base/support/text.js";
import type { BlockOf } from "../../base/wire/blocks.js";
import { ArInfo, IdentInfo, ModuleState } from "../../base/wire/blocks/connect.js";
import type { ExpectedSubmodule } from "../../protocols/cyclic/layout.js";
import { fits } from "../../protocols/cyclic/layout.js";
import type { Rack } from "./rack.js";
import type { Owner, Submodule } from "./submodule.js";

type ModuleDifference = BlockOf<"moduleDiff">["apis"][number]["modules"][number];

export function matches(submodule: Submodule, expected: ExpectedSubmodule): boolean {
  return submodule.moduleIdent === expected.moduleIdent && fits(submodule.type, expected);
}

/** Why a connection does not have what it expects in a place. */
export function describeMismatch(present: Submodule | undefined, expected: ExpectedSubmodule): string {
  if (!present) return "is missing";
  const ident = (value: number): string => hex(value, 8);
  const comparisons: [what: string, real: number, wanted: number, format: (value: number) => string][] = [
    ["module ident", present.moduleIdent, expected.moduleIdent, ident],
    ["submodule ident", present.type.ident, expected.ident, ident],
    ["API", present.type.api, expected.api, hex],
    ["input length", present.type.input.length, expected.inputLength ?? 0, String],
    ["output length", present.type.output.length, expected.outputLength ?? 0, String],
  ];
  const difference = comparisons.find(([, real, wanted]) => real !== wanted);
  if (!difference && present.owner?.isSupervisor) return "is a supervisor's";
  if (!difference) return present.owner ? "is another controller's" : "came free only during the start-up";
  const [what, real, wanted, format] = difference;
  return `has the ${what} ${format(real)} where ${format(wanted)} is expected`;
}

export function healthOf(submodule: Submodule): {
  fault: number;
  maintenanceRequired: number;
  maintenanceDemanded: number;
  advice: number;
} {
  const severities = submodule.diagnoses.map(severityOf);
  return {
    fault: Number(severities.includes("fault")),
    maintenanceRequired: Number(severities.includes("maintenance-required")),
    maintenanceDemanded: Number(severities.includes("maintenance-demanded")),
    advice: Number(severities.includes("advice")),
  };
}

function submoduleDifference(rack: Rack, expected: ExpectedSubmodule, owner: Owner): ModuleDifference["submodules"] {
  const { subslot } = expected;
  const present = rack.at(expected);
  if (!present) return [{ subslot, ident: 0, state: { detailed: 1, identInfo: IdentInfo.missing } }];
  const ownState = present.pending ? ArInfo.readyPending : ArInfo.own;
  const lockedState = present.owner?.isSupervisor ? ArInfo.lockedBySupervisor : ArInfo.lockedByController;
  const state = {
    identInfo: matches(present, expected) ? IdentInfo.ok : IdentInfo.wrong,
    arInfo: present.owner && present.owner !== owner ? lockedState : ownState,
    ...healthOf(present),
  };
  return Object.values(state).some(Boolean)
    ? [{ subslot, ident: present.submoduleIdent, state: { detailed: 1, ...state } }]
    : [];
}

/** One block, or none where all is as expected and healthy. */
export function moduleDiff(rack: Rack, expected: readonly ExpectedSubmodule[], owner: Owner): BlockOf<"moduleDiff">[] {
  const apis = new Map<number, Map<number, ModuleDifference>>();
  for (const wanted of expected) {
    const submodules = submoduleDifference(rack, wanted, owner);
    if (submodules.length === 0) continue;
    const { api, slot, moduleIdent } = wanted;
    const ident = rack.inSlot(slot)[0]?.moduleIdent;
    const state =
      ident === undefined ? ModuleState.missing : ident === moduleIdent ? ModuleState.proper : ModuleState.wrong;
    const modules = apis.get(api) ?? new Map<number, ModuleDifference>();
    const module = modules.get(slot) ?? { slot, ident: ident ?? 0, state, submodules: [] };
    if (ident !== undefined) module.submodules.push(...submodules);
    apis.set(api, modules.set(slot, module));
  }
  return apis.size > 0
    ? [{ kind: "moduleDiff", apis: [...apis].map(([api, modules]) => ({ api, modules: [...modules.values()] })) }]
    : [];
}
