import { expect, test } from "vitest";
import { memoryStore } from "../../../src/base/platform/store.js";
import { fixture, hex } from "../../support/files.js";
import { needing } from "../../support/needs.js";
import { ScriptedPlc } from "../../support/scripted-plc.js";
import { complaints, tshark } from "../../support/tshark.js";
import { DEVICE, newWorld } from "../../support/world.js";

/** Mode, interval, retries and delay, spelt out without the stack's layouts. */
const record = (...values) => ({
  ...{ api: 0, slot: 0, subslot: 0x8000, index: 0x8090 },
  data: hex(
    `0608 001c 0100 0000 0600 0014 0100 0000 ${values.map((one) => one.toString(16).padStart(8, "0")).join("")}`,
  ),
});

async function hellosAfter(world, action) {
  const start = world.clock.now();
  world.frames.length = 0;
  await action();
  await world.advance(3000);
  return world.seen("dcp").flatMap(({ dcp, timeMs }) => (dcp.frameId === 0xfefc ? Math.round(timeMs - start) : []));
}

test.each([
  [[0, 0, 0, 0], []],
  [
    [1, 30, 3, 500],
    [0, 30, 60, 90],
  ],
  [
    [2, 300, 1, 500],
    [500, 800],
  ],
])("the record %j sends Hello at %j ms after a link-up and a restart", async (values, times) => {
  const [world, store] = [newWorld(), memoryStore()];
  const device = await world.device({ ...DEVICE, store });
  const plc = new ScriptedPlc(world);
  await plc.connect();
  expect((await plc.writeMany([record(...values)])).results).toEqual([0]);
  await plc.control("prmEnd");
  await plc.control("release");
  device.host.link.setUp(false);
  expect(await hellosAfter(world, () => device.host.link.setUp(true))).toEqual(times);
  await world.run(device.close());
  expect(await hellosAfter(world, () => world.device({ ...DEVICE, store }))).toEqual(times);
  expect(await world.run((await world.inspector()).read({ ...record(), data: undefined }))).toEqual(
    record(...values).data,
  );
});

test("a record that would flood the network, or names no mode, is refused", async () => {
  const world = newWorld();
  await world.device(DEVICE);
  const plc = new ScriptedPlc(world);
  await plc.connect();
  const records = [record(1, 0, 3, 0), record(1, 30, 0xffffffff, 0), record(2, 30, 3, 0xffffffff), record(3, 30, 3, 0)];
  expect((await plc.writeMany(records)).results).toEqual(Array(4).fill(0xdf80b700));
});

test("our controller turns it on, and off again by not asking", async () => {
  const world = newWorld();
  const { device, controller, remote } = await world.pair({}, { fastStartUp: true });
  const timeToData = async ({ submodules }) => {
    device.host.link.setUp(false);
    await world.advance(2000);
    const start = world.clock.now();
    device.host.link.setUp(true);
    await world.until(() => submodules.at(-1).input.valid);
    return world.clock.now() - start;
  };
  expect(await timeToData(remote)).toBeLessThan(50);
  await world.run(remote.close());
  expect(await timeToData(await world.run(controller.connect(DEVICE)))).toBeGreaterThan(500);
});

test("a bridge greets when one of its ports comes back", async () => {
  const world = newWorld();
  const host = world.host();
  const links = [world.host().link, world.host().link];
  await world.device({ ...DEVICE, hello: true, host: Object.assign(host, { ports: () => links }) });
  await world.advance(1000);
  expect(await hellosAfter(world, () => links[1].setUp(false))).toEqual([]);
  expect(await hellosAfter(world, () => links[1].setUp(true))).toEqual([0, 100, 200]);
});

test.each([
  [{ fastStartUp: true }, "does not offer fast start-up"],
  [{ supervisor: true, slots: { 1: "di-8" } }, "does not offer a supervisor's connection"],
])("%j is refused with a GSDML that does not offer it", async (options, words) => {
  const world = newWorld();
  const gsdml = fixture("released/GSDML-V2.35-profinet_io-Soft_device-20261220.xml");
  await expect(world.run(world.controller().add({ ...DEVICE, gsdml, ...options }))).rejects.toThrow(words);
});

needing("tshark")("Wireshark's view", () => {
  test("of our controller's record, of Hello, and of I&M5", async () => {
    const world = newWorld();
    const { device, remote } = await world.pair({}, { fastStartUp: true });
    await world.run(remote.close());
    device.host.link.setUp(false);
    device.host.link.setUp(true);
    const { communication } = await world.run((await world.inspector()).identity());
    const { version } = (await import("../../../package.json")).default;
    expect(communication).toMatchObject([{ orderId: "profinet-io", softwareRevision: `V${version}` }]);
    expect(complaints(world.frames)).toEqual([]);
    const hello = ["mode", "interval", "retry", "delay"].map((name) => `pn_io.fs_hello_${name}`);
    expect(tshark(world.frames, hello[0], ...hello)[0].map(Number)).toEqual([1, 30, 3, 0]);
    expect(tshark(world.frames, "pn_dcp.service_id == 6", "pn_dcp.deviceinitiative_value")[0].map(Number)).toEqual([1]);
    const im5 = ["numberofentries", "order_id", "serial_number", "revision_prefix"].map((name) => `pn_io.im_${name}`);
    const [[count, ...texts]] = tshark(world.frames, "pn_io.im_annotation", ...im5);
    expect([Number(count), ...texts.map((text) => text.trim())]).toEqual([
      1,
      "profinet-io",
      device.mac.replaceAll(":", "").toUpperCase(),
      "'V'",
    ]);
  });
});
