import { expect, test } from "vitest";
import { blocksOf, decodeBlocks, encodeBlocks } from "../../../src/base/wire/blocks.js";
import { packWrites, writeRequest } from "../../../src/base/wire/records.js";
import { Operation } from "../../../src/base/wire/rpc.js";
import { encode } from "../../../src/base/wire/schema.js";
import { hex } from "../../support/files.js";
import { ScriptedPlc } from "../../support/scripted-plc.js";
import { DEVICE, heard, newWorld } from "../../support/world.js";

async function rig(deviceOptions, plcOptions) {
  const world = newWorld();
  const device = await world.device({ ...DEVICE, ...deviceOptions });
  const aborts = () =>
    world
      .seen("alarm", device.mac)
      .filter(({ alarm }) => alarm.pdu.type === 4)
      .map(({ alarm }) => alarm.data.toString("hex"));
  return { world, device, aborts, plc: new ScriptedPlc(world, plcOptions) };
}

test.each([true, false])("an advanced Connect with little-endian %s gets its blocks in order", async (littleEndian) => {
  const { plc, device } = await rig({}, { littleEndian });
  const reply = await plc.connect(({ blocks }) =>
    blocks.push(
      { kind: "arRpcRequest", port: 34964 },
      { kind: "unknown", type: 0x010b, version: 0x100, data: hex("0000") },
    ),
  );
  expect(reply).toMatchObject({ status: 0, maximumCount: 4096, littleEndian });
  expect(reply.blocks).toMatchObject([
    { kind: "arResponse", mac: device.mac, rtPort: 0x8892, ...plc.session },
    { kind: "iocrResponse", frameId: 0x8000 },
    { kind: "iocrResponse", frameId: 0x8000 },
    { kind: "alarmCrResponse", maxDataLength: 200 },
    { kind: "arRpcResponse", port: 34964 },
    { kind: "arServer", stationName: "dev" },
  ]);
});

test("a legacy Connect gets class 1 frame IDs and no ARServer block", async () => {
  const { blocks } = await (await rig({}, { startup: "legacy" })).plc.connect();
  expect(blocks.map(({ kind, frameId }) => frameId ?? kind)).toEqual(["arResponse", 0xc000, 0xc000, "alarmCrResponse"]);
});

test("a proposed output frame ID is taken, and blocks may come in any order", async () => {
  const { blocks } = await (
    await rig()
  ).plc.connect((request) => {
    request.output.frameId = 0x8010;
    request.blocks.splice(1, 0, request.blocks.pop());
  });
  expect(blocks[2].frameId).toBe(0x8010);
});

test.each([
  ["IRT by its class", 0xdb810207, ({ input }) => (input.properties.rtClass = 3)],
  ["IRT by its AR type", 0xdb810104, ({ ar }) => (ar.arType = 0x10)],
  ["class 1 in advanced mode", 0xdb810207, ({ output }) => (output.properties.rtClass = 1)],
  ["a nil ARUUID", 0xdb810105, ({ ar }) => (ar.arUuid = "00000000-0000-0000-0000-000000000000")],
  ["no activity timeout", 0xdb81010a, ({ ar }) => (ar.activityTimeout = 0)],
  ["39 bytes", 0xdb810208, ({ input }) => (input.dataLength = 39)],
  ["1441 bytes", 0xdb810208, ({ input }) => (input.dataLength = 1441)],
  ["an input frame ID outside its class", 0xdb810209, ({ input }) => (input.frameId = 0xc000)],
  ["a send clock of 33", 0xdb81020a, ({ input }) => (input.sendClock = 33)],
  ["a cycle below the access point's", 0xdb81020b, ({ input }) => (input.reductionRatio = 2)],
  ["a phase beyond the ratio", 0xdb81020c, ({ input }) => (input.phase = 9)],
  ["a hold time over 1.92 s", 0xdb810210, ({ output }) => (output.dataHoldFactor = 241)],
  ["data past the frame's end", 0xdb810218, ({ input }) => (input.apis[0].data.at(-1).offset = 32)],
  ["overlapping data", 0xdb810218, ({ input }) => (input.apis[0].data.at(-1).offset = 0)],
  ["data without a place", 0xdb810215, ({ input }) => input.apis[0].data.pop()],
  ["a place for an unexpected submodule", 0xdb810217, ({ input }) => (input.apis[0].data[0].subslot = 9)],
  ["a subslot twice", 0xdb81030a, ({ modules }) => modules[1].submodules.push(modules[1].submodules[0])],
  ["two IOPS bytes", 0xdb81030f, ({ modules }) => (modules[1].submodules[0].data[0].statusLengths.iops = 2)],
  ["two alarm retries", 0xdb810408, ({ alarm }) => (alarm.retries = 2)],
  ["no output CR", 0xdb814002, ({ blocks }) => blocks.splice(2, 1)],
  ["no alarm CR", 0xdb814003, ({ blocks }) => blocks.pop()],
  [
    "a redundancy block",
    0xdb814001,
    ({ blocks }) => blocks.push({ kind: "unknown", type: 0x010a, version: 0x100, data: hex("") }),
  ],
  ["a truncated block", 0xdb810401, ({ blocks }) => encodeBlocks(...blocks).subarray(0, -1)],
  ["a newer AR block", 0xdb810102, ({ blocks }) => encodeBlocks(...blocks).fill(2, 4, 5)],
])("%s is refused with its status, and a clean Connect then works", async (_, status, spoil) => {
  const { plc, device } = await rig();
  expect((await plc.connect(spoil)).status.toString(16)).toBe(status.toString(16));
  await plc.startUp();
  expect(device.connections).toHaveLength(1);
});

