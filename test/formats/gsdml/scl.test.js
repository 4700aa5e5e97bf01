import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { channelBehind } from "../../../src/base/model/bits.js";
import { checked } from "../../../src/base/support/validation.js";
import { description } from "../../../src/formats/gsdml/description.js";
import { catalogueOf } from "../../../src/formats/gsdml/generate.js";
import { sclFor } from "../../../src/formats/gsdml/scl.js";
import { corpusGsdml } from "../../support/files.js";
import { needing } from "../../support/needs.js";
import { catalogueAt } from "../../support/world.js";

// prettier-ignore
const BYTES = { Byte: 1, Char: 1, SInt: 1, USInt: 1, Int: 2, UInt: 2, Word: 2, DInt: 4, UDInt: 4, Real: 4, LInt: 8, ULInt: 8, LReal: 8 };
const upTo = (bit, step) => Math.ceil(bit / step) * step;

/** Lays each type out by S7's rules for standard access, from the declarations alone. */
function layOut(text) {
  return [...text.matchAll(/^\ufeff?TYPE "[^"]+"\r\n[^]*?^ {3}STRUCT\r\n([^]*?)\r\n {3}END_STRUCT;/gm)].map(
    ([, body]) => {
      let bit = 0;
      const members = body.split("\r\n").map((line) => {
        const [, name, first, last, type, said] =
          /^ {6}"([^"]+)" : (?:Array\[(\d+)\.\.(\d+)\] of )?(\w+); {3}\/\/ ([\d.]+)(?:, .*)?$/.exec(line);
        const size = type === "Bool" ? 1 : 8 * BYTES[type] * (first ? last - first + 1 : 1);
        const start = upTo(bit, Math.min(size, 16));
        bit = start + (first ? upTo(size, 16) : size);
        return { name, said, at: type === "Bool" ? `${start >> 3}.${start & 7}` : `${start / 8}`, start, size };
      });
      return { members, bits: members.reduce((sum, { size }) => sum + size, 0) };
    },
  );
}

const sclOf = (inputs) =>
  sclFor(
    catalogueOf(checked(description, { vendor: "V", product: "P", deviceId: 1, modules: [{ id: "m", inputs }] }))
      .modules,
  );
const placesIn = (text) => layOut(text)[0].members.map(({ name, at }) => `${at} ${name}`);

test("aligned items are one member each, and a word's lowest bit is in its second byte", () => {
  const { text, warnings } = sclOf({
    Grams: "Float32",
    Status: { type: "Unsigned16", bits: ["Stable"] },
    N: "Integer16",
  });
  expect(warnings).toEqual([]);
  expect(text).toMatch(/^TYPE "m_In"\r\n[^]*"Grams" : Real;[^]*"N" : Int;[^]*END_TYPE\r\n$/);
  expect(placesIn(text)).toEqual(expect.arrayContaining(["0 Grams", "5.0 Stable", "6 N"]));
});

test("what S7 alignment would shift is named, and written in parts that stay in place", () => {
  const { text, warnings } = sclOf({
    A: "Unsigned8",
    B: "Unsigned16",
    C: "Unsigned8",
    D: { length: 3 },
    E: "Integer8",
    F: "Integer8",
  });
  expect(placesIn(text)).toEqual(["0 A", "1 B 0", "2 B 1", "3 C", "4 D 0..1", "6 D 2", "7 E", "8 F"]);
  expect(warnings).toEqual([
    expect.stringMatching(/^"m_In": "B" .* odd byte 1/),
    expect.stringMatching(/^"m_In": "D" .* 3 bytes would be padded/),
    expect.stringMatching(/from 9 to 10 bytes/),
  ]);
});

test("names stay text, and differ in more than case", () => {
  const { text } = sclOf({
    'a" : Int; END_STRUCT': "Unsigned8",
    Öl: "Unsigned8",
    öl: "Unsigned8",
    "x\u2028y": "Unsigned8",
  });
  expect(placesIn(text).slice(0, 3)).toEqual(["0 a' : Int; END_STRUCT", "1 Öl", "2 öl_2"]);
  expect([text[0], text.includes("\u2028")]).toEqual(["\ufeff", false]);
});

needing("shared")("vendors' files", () => {
  test("every member lies where the device has its data, and every item is whole or named", () => {
    let [seen, split] = [0, 0];
    for (const file of readdirSync(corpusGsdml(""))) {
      const { accessPoints, modules } = catalogueAt(corpusGsdml(file));
      const all = [...accessPoints, ...modules];
      const submodules = new Set(all.flatMap((module) => module.submodules.map(({ type }) => type)));
      const layouts = [...submodules].flatMap(({ input, output }) => [input, output]).filter(({ length }) => length);
      const { text, warnings } = sclFor(all);
      const [types, said] = [layOut(text), warnings.join("\n")];
      expect(
        types.map(({ bits }) => bits / 8),
        file,
      ).toEqual(layouts.map(({ length }) => length));
      types.forEach(({ members }, index) => {
        expect(
          members.filter(({ at, said }) => at !== said),
          file,
        ).toEqual([]);
        expect(new Set(members.map(({ name }) => name.toLowerCase())).size, file).toBe(members.length);
        for (const { name, offset, length, bitOffset } of layouts[index].items.filter(
          (item, _, items) => !channelBehind(item, items),
        )) {
          const member = members.find(({ start }) => start === offset * 8 + (bitOffset ?? 0));
          seen++;
          if (bitOffset === undefined && member.size === 1) continue;
          expect(member.name, file).toContain(name.replaceAll('"', "'").slice(0, 100));
          if (bitOffset !== undefined || member.size === length * 8) continue;
          split++;
          expect(said, file).toContain(`: "${name.slice(0, 80)}`);
        }
      });
    }
    expect([seen > 5000, split > 0]).toEqual([true, true]);
  });
});
