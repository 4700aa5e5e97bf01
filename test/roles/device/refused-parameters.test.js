import { expect, test } from "vitest";
import { blocksOf } from "../../../src/base/wire/blocks.js";
import { RecordError } from "../../../src/index.js";
import { placesIn } from "../../../src/protocols/cyclic/layout.js";
import { hex, writeFrames } from "../../support/files.js";
import { profinet } from "../../support/namespace.js";
import { needing } from "../../support/needs.js";
import { ScriptedPlc } from "../../support/scripted-plc.js";
import { complaints, tshark } from "../../support/tshark.js";
import { DEVICE, heard, newWorld } from "../../support/world.js";

const SLOTS = { 1: "scaled", 2: "scaled" };
const filter = (slot, data, index = 2) => ({ api: 0, slot, subslot: 1, index, data: hex(data) });

/** The application takes every filter but the strong one. */
function refuseStrongFilter(device) {
  device.handleRecord(2, {
    write({ data }) {
      if (data[0] === 2) throw new RecordError("parameter");
    },
  });
}

async function startedWith(...records) {
  const world = newWorld();
  const device = await world.device(DEVICE);
  refuseStrongFilter(device);
  const plc = new ScriptedPlc(world, { slots: SLOTS });
  await plc.connect();
  await plc.writeMany(records);
  await plc.control("prmEnd");
  await world.until(() => plc.readyCalls.length > 0);
  const places = placesIn(plc.input, plc.plan.submodules);
  const state = async () => {
    await world.advance(9);
    await plc.sendOutput(0x80);
    return [1, 2].map((slot) => {
      const { iops, iocs } = places.get(slot * 0x10000 + 1);
      return [plc.inputFrame[iops], plc.inputFrame[iocs], device.slot(slot).output.valid];
    });
  };
  return { world, device, plc, state };
}

const [GOOD, BAD] = [
  [0x80, 0x80, true],
  [0x40, 0x40, false],
];

test.each([
  ["that the application refuses", filter(1, "0200")],
  ["out of range", filter(1, "0900")],
  ["of the wrong length", filter(1, "00")],
])("after a parameter record %s, that submodule alone is bad and pending", async (_, record) => {
  const { world, plc, state } = await startedWith(record, filter(2, "0100"));
  expect(blocksOf(plc.readyCalls[0], "moduleDiff")[0]?.apis[0].modules).toMatchObject([
    { slot: 1, state: 2, submodules: [{ subslot: 1, state: { detailed: 1, arInfo: 1, identInfo: 0 } }] },
  ]);
  expect(await state()).toEqual([BAD, GOOD]);
  expect(world.logs.map(({ message }) => message)).toContainEqual(expect.stringContaining("submodule 1/1 stays bad"));
});

test.each([99, 0x7fff, 0xb123])("a record %i that the submodule lacks is refused, and stops nothing", async (index) => {
  const { world, plc, state } = await startedWith(filter(1, "00", index));
  expect(world.logs.map(({ message }) => message)).toContainEqual(expect.stringMatching(/refused to write.*DF 80 B0/));
  expect([blocksOf(plc.readyCalls[0], "moduleDiff"), await state()]).toEqual([[], [GOOD, GOOD]]);
});

test("a record that is put right before PrmEnd, or refused only later, stops nothing", async () => {
  const { plc, state } = await startedWith(filter(1, "0200"), filter(1, "0100"));
  expect((await plc.writeMany([filter(2, "0200")])).results).toEqual([0xdf80b800]);
  expect([blocksOf(plc.readyCalls[0], "moduleDiff"), await state()]).toEqual([[], [GOOD, GOOD]]);
});

test("the next connection starts afresh", async () => {
  const { world, plc, state } = await startedWith(filter(1, "0200"));
  expect(await state()).toEqual([BAD, GOOD]);
  plc.readyCalls.length = 0;
  await plc.startUp();
  await world.advance(9);
  expect([blocksOf(plc.readyCalls[0], "moduleDiff"), await state()]).toEqual([[], [GOOD, GOOD]]);
});

