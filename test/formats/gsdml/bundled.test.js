import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { findNamed } from "../../../src/base/model/catalogue.js";
import { configure } from "../../../src/base/model/configuration.js";
import { readYamlFile } from "../../../src/base/support/yaml-file.js";
import { description } from "../../../src/formats/gsdml/description.js";
import { generateGsdml } from "../../../src/formats/gsdml/generate.js";
import { bundledGsdml } from "../../../src/formats/gsdml/load.js";
import { catalogueAt } from "../../support/world.js";

test.each(["gsdml/profinet-io.yaml", "gsdml/drive/drive.yaml", "examples/drive/drive.yaml"])(
  "the GSDML beside %s is what it generates",
  async (path) => {
    const { fileName, xml } = generateGsdml((await readYamlFile(path)).check(description));
    expect(readdirSync(dirname(path)).filter((name) => name.endsWith(".xml"))).toEqual([fileName]);
    expect(readFileSync(join(dirname(path), fileName), "utf8")).toBe(xml);
  },
);

test("the bundled file has two access points with one port and with two, both start-up modes, and an in/out module in slot 1", () => {
  const { vendorId, accessPoints } = catalogueAt();
  const startupModes = ["legacy", "advanced"];
  expect([vendorId, accessPoints]).toMatchObject([
    0xffff,
    [
      { id: "standard", minIntervalTicks: 256, startupModes },
      { id: "fast", minIntervalTicks: 8, startupModes },
      { id: "standard two-port", minIntervalTicks: 256, startupModes },
      { id: "fast two-port", minIntervalTicks: 8, startupModes },
    ],
  ]);
  expect(accessPoints.map((one) => configure(one)[0].submodules.at(-1).subslot)).toEqual([
    0x8001, 0x8001, 0x8002, 0x8002,
  ]);
  expect(configure(accessPoints[0]).at(-1)).toMatchObject({
    slot: 1,
    submodules: [{ type: { input: { length: 8 }, output: { length: 8 } } }],
  });
});

test("it has byte blocks of 1 to 256, found by ID, ident number or name", () => {
  const { modules } = catalogueAt();
  for (let size = 1; size <= 256; size *= 2) {
    const lengths = ["in", "out", "inout"]
      .map((kind) => findNamed(modules, `${kind}-${size}`, "module").submodules[0].type)
      .map(({ input, output }) => [input.length, output.length]);
    expect(lengths).toEqual([
      [size, 0],
      [0, size],
      [size, size],
    ]);
  }
  expect(["0x30010", "196624", "16 Bytes In and Out"].map((word) => findNamed(modules, word, "module").id)).toEqual(
    Array(3).fill("inout-16"),
  );
});

test("it claims class B's features, and nothing that we lack", () => {
  const xml = readFileSync(bundledGsdml(), "utf8");
  for (const claim of [
    '"SNMP;LLDP"',
    'SharedDeviceSupported="true"',
    'DeviceAccessSupported="true"',
    'Writeable_IM_Records="1 2 3 4"',
    'DCP_BoundarySupported="true"',
    '<MediaRedundancy SupportedRole="Manager (Auto);Manager;Client"/>',
  ])
    expect(xml).toContain(claim);
  expect(xml).not.toMatch(/MRPD|PROFIsafe|RT_CLASS_3|Isochrone|MAUTypes=|AdjustSupported|CheckMAUTypeSupported/);
});
