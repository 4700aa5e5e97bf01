import { expect, test } from "vitest";
import { memoryStore } from "../../../src/base/platform/store.js";
import { encodeBlocks } from "../../../src/base/wire/blocks.js";
import { hex } from "../../support/files.js";
import { lldpFrom } from "../../support/lldp.js";
import { DEVICE, heard, newWorld, STRANGER } from "../../support/world.js";

const PORT = { slot: 0, subslot: 0x8001 };
const portRecord = (kind, ...blocks) => encodeBlocks({ kind, ...PORT, blocks: encodeBlocks(...blocks) });

/** A managed switch, which keeps stations' LLDP to itself. */
function switched() {
  const world = newWorld();
  world.drop(({ lldp, source }) => lldp && source !== STRANGER);
  return world;
}

test("the neighbour check reports none, a wrong station and a wrong port, and clears", async () => {
  const world = switched();
  const { remote } = await world.pair({}, { neighbours: { 1: "port-003.switch" } });
  const alarms = heard(remote, "alarm");
  const after = async (...ids) => {
    if (ids.length > 0) world.send(lldpFrom(...ids));
    await world.advance(20);
    return remote.diagnoses.map(({ subslot, errorType, extendedType }) => [subslot, errorType, extendedType]);
  };
  expect(await after()).toEqual([[0x8001, 0x8001, 0x8005]]);
  expect(await after("other", "port-003")).toEqual([[0x8001, 0x8001, 0x8000]]);
  expect(await after("A description", "port-004.switch")).toEqual([[0x8001, 0x8001, 0x8001]]);
  expect(await after("A description", "port-003.switch")).toEqual([]);
  expect(await after("switch", "port-003")).toEqual([]);
  expect(new Set(alarms.map(({ type }) => type))).toEqual(new Set(["port-change"]));
  expect(await world.run(remote.readRecord({ ...PORT, index: 0x802b }))).toEqual(
    portRecord("portCheck", { kind: "checkPeers", peers: [{ port: "port-003", station: "switch" }] }),
  );
});

test("port records survive a restart, and go when a controller does not write them", async () => {
  const world = switched();
  const store = memoryStore();
  const { device, controller } = await world.pair({ store }, { neighbours: { 1: "port-003.switch" } });
  await world.run(controller.close());
  await device.close();
  const again = await world.device({ ...DEVICE, store });
  expect(again.slot(0, 0x8001).diagnoses).toHaveLength(1);
  await world.run(world.controller().connect(DEVICE));
  expect(again.slot(0, 0x8001).diagnoses).toEqual([]);
});

test("link state and MAU type are checked, and what we cannot do is refused", async () => {
  const world = newWorld();
  const { device, remote } = await world.pair();
  const write = (index, data) => world.run(remote.writeRecord({ ...PORT, index }, data));
  await write(
    0x802b,
    portRecord("portCheck", { kind: "checkMauType", mauType: 30 }, { kind: "checkLinkState", linkState: { link: 1 } }),
  );
  const types = () => device.slot(0, 0x8001).diagnoses.map(({ errorType, extendedType }) => [errorType, extendedType]);
  expect(types()).toEqual([[0x8000, 0x8001]]);
  const forcedSpeed = { kind: "unknown", type: 0x020e, version: 0x100, data: hex("0000 001e 0000") };
  await expect(write(0x802f, portRecord("portAdjust", forcedSpeed))).rejects.toMatchObject({ status: 0xdf80a900 });
  device.host.link.setUp(false);
  expect(types()).toEqual([[0x8000, 0x8000]]);
});

test("boundaries stop LLDP and Hello", async () => {
  const world = newWorld();
  const { device, controller, remote } = await world.pair({ hello: true });
  const boundaries = [
    { kind: "peerBoundary", boundary: { lldp: 1 }, properties: 0 },
    { kind: "dcpBoundary", boundary: { hello: 1 }, properties: 0 },
  ];
  await world.run(remote.writeRecord({ ...PORT, index: 0x802f }, portRecord("portAdjust", ...boundaries)));
  await world.run(controller.close());
  world.frames.length = 0;
  for (const up of [false, true]) device.host.link.setUp(up);
  await world.advance(20_000);
  expect([world.seen("lldp"), world.seen("dcp")]).toEqual([[], []]);
});

test("an unnamed device in the right place is named and connected, but one with a name is left alone", async () => {
  const world = switched();
  const device = await world.device({ name: "somebody-elses" });
  world.send(lldpFrom("switch", "port-003", 1000));
  const remote = await world.controller().add({ ...DEVICE, neighbours: { 1: "port-003.switch" } });
  const failures = heard(remote, "failure");
  await world.advance(3000);
  expect([device.name, failures[0].message]).toEqual([
    "somebody-elses",
    expect.stringMatching(/at port-003.switch is named "somebody-elses"/),
  ]);
  await world.run(world.dcp().reset(device.mac));
  await world.until(() => remote.connected);
  expect([device.name, remote.diagnoses]).toEqual(["dev", []]);
});

test("a device that has lost its name gets it back by its MAC", async () => {
  const world = newWorld();
  const [other, device] = [await world.device(), await world.device()];
  await world.run(world.controller().connect({ ...DEVICE, mac: device.mac.toUpperCase() }));
  expect([other.name, device.name]).toEqual(["", "dev"]);
});
