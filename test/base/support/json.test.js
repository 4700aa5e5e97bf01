import { expect, test } from "vitest";
import { toJson } from "../../../src/base/support/json.js";

test("bytes, big numbers and control characters have a form at any depth, and the value stays as it was", () => {
  const make = () => ({
    list: [{ data: Buffer.of(1, 255) }, Uint8Array.of(2), 2n ** 64n, NaN, -Infinity, 1.5, null],
    text: "\x9b",
  });
  const value = make();
  expect(toJson(value)).toBe(
    '{"list":[{"data":"01ff"},"02","18446744073709551616","NaN","-Infinity",1.5,null],"text":"\\u009b"}',
  );
  expect(value).toEqual(make());
});

test("a data item may be named __proto__", () => {
  expect(toJson(Object.fromEntries([["__proto__", Buffer.of(7)]]))).toBe('{"__proto__":"07"}');
});
