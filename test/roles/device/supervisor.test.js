import { expect, test } from "vitest";
import { analyze } from "../../support/analysis.js";
import { hex } from "../../support/files.js";
import { needing } from "../../support/needs.js";
import { ScriptedPlc } from "../../support/scripted-plc.js";
import { complaints, tshark } from "../../support/tshark.js";
import { catalogueAt, DEVICE, heard, newWorld } from "../../support/world.js";

const scaled = (Offset) => ({ module: "scaled", parameters: { Offset } });
const supervise = (world, slots = { 2: scaled(2) }, ip = "10.0.0.3/24") =>
  world.run(world.controller({ ip, name: "tool" }).connect({ ...DEVICE, supervisor: true, slots }));

async function rig({ allowTakeover = true, ...deviceOptions } = {}) {
  const world = newWorld();
  const pair = await world.pair(deviceOptions, { slots: { 1: "inout-1", 2: scaled(1) }, allowTakeover });
  pair.remote.slot(1).output.write(hex("11"));
  pair.remote.slot(2).output.write(hex("1111"));
  pair.device.slot(2).input.write(hex("0102"));
  await world.advance(50);
  return { world, ...pair, alarms: heard(pair.remote, "alarm"), ends: heard(pair.remote, "disconnect") };
}

const outputs = (device) => [1, 2].map((slot) => device.slot(slot).output.read().toString("hex"));
const kinds = (alarms) => alarms.map(({ type, slot }) => `${type} ${slot}`);

test.each(["releases it", "vanishes"])("a supervisor takes a submodule over until it %s", async (end) => {
  const { world, device, remote, alarms, ends } = await rig();
  const tool = await supervise(world);
  tool.slot(2).output.write(hex("2222"));
  await world.advance(50);
  expect([outputs(device), device.slot(2).parameters().Offset]).toEqual([["11", "2222"], 2]);
  expect([tool.differences, tool.slot(2).input.read()]).toEqual([[], hex("0102")]);
  expect([remote.slot(2).input.reason, remote.slot(2).input.read(), remote.slot(2).output.accepted]).toEqual([
    "module-difference",
    hex("0000"),
    false,
  ]);
  expect(remote.differences).toMatchObject([
    { slot: 2, kind: "locked", text: expect.stringMatching(/a supervisor has/) },
  ]);
  expect(device.connections.map(({ supervisor }) => supervisor)).toEqual([undefined, true]);
  await expect(world.run(remote.writeRecord({ slot: 2, subslot: 1, index: 2 }, hex("0100")))).rejects.toMatchObject({
    status: 0xdf80b600,
  });

  if (end === "vanishes") tool.context.host.link.setUp(false);
  else await world.run(tool.close());
  await world.advance(200);
  expect([outputs(device), device.slot(2).parameters().Offset]).toEqual([["11", "1111"], 1]);
  expect([kinds(alarms), ends, remote.differences]).toEqual([["controlled 2", "released 2"], [], []]);
});

test("a controller that has not allowed it keeps its submodule, and the supervisor gets the free ones", async () => {
  const { world, device, alarms } = await rig({ allowTakeover: false });
  const tool = await supervise(world, { 2: scaled(2), 3: "inout-1" });
  tool.slot(2).output.write(hex("2222"));
  await world.advance(50);
  expect([outputs(device), alarms, tool.slot(3).input.valid]).toEqual([["11", "1111"], [], true]);
  expect(tool.differences).toMatchObject([{ slot: 2, kind: "locked" }]);
});

test("expecting another module takes nothing, and the interface and the port are never taken", async () => {
  const { world, device, alarms } = await rig();
  const tool = await supervise(world, { 0: "standard", 2: "di-8" });
  await world.advance(50);
  expect([outputs(device), alarms.map(({ slot, subslot }) => [slot, subslot])]).toEqual([["11", "1111"], [[0, 1]]]);
  expect(tool.differences.map(({ kind }) => kind)).toEqual(["locked", "locked", "wrong"]);
});

