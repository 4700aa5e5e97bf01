// `imitate.js PATH`: a soft device plays every module of each GSDML there, and `slots: "auto"` reads it, given all of PATH.
// File names after PATH limit the playing to those, so that a long run can be split.
import { basename } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { openCollection } from "../../dist/formats/gsdml/collection.js";
import { readGsdml, startController, startDevice } from "../../dist/index.js";
import { OpenQuestions } from "../../dist/roles/controller/auto/questions.js";
import { createTestNetwork } from "../../dist/testing.js";
import { runsFor } from "../support/racks.js";

const [gsdml, ...only] = process.argv.slice(2);
const totals = { files: 0, racks: 0, right: 0, ambiguous: 0, refused: 0, wrong: 0 };
const SAID = ["right", "ambiguous", "refused"];

/** Another edition of the file may word things differently, and have newer defaults. */
function agrees(real, far, sameFile) {
  if (!far?.input.valid && real.input.length > 0) return false;
  const view = (type) => (sameFile ? [type.input, type.output, type.records] : [type.input.length, type.output.length]);
  return far !== undefined && isDeepStrictEqual(view(real.type), view(far.planned.type));
}

/** The outcome for each module with data or parameters. */
async function outcomesOf(network, plc, path, description, dap, slots) {
  const device = await startDevice({ interface: network.attach(), name: "dev", description, dap, slots, snmp: false });
  const all = [...device.submodules];
  const real = all.filter(({ type }) => type.input.length + type.output.length + type.records.length > 0);
  const modules = [...new Set(real.map(({ slot }) => slot))];
  try {
    const remote = await plc.connect({ name: "dev", gsdml, slots: "auto" });
    await network.advance(4 * remote.cycleMs);
    const sameFile = remote.plan.settings.gsdml === path;
    const far = (one) => remote.submodules.find(({ slot, subslot }) => slot === one.slot && subslot === one.subslot);
    const outcomes = modules.map((slot) => {
      if (remote.notes.some((note) => note.startsWith(`slot ${slot} is left out: the device does not say`)))
        return "ambiguous";
      const sameModule = remote.plan.settings.slots[slot]?.module === real.find((one) => one.slot === slot).module.id;
      const refusal = remote.differences.find((one) => one.slot === slot && one.status);
      if (!sameFile && sameModule && refusal) {
        console.error(`refused: ${path}, ${dap}, read by ${remote.plan.settings.gsdml}: ${refusal.text}`);
        return "refused";
      }
      const fine = real.every((one) => one.slot !== slot || agrees(one, far(one), sameFile));
      return fine
        ? "right"
        : `slot ${slot} was read as ${remote.plan.settings.slots[slot]?.module} of ${remote.plan.settings.gsdml}`;
    });
    const defaults = remote.notes.some((note) => note.includes("defaults are used"));
    const invented = !defaults && remote.submodules.length > all.length;
    await remote.close();
    return invented ? [...outcomes, "a submodule was made up"] : outcomes;
  } catch (error) {
    if (all.some(({ type }) => type.profisafe) && error.message.includes("PROFIsafe")) return ["refused"];
    return error instanceof OpenQuestions ? modules.map(() => "ambiguous") : [error.message];
  } finally {
    await device.close();
  }
}

const { entries, skipped } = await openCollection(gsdml);
for (const reason of skipped) console.error(`skipped ${reason}`);
for (const { path, load } of entries.slice(0, -1)) {
  if (only.length > 0 && !only.includes(basename(path))) continue;
  const [catalogue, description, done] = [await load(), await readGsdml(path), new Set()];
  const network = createTestNetwork();
  const plc = await startController({ interface: network.attach() });
  totals.files++;
  for (const accessPoint of catalogue.accessPoints.filter(({ rtClasses }) => rtClasses.length > 0)) {
    for (const slots of runsFor(catalogue, accessPoint, done, new Map())) {
      totals.racks++;
      const all = slots ?? {};
      for (const outcome of await outcomesOf(network, plc, path, description, accessPoint.id, all)) {
        totals[SAID.includes(outcome) ? outcome : "wrong"]++;
        if (!SAID.includes(outcome)) console.error(`${path}, ${accessPoint.id}: ${outcome}`);
      }
    }
  }
  await network.close();
}
console.log(JSON.stringify(totals));
process.exitCode = totals.wrong > 0 || totals.right === 0 ? 1 : 0;