test("our controller notices a refusal inside a MultipleWrite that succeeded", async () => {
  const world = newWorld();
  refuseStrongFilter(await world.device(DEVICE));
  const slots = { 1: "scaled", 2: { module: "scaled", parameters: { Filter: "Strong" } } };
  const { differences } = await world.run(world.controller().connect({ ...DEVICE, slots }));
  expect(differences).toMatchObject([
    { status: 0xdf80b800, text: expect.stringContaining('record 0x0002 ("Parameters") in slot 2/1') },
  ]);
});

test("our controller reports a pending submodule until it returns, at start-up and after a plug alarm", async () => {
  const world = newWorld();
  const device = await world.device(DEVICE);
  // This refusal comes from a record that our controller did not send, so it has only the device's word.
  let refusing = true;
  device.handleRecord(1, {
    write: ({ submodule }) => void (refusing && submodule.slot === 1 && submodule.refusedRecords.add(9)),
  });
  device.handleRecord(9, { write: () => {} });
  const remote = await world.run(world.controller().connect({ ...DEVICE, slots: SLOTS }));
  const alarms = heard(remote, "alarm");
  const state = async () => {
    await world.advance(100);
    const differences = remote.differences.map(({ slot, subslot, kind }) => `${slot}/${subslot} ${kind}`);
    return [differences, remote.slot(1).input.valid, device.slot(1).output.valid, remote.slot(2).input.valid];
  };
  const [pending, running] = [
    [["1/1 pending"], false, false, true],
    [[], true, true, true],
  ];
  expect(await state()).toEqual(pending);
  await world.run(remote.writeRecord({ slot: 1, subslot: 1, index: 9 }, hex("00")));
  expect([await state(), alarms.map(({ type }) => type)]).toEqual([running, ["return"]]);
  for (const expected of [pending, running]) {
    device.pull(1);
    device.plug(1);
    expect(await state()).toEqual(expected);
    refusing = false;
  }
  expect(world.logs.filter(({ message }) => message.includes("says that it is not ready"))).toHaveLength(2);
});

needing("tshark")("a capture of a refused parameter", () => {
  test("Wireshark and analyze both see the refusal and the pending submodule", async () => {
    const { world } = await startedWith(filter(1, "0200"), filter(2, "0100"));
    expect(complaints(world.frames)).toEqual([]);
    expect(tshark(world.frames, "pn_io.submodule_state.ar_info == 1", "pn_io.slot_nr")).toEqual([["0x0001"]]);
    expect(tshark(world.frames, "pn_io.block_type == 0x8008", "pn_io.error_code")).toEqual([["0x00,0x00,0xdf,0x00"]]);
    const { json } = await profinet("analyze", writeFrames(world.frames), "--json");
    expect(json.findings.map(({ text }) => text)).toEqual([
      expect.stringContaining("refused to write record 0x0002 of 1/1"),
      expect.stringContaining("submodule 1/1 is not ready (pending)"),
    ]);
  });
});

test.each([
  [{ moduleIdent: 0x77 }, /has the module ident 0x\w{8} where 0x00000077 is expected/],
  [{ ident: 0x77 }, /has the submodule ident 0x00000001 where 0x00000077 is expected/],
  [{ inputLength: 1 }, /has the input length \d+ where 1 is expected/],
])("where %o is expected, the log names what differs", async (change, cause) => {
  const world = newWorld();
  await world.device({ ...DEVICE, slots: SLOTS });
  const plc = new ScriptedPlc(world, { slots: SLOTS });
  Object.assign(
    plc.plan.submodules.find(({ slot }) => slot === 1),
    change,
  );
  await plc.connect();
  expect((await plc.writeMany([filter(1, "0100")])).results).toEqual([0xdf80b600]);
  await plc.control("prmEnd");
  await world.advance(20);
  expect(world.logs.filter(({ level }) => level === "warn")).toMatchObject([
    { cause: expect.stringMatching(cause) },
    { message: expect.stringMatching(new RegExp(`: 1/1 ${cause.source}$`)) },
  ]);
});
