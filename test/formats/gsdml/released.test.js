// What users made with version 0.1.0 must keep working. The fixtures are that version's files.
import { readFileSync } from "node:fs";
import { basename, resolve } from "node:path";
import { expect, test } from "vitest";
import { readYamlFile } from "../../../src/base/support/yaml-file.js";
import { checkGsdml } from "../../../src/formats/gsdml/check.js";
import { description } from "../../../src/formats/gsdml/description.js";
import { catalogueOf, generateGsdml } from "../../../src/formats/gsdml/generate.js";
import { bundledGsdml, loadGsdml, openGsdml } from "../../../src/formats/gsdml/load.js";
import { fixture, tempFolder } from "../../support/files.js";
import { catalogueAt, newWorld } from "../../support/world.js";

const BUNDLED = fixture("released/GSDML-V2.35-profinet_io-Soft_device-20261220.xml");
const DRIVE = fixture("released/GSDML-V2.35-profinet_io-Two_axis_drive-20261220.xml");
const PORT_2 = { 0: { submodules: { 0x8002: "Port 2" } } };
const drive = (await readYamlFile("examples/drive/drive.yaml")).check(description);

async function expectNoDifference(deviceOptions, remoteOptions, ports) {
  const { remote } = await newWorld().pair(deviceOptions, remoteOptions);
  expect(remote.differences).toEqual([]);
  expect(remote.submodules.filter(({ input }) => !input.valid)).toEqual([]);
  expect(remote.submodules.filter(({ subslot }) => subslot > 0x8000)).toHaveLength(ports);
}

test.each([
  ["standard", {}],
  ["standard", { dap: "standard" }],
  ["standard", { dap: 1 }],
  ["standard", { slots: { 1: "process" } }],
  ["fast", {}],
  ["fast", { dap: "fast" }],
  ["fast", { dap: "PNIO-FAST" }],
])("a project with the released access point %s connects to a device with %o", async (dap, options) => {
  await expectNoDifference(options, { gsdml: BUNDLED, dap }, 1);
  await expectNoDifference(options, { gsdml: BUNDLED, dap, slots: PORT_2 }, 2);
});

test("so does one with every released module", async () => {
  const slots = Object.fromEntries(catalogueAt(BUNDLED).modules.map(({ id }, at) => [at + 1, id]));
  await expectNoDifference({}, { gsdml: BUNDLED, slots }, 1);
});

test("so does one from the file that was generated from a description", async () => {
  const catalogue = catalogueOf(drive);
  await expectNoDifference({ catalogue }, { gsdml: DRIVE }, 1);
  await expectNoDifference({ catalogue, dap: "standard" }, { gsdml: DRIVE, slots: PORT_2 }, 2);
});

test("plant files still plug the second port, by its name or as discovery wrote it", async () => {
  const submodules = { 1: "fast/", 32768: "fast/interface", 32769: "fast/port-1", 32770: "/port-2" };
  await expectNoDifference({ slots: PORT_2 }, { slots: PORT_2 }, 2);
  await expectNoDifference({}, { dap: "fast", slots: { 0: { module: "fast", submodules } } }, 2);
});

test("a project with a two-port access point connects, also to a device that runs the released file", async () => {
  for (const options of [{}, { dap: "fast" }, { dap: "fast/two-port" }, { gsdml: BUNDLED }])
    await expectNoDifference(options, { dap: "fast/two-port" }, 2);
});

test("the released paths lead to today's files, but the same name elsewhere does not", async () => {
  expect((await openGsdml(`gsdml/${basename(BUNDLED)}`)).fileName).toBe(basename(bundledGsdml()));
  expect((await loadGsdml(resolve("examples/drive", basename(DRIVE)))).family).toBe("Two-axis drive");
  await expect(loadGsdml(`${tempFolder()}/${basename(BUNDLED)}`)).rejects.toMatchObject({ code: "invalid-file" });
});

test.each([
  ["20261220", "20261220-000001"],
  ["20260131-143000", "20260131-143001"],
  ["20261231-235959", "20270101-000000"],
])("a description with the date %s gets a name that TIA Portal has not seen", (date, stamp) => {
  expect(generateGsdml({ ...drive, date }).fileName).toBe(`GSDML-V2.35-profinet_io-Two_axis_drive-${stamp}.xml`);
  expect(readFileSync(DRIVE, "utf8")).not.toBe(generateGsdml(drive).xml);
});

test("the checker finds what was wrong with the released file", async () => {
  const rules = checkGsdml(await openGsdml(BUNDLED)).map(({ severity, rule }) => `${severity} ${rule}`);
  expect(new Set(rules)).toEqual(new Set(["warning mau-types", "warning pluggable-port"]));
});
