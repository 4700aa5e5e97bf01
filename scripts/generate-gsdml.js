// Writes the bundled GSDML from its description.
import { rmSync, writeFileSync, readdirSync } from "node:fs";
import { description } from "../dist/gsdml/description.js";
import { generateGsdml } from "../dist/gsdml/generate.js";
import { settings } from "../dist/support/validation.js";
import { readYamlFile } from "../dist/support/yaml-file.js";

const { device } = (await readYamlFile("gsdml/profinet-io.yaml")).check(settings({ device: description }));
const { fileName, xml } = generateGsdml(device);
for (const name of readdirSync("gsdml")) if (name.endsWith(".xml")) rmSync(`gsdml/${name}`);
writeFileSync(`gsdml/${fileName}`, xml);
