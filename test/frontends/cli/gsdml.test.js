import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { bundledGsdml } from "../../../src/formats/gsdml/load.js";
import { tempFile, tempFolder } from "../../support/files.js";
import { profinet } from "../../support/namespace.js";

test("show lists modules, finds them by a word, and details one", async () => {
  const { json } = await profinet("gsdml", "show", bundledGsdml(), "--json");
  expect(json).toMatchObject({
    vendorId: 0xffff,
    deviceId: 1,
    accessPoints: [
      { id: "standard", minCycleMs: 8 },
      { id: "fast" },
      { id: "standard two-port" },
      { id: "fast two-port" },
    ],
    modules: { length: 38 },
  });
  expect(json.modules[1].submodules[0].records[1].parameters[0]).toMatchObject({
    name: "Filter",
    default: 0,
    choices: { 2: "Strong" },
  });
  expect(
    (await profinet("gsdml", "show", bundledGsdml(), "DIGITAL OUT", "--json")).json.modules.map(({ id }) => id),
  ).toEqual(["do-8", "do-16"]);
  expect((await profinet("gsdml", "show", bundledGsdml(), "scaled")).stdout).toMatch(
    /allowed in 1..64[^]*out +0 +Integer16 +Value[^]*Gain += 1 +\(-1000..1000\)[^]*Filter += None +\(0: None, 1: Weak, 2: Strong\)/,
  );
});

test("generate writes a file that check accepts; check fails on an error", async () => {
  const { file } = (
    await profinet("gsdml", "generate", "examples/drive/drive.yaml", "-o", `${tempFolder()}/new`, "--json")
  ).json;
  expect(await profinet("gsdml", "check", file)).toMatchObject({ status: 0, stdout: "0 errors, 0 warnings\n" });
  expect(await profinet("gsdml", "check", tempFile("drive.xml", readFileSync(file)))).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/drive.xml:2: error: the file's name/),
  });
});

test("the PLC data type of a module's own submodule has the module's ID", async () => {
  const item = "inputs: { A: Unsigned8 }";
  const yaml = `vendor: a\nproduct: b\ndeviceId: 1\nmodules: [{ id: m, ${item}, submodules: [{ id: s, ${item} }] }]`;
  const folder = tempFolder();
  await profinet("gsdml", "generate", tempFile("d.yaml", yaml), "-o", folder);
  const { stdout } = await profinet("gsdml", "types", "--scl", `${folder}/${readdirSync(folder)[0]}`);
  expect(stdout).toContain('TYPE "m_In"');
});

test("types writes the chosen modules for TypeScript or the PLC, and warns of padding", async () => {
  const types = (...args) => profinet("gsdml", "types", bundledGsdml(), ...args);
  const { stdout } = await types("scaled");
  expect(stdout).toMatch(/Value: number;[^]*Filter: "None" \| "Weak" \| "Strong";[^]*scaled: \{/);
  expect(stdout).not.toContain("dio-8");

  const file = `${tempFolder()}/io.udt`;
  expect((await types("di-8", "--scl", "-o", file, "--json")).json).toEqual({
    file,
    warnings: [expect.stringContaining("from 1 to 2 bytes")],
  });
  expect(await types("di-8", "--scl")).toMatchObject({
    stdout: readFileSync(file, "utf8"),
    stderr: expect.stringContaining("from 1 to 2 bytes"),
  });
  expect(await types("scald")).toMatchObject({ status: 2, stderr: expect.stringMatching(/"scald".*scaled/) });
  expect((await types("standard", "--scl")).stderr).toContain("no cyclic data");
});
