import { expect, test } from "vitest";
import { memoryStore } from "../../../src/base/platform/store.js";
import { checked } from "../../../src/base/support/validation.js";
import { description } from "../../../src/formats/gsdml/description.js";
import { catalogueOf } from "../../../src/formats/gsdml/generate.js";
import { remoteSettings } from "../../../src/roles/controller/options.js";
import { planConnection } from "../../../src/roles/controller/plan.js";
import { hex } from "../../support/files.js";
import { needing } from "../../support/needs.js";
import { ScriptedPlc } from "../../support/scripted-plc.js";
import { complaints, tshark } from "../../support/tshark.js";
import { DEVICE, newWorld } from "../../support/world.js";

const catalogue = catalogueOf(
  checked(description, { vendor: "a", product: "b", deviceId: 1, portSpeeds: [10, 1000], modules: [{ id: "m" }] }),
);
const TWO_PORTS = { ...DEVICE, dap: "standard two-port" };
const AS_FOUND = { up: true, speed: 100, fullDuplex: true, autoNegotiation: true };
const adjust = (port, part) => ({
  ...{ api: 0, slot: 0, subslot: 0x8000 + port, index: 0x802f },
  data: hex(`0202 0014 0100 0000 0000 800${port} ${part}`),
});
const off = (port) => adjust(port, "021b 0008 0100 0000 0002 0000");

async function rig(options = {}, world = newWorld()) {
  const host = world.host();
  const links = [host.link, world.host().link];
  const device = await world.device({
    ...DEVICE,
    catalogue,
    host: Object.assign(host, { ports: () => links }),
    ...options,
  });
  const connect = async (ports) => {
    const controller = world.controller();
    const remote = await world.run(
      controller.addPlanned(planConnection(catalogue, checked(remoteSettings, { ...TWO_PORTS, ports }))),
    );
    await world.until(() => remote.connected);
    await world.advance(50);
    return { remote, close: () => world.run(controller.close()) };
  };
  return { world, device, links, connect };
}

test("a speed and a port that is off hold from the start-up, through a restart, and until nobody asks", async () => {
  const store = memoryStore();
  const first = await rig({ store });
  const set = [{ up: true, speed: 10, fullDuplex: true, autoNegotiation: false }, { up: false }];
  const { remote, close } = await first.connect({ 1: 10, 2: "off" });
  expect([first.links.map(({ state }) => state), remote.differences, remote.diagnoses]).toMatchObject([set, [], []]);
  await close();
  const ports = await first.world.run((await first.world.inspector()).ports());
  expect(ports).toMatchObject([{ up: true, mauType: 11 }, { up: false }]);
  first.links[0].close = () => {};
  await first.world.run(first.device.close());
  expect(first.links.map(({ state }) => state)).toEqual([AS_FOUND, AS_FOUND]);

  const second = await rig({ store });
  expect(second.links.map(({ state }) => state)).toMatchObject(set);
  await second.connect(undefined);
  expect(second.links.map(({ state }) => state)).toEqual([AS_FOUND, AS_FOUND]);
});

test("a reset turns a port on again", async () => {
  const { world, device, links, connect } = await rig();
  await (await connect({ 2: "off" })).close();
  await world.run(world.dcp().reset(device.mac));
  await world.advance(50);
  expect(links[1].state).toEqual(AS_FOUND);
});

test("a speed that the driver lacks is refused, and the controller says so", async () => {
  const { world, links, connect } = await rig();
  const { remote } = await connect({ 2: 1000 });
  expect([links[1].state, remote.differences]).toMatchObject([AS_FOUND, [{ subslot: 0x8002, status: 0xdf80a900 }]]);
  expect(world.logs.map(({ cause }) => cause)).toContainEqual(
    expect.stringMatching(/1000 Mbit\/s full duplex.*driver/),
  );
});

test.each([
  [10, 0x8001],
  ["off", 0x8000],
])("a setting of %s that the system then refuses is a diagnosis", async (setting, extendedType) => {
  const { world, links, connect } = await rig();
  links[1].control.apply = ({ off, mode }) => {
    if (off || mode) throw new Error("EIO");
  };
  const { remote } = await connect({ 2: setting });
  expect(remote.diagnoses).toMatchObject([{ subslot: 0x8002, errorType: 0x8000, extendedType }]);
  expect(world.logs.map(({ message }) => message)).toContainEqual(expect.stringMatching(/ is not .*: EIO/));
});

test("the last port stays on, also where the stored records say otherwise", async () => {
  const { world } = await rig({ catalogue: undefined });
  const plc = new ScriptedPlc(world, { dap: TWO_PORTS.dap });
  await plc.connect();
  expect((await plc.writeMany([off(2), off(1)])).results).toEqual([0, 0xdf80a900]);

  const [store, alone] = [memoryStore(), newWorld()];
  await store.write(JSON.stringify({ version: 1, ports: { "1/32815": off(1).data.toString("hex") } }));
  expect((await alone.device({ ...DEVICE, store })).host.link.state).toEqual(AS_FOUND);
  expect(alone.logs.map(({ message }) => message)).toContainEqual(expect.stringMatching(/no other port would stay on/));
});

test("a stand-in stores the records and leaves the computer's ports alone", async () => {
  const { links, connect } = await rig({ adopt: true, vendorId: 0xffff, deviceId: 1 });
  const { remote } = await connect({ 1: 10, 2: "off" });
  expect([links.map(({ state }) => state), remote.differences]).toEqual([[AS_FOUND, AS_FOUND], []]);
});

test.each([
  [{ ...DEVICE, ports: { 1: "off" } }, "does not offer turning port 1 off"],
  [{ ...DEVICE, ports: { 2: "off" } }, "port 2 is not configured"],
  [{ ...DEVICE, ports: { 1: 100 } }, "does not offer a fixed speed of 100 Mbit/s on port 1"],
  [{ ...DEVICE, ports: { 1: "fast" } }, 'is neither "off" nor a speed'],
  [{ ...TWO_PORTS, ports: { 1: "off", 2: "off" } }, "one port must stay on"],
])("the controller refuses %j before it sends anything", async (options, words) => {
  const world = newWorld();
  await expect(world.run(world.controller().add(options))).rejects.toThrow(words);
});

needing("tshark")("Wireshark's view of our controller's port records", () => {
  test("is 10BASE-T in full duplex, and down", async () => {
    const { world, connect } = await rig();
    await connect({ 1: 10, 2: "off" });
    expect(complaints(world.frames)).toEqual([]);
    const [written] = tshark(world.frames, "pn_io.block_type == 0x0202", "pn_io.mau_type", "pn_io.port_state");
    expect(written.map(Number)).toEqual([11, 2]);
  });
});
