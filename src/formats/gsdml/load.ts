// From a path to a catalogue, whatever form the file comes in.
import { existsSync, readdirSync } from "node:fs";
import { realpath, stat } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import type { Catalogue } from "../../base/model/catalogue.js";
import { decodeText, readUserFile } from "../../base/support/files.js";
import { inPackage } from "../../base/support/package.js";
import { gsdmlInArchive, isArchive } from "./archive.js";
import { readCatalogue } from "./read.js";
import { type Element, inFile, LineError, parseXml } from "./xml.js";

export const MAX_GSDML_BYTES = 64 * 2 ** 20;

/** The names under which earlier releases had the package's own files. */
const EARLIER_FILES = [
  "gsdml/GSDML-V2.35-profinet_io-Soft_device-20261220.xml",
  "examples/drive/GSDML-V2.35-profinet_io-Two_axis_drive-20261220.xml",
];

export function gsdmlInFolder(folder: string): string {
  return join(
    folder,
    readdirSync(folder).find((name) => name.startsWith("GSDML-"))!,
  );
}

export function bundledGsdml(): string {
  return gsdmlInFolder(inPackage("gsdml"));
}

/** A master with four ports, for trying IO-Link without hardware. */
export function ioLinkMasterGsdml(): string {
  return gsdmlInFolder(inPackage("examples/io-link"));
}

/** Only the newest file is shipped, so that nobody imports an old one. Its earlier paths lead to it. */
async function presentPath(path: string): Promise<string> {
  const earlier = EARLIER_FILES.map((one) => inPackage(one)).find((one) => basename(one) === basename(path));
  if (!earlier || existsSync(path)) return path;
  const [given, ours] = await Promise.all([path, earlier].map((one) => realpath(dirname(one)).catch(() => undefined)));
  return ours !== undefined && given === ours ? gsdmlInFolder(ours) : path;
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
export async function splitMember(path: string): Promise<[file: string, member?: string]> {
  const isMember = /\.(zip|gsdx)$/i.test(dirname(path)) && (await stat(dirname(path)).catch(() => undefined))?.isFile();
  return isMember ? [dirname(path), basename(path)] : [path];
}

export async function openGsdml(path: string): Promise<GsdmlDocument> {
  const [file, member] = await splitMember(await presentPath(path));
  return parseGsdml(await readUserFile(file, MAX_GSDML_BYTES), file, member);
}

let bundled: Catalogue | undefined;

/** Without a path, the bundled file, which all of a process's stations share. */
export async function loadGsdml(path?: string, language?: string): Promise<Catalogue> {
  if (path === undefined && language === undefined) return (bundled ??= await loadGsdml(bundledGsdml()));
  return catalogueIn(await openGsdml(path ?? bundledGsdml()), language);
}
