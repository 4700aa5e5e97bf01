// Writes each GSDML in the repository from the description beside it.
import { readdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { description } from "../dist/gsdml/description.js";
import { generateGsdml } from "../dist/gsdml/generate.js";
import { readYamlFile } from "../dist/support/yaml-file.js";

for (const path of ["gsdml/profinet-io.yaml", "examples/drive/drive.yaml"]) {
  const { fileName, xml } = generateGsdml((await readYamlFile(path)).check(description));
  const folder = dirname(path);
  for (const name of readdirSync(folder)) if (name.startsWith("GSDML-")) rmSync(join(folder, name));
  writeFileSync(join(folder, fileName), xml);
}