test("ApplicationReady goes to port 34964 on a fresh activity, after a frame with good IOPS", async () => {
  const { world, plc, device } = await rig();
  await plc.connect();
  await world.advance(20);
  const iops = () => world.seen("cyclic", device.mac).at(-1).cyclic.data[0];
  expect(iops()).toBe(0x40);
  await plc.control("prmEnd");
  await world.until(() => plc.readyCalls.length > 0);
  expect(iops()).toBe(0x80);
  const { udp, rpc } = world.seen("rpc", device.mac).at(-1);
  expect([udp.destinationPort, udp.sourcePort >= 49152, rpc.flags.idempotent, rpc.sequence]).toEqual([
    34964,
    true,
    1,
    0,
  ]);
  expect(rpc.object).toBe("dea00000-6c97-11d1-8271-00010100ffff");
});

test.each([
  ["silence after Connect", "cf81fd06", async () => {}],
  ["an unconfirmed ApplicationReady", "cf81fd18", async (plc) => ((plc.confirmsReady = false), plc.control("prmEnd"))],
  ["no cyclic frame at all", "cf81fd06", (plc) => plc.control("prmEnd")],
  ["frames that stop", "cf81fd05", (plc) => plc.sendOutput(0x80)],
  ["a Release", "cf81fd0f", (plc) => plc.control("release")],
])("%s ends the connection with %s", async (_, status, act) => {
  const { world, plc, device, aborts } = await rig();
  const ends = heard(device, "disconnect");
  await plc.connect();
  await act(plc);
  await world.until(() => ends.length > 0, 70_000);
  expect([aborts(), ends[0].status.toString(16)]).toEqual([[status], status]);
  expect(world.seen("alarm", device.mac).at(-1)).toMatchObject({
    tag: 0xa000,
    alarm: { frameId: 0xfe01, destinationReference: 7, pdu: { version: 1 } },
  });
});

test("reads keep a connection without cyclic frames alive, even refused ones", async () => {
  const { world, plc, device } = await rig();
  await plc.startUp();
  for (let round = 0; round < 5; round++) {
    await world.advance(6700);
    await expect(world.run(plc.records.read({ api: 0, slot: 0, subslot: 0, index: 0xfbfe }))).rejects.toMatchObject({
      status: 0xde80b000,
    });
  }
  expect(device.connections).toHaveLength(1);
});

test("the controller's abort ends the connection without an answer", async () => {
  const { plc, device, aborts } = await rig();
  const ends = heard(device, "disconnect");
  await plc.startUp();
  await plc.sendAlarmFrame({ pdu: { type: 4, version: 1 }, data: hex("cf81fd11") });
  expect([ends.map(({ reason }) => reason), aborts()]).toEqual([
    [expect.stringMatching(/controller aborted.*download.*FD 11/)],
    [],
  ]);
});

test("the same ARUUID with a higher session key replaces the old connection", async () => {
  const { world, plc, device, aborts } = await rig();
  await plc.startUp();
  plc.session.sessionKey++;
  expect((await plc.connect()).blocks).toMatchObject([{ sessionKey: 2 }, {}, {}, {}, { kind: "arServer" }]);
  await plc.control("prmEnd");
  await world.until(() => device.connections.length === 1);
  expect(aborts()).toEqual(["cf81fd0e"]);
});

test("calls out of turn get their status", async () => {
  const { plc } = await rig();
  await expect(plc.control("prmEnd")).rejects.toMatchObject({ status: 0xdd814005 });
  await plc.startUp();
  await expect(plc.control("prmEnd")).rejects.toMatchObject({ status: 0xdd814006 });
  plc.session.sessionKey++;
  await expect(plc.control("release")).rejects.toMatchObject({ status: 0xdc812806 });
});

test("a plain Write has one result, and a MultipleWrite one more than it has records", async () => {
  const { plc, device } = await rig({}, { slots: { 1: "scaled" } });
  await plc.connect();
  const write = (index, data, slot = 1) => ({
    header: {
      kind: "writeRequest",
      sequence: index & 255,
      arUuid: plc.session.arUuid,
      api: 0,
      slot,
      subslot: 1,
      index,
    },
    data,
  });
  const results = async (request) =>
    blocksOf(decodeBlocks((await plc.call(Operation.write, encode(writeRequest, request))).data), "writeResponse");
  expect(await results(write(2, hex("0100")))).toMatchObject([{ index: 2, sequence: 2, status: 0 }]);
  const records = [
    write(2, hex("0201")),
    write(9, hex("01")),
    write(2, hex("0300")),
    write(1, hex("00")),
    write(1, hex("40000000 0005")),
    write(1, hex(""), 5),
  ];
  const statuses = (await results(write(0xe040, packWrites(records)))).map(({ status }) => status.toString(16));
  expect(statuses).toEqual(["0", "0", "df80b000", "df80b700", "df80b100", "0", "df80b200"]);
  expect(device.slot(1).parameters()).toEqual({ Gain: 2, Offset: 5, Filter: 2, Invert: true });
});
