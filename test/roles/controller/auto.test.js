import { zipSync } from "fflate";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { openCollection } from "../../../src/formats/gsdml/collection.js";
import {
  defineDevice,
  discoverDevices,
  readInfo,
  readTopology,
  startController,
  startDevice,
  startPlant,
} from "../../../src/index.js";
import { createTestNetwork } from "../../../src/testing.js";
import { corpusGsdml, tempFile, tempFolder } from "../../support/files.js";
import { needing, SHARED } from "../../support/needs.js";

/** A GSDML of these modules. Those whose ID starts with "twin" share an ident number, which `defineDevice` would refuse. */
function gsdmlOf(modules, { product = "Box", date = "2026-01-01", edit = (xml) => xml } = {}) {
  const numbered = modules.map((module, at) => ({
    ident: (module.id.startsWith("twin") ? 0x7700 : 0x100) + at,
    ...module,
  }));
  const { xml, fileName } = defineDevice({ vendor: "ACME", product, deviceId: 7, date, modules: numbered }).gsdml();
  return { fileName, xml: edit(xml.replace(/0x000077\w\w/g, "0x00007700")) };
}

const fileOf = (...args) => tempFile(gsdmlOf(...args).fileName, gsdmlOf(...args).xml);
const LEVEL = { id: "level", inputs: { Level: "Unsigned16" } };
const TWINS = [
  { id: "twin-a", outputs: { Valve: "Unsigned8" } },
  { id: "twin-b", outputs: { Motor: "Unsigned8" } },
];

async function bench(deviceOptions, portOptions) {
  const network = createTestNetwork();
  onTestFinished(() => network.close());
  const warnings = [];
  const logger = {
    debug() {},
    info() {},
    warn: (_, text) => warnings.push(text),
    error: (_, text) => warnings.push(text),
  };
  const device = await startDevice({ interface: network.attach(), name: "box", ...deviceOptions });
  const plc = await startController({ interface: network.attach(portOptions), logger });
  const auto = (options) => plc.connect({ name: "box", gsdml: deviceOptions.gsdml, slots: "auto", ...options });
  return { network, device, plc, auto, warnings };
}

const modulesOf = (remote) =>
  remote.submodules.flatMap(({ slot, moduleName }) => (slot > 0 ? `${slot} ${moduleName}` : []));

test.each([
  ["keeps its own", { ip: "10.1.0.250/24" }, undefined, undefined, "10.1.0.250"],
  ["takes the given one in another subnet", { ip: "10.1.0.5/24" }, undefined, "10.2.0.5/24", "10.2.0.5"],
  ["is lent one in the port's subnet", {}, { ip: "10.3.0.250/24" }, undefined, "10.3.0.249"],
  ["is lent one where the port has none either", {}, undefined, undefined, "192.168.249.250"],
])("as to addresses, a device %s", async (_, own, port, ip, expected) => {
  const { network, device, auto } = await bench({ gsdml: fileOf([LEVEL]), slots: { 3: "level" }, ...own }, port);
  device.slot(3).input.set("Level", 77);
  const remote = await auto({ ip });
  await network.advance("100ms");
  expect([device.ip, remote.ip, remote.slot(3).input.values(), remote.notes]).toEqual([
    expected,
    expected,
    { Level: 77 },
    [],
  ]);
});

test("two devices that are added at once are lent two addresses", async () => {
  const gsdml = fileOf([LEVEL]);
  const { network, auto } = await bench({ gsdml, slots: { 1: "level" } });
  await startDevice({ interface: network.attach(), name: "other", gsdml, slots: { 1: "level" } });
  const remotes = await Promise.all([auto(), auto({ name: "other" })]);
  expect(remotes.map(({ ip }) => ip)).toEqual(["192.168.249.250", "192.168.249.248"]);
});

