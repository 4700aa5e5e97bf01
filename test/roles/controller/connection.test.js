import { randomBytes } from "node:crypto";
import { expect, test } from "vitest";
import { blocksOf, decodeBlocks } from "../../../src/base/wire/blocks.js";
import { decodeArguments, Interface, Operation, PacketType } from "../../../src/base/wire/rpc.js";
import { hex } from "../../support/files.js";
import { needing } from "../../support/needs.js";
import { complaints, tshark } from "../../support/tshark.js";
import { DEVICE, heard, newWorld } from "../../support/world.js";

const requests = (world, operation) =>
  world
    .seen("rpc")
    .filter(
      ({ rpc }) => rpc.type === PacketType.request && rpc.interface === Interface.device && rpc.operation === operation,
    );
const blocksIn = ({ rpc }) => decodeBlocks(decodeArguments(rpc.body, rpc.littleEndian).data);
const manySlots = (count, module) => Object.fromEntries(Array.from({ length: count }, (_, at) => [at + 1, module]));

test.each(["advanced", "legacy"])("with %s start-up, typed values travel both ways", async (startup) => {
  const world = newWorld();
  const device = await world.device({ name: "dev" });
  device.slot(1).input.set("Temperature", 21.5);
  const remote = await world.run(world.controller().connect({ ...DEVICE, startup }));
  expect([device.ip, remote.slot(1).input.valid, remote.slot(1).input.get("Temperature")]).toEqual([
    "10.0.0.2",
    true,
    21.5,
  ]);
  remote.slot(1).output.set("Setpoint", -3);
  remote.slot(1).output.set("Start", true);
  await world.advance(20);
  expect(device.slot(1).output.read()).toEqual(hex("c0400000 0000 00 02"));
  expect(device.connections).toMatchObject([
    { controller: { ip: "10.0.0.1" }, cycleMs: 8, watchdogMs: 24, running: true },
  ]);
  expect(await world.run(remote.readIdentity())).toMatchObject({
    orderId: "PNIO-STANDARD",
    softwareRevision: "V1.0.0",
  });
});

test("in-only, out-only and in/out modules fill a frame of 1440 bytes", async () => {
  const world = newWorld();
  const slots = { ...manySlots(5, "inout-256"), 6: "in-128", 7: "out-128", 8: "in-8", 9: "out-8", 10: "inout-4" };
  const { device, remote } = await world.pair({}, { slots: { ...slots, 10: "inout-2", 11: "in-1", 12: "out-1" } });
  const pairs = remote.submodules.flatMap((far) => {
    const near = device.slot(far.slot, far.subslot);
    return [
      [near.input, far.input],
      [far.output, near.output],
    ];
  });
  for (const [from] of pairs) from.write(randomBytes(from.length));
  await world.advance(20);
  for (const [from, to] of pairs) expect(to.read()).toEqual(from.read());
  expect(world.seen("cyclic", device.mac).at(-1).cyclic.data).toHaveLength(1440);
  await expect(
    world.controller({ ip: "10.0.0.9/24" }).add({ ...DEVICE, slots: { ...slots, 11: "in-1" } }),
  ).rejects.toThrow(/input frame needs 1441 bytes/);
});

test("64 modules of two records each start up in fragments, even with a lost fack", async () => {
  const world = newWorld();
  world.drop(
    ({ rpc, udp }) => rpc?.type === PacketType.fack && rpc.operation === Operation.write && udp.sourceIp === "10.0.0.1",
    1,
  );
  const { device } = await world.pair(
    {},
    { slots: manySlots(64, { module: "scaled", parameters: { Gain: 2.5, Filter: "Strong" } }) },
  );
  expect(device.slot(64).parameters()).toEqual({ Gain: 2.5, Offset: 0, Filter: 2, Invert: false });
  expect(
    world.seen("rpc", device.mac).filter(({ rpc }) => rpc.type === PacketType.response && rpc.flags.fragment).length,
  ).toBeGreaterThan(6);
});

