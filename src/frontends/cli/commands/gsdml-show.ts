import type { Command } from "commander";
import { findNamed, matching, type Named } from "../../../base/model/catalogue.js";
import { listingOf } from "../../../formats/gsdml/listing.js";
import { bundledGsdml, catalogueIn, openGsdml } from "../../../formats/gsdml/load.js";
import { command } from "../command.js";
import { details, overview } from "../gsdml-listing.js";
import { print } from "../output.js";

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
  print(json, json && { file: document.source, ...listingOf(catalogue, accessPoints, modules) }, () => [
    document.source,
    ...overview(catalogue, accessPoints, modules),
    ...(found.length === 1
      ? details(catalogue, found[0]!)
      : ["", "Add a module's ID, or words from its name, to see its data and parameters."]),
  ]);
}

export function addGsdmlShowCommand(gsdml: Command): void {
  command(gsdml, "show", "list a file's modules, or one module's data and parameters")
    .argument("[file]", "a GSDML file, zip file or GSDX container; the bundled file by default")
    .argument("[module]", "an ID, an ident number, or words from a name or an order number")
    .option("--language <code>", "of the texts")
    .action(show);
}
