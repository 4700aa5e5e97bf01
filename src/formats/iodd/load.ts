// From a path to an IODD, as XML or in the vendor's zip file.
import { basename } from "node:path";
import { messageOf, ProfinetError } from "../../base/support/errors.js";
import { decodeText, readUserFile } from "../../base/support/files.js";
import { listed, printable } from "../../base/support/text.js";
import { isArchive, type Member, xmlInArchive } from "../gsdml/archive.js";
import { MAX_GSDML_BYTES, splitMember } from "../gsdml/load.js";
import { inFile, LineError, parseXml } from "../gsdml/xml.js";
import type { Iodd } from "./model.js";
import { readIodd } from "./read.js";

function ioddInArchive(archive: Buffer, path: string, wanted: string | undefined): Member {
  const refuse = (problem: string): never => {
    throw new ProfinetError("invalid-file", printable(`${path}: ${problem}`));
  };
  let members: Member[] = [];
  try {
    members = xmlInArchive(archive, /<(\w+:)?IODevice\b/);
  } catch (error) {
    refuse(`cannot unpack the archive: ${messageOf(error)}`);
  }
  if (members.length === 0) refuse("the archive holds no IODD file");
  const names = listed(members.map(({ name }) => name));
  if (wanted !== undefined)
    return (
      members.find(({ name }) => name.toLowerCase() === wanted.toLowerCase()) ??
      refuse(`the archive has no ${wanted}. It has: ${names}`)
    );
  // Vendors pack the file for IO-Link 1.0 beside the present one.
  const present = members.filter(({ name }) => !/IODD1\.0(\.1)?\.xml$/i.test(name));
  const [first, ...others] = present.length > 0 ? present : members;
  return others.every(({ bytes }) => bytes.equals(first!.bytes))
    ? first!
    : refuse(`the archive holds several IODD files. Choose one as ${path}/NAME: ${names}`);
}

export function parseIodd(file: Buffer, path: string, member?: string): Iodd {
  const { name, bytes } = isArchive(file) ? ioddInArchive(file, path, member) : { name: basename(path), bytes: file };
  const source = bytes === file ? path : `${path}/${name}`;
  return inFile(source, () => {
    const [, declared] = /^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)/.exec(bytes.toString("latin1", 0, 200)) ?? [];
    const text = decodeText(bytes, declared);
    if (!/^\s*</.test(text)) throw new LineError(1, "this is not XML, so it is not an IODD file");
    return readIodd(parseXml(text), source);
  });
}

/** `vendor.zip/NAME` chooses one file of an archive. */
export async function loadIodd(path: string): Promise<Iodd> {
  const [file, member] = await splitMember(path);
  return parseIodd(await readUserFile(file, MAX_GSDML_BYTES), file, member);
}
