import { expect, test } from "vitest";
import { decodeBlocks } from "../../../src/base/wire/blocks.js";
import { AlarmChannel } from "../../../src/protocols/alarm/channel.js";
import { hex } from "../../support/files.js";
import { lldpFrom } from "../../support/lldp.js";
import { longTest, needing } from "../../support/needs.js";
import { ScriptedPlc } from "../../support/scripted-plc.js";
import { complaints, tshark } from "../../support/tshark.js";
import { DEVICE, heard, newWorld } from "../../support/world.js";

const SLOTS = { slots: { 1: "process", 2: { module: "scaled", parameters: { Offset: 7 } } } };

async function rig(options = SLOTS) {
  const world = newWorld();
  const pair = await world.pair({}, options);
  const alarms = heard(pair.remote, "alarm");
  return { world, ...pair, alarms, types: () => alarms.map(({ type }) => type), settle: () => world.advance(50) };
}

test("a process alarm takes four frames at high priority", async () => {
  const { world, device, alarms } = await rig();
  expect(await world.run(device.slot(1).processAlarm(hex("0102"), { format: 0x10 }))).toBe(true);
  await world.advance(1);
  expect(alarms).toMatchObject([
    { type: "process", priority: "high", slot: 1, subslot: 1, format: 0x10, data: hex("0102"), diagnoses: [] },
  ]);
  const frames = world
    .seen("alarm")
    .map(({ source, tag, alarm }) => [
      source === device.mac,
      tag,
      alarm.frameId,
      alarm.pdu.type,
      alarm.sendSequence,
      alarm.ackSequence,
    ]);
  expect(frames).toEqual([
    [true, 0xc000, 0xfc01, 1, 0xffff, 0xfffe],
    [false, 0xc000, 0xfc01, 3, 0xfffe, 0xffff],
    [false, 0xc000, 0xfc01, 1, 0xffff, 0xffff],
    [true, 0xc000, 0xfc01, 3, 0xffff, 0xffff],
  ]);
});

test.each(
  [0, 1, 2, 3].flatMap((lost) => [
    [lost, "process"],
    [lost, "diagnosis"],
  ]),
)("with frame %i lost, a %s alarm arrives once", async (lost, type) => {
  const { world, device, remote, types } = await rig();
  let count = 0;
  world.drop(({ alarm }) => alarm && count++ === lost, 1);
  for (const errorType of [1, 2]) {
    if (type === "process") device.slot(1).processAlarm();
    else device.slot(1).addDiagnosis({ errorType });
  }
  await world.advance(1000);
  expect([types(), remote.connected]).toEqual([[type, type], true]);
});

longTest("transport numbers wrap from 0x7fff to 0 in both priorities, with every frame doubled", async () => {
  const world = newWorld({ record: false });
  const contexts = [world.context(), world.context()];
  const got = { high: 0, low: 0 };
  const numbers = [];
  contexts[1].port.on(
    "alarm",
    ({ alarm }) =>
      alarm.frameId === 0xfc01 && numbers.at(-1) !== alarm.sendSequence && numbers.push(alarm.sendSequence),
  );
  world.wire.disturb = (frame) => [{ frame }, { frame }];
  // Delivered at once, so that 130,000 exchanges need no timers.
  const queue = [];
  world.wire.send = (frame, from) =>
    queue.push(
      ...world.wire
        .disturb(frame)
        .map((copy) => [contexts.find(({ port }) => port.link !== from).port.link, copy.frame]),
    );
  const [sender, receiver] = contexts.map((context, at) => {
    const settings = {
      peerMac: contexts[1 - at].port.mac,
      portMacs: 0,
      localReference: at,
      remoteReference: 1 - at,
      timeoutMs: 100,
      retries: 3,
      tags: {},
    };
    return new AlarmChannel(context, settings, { received: (priority) => got[priority]++, failed: expect.unreachable });
  });
  for (let round = 0; round < 0x8003; round++) {
    for (const priority of ["high", "low"]) sender.send(priority, hex("00"));
    for (const [link, frame] of queue) link.deliver(frame, 0);
    queue.length = 0;
  }
  expect(got).toEqual({ high: 0x8003, low: 0x8003 });
  expect([numbers.slice(0, 3), numbers.slice(-3)]).toEqual([
    [0xffff, 0, 1],
    [0x7fff, 0, 1],
  ]);
  for (const channel of [sender, receiver]) channel.close();
});

