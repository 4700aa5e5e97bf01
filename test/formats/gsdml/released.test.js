// What users made with version 0.1.0 must keep working. The fixtures are that version's files.
import { readFileSync } from "node:fs";
import { basename, resolve } from "node:path";
import { crc32 } from "node:zlib";
import { expect, test } from "vitest";
import { findNamed } from "../../../src/base/model/catalogue.js";
import { readYamlFile } from "../../../src/base/support/yaml-file.js";
import { checkGsdml } from "../../../src/formats/gsdml/check.js";
import { description } from "../../../src/formats/gsdml/description.js";
import { catalogueOf, generateGsdml } from "../../../src/formats/gsdml/generate.js";
import { bundledGsdml, loadGsdml, openGsdml } from "../../../src/formats/gsdml/load.js";
import { readDeviceConfig } from "../../../src/plant/device-file.js";
import { fixture, tempFile, tempFolder } from "../../support/files.js";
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
  await expectNoDifference({}, { dap: "fast two-port", slots: { 0: { submodules } } }, 2);
  await expectNoDifference({ dap: "fast", slots: { 0: { submodules } } }, { dap: "fast two-port" }, 2);
});

test.each([
  [BUNDLED, catalogueAt()],
  [DRIVE, catalogueOf(drive)],
])("every ID in %s still names the same submodule, whole or by its end", (file, now) => {
  const released = catalogueAt(file);
  for (const module of [...released.accessPoints, ...released.modules]) {
    const present = findNamed([...now.accessPoints, ...now.modules], module.id, "module");
    const types = present.submodules.map(({ type }) => type);
    for (const { type } of module.submodules)
      for (const word of [type.id, type.id.split("/")[1] || type.id])
        expect(findNamed(types, word, "submodule").ident, word).toBe(type.ident);
  }
});

test("a project with a two-port access point connects, also to a device that runs the released file", async () => {
  for (const options of [{}, { dap: "fast" }, { dap: "fast two-port" }, { gsdml: BUNDLED }])
    await expectNoDifference(options, { dap: "fast two-port" }, 2);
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
  ["20260231", "20260231-000001"],
  ["20263101", "20263101-000001"],
  ["00000000", "00000000-000001"],
  ["00260131", "00260131-000001"],
  ["20260131-256100", "20260131-256101"],
])("a description with the date %s gets a name that TIA Portal has not seen", (date, stamp) => {
  expect(generateGsdml({ ...drive, date }).fileName).toBe(`GSDML-V2.35-profinet_io-Two_axis_drive-${stamp}.xml`);
  expect(readFileSync(DRIVE, "utf8")).not.toBe(generateGsdml(drive).xml);
});

test("the checker finds what was wrong with the released file", async () => {
  const rules = checkGsdml(await openGsdml(BUNDLED)).map(({ severity, rule }) => `${severity} ${rule}`);
  expect(new Set(rules)).toEqual(new Set(["warning mau-types", "warning pluggable-port"]));
});

const described = async (yaml) =>
  (await readDeviceConfig(tempFile("d.yaml", `vendor: a\nproduct: b\ndeviceId: 1\n${yaml}`))).description;

test.each([
  ["010", "10"],
  ["0x20", "32"],
  ["0o17", "15"],
  ["1.10", "1.1"],
  ["1e3", "1000"],
  ["12345678901234567890", "12345678901234567000"],
  ["12", "12"],
  ['"010"', "010"],
  ["!!str 010", "010"],
])("the ID %s keeps the ident number that the release made of %j", async (id, released) => {
  const { modules } = await described(
    `modules:\n  - &m { id: ${id} }\n  - { id: a, submodules: [*m] }\n  - { id: b, submodules: [{ <<: *m }] }\n` +
      `  - { id: c, submodules: [{ id: ${id}, ident: 5 }] }`,
  );
  const { accessPoints } = await described(`accessPoints: [{ id: ${id} }]\nmodules: [{ id: a }]`);
  const items = [accessPoints[0], modules[0], ...modules.flatMap(({ submodules }) => submodules)];
  expect(items.map(({ ident }) => ident)).toEqual([...Array(4).fill(crc32(released)), 5]);
});

test("two IDs that give one ident number are both named", async () => {
  await expect(described("modules:\n  - id: 1.1\n  - id: 1.10")).rejects.toThrow(
    /:6: .* by "1.1" and "1.10". Give one another ident/,
  );
});
