// gsdml show, check and generate.
import type { Command } from "commander";
import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { findNamed, matching, type Named } from "../../base/model/catalogue.js";
import { cannotWrite, writeUserFile } from "../../base/support/files.js";
import { checkGsdml } from "../../formats/gsdml/check.js";
import { generateGsdml } from "../../formats/gsdml/generate.js";
import { bundledGsdml, catalogueIn, openGsdml } from "../../formats/gsdml/load.js";
import { command, Failed } from "./command.js";
import { readDeviceConfig } from "./device-config.js";
import { catalogueJson, details, overview } from "./gsdml-view.js";
import { print } from "./output.js";

/** What a word names exactly, or else whatever mentions it. */
function search<Type extends Named>(types: readonly Type[], word: string): Type[] {
  const mentions = ({ id, name, orderNumber, info }: Named): boolean =>
    [id, name, orderNumber, info].some((text) => text.toLowerCase().includes(word.toLowerCase()));
  return (
    [matching(types, word), types.filter(mentions)].find((found) => found.length > 0) ?? [
      findNamed(types, word, "module"),
    ]
  );
}

async function show(
  path = bundledGsdml(),
  word: string | undefined,
  { json, language }: { json?: boolean; language?: string },
): Promise<void> {
  const document = await openGsdml(path);
  const catalogue = catalogueIn(document, language);
  const all = [...catalogue.accessPoints, ...catalogue.modules];
  const found = word === undefined ? all : search(all, word);
  const accessPoints = catalogue.accessPoints.filter((one) => found.includes(one));
  const modules = catalogue.modules.filter((one) => found.includes(one));
  print(json, json && { file: document.source, ...catalogueJson(catalogue, accessPoints, modules) }, () => [
    document.source,
    ...overview(catalogue, accessPoints, modules),
    ...(found.length === 1
      ? details(catalogue, found[0]!)
      : ["", "Add a module's ID, or words from its name, to see its data and parameters."]),
  ]);
}

async function check(path: string, { json }: { json?: boolean }): Promise<void> {
  const document = await openGsdml(path);
  const findings = checkGsdml(document);
  const [errors = [], warnings = []] = ["error", "warning"].map((severity) =>
    findings.filter((finding) => finding.severity === severity),
  );
  print(json, { file: document.source, errors, warnings }, () => [
    ...findings.map(
      ({ line, severity, message, rule }) => `${document.source}:${line}: ${severity}: ${message} [${rule}]`,
    ),
    `${errors.length} errors, ${warnings.length} warnings`,
  ]);
  if (errors.length > 0) throw new Failed();
}

async function generate(path: string, { json, output }: { json?: boolean; output: string }): Promise<void> {
  const { description, file: config } = await readDeviceConfig(path);
  if (!description) throw config.error([], "it describes no device: give vendor, product, deviceId and modules");
  const { fileName, xml } = generateGsdml(description);
  const file = join(output, fileName);
  await mkdir(output, { recursive: true }).catch(cannotWrite(file));
  await writeUserFile(file, xml);
  print(json, { file }, () => [file]);
}

export function addGsdmlCommands(program: Command): void {
  const gsdml = program.command("gsdml").description("look into, check and generate device descriptions");
  command(gsdml, "show", "list a file's modules, or one module's data and parameters")
    .argument("[file]", "a GSDML file, zip file or GSDX container; the bundled file by default")
    .argument("[module]", "an ID, an ident number, or words from a name or an order number")
    .option("--language <code>", "of the texts")
    .action(show);
  command(gsdml, "check", "apply the rules by which TIA Portal refuses a file").argument("<file>").action(check);
  command(gsdml, "generate", "write the GSDML of a device that a YAML file describes")
    .argument("<config>")
    .option("-o, --output <folder>", "where to write it", ".")
    .action(generate);
}