test("a device that a controller runs is left alone, even with another address given", async () => {
  const gsdml = fileOf([LEVEL]);
  const { network, device, auto } = await bench({ gsdml, slots: { 1: "level" } });
  const owner = await startController({ interface: network.attach(), name: "line-plc", ip: "10.0.0.250/24" });
  const running = await owner.connect({ name: "box", ip: "10.0.0.2/24", gsdml, slots: { 1: "level" } });
  const losses = [];
  running.on("disconnect", (loss) => losses.push(loss));
  await expect(auto({ ip: "10.0.0.3/24" })).rejects.toMatchObject({
    code: "conflict",
    message: expect.stringContaining('"line-plc"'),
  });
  expect([device.ip, running.connected, losses]).toEqual(["10.0.0.2", true, []]);
});

test.each([
  ["the length of its data", { outputs: { Motor: "Unsigned16" } }],
  ["its order number", { orderNumber: "B-2" }],
])("a module that shares its ident number is told by %s", async (_, difference) => {
  const gsdml = fileOf([
    { ...TWINS[0], orderNumber: "A-1" },
    { ...TWINS[1], ...difference },
  ]);
  const { auto } = await bench({ gsdml, slots: { 1: "twin-b" } });
  expect((await auto()).slot(1).output.values()).toEqual({ Motor: 0 });
});

test("one that cannot be told is left out and listed, and a choice settles it", async () => {
  const gsdml = fileOf([LEVEL, ...TWINS]);
  const { network, auto, warnings } = await bench({ gsdml, slots: { 1: "level", 2: "twin-b" } });
  const remote = await auto();
  expect(modulesOf(remote)).toEqual(["1 level"]);
  expect(remote.notes).toEqual([expect.stringMatching(/^slot 2 is left out.*--slot 2=twin-a .*--slot 2=twin-b /)]);
  expect(warnings).toEqual(remote.notes);
  await remote.close();
  const { notes, yaml } = await discoverDevices({ interface: network.attach(), gsdml, borrowIp: true });
  expect(notes).toEqual([expect.stringMatching(/slot 2 is a guess.*"twin-a".*"twin-b"/)]);
  expect(yaml).toContain("# slot 2 is a guess");
  expect(modulesOf(await auto({ auto: true, slots: { 2: "twin-b" } }))).toEqual(["1 level", "2 twin-b"]);
});

test("a device with nothing plugged gets its file's defaults, or else the choices are listed", async () => {
  const { auto } = await bench({ gsdml: fileOf([LEVEL]), slots: { 0: "standard" } });
  await expect(auto()).rejects.toThrow(/no defaults. Add one of: --slot 1=level \(level, 2 bytes in, 0 out\)/);
  const edit = (xml) => xml.replace('ModuleItemTarget="level"', '$& UsedInSlots="2"');
  const remote = await auto({ gsdml: fileOf([LEVEL], { edit }) });
  expect([modulesOf(remote), remote.notes]).toEqual([["2 level"], [expect.stringContaining("defaults are used")]]);
});

test("a default does not take the place of a module that the file lacks", async () => {
  const { auto } = await bench({ gsdml: fileOf([LEVEL, TWINS[0]]), slots: { 1: "twin-a" } });
  const edit = (xml) => xml.replace('ModuleItemTarget="level"', '$& UsedInSlots="1"');
  await expect(auto({ gsdml: fileOf([LEVEL], { edit }) })).rejects.toThrow(/the GSDML has no module 0x00007700/);
});

test("a folder gives the newest edition that fits, through subfolders, archives, loops and broken files", async () => {
  const folder = tempFolder();
  const [oldest, fitting] = ["2020-01-01", "2021-01-01"].map((date) => gsdmlOf([LEVEL], { date }));
  const longer = gsdmlOf([{ ...LEVEL, inputs: { Level: "Unsigned32" } }], { date: "2022-01-01" });
  mkdirSync(`${folder}/old`);
  symlinkSync(folder, `${folder}/old/loop`);
  writeFileSync(
    `${folder}/old/all.ZIP`,
    zipSync(Object.fromEntries([oldest, fitting].map(({ fileName, xml }) => [fileName, Buffer.from(xml)]))),
  );
  writeFileSync(`${folder}/${longer.fileName}`, longer.xml);
  writeFileSync(`${folder}/GSDML-V2.3-x-y-20200101.xml`, "");
  writeFileSync(`${folder}/sensor.xml`, "<IODevice/>");
  const { auto, warnings } = await bench({ gsdml: fileOf([LEVEL]), slots: { 1: "level" } });
  const remote = await auto({ gsdml: folder });
  expect(remote.plan.settings.gsdml).toBe(`${folder}/old/all.ZIP/${fitting.fileName}`);
  expect(warnings).toEqual([expect.stringMatching(/skipped .*x-y.* the file is empty/)]);
});

