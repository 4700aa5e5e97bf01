import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { checked } from "../../../src/base/support/validation.js";
import { Operation, PacketType } from "../../../src/base/wire/rpc.js";
import { bundledGsdml } from "../../../src/formats/gsdml/load.js";
import { RecordError } from "../../../src/index.js";
import { parameterFlagsFrom, withParameters } from "../../../src/plant/parameter-flags.js";
import { applyParameterRequest } from "../../../src/plant/parameter-requests.js";
import { remoteSettings } from "../../../src/roles/controller/options.js";
import { planConnection } from "../../../src/roles/controller/plan.js";
import { hex, tempFile } from "../../support/files.js";
import { catalogueAt, DEVICE, heard, newWorld } from "../../support/world.js";

const DEFAULTS = { Gain: 1, Offset: 0, Filter: 0, Invert: false };
const STRONG = { 1: "scaled", 2: { module: "scaled", parameters: { Filter: "Strong" } }, 3: "scaled" };
const altered = (change) => tempFile("GSDML-altered.xml", change(readFileSync(bundledGsdml(), "utf8")));
const singly = () => altered((xml) => xml.replaceAll('MultipleWriteSupported="true"', ""));
const isWrite = (type) => (frame) => frame.rpc?.type === type && frame.rpc.operation === Operation.write;

/** A device that refuses the strong filter while `refusal.reason` is set. Like p-net, it runs the submodule all the same. */
async function picky({ reason = "parameter", prepare, ...options } = {}) {
  const world = newWorld();
  const device = await world.device(DEVICE);
  const refusal = { reason };
  device.handleRecord(2, {
    write({ submodule, data }) {
      submodule.refusedRecords.add = () => {};
      if (refusal.reason && data[0] === 2) throw new RecordError(refusal.reason);
    },
  });
  const outputs = heard(device, "output");
  const remote = await world.controller().add({ ...DEVICE, slots: STRONG, ...options });
  const ends = heard(remote, "disconnect");
  prepare?.(world, refusal);
  await world.until(() => remote.connected);
  const running = async () => {
    await world.advance(100);
    expect(ends).toEqual([]);
    const at = (valid) => remote.submodules.filter(({ slot }) => slot > 0 && valid(slot)).map(({ slot }) => slot);
    expect(at((slot) => device.slot(slot).output.valid)).toEqual(at((slot) => remote.slot(slot).input.valid));
    return at((slot) => remote.slot(slot).input.valid);
  };
  return { world, device, remote, refusal, running, outputs };
}

test.each([
  ["in a MultipleWrite", () => undefined],
  ["alone", singly],
])("a record that is refused %s stops only its submodule, until it is put right", async (_, gsdml) => {
  const { world, device, remote, running, outputs } = await picky({ gsdml: gsdml() });
  expect(await running()).toEqual([1, 3]);
  expect(outputs.filter(({ submodule, valid }) => valid && submodule.slot === 2)).toEqual([]);
  const text = expect.stringMatching(/^slot 2\/1 is out of use, since .*0x0002 \("Parameters"\).*refused.*DF 80 B8 00/);
  expect(remote.differences).toMatchObject([{ slot: 2, subslot: 1, kind: "pending", status: 0xdf80b800, text }]);
  expect(world.logs).toContainEqual(expect.objectContaining({ level: "warn", message: text }));
  await world.run(remote.slot(2).setParameters({ Gain: 3 }));
  expect(await running()).toEqual([1, 3]);
  await world.run(remote.slot(2).setParameters({ Filter: "Weak" }));
  expect([await running(), remote.differences, device.slot(2).parameters().Filter]).toEqual([[1, 2, 3], [], 1]);
});

test("a refusal after a plug stops only that submodule, until the next plug", async () => {
  const { world, device, remote, refusal, running } = await picky({ reason: "" });
  for (const [reason, slots, kinds] of [
    ["parameter", [1, 3], ["pending"]],
    ["", [1, 2, 3], []],
  ]) {
    refusal.reason = reason;
    device.pull(2);
    await world.advance(50);
    expect(remote.differences).toMatchObject([{ kind: "missing" }]);
    device.plug(2);
    expect([await running(), remote.differences.map(({ kind }) => kind)]).toEqual([slots, kinds]);
  }
  expect(world.logs.filter(({ message }) => message.includes("2/1 is out of use"))).toHaveLength(1);
});

