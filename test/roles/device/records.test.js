import { expect, test } from "vitest";
import { reportedIn } from "../../../src/base/model/diagnosis.js";
import { sleep } from "../../../src/base/platform/clock.js";
import { memoryStore } from "../../../src/base/platform/store.js";
import { decodeBlocks, encodeBlocks } from "../../../src/base/wire/blocks.js";
import { lookupRequest, lookupResponse, NO_HANDLE } from "../../../src/base/wire/endpoint-mapper.js";
import { Interface, NIL_UUID, Operation } from "../../../src/base/wire/rpc.js";
import { decode, encode } from "../../../src/base/wire/schema.js";
import { RecordError } from "../../../src/index.js";
import { hex } from "../../support/files.js";
import { needing } from "../../support/needs.js";
import { ScriptedPlc } from "../../support/scripted-plc.js";
import { complaints, tshark } from "../../support/tshark.js";
import { DEVICE, heard, newWorld } from "../../support/world.js";

const at = (index, slot = 0, subslot = 1) => ({ api: 0, slot, subslot, index });

async function rig(deviceOptions) {
  const world = newWorld();
  const pair = await world.pair(deviceOptions, { slots: { 1: "process", 2: "scaled" } });
  const read = (...address) => world.run(pair.remote.readRecord(at(...address)));
  const write = (address, data) => world.run(pair.remote.writeRecord(address, data));
  return { world, ...pair, read, write, blocks: async (...address) => decodeBlocks(await read(...address)) };
}

const IM = [
  { kind: "im1", function: "Conveyor", location: "Hall 2" },
  { kind: "im2", installationDate: "2026-12-20 10:00" },
  { kind: "im3", descriptor: "Left of the door" },
  { kind: "im4", signature: Buffer.alloc(54, 7) },
];

test("I&M1 to 4 are writable, count their changes, and survive a restart", async () => {
  const store = memoryStore();
  const { world, device, write, blocks } = await rig({ store, serialNumber: "SN-7" });
  for (const [number, block] of [...IM.entries(), [0, IM[0]]]) await write(at(0xaff1 + number), encodeBlocks(block));
  expect(await blocks(0xaff0, 2)).toMatchObject([
    { serialNumber: "SN-7", revisionCounter: 4, supported: 0x3e, version: 0x0101 },
  ]);
  await expect(write(at(0xaff1, 1), encodeBlocks(IM[0]))).rejects.toMatchObject({ status: 0xdf80b600 });
  await expect(write(at(0xaff0), hex("00"))).rejects.toMatchObject({ status: 0xdf80b600 });
  await expect(write(at(0xaff1), encodeBlocks(IM[0]).subarray(0, 30))).rejects.toMatchObject({ status: 0xdf80b100 });
  await expect(write(at(0xaff1), encodeBlocks(IM[1]))).rejects.toMatchObject({ status: 0xdf80b800 });
  await device.close();
  await world.device({ ...DEVICE, store });
  const inspector = await world.inspector();
  for (const [number, block] of IM.entries())
    expect(decodeBlocks(await world.run(inspector.read(at(0xaff1 + number))))).toEqual([block]);
  expect(await world.run(inspector.identity())).toMatchObject({
    revisionCounter: 4,
    location: "Hall 2",
    descriptor: "Left of the door",
  });
});

test("identification records cover their level, and follow a pull", async () => {
  const { device, blocks } = await rig();
  const listed = async (...address) =>
    (await blocks(...address))[0]?.apis.flatMap(({ modules }) =>
      modules.flatMap(({ slot, submodules }) => submodules.map(({ subslot }) => `${slot}/${subslot}`)),
    );
  const all = ["0/1", "0/32768", "0/32769", "1/1", "2/1"];
  expect([
    await listed(0x8001, 1),
    await listed(0xc001),
    await listed(0xe001),
    await listed(0xf000),
    await listed(0xf840),
  ]).toEqual([["1/1"], all.slice(0, 3), all, all, ["0/1"]]);
  expect(await blocks(0xe002)).toEqual([]);
  device.pull(2);
  expect([await listed(0xf000), await listed(0xe000), await listed(0x8000, 2), await listed(0xc000, 2)]).toEqual([
    all.slice(0, 4),
    all,
    ["2/1"],
    ["2/1"],
  ]);
  expect((await blocks(0xe002))[0].apis[0].modules).toMatchObject([{ slot: 2, state: 0 }]);
  expect(await blocks(0xf821)).toMatchObject([{ apis: [0] }]);
});

