import { expect, test } from "vitest";
import { dcpSelector, IDENTIFY_MAC } from "../../../src/base/wire/dcp.js";
import { hex } from "../../support/files.js";
import { DEVICE, newWorld, STRANGER } from "../../support/world.js";

const identify = (blocks, fields = {}) => ({
  destination: IDENTIFY_MAC,
  protocol: "dcp",
  dcp: { frameId: 0xfefe, service: 5, type: 0, xid: 9, delayFactor: 1, blocks, ...fields },
});
const ALL = [{ kind: "all" }];

test("filters must all match, and names match in full", async () => {
  const world = newWorld();
  const [named, unnamed] = [await world.device({ name: "pump-1", deviceId: 5 }), await world.device()];
  const dcp = world.dcp();
  const macs = async (options) => (await world.run(dcp.scan(options))).map(({ mac }) => mac);
  expect(await macs()).toEqual([unnamed.mac, named.mac]);
  expect(await macs({ name: "pump-1" })).toEqual([named.mac]);
  expect(await macs({ name: "pump" })).toEqual([]);
  expect(await macs({ name: "" })).toEqual([unnamed.mac]);
  expect(await macs({ vendorId: 0xffff, deviceId: 5 })).toEqual([named.mac]);
  expect(await macs({ name: "pump-1", vendorId: 0xffff, deviceId: 1 })).toEqual([]);
});

test("the reply is delayed by the MAC's last two bytes, and several can be pending", async () => {
  const world = newWorld();
  const device = await world.device({ mac: "02:00:00:00:01:07" });
  for (const [xid, delayFactor] of [
    [1, 100],
    [2, 10],
    [3, 1],
    [4, 0],
    [5, 6401],
  ])
    world.send(identify(ALL, { xid, delayFactor }));
  await world.advance(1000);
  const times = world
    .seen("dcp", device.mac)
    .map(({ dcp, timeMs }) => [dcp.xid, Math.round(timeMs), dcp.frameId, dcp.delayFactor]);
  expect(times).toEqual(
    [
      [3, 0],
      [4, 0],
      [5, 0],
      [2, 30],
      [1, 630],
    ].map((row) => [...row, 0xfeff, 0]),
  );
});

test("a scan finds fifty devices whose replies are spread out", async () => {
  const world = newWorld();
  for (let last = 1; last <= 50; last++)
    await world.device({ mac: `02:00:00:01:00:${last.toString(16).padStart(2, "0")}`, name: `d${last}` });
  const stations = await world.run(world.dcp().scan());
  expect(stations.map(({ name }) => name)).toEqual(Array.from({ length: 50 }, (_, at) => `d${at + 1}`));
  expect(new Set(world.seen("dcp").map(({ timeMs }) => Math.round(timeMs))).size).toBe(32);
});

test.each([
  [undefined, "odd"],
  [0, "even"],
  [0xc000, "odd"],
])("with tag %s, the name %s is found, and the reply has that tag", async (tag, name) => {
  const world = newWorld();
  const device = await world.device({ name });
  world.send({ ...identify([{ kind: "name", value: name }]), tag });
  await world.advance(1);
  expect(world.seen("dcp", device.mac)).toMatchObject([{ destination: STRANGER, tag }]);
});

test("an odd block is padded, outside its own length and inside the message's", async () => {
  const world = newWorld();
  const device = await world.device({ name: "abc" });
  world.send({
    destination: device.mac,
    protocol: "dcp",
    dcp: { frameId: 0xfefd, service: 3, type: 0, xid: 1, delayFactor: 0, selectors: [0x0202] },
  });
  await world.advance(1);
  expect(world.frames.at(-1).data.subarray(14, 36)).toEqual(
    hex("fefd 0301 00000001 0000 000a 0202 0005 0000 616263 00"),
  );
});

test("Get serves the MAC, and answers unknown options with an error each", async () => {
  const world = newWorld();
  const device = await world.device(DEVICE);
  const request = {
    frameId: 0xfefd,
    service: 3,
    type: 0,
    xid: 1,
    delayFactor: 0,
    selectors: [dcpSelector("mac"), dcpSelector("ip"), 0x033d, 0x02f0],
  };
  world.send({ destination: IDENTIFY_MAC, protocol: "dcp", dcp: request });
  world.send({ destination: device.mac, protocol: "dcp", dcp: request });
  await world.advance(1);
  expect(world.seen("dcp", device.mac).map(({ dcp }) => dcp.blocks)).toMatchObject([
    [
      { value: device.mac },
      { prefix: 1, value: { ip: "10.0.0.2" } },
      { value: { selector: 0x033d, error: 1 } },
      { value: { selector: 0x02f0, error: 2 } },
    ],
  ]);
});

test("a target may be a MAC in any spelling, a name or an address", async () => {
  const world = newWorld();
  await world.device({ ...DEVICE, mac: "02:00:00:ab:cd:00" });
  const dcp = world.dcp();
  for (const target of ["02-00-00-AB-CD-00", "0200.00ab.cd00", "020000abcd00", "dev", "DEV", "10.0.0.2"]) {
    expect(await world.run(dcp.get(target))).toMatchObject({
      mac: "02:00:00:ab:cd:00",
      name: "dev",
      ip: "10.0.0.2",
      vendorId: 0xffff,
      roles: ["device"],
    });
  }
  await expect(world.run(dcp.get("nobody"))).rejects.toMatchObject({ code: "not-found" });
  await expect(world.run(dcp.get("02:00:00:00:00:99"))).rejects.toMatchObject({ code: "timeout" });
  await expect(world.run(dcp.get("02:00:00:00:00"))).rejects.toMatchObject({ code: "invalid-argument" });
  await world.device({ name: "dev" });
  await expect(world.run(dcp.get("dev"))).rejects.toThrow(/several stations have the name "dev"/);
});

test("a signal ends a scan", async () => {
  const world = newWorld();
  const stop = new AbortController();
  const scan = world.dcp().scan({ signal: stop.signal });
  stop.abort(new Error("enough"));
  await expect(scan).rejects.toThrow("enough");
});

test("Hello makes a waiting controller connect at once", async () => {
  const timeToConnect = async (hello) => {
    const world = newWorld();
    const remote = await world.run(world.controller().add(DEVICE));
    await world.advance(500);
    const device = await world.device({ ...DEVICE, hello });
    await world.until(() => remote.connected);
    expect(world.seen("dcp", device.mac).some(({ dcp }) => dcp.frameId === 0xfefc)).toBe(hello);
    return world.clock.now() - 500;
  };
  expect(await timeToConnect(true)).toBeLessThan(50);
  expect(await timeToConnect(false)).toBeGreaterThan(800);
});
