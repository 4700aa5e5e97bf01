// Racks that between them hold every module and submodule of a GSDML.
import { inRanges, membersOf } from "../../dist/base/model/ranges.js";
import { checked } from "../../dist/base/support/validation.js";
import { remoteSettings } from "../../dist/roles/controller/options.js";
import { planConnection } from "../../dist/roles/controller/plan.js";

const DEVICE = { name: "dev", ip: "10.0.0.2/24" };

/** The ways to plug a module: as it comes, and with each of its pluggable submodules. */
function choicesFor(module) {
  const standing = module.submodules.some(({ fixed, byDefault }) => fixed.length + byDefault.length > 0);
  const pluggable = module.submodules.flatMap(({ type, allowed, fixed }) =>
    fixed.length > 0 ? [] : [{ [allowed[0][0]]: type.id }],
  );
  return [...(standing ? [{}] : []), ...pluggable].map((submodules) => ({ module: module.id, submodules }));
}

/** Packs every choice into runs that the controller accepts, and notes why it refuses the rest. */
export function runsFor(catalogue, accessPoint, done, refusals) {
  const attempt = (slots) => {
    try {
      planConnection(catalogue, checked(remoteSettings, { ...DEVICE, dap: accessPoint.id, slots }));
    } catch (error) {
      if (error.code !== "invalid-argument") throw error;
      return error.message;
    }
  };
  const bare = { [accessPoint.slot]: accessPoint.id };
  const runs = [attempt(undefined) ? bare : undefined];
  for (const { type, allowed } of [
    { type: accessPoint, allowed: [[accessPoint.slot, accessPoint.slot]] },
    ...accessPoint.modules,
  ]) {
    if (done.has(type)) continue;
    for (const choice of choicesFor(type)) {
      const slots = membersOf(allowed).filter(
        (slot) =>
          (slot !== accessPoint.slot || type === accessPoint) &&
          !accessPoint.modules.some((other) => other.type !== type && inRanges(other.fixed, slot)),
      );
      if (slots.length === 0) {
        refusals.set(type, "every slot that it fits has a fixed module");
        continue;
      }
      const last = runs.length > 1 && runs.at(-1);
      const free = last && slots.find((slot) => !(slot in last));
      const refusal = attempt({ ...bare, [slots[0]]: choice });
      if (refusal) refusals.set(type, refusal);
      else if (free && Object.keys(last).length < 24 && !attempt({ ...last, [free]: choice })) last[free] = choice;
      else runs.push({ ...bare, [slots[0]]: choice });
      if (!refusal) done.add(type);
    }
  }
  return runs;
}
