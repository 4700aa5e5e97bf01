import type { Command } from "commander";
import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { cannotWrite, writeUserFile } from "../../../base/support/files.js";
import { generateGsdml } from "../../../formats/gsdml/generate.js";
import { readDeviceConfig } from "../../../plant/device-file.js";
import { command } from "../command.js";
import { print } from "../output.js";

async function generate(path: string, { json, output }: { json?: boolean; output: string }): Promise<void> {
  const { description, file: config } = await readDeviceConfig(path);
  if (!description) throw config.error([], "it describes no device: give vendor, product, deviceId and modules");
  const { fileName, xml } = generateGsdml(description);
  const file = join(output, fileName);
  await mkdir(output, { recursive: true }).catch(cannotWrite(file));
  await writeUserFile(file, xml);
  print(json, { file }, () => [file]);
}

export function addGsdmlGenerateCommand(gsdml: Command): void {
  command(gsdml, "generate", "write the GSDML of a device that a YAML file describes")
    .argument("<config>")
    .option("-o, --output <folder>", "where to write it", ".")
    .action(generate);
}
