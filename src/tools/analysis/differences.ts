import { formatPosition } from "../../base/model/address.js";
import { kindOf } from "../../base/model/difference.js";
import { hex } from "../../base/support/text.js";
import { type Block, type BlockOf, blocksOf } from "../../base/wire/blocks.js";
import { ModuleState } from "../../base/wire/blocks/connect.js";
import type { ExpectedSubmodule } from "../../protocols/cyclic/layout.js";

type ModuleDifference = BlockOf<"moduleDiff">["apis"][number]["modules"][number];

const modulesIn = (blocks: readonly Block[]): ModuleDifference[] =>
  blocksOf(blocks, "moduleDiff").flatMap(({ apis }) => apis.flatMap((api) => api.modules));

function describeModule(
  { slot, ident, state, submodules }: ModuleDifference,
  expected: readonly ExpectedSubmodule[],
): string[] {
  const wanted = hex(expected.find((one) => one.slot === slot)?.moduleIdent ?? 0, 8);
  if (state === ModuleState.missing) return [`slot ${slot} is empty, where module ${wanted} is expected`];
  if (state === ModuleState.wrong) return [`slot ${slot} has module ${hex(ident, 8)}, where ${wanted} is expected`];
  return submodules.flatMap(({ subslot, ident, state: submoduleState }) => {
    const kind = kindOf(submoduleState);
    const where = `submodule ${formatPosition({ slot, subslot })}`;
    if (kind === "missing") return `${where} is missing`;
    if (kind === "wrong") return `${where} is ${hex(ident, 8)}, which is not the expected one`;
    if (kind === "pending") return `${where} is not ready (pending), so its data is bad`;
    return kind === "locked" ? `${where} belongs to another controller` : [];
  });
}

/** What a device's module difference blocks say, in words. A mere diagnosis is no difference. */
export function describeDifferences(blocks: readonly Block[], expected: readonly ExpectedSubmodule[]): string[] {
  return modulesIn(blocks).flatMap((module) => describeModule(module, expected));
}

export function differingSlots(blocks: readonly Block[]): number[] {
  return modulesIn(blocks).flatMap((module) => (describeModule(module, []).length > 0 ? module.slot : []));
}