test("valid outputs flow before PrmEnd", async () => {
  const world = newWorld();
  const { controller } = await world.pair({}, { cycle: "128ms" });
  const [first] = world.seen("cyclic", controller.mac);
  expect(first.timeMs).toBeLessThan(requests(world, Operation.control)[0].timeMs);
  expect([first.cyclic.data[11], first.cyclic.dataStatus]).toEqual([0x80, 0x35]);
});

test("STOP keeps the connection, but outputs are zero and bad", async () => {
  const world = newWorld();
  const { device, controller, remote } = await world.pair();
  remote.slot(1).output.set("Level", 9);
  controller.running = false;
  await world.advance(20);
  const { cyclic } = world.seen("cyclic", controller.mac).at(-1);
  expect([cyclic.dataStatus, cyclic.data.subarray(3, 12)]).toEqual([0x25, hex("0000000000000000 60")]);
  expect([device.slot(1).output.reason, device.connections[0].running, remote.slot(1).input.valid]).toEqual([
    "stopped",
    false,
    true,
  ]);
  controller.running = true;
  await world.advance(20);
  expect(device.slot(1).output.get("Level")).toBe(9);
});

test("after a broken cable both sides abort, and the controller reconnects with the next session key", async () => {
  const world = newWorld();
  const { device, remote } = await world.pair();
  const [ends, deviceEnds, inputs] = [heard(remote, "disconnect"), heard(device, "disconnect"), heard(remote, "input")];
  device.slot(1).input.set("Level", 5);
  await world.advance(20);
  world.drop(() => true);
  await world.advance(3000);
  expect([ends, deviceEnds]).toMatchObject([[{ status: 0xcf81fd05 }], [{ status: 0xcf81fd05 }]]);
  expect(inputs.at(-1)).toMatchObject({ valid: false, reason: "disconnected", data: Buffer.alloc(8) });
  await expect(remote.readIdentity()).rejects.toMatchObject({ code: "disconnected" });
  world.drop(() => false);
  await world.until(() => remote.connected);
  expect(remote.slot(1).input.get("Level")).toBe(5);
  const [first, second] = requests(world, Operation.connect).map((frame) => blocksIn(frame)[0]);
  expect([second.arUuid, second.sessionKey]).toEqual([first.arUuid, first.sessionKey + 1]);
});

test("a device that restarts ten times is addressed and connected each time", async () => {
  const world = newWorld();
  const remote = await world.run(world.controller().add(DEVICE));
  const ends = heard(remote, "disconnect");
  for (let round = 0; round < 10; round++) {
    const device = await world.device({ name: "dev", mac: "02:00:00:00:77:00" });
    await world.until(() => remote.connected);
    await device.close();
    await world.until(() => !remote.connected, 1);
  }
  await world.advance(1);
  expect(ends.map(({ status }) => status)).toEqual(Array(10).fill(0xcf81fd02));
});

test("close releases the connection", async () => {
  const world = newWorld();
  const { device, controller, remote } = await world.pair();
  const [ends, ownEnds] = [heard(device, "disconnect"), heard(remote, "disconnect")];
  await world.run(controller[Symbol.asyncDispose]());
  expect([ends, ownEnds, controller.devices, controller.host.addresses()]).toMatchObject([
    [{ status: 0xcf81fd0f }],
    [{ reason: "released" }],
    [],
    [],
  ]);
  await expect(controller.add(DEVICE)).rejects.toMatchObject({ code: "closed" });
});

test("devices connect in parallel and in different phases, and an absent one holds up nobody", async () => {
  const world = newWorld();
  const controller = world.controller();
  const absent = await controller.add({ name: "absent", ip: "10.0.0.99/24" });
  const remotes = [];
  for (let at = 2; at < 9; at++) {
    await world.device({ name: `d${at}` });
    remotes.push(await controller.add({ name: `d${at}`, ip: `10.0.0.${at}/24` }));
  }
  await world.until(() => remotes.every(({ connected }) => connected), 50);
  const inputs = requests(world, Operation.connect).map((frame) => blocksOf(blocksIn(frame), "iocrRequest")[0]);
  expect([
    new Set(inputs.map(({ phase }) => phase)).size,
    new Set(inputs.map(({ frameId }) => frameId)).size,
    absent.connected,
  ]).toEqual([7, 7, false]);
});

