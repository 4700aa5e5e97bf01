import { expect, test } from "vitest";
import { bitOf, lengthOfType, readItem, writeItem } from "../../../src/base/model/data-items.js";
import { hex } from "../../support/files.js";

const item = (type, length) => ({ name: "x", type, offset: 1, length: lengthOfType(type, length) });

test.each([
  ["Integer8", -128, "80"],
  ["Integer16", -2, "fffe"],
  ["Unsigned32", 0xfedcba98, "fedcba98"],
  ["Integer64", -(2n ** 63n), "8000000000000000"],
  ["Unsigned64", 2n ** 64n - 1n, "ffffffffffffffff"],
  ["Float32", 21.5, "41ac0000"],
  ["Float64", -2, "c000000000000000"],
  ["Boolean", true, "01"],
  ["VisibleString", "ab", "616220"],
  ["UnicodeString8", "é", "c3a900"],
  ["OctetString", hex("010203"), "010203"],
  ["Float32+Status8", hex("0102030405"), "0102030405"],
])("%s holds %o as %s", (type, value, bytes) => {
  const data = Buffer.alloc(1 + bytes.length / 2);
  writeItem(item(type, 3), data, value);
  expect([data.toString("hex"), readItem(item(type, 3), data)]).toEqual([`00${bytes}`, value]);
});

test.each([
  ["Unsigned8", 256],
  ["Unsigned8", -1],
  ["Integer16", 1.5],
  ["Integer16", ""],
  ["Unsigned64", 2 ** 60],
  ["Float32", 1e39],
  ["Float32", "warm"],
  ["Float64", "1e999"],
  ["Float32", "16#41AC0000"],
  ["Float32", { toString: 1 }],
  ["Boolean", [true]],
  ["Boolean", 2],
  ["VisibleString", "abcd"],
  ["VisibleString", "€"],
  ["OctetString", hex("01")],
])("%s refuses %o, and writes nothing", (type, value) => {
  const data = Buffer.alloc(9);
  expect(() => writeItem(item(type, 3), data, value)).toThrow(/^"x" takes /);
  expect(data).toEqual(Buffer.alloc(9));
});

test.each([
  ["Float32", "21,5", 21.5],
  ["Float64", "−1.234,5", -1234.5],
  ["Float32", "REAL#2.5e1", 25],
  ["Unsigned16", "16#AFF0", 0xaff0],
  ["Unsigned16", "1e3", 1000],
  ["Unsigned64", "LWORD#16#FFFF_FFFF_FFFF_FFFF", 2n ** 64n - 1n],
  ["Boolean", "TRUE", true],
  ["VisibleString", 123, "123"],
])("%s reads %j as %o", (type, typed, value) => {
  const data = Buffer.alloc(9);
  writeItem(item(type, 3), data, typed);
  expect(readItem(item(type, 3), data)).toBe(value);
});

test("a comma that may part thousands is not guessed", () => {
  expect(() => writeItem(item("Float32"), Buffer.alloc(5), "1,250")).toThrow("it may mean 1250 or 1.25");
});

test("bit 0 is a number's lowest bit, but the first byte's in a string of bytes", () => {
  const withBit = (type, bit) => {
    const data = Buffer.alloc(3);
    writeItem(bitOf(item(type, 2), "bit", bit), data, true);
    return data.toString("hex");
  };
  expect([
    withBit("Unsigned16", 0),
    withBit("Unsigned16", 9),
    withBit("OctetString", 0),
    withBit("OctetString", 9),
  ]).toEqual(["000001", "000200", "000100", "000002"]);
});