test("diagnosis records filter by level, severity and format", async () => {
  const { device, blocks } = await rig();
  device.slot(1).addDiagnosis({ errorType: 1 });
  device.slot(1).addDiagnosis({ format: 2, data: hex("aa") });
  device.slot(1).addDiagnosis({ errorType: 3, severity: "maintenance-required" });
  device.slot(2).addDiagnosis({ errorType: 4, severity: "maintenance-demanded" });
  device.slot(2).addDiagnosis({ format: 5, severity: "maintenance-demanded" });
  const found = async (...address) =>
    reportedIn(await blocks(...address)).map(({ errorType, format }) => errorType ?? format);
  const expected = { 0x0a: [1], 0x0b: [1, 2], 0x0c: [1, 2, 3, 4, 5], 0x10: [3], 0x11: [4], 0x12: [3], 0x13: [4, 5] };
  for (const [low, types] of Object.entries(expected)) {
    for (const base of [0xe000, 0xf000]) expect(await found(base + Number(low))).toEqual(types);
    for (const base of [0x8000, 0xc000])
      expect(await found(base + Number(low), 1)).toEqual(types.filter((type) => type <= 3));
  }
  expect([await found(0xf80c), await found(0x800c)]).toEqual([[1, 2, 3, 4, 5], []]);
});

test("data objects show cyclic data, and a written substitute value takes effect", async () => {
  const { world, device, controller, remote, write, blocks } = await rig();
  device.slot(2).input.set("Value", 0x0102);
  remote.slot(2).output.set("Value", 0x0304);
  await world.advance(20);
  expect(await blocks(0x8028, 2)).toMatchObject([{ iops: 0x80, iocs: 0x80, data: hex("0102") }]);
  expect(await blocks(0x8029, 2)).toMatchObject([{ substituteActive: 0, data: hex("0304") }]);
  const substitute = { kind: "substituteValue", mode: 2, item: hex("80 7fff 80") };
  await write(at(0x801e, 2), encodeBlocks(substitute));
  controller.running = false;
  await world.advance(20);
  expect([await blocks(0x801e, 2), await blocks(0x8029, 2)]).toMatchObject([
    [substitute],
    [{ substituteActive: 1, data: hex("7fff") }],
  ]);
  await expect(write(at(0x801e, 2), encodeBlocks({ ...substitute, mode: 3 }))).rejects.toMatchObject({
    status: 0xdf80b700,
  });
});

test("AR data and the logbook show connections and why they ended", async () => {
  const { world, controller, remote, blocks } = await rig();
  world.drop(({ cyclic, source }) => cyclic && source === controller.mac, 4);
  await world.until(() => !remote.connected);
  await world.until(() => remote.connected);
  expect((await blocks(0xf820))[0].connections).toMatchObject([
    { stationName: controller.name, iocrs: [{ dataStatus: 0x35 }, { dataStatus: 0x35 }], apis: [0] },
  ]);
  expect((await blocks(0xf830))[0].entries.map(({ status }) => status)).toEqual([0, 0xcf81fd05, 0]);
});

