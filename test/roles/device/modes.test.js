import { expect, test } from "vitest";
import { blocksOf } from "../../../src/base/wire/blocks.js";
import { hex } from "../../support/files.js";
import { ScriptedPlc } from "../../support/scripted-plc.js";
import { DEVICE, heard, newWorld } from "../../support/world.js";

const modulesOf = (device) => Object.fromEntries(device.submodules.map(({ slot, moduleName }) => [slot, moduleName]));

test("with a GSDML, it plugs whichever access point and modules the controller expects", async () => {
  const world = newWorld();
  const device = await world.device(DEVICE);
  const first = device.slot(1);
  expect(modulesOf(device)).toEqual({ 0: "Soft device", 1: "Process values" });
  const [plugs, pulls] = [heard(device, "plug"), heard(device, "pull")];
  const controller = world.controller();
  const remote = await world.run(controller.connect({ ...DEVICE, cycle: "1ms", slots: { 2: "di-8", 7: "out-4" } }));
  expect([modulesOf(device), remote.differences]).toEqual([
    { 0: "Soft device, fast", 2: "8 digital inputs", 7: "4 bytes out" },
    [],
  ]);
  expect([plugs.map(({ slot }) => slot), pulls.map(({ slot }) => slot)]).toEqual([
    [0, 0, 0, 2, 7],
    [0, 0, 0, 1],
  ]);
  await world.run(remote.close());
  await world.run(controller.connect(DEVICE));
  expect(device.slot(1)).toBe(first);
});

test("with fixed slots, differences are reported and the rest runs", async () => {
  const world = newWorld();
  const { device, remote } = await world.pair(
    { slots: { 1: "di-8", 2: "in-1" } },
    { slots: { 1: "do-8", 2: "in-1", 3: "in-2" } },
  );
  expect(remote.differences.map(({ text }) => text)).toEqual([
    'slot 1: expected "8 digital outputs" (0x00000202), but found "8 digital inputs" (0x00000201)',
    'slot 3: expected "2 bytes in" (0x00010002), but nothing is plugged',
  ]);
  device.slot(2).input.write(hex("42"));
  await world.advance(20);
  expect([remote.slot(2).input.read(), remote.slot(3).input.reason]).toEqual([hex("42"), "module-difference"]);
});

test("the ModuleDiffBlock is in the Connect reply and in ApplicationReady", async () => {
  const world = newWorld();
  await world.device({ ...DEVICE, slots: { 1: "di-8", 2: "in-1" } });
  const plc = new ScriptedPlc(world, { slots: { 1: "do-8", 2: "in-1", 3: "in-2" } });
  const { data, blocks } = await plc.connect(({ modules }) => (modules[2].submodules[0].ident = 9));
  const expected =
    "0001 00000000 0003   0001 00000201 0001 0001 0001 00000001 9000   0002 00010001 0002 0001 0001 00000001 9000   0003 00000000 0000 0000";
  expect(data.includes(hex(expected))).toBe(true);
  await plc.control("prmEnd");
  await world.until(() => plc.readyCalls.length > 0);
  expect(plc.readyCalls[0][1]).toEqual(blocksOf(blocks, "moduleDiff")[0]);
});

test("a given access point is the only one", async () => {
  const world = newWorld();
  await expect(world.pair({ dap: "standard" }, { cycle: "2ms" })).rejects.toMatchObject({
    code: "refused",
    status: 0xdb81020b,
  });
});

test("adopting, it becomes anything, ports and other APIs included, and stores any vendor record", async () => {
  const world = newWorld();
  const device = await world.device({ ...DEVICE, adopt: true, vendorId: 0x2a, deviceId: 0x313 });
  const plc = new ScriptedPlc(world, { slots: { 0: { submodules: { 0x8002: "Port 2" } }, 5: "inout-4" } });
  const { blocks } = await plc.connect(({ modules, input, output }) => {
    Object.assign(modules[1], { ident: 0xabcdef, api: 0x3a00 });
    for (const { apis } of [input, output])
      apis.push({ api: 0x3a00, data: [apis[0].data.pop()], iocs: [apis[0].iocs.pop()] });
  });
  expect(blocksOf(blocks, "moduleDiff")).toEqual([]);
  expect(device.submodules.map(({ name }) => name)).toEqual([
    "Submodule 0x00000001",
    "Interface",
    "Port 1",
    "Port 2",
    "Submodule 0x00000001",
  ]);
  expect(device.slot(5)).toMatchObject({ api: 0x3a00, moduleIdent: 0xabcdef, input: { length: 4 } });
  const record = { api: 0x3a00, slot: 5, subslot: 1, index: 0x1234 };
  await world.run(plc.records.write({ ...record, data: hex("c0ffee") }));
  expect(await world.run(plc.records.read(record))).toEqual(hex("c0ffee"));
  await expect(world.run(plc.records.read({ ...record, index: 1 }))).rejects.toMatchObject({ status: 0xde80b000 });
  expect(await world.run(world.dcp().get("dev"))).toMatchObject({ vendorId: 0x2a, deviceId: 0x313 });
});

test.each([
  [{ slots: { 1: "di8" } }, 'slot 1: there is no module "di8"; did you mean "di-8"?'],
  [{ slots: { 65: "di-8" } }, /allowed only in 1..64, not in 65/],
  [{ adopt: true, dap: "fast" }, /does not go with/],
  [{ nmae: "x" }, 'unknown key "nmae"; did you mean "name"?'],
  [{ ip: "10.0.0.2" }, /needs a prefix, such as 10.0.0.2\/24/],
])("the options %o are refused", async (options, message) => {
  await expect(newWorld().device(options)).rejects.toThrow(message);
});
