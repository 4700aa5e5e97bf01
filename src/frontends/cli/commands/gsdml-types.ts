import type { Command } from "commander";
import { findNamed } from "../../../base/model/catalogue.js";
import { invalidArgument } from "../../../base/support/errors.js";
import { requireOtherFile, writeUserFile } from "../../../base/support/files.js";
import { catalogueIn, openGsdml } from "../../../formats/gsdml/load.js";
import { sclFor } from "../../../formats/gsdml/scl.js";
import { typeScriptFor } from "../../../formats/gsdml/typescript.js";
import { command } from "../command.js";
import { warn } from "../logging.js";
import { print, printJson } from "../output.js";
import { stdout } from "../streams.js";

interface TypesFlags {
  json?: boolean;
  scl?: boolean;
  language?: string;
  output?: string;
}

async function types(path: string, words: string[], flags: TypesFlags): Promise<void> {
  const { json, scl, language, output } = flags;
  await requireOtherFile(output, path);
  const document = await openGsdml(path);
  const catalogue = catalogueIn(document, language);
  const all = [...catalogue.accessPoints, ...catalogue.modules];
  const chosen = words.length > 0 ? words.map((word) => findNamed(all, word, "module")) : all;
  const { text, warnings } = scl
    ? sclFor(chosen)
    : { text: typeScriptFor(catalogue, chosen, { path, fileName: document.fileName, language }), warnings: [] };
  if (text === "") throw invalidArgument("these modules have no cyclic data, so there is no PLC data type to write");
  warn(flags, warnings);
  if (output === undefined) return json ? printJson({ text, warnings }) : stdout.write(text);
  await writeUserFile(output, text);
  print(json, { file: output, warnings }, () => [output]);
}

export function addGsdmlTypesCommand(gsdml: Command): void {
  command(gsdml, "types", "write the TypeScript types of a file's modules, or their PLC data types")
    .argument("<file>", "a GSDML file, zip file or GSDX container")
    .argument("[modules...]", "by ID, ident number, order number or name; all by default")
    .option("--scl", "write PLC data types, as a source for TIA Portal")
    .option("--language <code>", "of the names")
    .option("-o, --output <file>", "where to write it, instead of stdout")
    .action(types);
}
