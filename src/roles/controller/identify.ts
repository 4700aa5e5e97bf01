// Picks a device's GSDML from a collection, by what is plugged into the device.
import type { Catalogue, SubmoduleType } from "../../base/model/catalogue.js";
import { paused } from "../../base/platform/clock.js";
import type { Context } from "../../base/platform/context.js";
import { messageOf, ProfinetError } from "../../base/support/errors.js";
import { hex, printable } from "../../base/support/text.js";
import { type Edition, newestFirst } from "../../formats/gsdml/archive.js";
import type { GsdmlCollection, GsdmlEntry } from "../../formats/gsdml/collection.js";
import type { Station } from "../../protocols/dcp/station.js";
import { ClueReader, type Sighted } from "./clues.js";
import { bestOf, discover, type Discovery, explainsAll, type Wishes } from "./discover.js";
import type { Inspector, PluggedSubmodule } from "./inspector.js";

export interface Identified {
  /** Undefined for the bundled file, and for a description. */
  path: string | undefined;
  catalogue: Catalogue;
  discovery: Discovery;
  /** The same file, under other wishes. */
  rediscover: (wishes: Wishes) => Discovery;
}

/** The files for the station's type. It is an error that there is none. */
export function filesFor(
  { entries, skipped }: GsdmlCollection,
  { name, vendorId, deviceId, stationType: type }: Station,
): GsdmlEntry[] {
  const suitable = entries.filter((entry) => entry.vendorId === vendorId && entry.deviceId === deviceId);
  if (suitable.length > 0) return suitable;
  const given = entries.length - 1;
  const advice =
    given + skipped.length === 0
      ? "Give it with --gsdml"
      : `No given file is for it (${given} read, ${skipped.length} skipped)`;
  throw new ProfinetError(
    "not-found",
    printable(
      `${name} needs the GSDML of vendor ${hex(vendorId)}, device ${hex(deviceId)}${type ? ` (${type})` : ""}. ${advice}`,
    ),
  );
}

/** A description in place of a file. Undefined where it is for another type. */
export function describedFiles(
  catalogue: Catalogue | undefined,
  { vendorId, deviceId }: Station,
): GsdmlEntry[] | undefined {
  if (catalogue?.vendorId !== vendorId || catalogue.deviceId !== deviceId) return undefined;
  const load = (): Promise<Catalogue> => Promise.resolve(catalogue);
  return [{ path: undefined, vendorId, deviceId, device: undefined, version: 0, date: "", load }];
}

const supersedes = (a: Edition, b: Edition): boolean =>
  a.device !== undefined && a.device === b.device && newestFirst(a, b) < 0;

/** By module ident. A switch's file has a hundred access points, and each device asks every file about each port. */
const kindIndexes = new WeakMap<Catalogue, Map<number, Set<SubmoduleType>>>();

function kindsByModule(catalogue: Catalogue): Map<number, Set<SubmoduleType>> {
  let index = kindIndexes.get(catalogue);
  if (index) return index;
  kindIndexes.set(catalogue, (index = new Map<number, Set<SubmoduleType>>()));
  for (const { ident, submodules } of [...catalogue.accessPoints, ...catalogue.modules]) {
    const kinds = index.get(ident) ?? new Set();
    for (const { type } of submodules) kinds.add(type);
    index.set(ident, kinds);
  }
  return index;
}

function kindsIn(catalogue: Catalogue, { moduleIdent, submoduleIdent }: PluggedSubmodule): SubmoduleType[] {
  return [...(kindsByModule(catalogue).get(moduleIdent) ?? [])].filter(({ ident }) => ident === submoduleIdent);
}

/** Wishes are replaced and never changed, so the same object gives the same discovery. */
function remembering(read: (wishes?: Wishes) => Discovery): (wishes?: Wishes) => Discovery {
  let last: { wishes: Wishes | undefined; discovery: Discovery } | undefined;
  return (wishes) => {
    if (!last || last.wishes !== wishes) last = { wishes, discovery: read(wishes) };
    return last.discovery;
  };
}

/** The result reads the device under a user's wishes. Several answers are files that fit alike, and differ. */
export async function identify(
  { clock, log }: Context,
  inspector: Inspector,
  plugged: readonly PluggedSubmodule[],
  files: readonly GsdmlEntry[],
): Promise<(wishes?: Wishes) => Identified[]> {
  const loaded: (GsdmlEntry & { catalogue: Catalogue })[] = [];
  const explaining: GsdmlEntry[] = [];
  const clues = new ClueReader(inspector, plugged);
  const kinds = new Map(plugged.map((one) => [one, [] as SubmoduleType[]]));
  let sighted: Sighted[] = [];
  for (const file of files) {
    // An edition that explains everything in the device supersedes the older ones.
    if (explaining.some((newer) => supersedes(newer, file))) continue;
    const catalogue = await paused(clock, file.load()).catch((error: unknown) => {
      if (!(error instanceof ProfinetError) || (loaded.length === 0 && file === files.at(-1))) throw error;
      log.warn({}, `skipped ${messageOf(error)}`);
    });
    if (!catalogue) continue;
    loaded.push({ ...file, catalogue });
    for (const [one, known] of kinds) known.push(...kindsIn(catalogue, one));
    sighted = await clues.read((one) => kinds.get(one)!, files.length > 1);
    if (explainsAll(discover(catalogue, sighted), plugged)) explaining.push(file);
  }
  return (wishes) => {
    const all = loaded.map((file) => {
      const rediscover = remembering((others) => discover(file.catalogue, sighted, others));
      return { ...file, discovery: rediscover(wishes), rediscover };
    });
    const best = bestOf(all, ({ discovery }) => discovery.fit);
    const same = (a: (typeof all)[number], b: typeof a): boolean =>
      a.discovery.behaviour === b.discovery.behaviour || supersedes(a, b);
    return best.filter((one, at) => !best.slice(0, at).some((earlier) => same(earlier, one)));
  };
}
