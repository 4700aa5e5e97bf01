import { expect, test } from "vitest";
import { parseIpSettings, parseMac } from "../../../src/base/support/address.js";
import { parseDuration, parseInteger } from "../../../src/base/support/quantities.js";
import { printable } from "../../../src/base/support/text.js";
import { readYamlFile } from "../../../src/base/support/yaml-file.js";
import { tempFile } from "../../support/files.js";

const YAML = "# plant\nname: Förder\nslots:\n  2: di-8\n";
const read = async (content) => (await readYamlFile(tempFile("plant.yaml", content))).data;

test.each([
  ["a byte-order mark", `\ufeff${YAML}`],
  ["UTF-16", Buffer.from(`\ufeff${YAML}`, "utf16le")],
  ["big-endian UTF-16 without a mark", Buffer.from(YAML, "utf16le").swap16()],
  ["Windows-1252", Buffer.from(YAML, "latin1")],
  ["CRLF", YAML.replaceAll("\n", "\r\n")],
  ["CR", YAML.replaceAll("\n", "\r")],
  ["JSON", '{"name": "Förder", "slots": {"2": "di-8"}}'],
])("a configuration with %s is read", async (_, content) => {
  expect(await read(content)).toEqual({ name: "Förder", slots: { 2: "di-8" } });
});

test("an uncertain code page is not guessed, and aliases cannot blow up", async () => {
  await expect(read(Buffer.from(YAML.replace("ö", "è"), "latin1"))).rejects.toThrow(
    "plant.yaml:2: this line is not UTF-8",
  );
  const laughs = Array.from({ length: 12 }, (_, at) => `k${at + 1}: &a${at + 1} [${Array(9).fill(`*a${at}`)}]`).join(
    "\n",
  );
  await expect(read(`k0: &a0 x\n${laughs}`)).rejects.toThrow(/Excessive alias count/);
  await expect(read("[".repeat(100_000))).rejects.toMatchObject({ code: "invalid-file" });
});

test.each([
  "00:1B:1b:AA:0f:01",
  "00-1B-1B-AA-0F-01",
  "001b.1baa.0f01",
  "00.1b.1b.aa.0f.01",
  "001B1BAA0F01",
  "001b1b-aa0f01",
])("%s is a MAC", (text) => {
  expect(parseMac(text)).toBe("00:1b:1b:aa:0f:01");
});

test.each(["00:1b:1b:aa:0f", "00:1b-1b:aa:0f:01", "192.168.100.200", "beef-cafe-feed-1"])("%s is not", (text) =>
  expect(parseMac(text)).toBeUndefined(),
);

test("times, numbers and addresses are read as people write them", () => {
  expect(["4ms", "4 ms", " 4 MS", "250us", "250 µs", "0.25", "1.5s", 8].map(parseDuration)).toEqual([
    4, 4, 4, 0.25, 0.25, 0.25, 1500, 8,
  ]);
  for (const text of ["", "0", "-1", "4 min", "1e99", "4constructor"])
    expect(() => parseDuration(text)).toThrow(/is not a time/);
  expect(["0x2A", "42", "042", 42].map((text) => parseInteger(text, 0, 99))).toEqual([42, 42, 42, 42]);
  for (const text of ["", "2a", "4.2", "100"]) expect(() => parseInteger(text, 0, 99)).toThrow(/is not a whole number/);
  expect(parseIpSettings("10.1.2.3/255.255.240.0")).toEqual(parseIpSettings("10.1.2.3 / 20"));
  for (const text of ["10.1.2.3/255.0.255.0", "10.1.2.3/33", "127.0.0.1/8", "10.0.0.0/8"])
    expect(() => parseIpSettings(text)).toThrow();
});

test("control characters and direction marks cannot reach a terminal", () => {
  expect(printable("a\x1b[2J\x9b\x7f\u202e\nä")).toBe("a\\u001b[2J\\u009b\\u007f\\u202e\\u000aä");
});