test.each([
  ["nobody", async () => {}, "not-found", /no device is named "dev"/],
  [
    "a name twice",
    (world) => Promise.all([world.device({ name: "dev" }), world.device({ name: "dev" })]),
    "conflict",
    /two stations have the name "dev"/,
  ],
  [
    "an address in use",
    (world) => (world.host({ ip: "10.0.0.2/24" }), world.device({ name: "dev" })),
    "conflict",
    /10.0.0.2 is in use by 02:/,
  ],
])("connect fails on %s, before any Set or Connect", async (_, prepare, code, message) => {
  const world = newWorld();
  await prepare(world);
  const controller = world.controller();
  await expect(world.run(controller.connect(DEVICE))).rejects.toMatchObject({
    code,
    message: expect.stringMatching(message),
  });
  expect([world.seen("rpc"), world.seen("dcp").filter(({ dcp }) => dcp.service === 4), controller.devices]).toEqual([
    [],
    [],
    [],
  ]);
});

test.each([
  [{ cycle: "3ms" }, /cannot keep a cycle of 3 ms. It can: 8 ms, 16 ms/],
  [{ cycle: "1ms", dap: "standard" }, /cannot keep a cycle of 1 ms/],
  [{ cycle: "512ms", watchdog: 4 }, /over PROFINET's limit of 1.92 s/],
  [{ ip: "10.7.0.2/24" }, /no address in the subnet of 10.7.0.2. Give it one that you know to be free/],
  [{ slots: { 1: { module: "scaled", parameters: { Gain: 5000 } } } }, /"Gain" is 5000, but must be -1000..1000/],
  [
    { slots: { 1: { module: "scaled", parameters: { Filter: "Medium" } } } },
    /takes "None", "Weak", "Strong", not "Medium"/,
  ],
])("%o is refused before anything is sent", async (options, message) => {
  const world = newWorld();
  await expect(world.controller().add({ ...DEVICE, ...options })).rejects.toThrow(message);
  expect(world.seen("dcp")).toEqual([]);
});

test("a signal ends connect", async () => {
  const world = newWorld();
  const stop = new AbortController();
  world.clock.after(100, "test", () => stop.abort(new Error("enough")));
  await expect(world.run(world.controller().connect({ ...DEVICE, signal: stop.signal }))).rejects.toThrow("enough");
});

needing("tshark")("Wireshark's view of a connection", () => {
  test.each([
    ["advanced", "0x40000011", "0x00000002"],
    ["legacy", "0x00000011", "0x00000001"],
  ])("%s start-up", async (startup, properties, rtClass) => {
    const world = newWorld();
    const { controller } = await world.pair({ ip: undefined }, { startup, slots: manySlots(40, "scaled") });
    await world.run(controller.close());
    expect(complaints(world.frames)).toEqual([]);
    expect(tshark(world.frames, "pn_io.block_type == 0x0101", "pn_io.ar_properties", "pn_io.iocr_properties")).toEqual([
      [properties, `${rtClass},${rtClass}`],
    ]);
    expect(tshark(world.frames, "epm.proto.udp_port", "epm.proto.udp_port", "epm.proto.ip")).toEqual([
      ["34964", "10.0.0.2"],
      ["34964", "10.0.0.2"],
    ]);
  });
});

test("a device that aborts unheard during its start-up is noticed within seconds", async () => {
  const world = newWorld();
  const device = await world.device(DEVICE);
  const remote = await world.controller().add(DEVICE);
  world.drop(
    (frame) => frame.source === device.mac && (["cyclic", "alarm"].includes(frame.protocol) || frame.rpc?.type === 0),
  );
  await world.advance(100);
  device.host.link.setUp(false);
  await world.advance(100);
  device.host.link.setUp(true);
  world.drop(() => false);
  await world.until(() => remote.connected, 6000);
});