test("handlers may take their time, refuse with a status, fail or hang", async () => {
  const { world, device, remote, read, write } = await rig();
  const records = heard(device, "record");
  let stored = hex("");
  device.handleRecord(0x10, {
    read: () => sleep(world.clock, 3000).then(() => stored),
    write: ({ data }) => void (stored = data),
  });
  device.handleRecord(0xb02e, { write: () => Promise.reject(new RecordError("state", { detail: 7 })) });
  device.handleRecord(0x11, { read: () => null.boom });
  device.handleRecord(0x12, { read: () => new Promise(() => {}) });
  await write(at(0x10, 1), Buffer.alloc(20_000, 1));
  expect(await read(0x10, 1)).toEqual(Buffer.alloc(20_000, 1));
  expect(records).toMatchObject([{ index: 0x10, submodule: { slot: 1 } }]);
  await expect(write(at(0xb02e, 1), hex("01"))).rejects.toMatchObject({ status: 0xdf80b507 });
  for (const [index, status] of [
    [0xb02e, 0xde80b600],
    [0x11, 0xde80a000],
    [0x12, 0xde80a700],
  ])
    await expect(read(index, 1)).rejects.toMatchObject({ status });
  expect(remote.connected).toBe(true);
  expect(() => device.handleRecord(0xaff0, {})).toThrow(/the stack's own/);
});

test("errors are well-formed, and a short buffer gets the beginning", async () => {
  const world = newWorld();
  await world.device(DEVICE);
  const plc = new ScriptedPlc(world);
  const read = (fields, room) =>
    plc.call(
      Operation.readImplicit,
      encodeBlocks({
        kind: "readRequest",
        sequence: 3,
        arUuid: NIL_UUID,
        targetArUuid: NIL_UUID,
        length: 4096,
        ...at(0xaff0),
        ...fields,
      }),
      room,
    );
  for (const [fields, status] of [
    [{ index: 0x4711 }, 0xde80b000],
    [{ slot: 9 }, 0xde80b200],
    [{ api: 7 }, 0xde80b400],
    [{ index: 0x802a }, 0xde80b000],
    [{ index: 0xe001 }, 0xde814005],
  ]) {
    const reply = await read(fields);
    expect([reply.status, decodeBlocks(reply.data)]).toMatchObject([
      status,
      [{ kind: "readResponse", sequence: 3, length: 0, ...fields }],
    ]);
  }
  expect([(await read({ length: 10 })).data.length, (await read({}, 84)).data.length]).toEqual([74, 84]);
  await plc.connect();
  expect((await read({ index: 0xe001, targetArUuid: plc.session.arUuid })).status).toBe(0);
});

test("a tool writes through a device-access connection, but not a running controller's parameters", async () => {
  const { world, device, controller } = await rig({ slots: { 1: "process", 2: "scaled" } });
  const inspector = await world.inspector();
  for (let round = 0; round < 10; round++)
    await world.run(inspector.write({ ...at(0xaff3), data: encodeBlocks(IM[2]) }));
  const parameter = { ...at(2, 2), data: hex("0100") };
  await expect(world.run(inspector.write(parameter))).rejects.toMatchObject({ status: 0xdf80b600 });
  await world.run(controller.close());
  await world.run(inspector.write(parameter));
  expect(device.slot(2).parameters().Filter).toBe(1);
});

test("the endpoint mapper steps by its handle, and keeps no state that could run out", async () => {
  const world = newWorld();
  await world.device(DEVICE);
  const { endpoint } = new ScriptedPlc(world);
  for (let round = 0; round < 300; round++) {
    const activity = endpoint.activity({
      ip: "10.0.0.2",
      port: 34964,
      object: NIL_UUID,
      interface: Interface.endpointMapper,
      littleEndian: round % 2 === 0,
    });
    const lookUp = async (handle, inquiry = 0) => {
      const request = {
        inquiry,
        interface: { id: Interface.device, major: 1, minor: 0 },
        versionOption: 1,
        handle,
        maxEntries: 1,
      };
      const { body, littleEndian } = await world.run(
        activity.call(2, (order) => encode(lookupRequest, request, order)),
      );
      return decode(lookupResponse, body, littleEndian);
    };
    const second = await lookUp((await lookUp(NO_HANDLE)).handle);
    expect(second.entries).toMatchObject([
      { object: "dea00000-6c97-11d1-8271-00010001ffff", tower: { interface: Interface.device, port: 34964 } },
    ]);
    if (round > 0) continue;
    expect(second.entries[0].annotation).toBe("Soft device               PNIO-STANDARD            1 V  1  0  0\0");
    expect(await lookUp(second.handle)).toMatchObject({ entries: [], status: 0x16c9a0d6, handle: NO_HANDLE });
    expect(await lookUp(NO_HANDLE, 1)).toEqual(second);
  }
});

needing("tshark")("Wireshark's view of records", () => {
  test("every record is dissected cleanly, inside a connection and by implicit read", async () => {
    const { world, device, read, write } = await rig();
    const port = [0, 0x8001];
    const inner = (kind, ...blocks) =>
      encodeBlocks({ kind, slot: 0, subslot: 0x8001, blocks: encodeBlocks(...blocks) });
    for (const [number, block] of IM.entries()) await write(at(0xaff1 + number), encodeBlocks(block));
    await write(
      at(0x802b, ...port),
      inner(
        "portCheck",
        { kind: "checkPeers", peers: [{ port: "port-002", station: "x" }] },
        { kind: "checkMauType", mauType: 16 },
        { kind: "checkLinkState", linkState: { link: 1 } },
      ),
    );
    await write(
      at(0x802f, ...port),
      inner(
        "portAdjust",
        { kind: "peerBoundary", boundary: {}, properties: 0 },
        { kind: "dcpBoundary", boundary: { hello: 1 }, properties: 0 },
      ),
    );
    for (const [channel, severity] of ["fault", "maintenance-required", "maintenance-demanded"].entries())
      device.slot(1).addDiagnosis({ channel, errorType: 1, severity });
    device.slot(1).addDiagnosis({ errorType: 2, qualifier: 30 });
    const diagnoses = [0x8000, 0xc000, 0xe000, 0xf000].flatMap((base) =>
      [0x0a, 0x0b, 0x0c, 0x10, 0x11, 0x12, 0x13].map((low) => base + low),
    );
    const onModule = [
      0x8000, 0x8001, 0xc000, 0xc001, 0xe000, 0xe001, 0xe002, 0xf000, 0x801e, 0x8028, 0x8029, 0xf020, 0xf80c, 0xf820,
      0xf821, 0xf830, 0xf840, 0xf841, 0xf842,
    ];
    const records = [
      ...[...diagnoses, ...onModule, 0xaff0, 0xaff1, 0xaff2, 0xaff3, 0xaff4].map((index) => [index, 1]),
      ...[0x802a, 0x802b, 0x802f, 0x8072].map((index) => [index, ...port]),
      ...[0x8071, 0x8072, 0x8080].map((index) => [index, 0, 0x8000]),
    ];
    const inspector = await world.inspector();
    for (const record of records) {
      expect((await read(...record)).length, record[0].toString(16)).toBeGreaterThan(0);
      if (record[0] >> 12 !== 0xe) await world.run(inspector.read(at(...record)));
    }
    await world.run(inspector.write({ ...at(0xaff1), data: encodeBlocks(IM[0]) }));
    // Wireshark 4.0 reads I&M4 in a Read, but not in a Write.
    expect(complaints(world.frames, "!(pn_io.opnum == 3 && pn_io.index == 0xaff4)")).toEqual([]);
    const field = (index, ...names) =>
      tshark(world.frames, `pn_io.index == ${index} && dcerpc.pkt_type == 2 && pn_io.opnum == 2`, ...names)[0];
    expect(field(0xf841, "pn_io.own_port_id", "pn_io.mau_type", "pn_io.ip_address")).toEqual([
      "port-001",
      "0x0010",
      "10.0.0.2",
    ]);
    expect(field(0xf820, "pn_io.cminitiator_station_name", "pn_io.frame_id")).toEqual([
      expect.stringMatching(/^controller-/),
      expect.stringMatching(/^0x8000,0x8000/),
    ]);
  });
});
