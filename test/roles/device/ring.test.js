// A role in a ring, as a PLC writes it and as our controller plans it.
import { expect, test } from "vitest";
import { MemoryLink } from "../../../src/base/platform/memory/link.js";
import { MemoryRingGate } from "../../../src/base/platform/memory/ring-gate.js";
import { memoryStore } from "../../../src/base/platform/store.js";
import { readPlantConfig } from "../../../src/plant/plant-file.js";
import { RingNode } from "../../../src/protocols/mrp/node.js";
import { ringSettingsOf } from "../../../src/protocols/mrp/settings.js";
import { hex, tempFile } from "../../support/files.js";
import { ScriptedPlc } from "../../support/scripted-plc.js";
import { DEVICE, newWorld } from "../../support/world.js";

const word = (value) => value.toString(16).padStart(4, "0");
const block = (type, content, version = "0100") => word(type) + word(hex(content).length + 2) + version + content;
const role = (code, timers = "") => `0000 ${"11".repeat(16)} 000${code} 0000 03 616263 ${timers}`;
const record = (content) => ({ api: 0, slot: 0, subslot: 0x8000, index: 0x8052, data: hex(content) });
const adjust = (...content) => record(block(0x0211, role(...content)));
const managerTimers = (testMs) => block(0x0216, `9000 0002 0003 001e ${word(testMs)} 0005 0000`);

/** A device whose two ports are cabled to each other. */
async function looped(world, options) {
  const links = [1, 2].map((port) => new MemoryLink(`p${port}`, `02:00:00:00:99:0${port}`));
  links.forEach(({ sent }, at) =>
    sent.subscribe((frame) => world.clock.after(0.1, "frame in flight", () => links[1 - at].deliver(frame, 0))),
  );
  const gate = new MemoryRingGate(world.clock, links, () => {});
  const nothing = () => undefined;
  const ring = { obstacle: nothing, leftover: nothing, unguarded: nothing, open: async () => gate };
  const host = Object.defineProperties(world.host(), { ring: { value: ring }, ports: { value: () => links } });
  const device = await world.device({ ...DEVICE, host, ...options });
  async function write(...records) {
    const plc = new ScriptedPlc(world);
    await plc.connect();
    const { results } = await plc.writeMany(records);
    await plc.control("prmEnd");
    await world.advance(300);
    return results;
  }
  return { device, gate, links, write };
}

test.each([
  ["the first form", adjust(2, managerTimers(50))],
  ["the form with instances", record(block(0x0211, `0001 ${block(0x0231, role(2, managerTimers(50)))}`, "0101"))],
])("a role in %s is stored, and holds before any PLC connects", async (_, written) => {
  const [world, store] = [newWorld(), memoryStore()];
  const first = await looped(world, { store });
  expect(first.device.ring).toBeUndefined();
  expect(await first.write(written)).toEqual([0]);
  await world.run(first.device.close());

  const { device, links } = await looped(world, { store, mrp: "client" });
  await world.advance(100);
  expect(device.ring).toMatchObject({ role: "manager", domain: "abc", state: "closed", blockedPort: 2 });
  const priorities = [];
  links[0].sent.subscribe((frame) => frame[12] === 0x88 && frame[16] === 2 && priorities.push(frame.readUInt16BE(18)));
  await world.advance(500);
  expect(priorities).toEqual(Array(10).fill(0x9000));
});

test("a manager that is turned off goes on blocking until the ring opens", async () => {
  const [world, store] = [newWorld(), memoryStore()];
  const first = await looped(world, { store });
  await first.write(adjust(2));
  await world.run(first.device.close());
  const { device, gate, links, write } = await looped(world, { store });
  await write(adjust(0));
  expect([device.ring?.state, gate.passesData(1)]).toEqual(["closed", false]);
  for (const link of links) link.setUp(false);
  await world.advance(10);
  expect([device.ring, gate.passesData(0), gate.passesData(1)]).toEqual([undefined, true, true]);
});

test("timers that would undercut the lease, and an unknown role, are refused", async () => {
  const { device, write } = await looped(newWorld());
  expect(await write(adjust(2, managerTimers(3)), adjust(7))).toEqual([0xdf80a900, 0xdf80a900]);
  expect(device.ring).toBeUndefined();
});

test("a lease that runs out again and again is logged every 5 s, with a count", async () => {
  const world = newWorld();
  const { gate } = await looped(world, { mrp: "manager" });
  for (let lapse = 0; lapse < 60; lapse++) {
    gate.disturbed.publish();
    await world.advance(100);
  }
  expect(world.logs.filter(({ message }) => /lease/.test(message))).toMatchObject([{ total: 1 }, { total: 51 }]);
});

test("a client does not take a test that a later one has overtaken for news", async () => {
  const world = newWorld();
  const links = [1, 2].map((port) => new MemoryLink(`p${port}`, `02:00:00:00:99:0${port}`));
  const gate = new MemoryRingGate(world.clock, links, () => {});
  const node = new RingNode(world.clock, gate, "02:00:00:00:99:00", ringSettingsOf({ role: "client" }));
  const hear = (port, closed, timeMs) => {
    const tlv = `0212 8000 020000007700 0000 000${closed} 0000 0000${word(timeMs)}`;
    links[port].deliver(hex(`01154e000001 020000007701 88e3 0001 ${tlv} 0112 0001 ${"ff".repeat(16)} 0000`), 0);
    return node.status.state;
  };
  const states = [hear(0, 0, 1000), hear(0, 1, 1002), hear(1, 0, 1000), hear(1, 1, 1002), hear(1, 0, 1060)];
  expect(states).toEqual(["open", "closed", "closed", "closed", "open"]);
  // Its manager has restarted.
  expect(hear(0, 1, 5)).toBe("closed");
  node.stop();
});

test("a plant's watchdog outlasts the ring's recovery, or gets a warning", async () => {
  const plant = (...devices) => {
    const entries = devices.map((one, at) => ({ name: `d${at}`, ip: `10.0.0.${at + 2}/24`, ...one }));
    const file = { mrp: { role: "manager", recovery: "500ms" }, devices: entries };
    return readPlantConfig(tempFile("plant.json", JSON.stringify(file)));
  };
  const { plans } = await plant({ mrp: "client" }, { cycle: "32ms" }, { watchdog: 10 });
  expect(plans).toMatchObject([
    { accessPoint: { id: "standard two-port" }, watchdog: 64, notes: [] },
    { accessPoint: { id: "standard" }, watchdog: 17, notes: [] },
    { watchdog: 10, notes: [{ level: "warn", text: expect.stringMatching(/500 ms.*80 ms.*64 cycles/) }] },
  ]);
  await expect(plant({ mrp: "manager" })).rejects.toThrow(/the ring has a manager already/);
});