test("a file is not parsed to learn whose it is", async () => {
  const { xml, fileName } = gsdmlOf([LEVEL]);
  const { entries } = await openCollection(tempFile(fileName, xml.slice(0, xml.indexOf("<ApplicationProcess"))));
  expect(entries[0].deviceId).toBe(7);
  await expect(entries[0].load()).rejects.toThrow("truncated");
});

test("two products with one device ID that differ are not chosen between", async () => {
  const folder = tempFolder();
  const files = [gsdmlOf([LEVEL]), gsdmlOf([{ ...LEVEL, inputs: { Heat: "Integer16" } }], { product: "Oven" })];
  for (const { fileName, xml } of files) writeFileSync(`${folder}/${fileName}`, xml);
  const { auto } = await bench({ gsdml: fileOf([LEVEL]), slots: { 1: "level" } });
  await expect(auto({ gsdml: folder })).rejects.toThrow(/several GSDML files.*--gsdml \S+Box.*--gsdml \S+Oven/);
  await expect(auto({ gsdml: tempFolder() })).rejects.toThrow(/needs the GSDML of vendor 0xffff, device 0x0007/);
});

test("several sources are searched together; a named file goes before a folder, and naming it again settles a doubt", async () => {
  const [box, oven] = [fileOf([LEVEL]), fileOf([{ ...LEVEL, inputs: { Heat: "Integer16" } }], { product: "Oven" })];
  const chosen = async (...gsdml) => {
    const { auto } = await bench({ gsdml: box, slots: { 1: "level" } });
    return (await auto({ gsdml })).plan.settings.gsdml;
  };
  expect(await chosen(dirname(box), tempFolder())).toBe(box);
  expect(await chosen(oven, dirname(box))).toBe(oven);
  await expect(chosen(box, oven)).rejects.toThrow("several GSDML files fit");
  expect(await chosen(box, oven, box)).toBe(box);
  expect(await chosen(dirname(box), dirname(oven), oven)).toBe(oven);
});

test("where nobody has the name, the devices without one are listed", async () => {
  const { network, auto } = await bench({ gsdml: fileOf([LEVEL]) });
  await expect(auto({ name: "pump" })).rejects.toThrow(/no station has the name "pump" on \S+$/);
  const { mac } = await startDevice({ interface: network.attach() });
  await expect(auto({ name: "pump" })).rejects.toThrow(
    new RegExp(`Without a name: ${mac} .*set-name -i \\S+ ${mac} pump$`),
  );
});

