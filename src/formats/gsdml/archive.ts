// Finds the GSDML in a vendor's zip file or in a GSDX container, which is a zip file too.
import { unzipSync } from "fflate";
import { messageOf, ProfinetError } from "../../base/support/errors.js";
import { decodeText } from "../../base/support/files.js";
import { listed, printable } from "../../base/support/text.js";

const MAX_UNPACKED_BYTES = 128 * 2 ** 20;
const MAX_ENTRIES = 10_000;
/** A GSDX container inside a zip file. */
const MAX_NESTING = 2;

export interface Member {
  name: string;
  bytes: Buffer;
}

export function isArchive(bytes: Buffer): boolean {
  return bytes.length >= 4 && ["504b0304", "504b0506"].includes(bytes.toString("hex", 0, 4));
}

const baseNameOf = (name: string): string => name.slice(Math.max(name.lastIndexOf("/"), name.lastIndexOf("\\")) + 1);

const GSDML_ROOT = /<(\w+:)?ISO15745Profile\b/;

function unpack(
  archive: Buffer,
  budget: { bytes: number; entries: number; profibus: boolean },
  depth: number,
  root = GSDML_ROOT,
): Member[] {
  const files = unzipSync(archive, {
    filter({ name, originalSize, size }) {
      if (--budget.entries < 0) throw new Error(`it has more than ${MAX_ENTRIES} entries`);
      budget.profibus ||= /\.gs[a-z]$/i.test(name);
      const wanted =
        (/\.xml$/i.test(name) || (/\.(gsdx|zip)$/i.test(name) && depth < MAX_NESTING)) &&
        !baseNameOf(name).startsWith("._");
      // No more than the declared size is ever inflated.
      if (wanted && (budget.bytes -= Math.max(originalSize, size)) < 0)
        throw new Error(`it unpacks to more than ${MAX_UNPACKED_BYTES / 2 ** 20} MiB`);
      return wanted;
    },
  });
  return Object.entries(files).flatMap(([name, content]) => {
    const bytes = Buffer.from(content.buffer, content.byteOffset, content.length);
    if (isArchive(bytes)) return depth < MAX_NESTING ? unpack(bytes, budget, depth + 1, root) : [];
    // Language files and signatures are XML too, so the content decides.
    return root.test(decodeText(bytes.subarray(0, 2 ** 16))) ? [{ name: baseNameOf(name), bytes }] : [];
  });
}

/** The files with another root element than GSDML's, under the same limits. */
export function xmlInArchive(archive: Buffer, root: RegExp): Member[] {
  return unpack(archive, { bytes: MAX_UNPACKED_BYTES, entries: MAX_ENTRIES, profibus: false }, 1, root);
}

export interface Edition {
  /** Undefined where the file's name is not of the standard form. */
  device: string | undefined;
  version: number;
  date: string;
}

export function editionOf(fileName: string): Edition {
  const [, version, device, date = ""] =
    /^gsdml-v([\d.]+)-(.+?)-(\d{8}(?:-\d{6})?)\.xml$/.exec(fileName.toLowerCase()) ?? [];
  return { device, version: Number(version ?? 0), date };
}

export const newestFirst = (a: Edition, b: Edition): number => b.date.localeCompare(a.date) || b.version - a.version;

/** Vendors pack one device's file in several schema versions and editions. Of those, the newest is meant. */
function newestOfOneDevice(members: readonly Member[]): Member | undefined {
  const parsed = members.map((member) => ({ member, ...editionOf(member.name) }));
  if (parsed.some(({ device }) => device === undefined || device !== parsed[0]!.device)) return undefined;
  return parsed.sort(newestFirst)[0]?.member;
}

function refusal(path: string, problem: string): never {
  throw new ProfinetError("invalid-file", printable(`${path}: ${problem}`));
}

export function allGsdmlInArchive(archive: Buffer, path: string): Member[] {
  const refuse = (problem: string): never => refusal(path, problem);
  const budget = { bytes: MAX_UNPACKED_BYTES, entries: MAX_ENTRIES, profibus: false };
  let members: Member[] = [];
  try {
    members = unpack(archive, budget, 1);
  } catch (error) {
    refuse(`cannot unpack the archive: ${messageOf(error)}`);
  }
  if (members.length === 0)
    refuse(`the archive holds no GSDML file${budget.profibus ? ", only PROFIBUS GSD files" : ""}`);
  return members;
}

export function gsdmlInArchive(archive: Buffer, path: string, wanted: string | undefined): Member {
  const refuse = (problem: string): never => refusal(path, problem);
  const members = allGsdmlInArchive(archive, path);
  const names = listed(members.map(({ name }) => name));
  if (wanted !== undefined)
    return (
      members.find(({ name }) => name.toLowerCase() === wanted.toLowerCase()) ??
      refuse(`the archive has no ${wanted}. It has: ${names}`)
    );
  const identical = members.every(({ bytes }) => bytes.equals(members[0]!.bytes));
  return (
    (identical ? members[0] : newestOfOneDevice(members)) ??
    refuse(`the archive holds several devices. Choose one as ${path}/NAME: ${names}`)
  );
}