test("the alarm's own sequence number wraps at 2048", async () => {
  const { world, device } = await rig();
  for (let batch = 0; batch < 3; batch++)
    await world.run(Promise.all(Array.from({ length: 683 }, () => device.slot(1).processAlarm())));
  const sequences = world
    .seen("alarm", device.mac)
    .filter(({ alarm }) => alarm.pdu.type === 1)
    .map(({ alarm }) => decodeBlocks(alarm.data)[0].specifier.sequence);
  expect(sequences.slice(-3)).toEqual([2046, 2047, 0]);
});

test("an alarm that is never acknowledged is sent four times, and ends the connection", async () => {
  const { world, device } = await rig();
  const ends = heard(device, "disconnect");
  world.drop(({ alarm }) => alarm);
  expect(await world.run(device.slot(1).processAlarm())).toBe(false);
  expect(world.seen("alarm", device.mac).map(({ alarm }) => alarm.pdu.type)).toEqual([1, 1, 1, 1, 4]);
  expect(ends).toMatchObject([{ status: 0xcf81fd08 }]);
});

test("the queue is bounded: process alarms beyond it are refused, and a flapping diagnosis takes one place", async () => {
  const { world, device, remote, alarms } = await rig();
  const results = await world.run(Promise.all(Array.from({ length: 1030 }, () => device.slot(1).processAlarm())));
  expect([results.filter(Boolean).length, alarms.length]).toEqual([1025, 1025]);
  for (let flap = 0; flap < 5001; flap++)
    device.slot(1)[flap % 2 ? "removeDiagnosis" : "addDiagnosis"]({ errorType: 1 });
  await world.advance(50);
  expect([alarms.length, remote.connected, remote.diagnoses.length]).toEqual([1027, true, 1]);
});

test("no alarm goes out before ApplicationReady is confirmed, and a gap gets a nack", async () => {
  const world = newWorld();
  const device = await world.device(DEVICE);
  const plc = new ScriptedPlc(world);
  expect(await device.slot(1).processAlarm()).toBe(false);
  await plc.connect();
  await plc.control("prmEnd");
  device.slot(1).addDiagnosis({ errorType: 1 });
  await world.until(() => plc.readyCalls.length > 0);
  expect(world.seen("alarm")).toEqual([]);
  expect(plc.readyCalls[0][1].apis[0].modules).toMatchObject([
    { slot: 1, state: 2, submodules: [{ state: { fault: 1, identInfo: 0 } }] },
  ]);
  await plc.sendAlarmFrame({ pdu: { type: 1, version: 1 }, sendSequence: 5, data: hex("00") });
  expect(world.seen("alarm", device.mac).map(({ alarm }) => alarm.pdu.type)).toEqual([1, 2]);
});

const DIAGNOSES = [
  [{ channel: 2, direction: "input", errorType: 6 }, "wire break", "fault"],
  [
    { errorType: 256, extendedType: 3, extendedValue: 99, severity: "maintenance-required" },
    "The application reports a fault: detail 0x0003",
    "maintenance-required",
  ],
  [{ errorType: 5, qualifier: 20 }, "overtemperature", "maintenance-demanded"],
  [{ errorType: 7, severity: "advice" }, "upper limit exceeded", "advice"],
  [{ format: 0x1234, data: hex("c0ffee") }, "the vendor's diagnosis 0x1234: c0ffee", "fault"],
];

test.each(DIAGNOSES)("%o appears and disappears", async (diagnosis, text, severity) => {
  const { world, device, remote, alarms, types, settle } = await rig();
  const problem = () => !(world.seen("cyclic", device.mac).at(-1).cyclic.dataStatus & 0x20);
  device.slot(1).addDiagnosis(diagnosis);
  device.slot(1).addDiagnosis(diagnosis);
  await settle();
  expect(remote.diagnoses).toMatchObject([{ ...diagnosis, slot: 1, subslot: 1, text, severity }]);
  expect(problem()).toBe(severity === "fault");
  device.slot(1).removeDiagnosis(diagnosis);
  await settle();
  expect([types(), remote.diagnoses, problem()]).toEqual([["diagnosis", "diagnosis-disappears"], [], false]);
  expect(alarms.map(({ diagnoses }) => diagnoses)).toMatchObject([
    [{ text, appears: true }],
    [{ text, appears: false }],
  ]);
});