test("a device that is busy is asked again, but not for ever", async () => {
  const prepare = (world, refusal) => world.clock.after(1000, "ready", () => (refusal.reason = ""));
  expect(await (await picky({ reason: "busy", prepare })).running()).toEqual([1, 2, 3]);
  expect(await (await picky({ reason: "busy" })).running()).toEqual([1, 3]);
});

test("a refused 0x8071 is reported, and all data flows", async () => {
  const world = newWorld();
  const device = await world.device(DEVICE);
  const plan = planConnection(catalogueAt(), checked(remoteSettings, DEVICE));
  plan.submodules.find(({ subslot }) => subslot === 0x8000).records[0].data = hex("00");
  const remote = await world.controller().addPlanned(plan);
  await world.until(() => remote.slot(1).input.valid && device.slot(1).output.valid && remote.connected);
  expect(remote.differences).toMatchObject([
    { slot: 0, subslot: 0x8000, text: expect.stringMatching(/0x8071 \("the LLDP mode"\).*refused/) },
  ]);
});

test("changes reach the device, keep the rest of their record, and survive a plug and a reconnect", async () => {
  const { world, device, remote } = await picky({ reason: "" });
  const submodule = remote.slot(2);
  await world.run(
    Promise.all([submodule.setParameters({ Gain: 2.5 }), submodule.setParameters({ Offset: -3, Invert: true })]),
  );
  const wanted = { Gain: 2.5, Offset: -3, Filter: 2, Invert: true };
  expect(device.slot(2).records.get(1)).toEqual(hex("40200000 fffd"));
  expect([submodule.parameters(), await world.run(submodule.readParameters())]).toEqual([wanted, wanted]);
  device.pull(2);
  device.plug(2);
  await world.advance(100);
  expect(device.slot(2).parameters()).toEqual(wanted);
  world.drop(() => true);
  await world.until(() => !remote.connected);
  await expect(world.run(submodule.setParameters({ Gain: 9 }))).rejects.toMatchObject({ code: "disconnected" });
  const written = heard(device, "record");
  world.drop(() => false);
  await world.until(() => remote.connected);
  expect(written).toHaveLength(6);
  expect([device.slot(2).parameters(), device.slot(1).parameters()]).toEqual([wanted, DEFAULTS]);
});

test.each([
  [{ Gain: 2, Filter: "Strong" }, /record 0x0002.*was refused/],
  [{ Gain: 2, Offset: 20_000 }, /"Offset" is 20000, but must be/],
  [{ Gain: 2, Ofset: 1 }, /did you mean "Offset"/],
  [null, /takes an object/],
])("the change %j is refused, and changes nothing", async (values, message) => {
  const { world, device, remote, running } = await picky({ slots: { 1: "scaled" } });
  await expect(world.run(remote.slot(1).setParameters(values))).rejects.toThrow(message);
  expect([device.slot(1).parameters(), remote.slot(1).parameters(), await running()]).toEqual([
    DEFAULTS,
    DEFAULTS,
    [1],
  ]);
});

test("a change whose answer never comes makes the submodule bad", async () => {
  const gsdml = altered((xml) => xml.replaceAll(" ObjectUUID_", ' RemoteApplicationTimeout="10" ObjectUUID_'));
  const { world, remote, running } = await picky({ slots: { 1: "scaled", 2: "scaled" }, gsdml, cycle: "64ms" });
  world.drop(isWrite(PacketType.response));
  await expect(world.run(remote.slot(1).setParameters({ Gain: 2 }), 70_000)).rejects.toMatchObject({ code: "timeout" });
  expect([await running(), remote.differences[0].text]).toEqual([[2], expect.stringContaining("may or may not")]);
});

