import { zipSync } from "fflate";
import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { expect, test } from "vitest";
import { bundledGsdml, loadGsdml } from "../../../src/formats/gsdml/load.js";
import { tempFile } from "../../support/files.js";

const NAME = basename(bundledGsdml());
const VENDOR = "Müller – Söhne €";
const xml = readFileSync(bundledGsdml(), "utf8").replace(
  'VendorName Value="profinet-io"',
  `VendorName Value="${VENDOR}"`,
);
const declaring = (encoding, text = xml) => text.replace("UTF-8", encoding);
const windows1252 = (text) => Buffer.from(text.replace("–", "\x96").replace("€", "\x80"), "latin1");
const utf16 = (text) => Buffer.from(text, "utf16le");
const zip = (files) =>
  Buffer.from(
    zipSync(Object.fromEntries(Object.entries(files).map(([name, content]) => [name, Buffer.from(content)]))),
  );
const load = (content, name = NAME) => loadGsdml(tempFile(name, content));

test.each([
  ["UTF-8 with a byte-order mark", `\ufeff${xml}`],
  ["UTF-8 declared as ISO-8859-1", declaring("ISO-8859-1")],
  ["Windows-1252", windows1252(declaring("windows-1252"))],
  ["Windows-1252 declared as ISO-8859-1", windows1252(declaring("ISO-8859-1"))],
  ["Windows-1252 declared as UTF-8", windows1252(xml)],
  ["UTF-8 with one stray byte", Buffer.concat([Buffer.from(`${xml}<!-- `), Buffer.of(0xe4), Buffer.from(" -->")])],
  ["no declaration", windows1252(xml.replace(/^.*\n/, ""))],
  ["an unknown encoding's name", declaring("x-unheard-of")],
  ["UTF-16 with a byte-order mark", utf16(`\ufeff${declaring("UTF-16")}`)],
  ["UTF-16 without one", utf16(xml)],
  ["big-endian UTF-16 with one", utf16(`\ufeff${xml}`).swap16()],
  ["big-endian UTF-16 without one", utf16(xml).swap16()],
  ["CRLF, and a blank line first", `\n${xml}`.replaceAll("\n", "\r\n")],
  [
    "a vendor's zip",
    zip({
      "manual.pdf": "x",
      [`GSD/${NAME.toUpperCase()}`]: xml,
      [`__MACOSX/._${NAME}`]: "x",
      "GSD/texts-de.xml": "<ExternalTextDocument/>",
    }),
  ],
  ["a GSDX container", zip({ "[Content_Types].xml": "<Types/>", "_rels/.rels": "", [NAME]: utf16(`\ufeff${xml}`) })],
  ["a container in a zip", zip({ "device.gsdx": zip({ [NAME]: xml }) })],
  ["a zip with an older edition too", zip({ [NAME.replace("2026", "2025")]: xml.replace(VENDOR, "Old"), [NAME]: xml })],
])("it reads %s", async (_, content) => {
  const { vendorName, modules } = await load(content, "download.bin");
  expect([vendorName, modules.length]).toEqual([VENDOR, 38]);
});

test("in a zip with several devices, one must be chosen", async () => {
  const other = "GSDML-V2.35-Other-Device-20260101.xml";
  const path = tempFile("all.zip", zip({ [NAME]: xml, [`more/${other}`]: xml.replace(VENDOR, "Other") }));
  await expect(loadGsdml(path)).rejects.toThrow(/holds several devices. Choose one as .*all.zip\/NAME: GSDML/);
  expect((await loadGsdml(`${path}/${other.toLowerCase()}`)).vendorName).toBe("Other");
});

const lineOf = (text) => xml.slice(0, xml.indexOf(text)).split("\n").length;

test.each([
  [
    "a truncated file",
    xml.slice(0, xml.indexOf("<ModuleList>") + 20),
    `:${lineOf("<ModuleList>") + 1}: the file is truncated: it ends inside ModuleList`,
  ],
  ["a PROFIBUS GSD", "; a drive\r\n#Profibus_DP\r\nGSD_Revision=3\r\n", ":2: this is a PROFIBUS GSD file"],
  ["an empty file", "", ":1: the file is empty"],
  ["other XML", "<html/>", ":1: html is not the root of a GSDML file"],
  [
    "a bare ampersand",
    xml.replace("<ProfileBody>", '<ProfileBody a="&b;">'),
    `:${lineOf("<ProfileBody>")}: not well-formed XML: undefined entity`,
  ],
  [
    "a dangling reference",
    xml.replace('ModuleItemTarget="scaled"', 'ModuleItemTarget="gone"'),
    `:${lineOf('Target="scaled"')}: ModuleItemRef refers to "gone"`,
  ],
  [
    "a wrong number",
    xml.replace('VendorID="0xffff"', 'VendorID="0x1ffff"'),
    `:${lineOf("VendorID")}: DeviceIdentity has VendorID="0x1ffff", which is no number from 0 to 65535`,
  ],
  [
    "a parameter outside its record",
    xml.replace('ByteOffset="4"', 'ByteOffset="5"'),
    `:${lineOf('ByteOffset="4"')}: Ref ends past its record's 6 bytes`,
  ],
  ["deep nesting", "<a>".repeat(1e5), ":1: elements are nested more than 32 deep"],
  ["entities that multiply", '<!DOCTYPE a [<!ENTITY b "bbbb"><!ENTITY c "&b;&b;">]><a x="&c;"/>', "undefined entity"],
  ["a zip of PROFIBUS files", zip({ "SI0180AA.GSE": "#Profibus_DP" }), "holds no GSDML file, only PROFIBUS GSD files"],
  ["a truncated zip", zip({ [NAME]: xml }).subarray(0, 999), "cannot unpack the archive"],
])("%s gets an error with its cause", async (_, content, message) => {
  await expect(load(content)).rejects.toMatchObject({
    code: "invalid-file",
    message: expect.stringContaining(message),
  });
});

test("size and unpacked size are limited", async () => {
  await expect(loadGsdml("/dev/zero")).rejects.toThrow("/dev/zero is larger than 64 MiB");
  const bomb = zip({ [NAME]: randomBytes(200_000) });
  bomb.writeUInt32LE(2 ** 27 + 1, bomb.lastIndexOf("PK\x01\x02") + 24);
  await expect(load(bomb)).rejects.toThrow("it unpacks to more than 128 MiB");
});
