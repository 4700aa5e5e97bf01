import { expect, test } from "vitest";
import { LineSplitter, parseJson } from "../../src/base/support/typed-json.js";

const LINES = '{"Größe":\u00a01}\r\n{"a\u00a0b": 2}\r{"c": 3}';

test.each([
  ["UTF-8 with a mark", Buffer.from(`\ufeff${LINES}`)],
  ["UTF-16", Buffer.from(`\ufeff${LINES}`, "utf16le")],
  ["Windows-1252", Buffer.from(LINES, "latin1")],
])("lines in %s are read, however they are cut into chunks", (_, bytes) => {
  for (const size of [1, 1000]) {
    const found = [];
    const lines = new LineSplitter(100, (line) => found.push(parseJson(line)));
    for (let at = 0; at < bytes.length; at += size) lines.push(bytes.subarray(at, at + size));
    lines.end();
    expect(found).toEqual([{ Größe: 1 }, { "a\u00a0b": 2 }, { c: 3 }]);
  }
});

test.each([
  ["{“a”: 1}", "typographic quotation marks"],
  ["{'a': 1}", "double quotation marks"],
  ['{"a": 21,5}', "a number has a comma"],
  ['{"a": 16#FF}', "goes in quotes"],
  ['{"a": –1}', "typographic dash"],
  ["[".repeat(17), "nested more than 16 deep"],
  [Buffer.from('"\xe8"', "latin1"), "not UTF-8"],
])("%j is refused with its cause", (text, cause) => {
  expect(() => parseJson(Buffer.from(text))).toThrow(cause);
});
