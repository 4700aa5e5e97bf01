// A file, an archive or a folder of GSDMLs, known by their identities. A file is parsed only once it is wanted.
import { open, readdir, realpath, stat } from "node:fs/promises";
import { basename, join, resolve } from "node:path";
import type { Catalogue } from "../../base/model/catalogue.js";
import { messageOf, ProfinetError } from "../../base/support/errors.js";
import { decodeText, readUserFile, whyUnusable } from "../../base/support/files.js";
import { printable } from "../../base/support/text.js";
import { allGsdmlInArchive, type Edition, editionOf, isArchive, newestFirst } from "./archive.js";
import { loadGsdml, MAX_GSDML_BYTES } from "./load.js";

export type DeviceIds = Pick<Catalogue, "vendorId" | "deviceId">;

/** Files, archives or folders. */
export type GsdmlSources = string | readonly string[];

const sameDevice = (a: DeviceIds, b: DeviceIds): boolean => a.vendorId === b.vendorId && a.deviceId === b.deviceId;

export interface GsdmlEntry extends DeviceIds, Edition {
  /** Undefined for the bundled file. */
  path: string | undefined;
  load(): Promise<Catalogue>;
}

export interface GsdmlCollection {
  /** The newest first, and the bundled file last. */
  entries: GsdmlEntry[];
  /** Why some files of a folder could not be read. */
  skipped: string[];
}

const [MAX_DEPTH, MAX_FILES] = [12, 20_000];
const HEAD_BYTES = 2 ** 15;

function idsIn(bytes: Buffer): DeviceIds | undefined {
  const text = decodeText(bytes).replace(/<!--.*?(-->|$)/gs, "");
  const tag = /<(?:\w+:)?DeviceIdentity\s[^<>]*>/.exec(text)?.[0] ?? "";
  const [vendorId, deviceId] = ["VendorID", "DeviceID"].map((name) =>
    Number(new RegExp(`\\s${name}\\s*=\\s*["']([^"']+)`).exec(tag)?.[1]),
  );
  return Number.isInteger(vendorId! + deviceId!) ? { vendorId: vendorId!, deviceId: deviceId! } : undefined;
}

async function headOf(path: string): Promise<Buffer> {
  const file = await open(path);
  try {
    const { buffer, bytesRead } = await file.read(Buffer.alloc(HEAD_BYTES));
    return buffer.subarray(0, bytesRead);
  } finally {
    await file.close();
  }
}

async function filesUnder(top: string, skipped: string[]): Promise<string[]> {
  const [files, visited] = [[] as string[], new Set<string>()];
  let count = 0;
  const walk = async (folder: string, depth: number): Promise<void> => {
    const real = await realpath(folder).catch(() => folder);
    if (visited.has(real)) return;
    visited.add(real);
    const entries = await readdir(folder, { withFileTypes: true }).catch((cause: unknown) => {
      skipped.push(printable(`${folder}: ${whyUnusable(cause)}`));
      return [];
    });
    if ((count += entries.length) > MAX_FILES)
      throw new ProfinetError("invalid-file", `${top} holds more than ${MAX_FILES} files. Name a smaller folder`);
    for (const entry of entries.filter(({ name }) => !name.startsWith("."))) {
      const path = join(folder, entry.name);
      const kind = entry.isSymbolicLink() ? await stat(path).catch(() => undefined) : entry;
      if (kind?.isFile() && /\.(xml|zip|gsdx)$/i.test(path)) files.push(path);
      else if (kind?.isDirectory() && depth < MAX_DEPTH) await walk(path, depth + 1);
      else if (kind?.isDirectory()) skipped.push(printable(`${path}: it is more than ${MAX_DEPTH} folders deep`));
    }
  };
  await walk(top, 0);
  return files.sort();
}

function entryFor(path: string | undefined, { vendorId, deviceId }: DeviceIds, language?: string): GsdmlEntry {
  let catalogue: Promise<Catalogue> | undefined;
  const load = (): Promise<Catalogue> => (catalogue ??= loadGsdml(path, language));
  return { path, vendorId, deviceId, ...editionOf(basename(path ?? "")), load };
}

async function entriesIn(path: string, alone: boolean, language?: string): Promise<GsdmlEntry[]> {
  const head = await headOf(path).catch(() => undefined);
  if (head && isArchive(head)) {
    return allGsdmlInArchive(await readUserFile(path, MAX_GSDML_BYTES), path).flatMap(({ name, bytes }, _, all) => {
      const ids = idsIn(bytes.subarray(0, HEAD_BYTES)) ?? idsIn(bytes);
      const entry = ids && entryFor(all.length > 1 ? join(path, name) : path, ids, language);
      return entry ? { ...entry, ...editionOf(name) } : [];
    });
  }
  const ids = head && idsIn(head);
  if (ids) return [entryFor(path, ids, language)];
  // Language files and IODDs lie in the same folders. Anything else is read whole, which names its fault.
  const foreign = head && !alone && !decodeText(head).includes("ISO15745Profile") && !editionOf(basename(path)).device;
  return foreign ? [] : [entryFor(path, await loadGsdml(path, language), language)];
}

async function entriesUnder(folder: string, skipped: string[], language?: string): Promise<GsdmlEntry[]> {
  const entries: GsdmlEntry[] = [];
  for (const file of await filesUnder(folder, skipped)) {
    try {
      entries.push(...(await entriesIn(file, false, language)));
    } catch (error) {
      if (!(error instanceof ProfinetError)) throw error;
      skipped.push(messageOf(error));
    }
  }
  return entries;
}

/** A file that is named goes before a folder's, and one that is named again answers the question which file is meant. */
const Rank = { found: 0, named: 1, namedAgain: 2 };

export async function openCollection(given: GsdmlSources | undefined, language?: string): Promise<GsdmlCollection> {
  const skipped: string[] = [];
  const ranked = new Map<GsdmlEntry["path"], { entry: GsdmlEntry; rank: number }>();
  for (const path of [given ?? []].flat().map((one) => resolve(one))) {
    const isFolder = (await stat(path).catch(() => undefined))?.isDirectory();
    const entries = await (isFolder ? entriesUnder(path, skipped, language) : entriesIn(path, true, language));
    for (const entry of entries) {
      const known = ranked.get(entry.path);
      if (!isFolder && entries.length === 1)
        ranked.set(entry.path, { entry, rank: known ? Rank.namedAgain : Rank.named });
      else if (!known) ranked.set(entry.path, { entry, rank: Rank.found });
    }
  }
  const named = [...ranked.values()].filter(({ rank }) => rank > Rank.found);
  const entries = [...ranked.values()].flatMap(({ entry, rank }) =>
    named.some((other) => other.rank > rank && sameDevice(other.entry, entry)) ? [] : entry,
  );
  return { entries: [...entries.sort(newestFirst), entryFor(undefined, await loadGsdml())], skipped };
}
