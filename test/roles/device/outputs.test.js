import { expect, test } from "vitest";
import { hex } from "../../support/files.js";
import { ScriptedPlc } from "../../support/scripted-plc.js";
import { DEVICE, heard, newWorld } from "../../support/world.js";

async function rig(options) {
  const world = newWorld();
  const device = await world.device({ ...DEVICE, slots: { 1: "inout-2" }, ...options });
  const plc = new ScriptedPlc(world, { slots: { 1: "inout-2" } });
  const events = heard(device, "output");
  const state = () => [device.slot(1).output.reason, device.slot(1).output.read().toString("hex")];
  return { world, device, plc, events, state };
}

test("outputs are invalid, with the reason, until a running controller marks them good", async () => {
  const { world, plc, events, state } = await rig();
  expect(state()).toEqual(["disconnected", "0000"]);
  await plc.connect();
  await plc.sendOutput(0x81);
  expect(state()).toEqual(["starting", "0000"]);
  await plc.control("prmEnd");
  await world.advance(10);
  expect(state()).toEqual([undefined, "8181"]);
  await plc.sendOutput(0x60);
  expect(state()).toEqual(["bad", "0000"]);
  await plc.sendOutput(0xff, { dataStatus: 0x25 });
  expect(state()).toEqual(["stopped", "0000"]);
  await plc.sendOutput(0xff);
  await plc.sendOutput(0xff);
  await world.advance(22.9);
  expect(state()).toEqual([undefined, "ffff"]);
  await world.advance(0.2);
  expect(events.map(({ reason, valid, data }) => [reason, valid, data.toString("hex")])).toEqual([
    ["starting", false, "0000"],
    [undefined, true, "8181"],
    ["bad", false, "0000"],
    ["stopped", false, "0000"],
    [undefined, true, "ffff"],
    ["disconnected", false, "0000"],
  ]);
});

test("the IOCS is our own verdict, not an echo of the controller's IOPS", async () => {
  const { world, plc, device } = await rig();
  await plc.startUp();
  await plc.sendOutput(0x60);
  await world.advance(10);
  expect(world.seen("cyclic", device.mac).at(-1).cyclic.data[plc.input.apis[0].iocs[0].offset]).toBe(0x80);
  expect(device.slot(1).input.accepted).toBe(false);
  await plc.sendOutput(0x80);
  expect(device.slot(1).input.accepted).toBe(true);
});

test.each([
  [{ safeOutputs: "hold" }, undefined, "8181"],
  [{}, hex("1234"), "1234"],
])("with %o and the submodule's own %o, the safe value is %s", async (options, own, expected) => {
  const { plc, device, state } = await rig(options);
  if (own) device.slot(1).safeOutput = own;
  await plc.startUp();
  await plc.sendOutput(0x81);
  await plc.sendOutput(0x11);
  expect(state()).toEqual(["bad", expected]);
  expect(() => (device.slot(1).safeOutput = hex("01"))).toThrow(/2 bytes/);
});

test("a listener may close the device", async () => {
  const { world, plc, device, state } = await rig();
  device.on("output", ({ valid }) => valid && device.close());
  await plc.startUp();
  await plc.sendOutput(0x81);
  await world.advance(100);
  expect(state()).toEqual(["disconnected", "0000"]);
  expect(world.seen("alarm", device.mac).at(-1).alarm.data).toEqual(hex("cf81fd02"));
});
