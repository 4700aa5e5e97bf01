// From a path to a catalogue, whatever form the file comes in.
import { readdirSync } from "node:fs";
import { stat } from "node:fs/promises";
import { basename, dirname } from "node:path";
import { fileURLToPath } from "node:url";
import type { Catalogue } from "../model/catalogue.js";
import { decodeText, readUserFile } from "../support/files.js";
import { gsdmlInArchive, isArchive } from "./archive.js";
import { readCatalogue } from "./read.js";
import { type Element, inFile, LineError, parseXml } from "./xml.js";

const MAX_GSDML_BYTES = 64 * 2 ** 20;

export function bundledGsdml(): string {
  const folder = new URL("../../gsdml/", import.meta.url);
  return fileURLToPath(
    new URL(
      readdirSync(folder).find((name) => name.startsWith("GSDML-"))!,
      folder,
    ),
  );
}

export interface GsdmlDocument {
  /** For messages. */
  source: string;
  fileName: string;
  root: Element;
}

function parseBytes(bytes: Buffer): Element {
  const [, declared] = /^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)/.exec(bytes.toString("latin1", 0, 200)) ?? [];
  const text = decodeText(bytes, declared);
  if (/^\s*</.test(text)) return parseXml(text);
  const profibus = text.search(/#Profibus_DP/i);
  if (profibus < 0)
    throw new LineError(1, text.trim() ? "this is not XML, so it is not a GSDML file" : "the file is empty");
  const advice = "this is a PROFIBUS GSD file. PROFINET needs the vendor's GSDML file, GSDML-V*.xml";
  throw new LineError(text.slice(0, profibus).split("\n").length, advice);
}

export function parseGsdml(file: Buffer, path: string, memberName?: string): GsdmlDocument {
  const { name, bytes } = isArchive(file)
    ? gsdmlInArchive(file, path, memberName)
    : { name: basename(path), bytes: file };
  const source = bytes === file ? path : `${path}/${name}`;
  return { source, fileName: name, root: inFile(source, () => parseBytes(bytes)) };
}

export function catalogueIn({ source, root }: GsdmlDocument, language?: string): Catalogue {
  return inFile(source, () => readCatalogue(root, language));
}

/** `vendor.zip/NAME` chooses one file of an archive. */
export async function openGsdml(path: string): Promise<GsdmlDocument> {
  const isMember = /\.(zip|gsdx)$/i.test(dirname(path)) && (await stat(dirname(path)).catch(() => undefined))?.isFile();
  const [file, member] = isMember ? [dirname(path), basename(path)] : [path, undefined];
  return parseGsdml(await readUserFile(file, MAX_GSDML_BYTES), file, member);
}

let bundled: Catalogue | undefined;

/** Without a path, the bundled file, which all of a process's stations share. */
export async function loadGsdml(path?: string, language?: string): Promise<Catalogue> {
  if (path === undefined && language === undefined) return (bundled ??= await loadGsdml(bundledGsdml()));
  return catalogueIn(await openGsdml(path ?? bundledGsdml()), language);
}