test("a diagnosis from before the connection is known to the controller", async () => {
  const world = newWorld();
  (await world.device(DEVICE)).slot(1).addDiagnosis({ errorType: 257 });
  const remote = await world.run(world.controller().connect(DEVICE));
  await world.advance(20);
  expect(remote.diagnoses).toMatchObject([{ text: "The application has lost its data source" }]);
});

test("a module is pulled, replaced by a wrong one, and plugged again with its parameters", async () => {
  const { device, remote, types, settle } = await rig();
  const state = async () => (await settle(), [remote.slot(2).input.reason, remote.differences.map(({ kind }) => kind)]);
  const submodule = device.slot(2);
  device.pull(2);
  expect(await state()).toEqual(["module-difference", ["missing"]]);
  expect([submodule.output.reason, remote.slot(1).input.valid]).toEqual(["disconnected", true]);
  device.plug(2, "di-8");
  expect(await state()).toEqual(["module-difference", ["wrong"]]);
  device.plug(2, "scaled");
  remote.slot(2).output.set("Value", -5);
  expect(await state()).toEqual([undefined, []]);
  expect([submodule.parameters().Offset, submodule.output.get("Value")]).toEqual([7, -5]);
  expect(types()).toEqual(["pull", "plug-wrong", "pull", "plug"]);
});

test("pulling and plugging in quick succession ends with the module running", async () => {
  const { world, device, remote, settle } = await rig();
  for (const pause of [0, 0.015, 0.05, 3, 8]) {
    device.pull(2);
    await world.advance(pause);
    device.plug(2);
    await world.advance(pause);
  }
  await settle();
  expect([
    remote.connected,
    remote.slot(2).input.valid,
    device.slot(2).output.valid,
    device.slot(2).parameters().Offset,
  ]).toEqual([true, true, true, 7]);
  expect(world.logs.filter(({ message }) => /disconnected/.test(message))).toEqual([]);
});

test("inputs that were marked bad come back with a return alarm", async () => {
  const { device, remote, types, settle } = await rig();
  device.slot(1).input.valid = false;
  await settle();
  expect([remote.slot(1).input.reason, types()]).toEqual(["bad", []]);
  device.slot(1).input.valid = true;
  await settle();
  expect([remote.slot(1).input.valid, types()]).toEqual([true, ["return"]]);
});

needing("tshark")("Wireshark's view of alarms", () => {
  test("every type is dissected cleanly", async () => {
    const { world, device, settle } = await rig({ ...SLOTS, neighbours: { 1: "port-009.elsewhere" } });
    const second = await world.run(
      world.controller({ ip: "10.0.0.3/24" }).connect({ ...DEVICE, shared: true, slots: { 1: "process" } }),
    );
    const steps = [
      () => device.slot(1).processAlarm(hex("01")),
      ...["addDiagnosis", "removeDiagnosis"].flatMap((method) =>
        DIAGNOSES.map(
          ([diagnosis]) =>
            () =>
              device.slot(1)[method](diagnosis),
        ),
      ),
      () => world.send(lldpFrom("elsewhere", "port-009")),
      () => device.plug(2, "di-8"),
      () => device.plug(2, "scaled"),
      () => [false, true].forEach((valid) => (device.slot(1).input.valid = valid)),
      () =>
        world.drop(
          ({ cyclic, source }) =>
            cyclic && source === device.connections[0]?.controller.mac && second.differences.length > 0,
        ),
    ];
    for (const step of steps) await (step(), settle());
    // Wireshark cannot know a vendor's format, and says so.
    expect(complaints(world.frames, "!(pn_io.user_structure_identifier <= 0x7fff)")).toEqual([]);
    expect(tshark(world.frames, "_ws.malformed", "frame.number")).toEqual([]);
    const types = new Set(tshark(world.frames, "pn_io.alarm_type", "pn_io.alarm_type").map(([type]) => Number(type)));
    expect([...types].sort((a, b) => a - b)).toEqual([1, 2, 3, 4, 9, 10, 11, 12, 14]);
    const fields = [
      "channel_number",
      "channel_error_type",
      "channel_properties.direction",
      "channel_properties.specifier",
      "alarm_specifier.ardiagnosis",
    ];
    expect(
      tshark(
        world.frames,
        "pn_io.alarm_type == 1 && pn_io.channel_error_type",
        ...fields.map((field) => `pn_io.${field}`),
      )[0].map(Number),
    ).toEqual([2, 6, 1, 1, 1]);
  });
});