test("a module that is pulled and plugged stays the supervisor's", async () => {
  const { world, device, remote, alarms } = await rig();
  const tool = await supervise(world);
  device.pull(2);
  await world.advance(50);
  device.plug(2);
  await world.advance(100);
  expect([tool.slot(2).input.valid, remote.slot(2).input.valid, kinds(alarms)]).toEqual([
    true,
    false,
    ["controlled 2"],
  ]);
});

test("a controller that comes later waits for the supervisor", async () => {
  const world = newWorld();
  await world.device(DEVICE);
  const tool = await supervise(world);
  const remote = await world.run(world.controller().connect({ ...DEVICE, slots: { 2: scaled(1) } }));
  expect(remote.differences).toMatchObject([{ text: expect.stringMatching(/a supervisor has it/) }]);
  await world.run(tool.close());
  await world.advance(100);
  expect([remote.differences, remote.slot(2).input.valid]).toEqual([[], true]);
});

test("there is room for one supervisor beside the controllers, and the list of allowed ones holds for it", async () => {
  const accessPoints = catalogueAt().accessPoints.map((one) => ({ ...one, maxConnections: 1 }));
  const allowedControllers = ["10.0.0.1", "10.0.0.3", "10.0.0.4"];
  const { world } = await rig({ catalogue: { ...catalogueAt(), accessPoints }, allowedControllers });
  await expect(supervise(world, undefined, "10.0.0.5/24")).rejects.toMatchObject({ status: 0xdb810107 });
  await supervise(world);
  await expect(supervise(world, { 1: "inout-1" }, "10.0.0.4/24")).rejects.toMatchObject({ status: 0xdb814004 });
});

test.each([
  ["its type", ({ ar }) => void (ar.arType = 0x20), 0xdb810104],
  [
    "its block alone",
    ({ blocks }) => void blocks.push({ kind: "unknown", type: 0x010a, version: 0x0100, data: hex("012c 00000000") }),
    0xdb814001,
  ],
])(
  "a Connect for system redundancy, known by %s, is refused in words and disturbs nobody",
  async (_, change, status) => {
    const { world, ends } = await rig();
    expect((await new ScriptedPlc(world, { ip: "10.0.0.9" }).connect(change)).status).toBe(status);
    expect(world.logs.filter(({ level }) => level === "warn").map(({ message }) => message)).toEqual([
      expect.stringMatching(/"plc" asks for system redundancy \(S2\).* assign the device to one controller/),
    ]);
    expect(ends).toEqual([]);
  },
);

test("the analysis of a capture names a takeover", async () => {
  const { world } = await rig();
  await world.advance(1000);
  const tool = await supervise(world);
  await world.advance(1000);
  await world.run(tool.close());
  await world.advance(1000);
  const { findings } = analyze(world.frames);
  expect(findings.map(({ text }) => text)).toContainEqual(expect.stringMatching(/was taken over by a supervisor/));
});

needing("tshark")("Wireshark's view", () => {
  test("of a Connect for system redundancy is a refusal of its type", async () => {
    const { world } = await rig();
    await new ScriptedPlc(world, { ip: "10.0.0.9" }).connect(({ ar }) => void (ar.arType = 0x20));
    expect(tshark(world.frames, "ip.dst == 10.0.0.9 && dcerpc", "_ws.col.Info")).toEqual([
      [expect.stringMatching(/Faulty ARBlockReq", "Error in Parameter ARType"/)],
    ]);
  });

  test("of a takeover has the permission, the supervisor's type, both alarms and the lock", async () => {
    const { world, remote } = await rig();
    const tool = await supervise(world);
    await world.run(remote.readRecord({ slot: 0, subslot: 1, index: 0xe002 }));
    await world.run(tool.close());
    await world.advance(100);
    expect(complaints(world.frames)).toEqual([]);
    const names = ["ar_type", "ar_properties.supervisor_takeover_allowed", "alarm_type", "submodule_state.ar_info"];
    const rows = tshark(world.frames, "dcerpc || pn_io.alarm_type", ...names.map((name) => `pn_io.${name}`));
    const distinct = names.map((_, at) => [...new Set(rows.flatMap((row) => (row[at] ? Number(row[at]) : [])))]);
    expect(distinct).toEqual([[1, 6], [1, 0], [8, 9], [4]]);
  });
});
