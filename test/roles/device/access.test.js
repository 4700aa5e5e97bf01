import { expect, test } from "vitest";
import { toJson } from "../../../src/base/support/json.js";
import { rateLimited } from "../../../src/base/support/logger.js";
import { topologyGraphviz, topologyTree } from "../../../src/frontends/cli/commands/topology.js";
import { stationTable } from "../../../src/frontends/cli/stations.js";
import { RecordClient } from "../../../src/roles/controller/records.js";
import { hex } from "../../support/files.js";
import { ScriptedPlc } from "../../support/scripted-plc.js";
import { DEVICE, heard, newWorld } from "../../support/world.js";

test("read-only DCP refuses changes, but answers, flashes and lets its controller connect", async () => {
  const world = newWorld();
  const device = await world.device({ ...DEVICE, readOnlyDcp: true });
  const dcp = world.dcp();
  for (const change of [() => dcp.setName("dev", "x"), () => dcp.setIp("dev", "10.0.0.9/24"), () => dcp.reset("dev")])
    await expect(world.run(change())).rejects.toThrow(/block error 5/);
  const flashes = heard(device, "flash");
  await world.run(dcp.flash("dev"));
  await world.run(dcp.setIp("dev", DEVICE.ip));
  await world.run(world.controller().connect(DEVICE));
  expect([device.name, device.ip, flashes.length]).toEqual(["dev", "10.0.0.2", 1]);
});

test("only allowed controllers connect or write, while anybody may read", async () => {
  const world = newWorld();
  await world.device({ ...DEVICE, allowedControllers: ["10.0.0.5", "02-00-00-AA-00-00"] });
  await expect(world.run(world.controller().connect(DEVICE))).rejects.toMatchObject({ status: 0xdb810107 });
  const inspector = await world.inspector();
  await expect(
    world.run(inspector.write({ api: 0, slot: 0, subslot: 1, index: 0xaff3, data: hex("") })),
  ).rejects.toMatchObject({ status: 0xdb810107 });
  expect(await world.run(inspector.identity())).toMatchObject({ vendorId: 0xffff });
  for (const options of [{ ip: "10.0.0.5/24" }, { ip: "10.0.0.6/24", mac: "02:00:00:aa:00:00" }])
    await world.run((await world.run(world.controller(options).connect(DEVICE))).close());
});

test("a station that knows all of a connection's numbers cannot feed, write to, end or replace it", async () => {
  const world = newWorld();
  const device = await world.device(DEVICE);
  const options = { slots: { 1: "scaled" }, watchdog: 200 };
  const [owner, other] = [new ScriptedPlc(world, options), new ScriptedPlc(world, { ...options, ip: "10.0.0.66" })];
  await owner.startUp();
  await owner.sendOutput(0x81);
  const { session, output, deviceMac, deviceReference } = owner;
  Object.assign(other, { session, output, deviceMac, deviceReference });
  for (let twice = 0; twice < 2; twice++) await other.sendOutput(0xff);
  await other.sendAlarmFrame({ pdu: { type: 4, version: 1 }, data: hex("cf81fd11") });
  await expect(
    world.run(
      new RecordClient(other.activity, session.arUuid).write({
        api: 0,
        slot: 1,
        subslot: 1,
        index: 2,
        data: hex("0100"),
      }),
    ),
  ).rejects.toMatchObject({ status: 0xdf814005 });
  await expect(other.control("release")).rejects.toMatchObject({ status: 0xdc814005 });
  expect((await other.connect()).status).toBe(0xdb814006);
  expect([device.connections.length, device.slot(1).output.read(), device.slot(1).parameters().Filter]).toEqual([
    1,
    hex("8181"),
    0,
  ]);
});

test("names from the wire stay text in tables, trees, graphs and JSON", () => {
  const name = 'a\x1b]0;x\x07\x9b"];\\';
  const station = {
    id: name,
    mac: "02:00:00:00:00:01",
    name,
    ip: "0.0.0.0",
    vendorId: 1,
    deviceId: 1,
    stationType: name,
    roles: [],
    ports: [],
  };
  const topology = {
    stations: [station],
    links: [{ from: { station: name, port: name }, to: { station: "b", port: "p" } }],
  };
  expect([...stationTable([station]), ...topologyGraphviz(topology), toJson(station)].join("")).not.toMatch(/\p{Cc}/u);
  expect(topologyGraphviz(topology)[3]).toContain(String.raw`"a\\u001b]0;x\\u0007\\u009b\"];\\" [label=`);
  expect([JSON.parse(toJson(station)), topologyTree(topology).length]).toEqual([station, 2]);
});

test("logs are limited to 100 lines a second, and the next line counts the rest", () => {
  let now = 0;
  const lines = [];
  const log = rateLimited({ warn: (details) => lines.push(details) }, () => now);
  for (let line = 0; line < 5000; line++) log.warn({}, "x");
  now = 1000;
  log.warn({}, "x");
  expect([lines.length, lines.at(-1)]).toEqual([101, { dropped: 4900 }]);
});