test("nor are two files of one name and date that differ, while a plain copy is no rival", async () => {
  const folder = tempFolder();
  const withDefault = (value) => [{ ...LEVEL, parameters: { Gain: { type: "Unsigned8", default: value } } }];
  const put = (name, value) => {
    const { fileName, xml } = gsdmlOf(withDefault(value));
    mkdirSync(`${folder}/${name}`);
    writeFileSync(`${folder}/${name}/${fileName}`, xml);
  };
  put("a", 2);
  put("b", 2);
  const copies = await bench({ gsdml: fileOf(withDefault(2)), slots: { 1: "level" } });
  expect((await copies.auto({ gsdml: folder })).slot(1).parameters()).toEqual({ Gain: 2 });
  put("c", 4);
  const { auto } = await bench({ gsdml: fileOf(withDefault(2)), slots: { 1: "level" } });
  await expect(auto({ gsdml: folder })).rejects.toThrow(/--gsdml \S+\/a\/.*--gsdml \S+\/c\//);
});

test("a plant's devices connect only once all have been read, so that no event is missed", async () => {
  const gsdml = fileOf([LEVEL]);
  const { network } = await bench({ gsdml, slots: { 1: "level" } });
  await startDevice({ interface: network.attach(), name: "other", gsdml, slots: { 1: "level" } });
  const devices = ["box", "other"].map((name) => ({ name, gsdml, slots: "auto" }));
  const plant = await startPlant(tempFile("plant.json", JSON.stringify({ devices })), { interface: network.attach() });
  const seen = [];
  for (const remote of plant.devices) remote.on("connect", () => seen.push(remote.name));
  await network.advance("2s");
  expect(seen.sort()).toEqual(["box", "other"]);
});

test("a device that has our port's address is named as such", async () => {
  const { auto } = await bench({ ip: "10.1.0.5/24" }, { ip: "10.1.0.5/24" });
  await expect(auto()).rejects.toMatchObject({ code: "conflict", message: expect.stringContaining("and so has") });
});

test("a misspelt auto is blamed on slots, not on the missing address", async () => {
  const { auto } = await bench({});
  await expect(auto({ slots: "Auto" })).rejects.toThrow('slots: must be "auto"');
});

test("tools borrow an address only on request", async () => {
  const { network } = await bench({ ip: "10.1.0.5/24" });
  await expect(readInfo({ interface: network.attach(), target: "box" })).rejects.toThrow("has no address");
  expect((await readInfo({ interface: network.attach(), target: "box", borrowIp: true })).submodules).not.toEqual([]);
  const { stations } = await readTopology({ interface: network.attach(), borrowIp: true });
  expect(stations.find(({ name }) => name === "box").ports).toHaveLength(1);
});

test("without auto, a connection without data says so", async () => {
  const { plc, warnings } = await bench({ gsdml: fileOf([LEVEL]) }, { ip: "10.0.0.1/24" });
  await plc.connect({ name: "box", ip: "10.0.0.2/24", gsdml: fileOf([LEVEL]) });
  expect(warnings).toContainEqual(expect.stringMatching(/there will be no values.*--auto/));
});

needing("shared")("vendors' files", () => {
  test.each([
    ["GSDML-V2.0-Lenze-9400PN100-20070901.xml", { slots: { 1: "8" } }],
    ["gsdml-v2.2-siemens-et200pro-20081113.xml", { slots: { 2: "11" } }],
    ["GSDML-V2.25-Siemens-CP16xx-20120831.xml", { dap: "DAP 19" }],
  ])("discovery tells the look-alikes of %s apart", async (file, plugged) => {
    const gsdml = `${SHARED}/faults/${file}`;
    const { network } = await bench({ gsdml, ip: "10.0.0.2/24", ...plugged });
    const found = await discoverDevices({ interface: network.attach({ ip: "10.0.0.1/24" }), gsdml });
    expect(found).toMatchObject({ devices: [plugged], notes: [] });
  });

  test("the ET 200SP's access point and modules are read", async () => {
    const gsdml = corpusGsdml("GSDML-V2.31-Siemens-ET200SP-20150812.xml");
    const { plc, auto, warnings } = await bench({
      gsdml,
      dap: "DIM HF V3.1",
      slots: { 1: "DQ 16x24VDC/0.5A ST V1.0" },
    });
    const remote = await auto({ gsdml: corpusGsdml("") });
    expect([remote.plan.accessPoint.id, remote.differences]).toEqual(["DIM HF V3.1", []]);
    expect(remote.slot(1).output.get("Channel 0")).toBe(false);
    await remote.close();
    await plc.add({ name: "box", ip: "192.168.249.7/24", gsdml });
    expect(warnings).toContainEqual(expect.stringMatching(/access points, and .* is taken.*--auto/));
  });
});
