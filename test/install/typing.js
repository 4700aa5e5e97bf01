// Compiles the programs in types/ against an installed package, with the types that its command writes.
import { cpSync, existsSync, readdirSync, writeFileSync } from "node:fs";
import { configureSlot } from "../../src/base/model/configuration.js";
import { readItem } from "../../src/base/model/data-items.js";
import { findSubmodule } from "../../src/base/model/submodule.js";
import { bundledGsdml, loadGsdml } from "../../src/formats/gsdml/load.js";
import { typeScriptFor } from "../../src/formats/gsdml/typescript.js";
import { defineDevice } from "../../src/index.js";
import { corpusGsdml } from "../support/files.js";
import { ROOT } from "../support/namespace.js";
import { run } from "./installing.js";

const BREAKING_OUT = '"; } */ `${x}` \\';
const hostile = defineDevice({
  vendor: "V",
  product: "P",
  deviceId: 1,
  modules: [
    {
      id: "m",
      name: BREAKING_OUT,
      inputs: { [BREAKING_OUT]: "Float32", constructor: "Boolean", "0x1": "Integer64" },
      parameters: { [BREAKING_OUT]: { type: "Unsigned8", choices: { 0: BREAKING_OUT } } },
    },
  ],
});

/** The types of all of a vendor's modules, and a program that expects of one what the running stack gives. */
async function vendorProgram(path) {
  const catalogue = await loadGsdml(path);
  const types = typeScriptFor(catalogue, catalogue.modules, { path, fileName: path });
  const [accessPoint] = catalogue.accessPoints;
  const hasInputs = ({ type, fixed }) => fixed.length > 0 && type.input.length > 0;
  const placement = accessPoint.modules.find(({ type }) => type.submodules.some(hasInputs));
  if (!placement) return types;
  const [module, slot] = [placement.type.id, placement.allowed[0][0]];
  const { submodules } = configureSlot(accessPoint, slot, { module });
  const { input } = findSubmodule(
    submodules.map(({ subslot, type }) => ({ ...type, slot, subslot })),
    slot,
  );
  const members = input.items.map((item) => {
    const kind = typeof readItem(item, Buffer.alloc(input.length));
    return `${JSON.stringify(item.name)}: ${kind === "object" ? "Buffer" : kind}`;
  });
  return `${types}
    import { startDevice } from "profinet-io";
    import { exactly } from "./exactly.js";
    const description = await readDescription();
    const device = await startDevice({ interface: "", description, slots: { ${slot}: ${JSON.stringify(module)} } });
    exactly<{ ${members.join("; ")} }>()(device.slot(${slot}).input.values(), true);`;
}

export async function compileTypes(folder, command) {
  cpSync(`${ROOT}test/install/types`, folder, { recursive: true });
  writeFileSync(`${folder}/hostile.xml`, hostile.gsdml().xml);
  const write = (file, name) => run(folder, command, "gsdml", "types", file, "-o", `${name}.ts`);
  await Promise.all([write(bundledGsdml(), "bundled"), write("hostile.xml", "hostile")]);
  // Where the corpus is absent, the tests that are about it say so.
  const vendors = existsSync(corpusGsdml("")) ? readdirSync(corpusGsdml("")) : [];
  for (const name of vendors) writeFileSync(`${folder}/${name}.ts`, await vendorProgram(corpusGsdml(name)));
  const flags = ["--strict", "--noEmit", "--module", "nodenext", "--target", "es2023"];
  const files = readdirSync(folder).filter((name) => name.endsWith(".ts"));
  const compile = (...more) =>
    run(folder, process.execPath, `${ROOT}node_modules/typescript/bin/tsc`, ...flags, ...more);
  await compile(...files);
  await compile("--exactOptionalPropertyTypes", ...files.filter((name) => !vendors.includes(name.slice(0, -3))));
}