test("readParameters asks the device, and a request says where its values are from", async () => {
  const { world, device, remote } = await picky({ slots: { 1: "scaled" } });
  device.slot(1).records.set(2, hex("0101"));
  const ask = (json) => world.run(applyParameterRequest([remote], { slot: 1, ...json }));
  const place = { device: "dev", slot: 1, subslot: 1 };
  expect(await ask({ parameters: "read" })).toEqual({
    ...place,
    source: "device",
    values: { ...DEFAULTS, Filter: 1, Invert: true },
  });
  expect(await ask({ parameters: {} })).toEqual({ ...place, source: "controller", values: DEFAULTS });
  await expect(ask({ parameters: 1 })).rejects.toThrow(/must map names to values, or be "read"/);
  await expect(ask({ device: "dve", parameters: {} })).rejects.toThrow(/did you mean "dev"/);
  device.slot(1).records.set(1, hex("00"));
  await expect(ask({ parameters: "read" })).rejects.toThrow(/has only 1 bytes/);
});

function flagged(flags, { gsdml, slots = STRONG } = {}) {
  const plan = planConnection(catalogueAt(gsdml), checked(remoteSettings, { ...DEVICE, slots }));
  return withParameters(plan, parameterFlagsFrom(flags))
    .submodules.filter(({ slot }) => slot === 2)
    .flatMap(({ records }) => records.map(({ data }) => data.toString("hex")));
}

const renamed = (from, to) => altered((xml) => xml.replaceAll(`Value="${from}"`, `Value="${to}"`));
const twice = () =>
  altered((xml) =>
    xml
      .replaceAll('FixedInSubslots="1"', "")
      .replaceAll("<VirtualSubmoduleItem ", '<VirtualSubmoduleItem FixedInSubslots="1 2" '),
  );

test("flags go on top of the slot choices", () => {
  expect(flagged(["2:Gain=2.5", "2/1: Offset = -3"])).toEqual(["40200000fffd", "0200"]);
  expect(flagged(["2/1:Filter=weak"])).toEqual(["3f8000000000", "0100"]);
  expect(flagged(["2:a=b: c=7"], { gsdml: renamed("Offset", "a=b: c") })[0]).toBe("3f8000000007");
});

test.each([
  [["Gain=2"], /is not like 1:NAME=VALUE/],
  [["2:Gain"], /is not like 1:NAME=VALUE/],
  [["4:Gain=2"], /slot 4 is empty/],
  [["2/2:Gain=2"], /slot 2\/2 is empty/],
  [["2:Gian=2"], /slot 2: there is no parameter "Gian"; did you mean "Gain"/],
  [["2:Gain=5000"], /slot 2: "Gain" is 5000/],
  [["2:Gain=2", "2/1:Gain=3"], /"Gain" is given twice/],
])("the flags %j are refused", (flags, message) => {
  expect(() => flagged(flags)).toThrow(message);
});

test("a flag that could mean two values or two submodules is refused", async () => {
  const numbered = { gsdml: renamed("Weak", "2") };
  expect(() => flagged(["2:Filter=2"], numbered)).toThrow(/Write 0x1 for the word, or 0x2 for the value/);
  expect(["0x1", "0x2"].map((value) => flagged([`2:Filter=${value}`], numbered)[1])).toEqual(["0100", "0200"]);
  const channels = { gsdml: twice(), slots: { 2: "scaled" } };
  expect(() => flagged(["2:Filter=Weak"], channels)).toThrow(/subslots 1, 2 all have "Filter"/);
  expect(flagged(["2/2:Filter=Weak"], channels)).toEqual(["3f8000000000", "0000", "3f8000000000", "0100"]);
  const remote = await newWorld()
    .controller()
    .add({ ...DEVICE, ...channels });
  await expect(applyParameterRequest([remote], { slot: 2, parameters: { Gain: 2 } })).rejects.toThrow(
    /say which subslot/,
  );
});

test("a parameter that no start-up would write is refused", async () => {
  const gsdml = altered((xml) => xml.replaceAll('<ParameterRecordDataItem Index="1"', '$& Access="read;write"'));
  expect(() => flagged(["2:Gain=2"], { gsdml })).toThrow(/record 0x0001, which the GSDML does not allow at start-up/);
  const { world, remote } = await picky({ gsdml, slots: { 2: "scaled" } });
  await expect(world.run(remote.slot(2).setParameters({ Gain: 2 }))).rejects.toThrow(/does not allow at start-up/);
  expect(remote.slot(2).parameters()).toEqual({ Filter: 0, Invert: false });
});
