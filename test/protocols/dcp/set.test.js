import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { fileStore, memoryStore } from "../../../src/base/platform/store.js";
import { hex, tempFolder } from "../../support/files.js";
import { DEVICE, heard, newWorld } from "../../support/world.js";

const MAC = "02:00:00:00:10:00";

async function commissioning(options = {}) {
  const world = newWorld();
  const store = options.store ?? memoryStore();
  const start = () => world.device({ mac: MAC, ...options, store });
  const device = await start();
  const set = async (...blocks) => {
    world.send({
      destination: MAC,
      protocol: "dcp",
      dcp: { frameId: 0xfefd, service: 4, type: 0, xid: world.frames.length, delayFactor: 0, blocks },
    });
    await world.advance(1);
    return world
      .seen("dcp", MAC)
      .at(-1)
      .dcp.blocks.map(({ value }) => value.error);
  };
  return { world, device, store, set, dcp: world.dcp(), restart: async () => (await device.close(), start()) };
}

test("a permanent name and address raise events, and survive a restart over the given ones", async () => {
  const { world, device, dcp, restart } = await commissioning({ name: "given", ip: "10.0.0.9/24" });
  const [names, addresses] = [heard(device, "name"), heard(device, "address")];
  await world.run(dcp.setName(MAC, "stored"));
  await world.run(dcp.setIp("stored", "10.1.0.5/16", { gateway: "10.1.0.1" }));
  expect(names).toEqual([{ name: "stored", permanent: true }]);
  expect(addresses).toEqual([{ ip: "10.1.0.5", netmask: "255.255.0.0", gateway: "10.1.0.1", permanent: true }]);
  expect(device.host.addresses()).toEqual([{ ip: "10.1.0.5", netmask: "255.255.0.0" }]);
  expect(await restart()).toMatchObject({ name: "stored", ip: "10.1.0.5" });
  expect(device.host.addresses()).toEqual([]);
  expect(world.logs.map(({ message }) => message)).toContain(
    "the name is stored: stored in memory, which overrides the given one",
  );
});

test("a temporary Set clears the stored value", async () => {
  const { world, device, dcp, restart } = await commissioning();
  for (const temporary of [false, true]) {
    await world.run(dcp.setName(MAC, "pump", { temporary }));
    await world.run(dcp.setIp(MAC, "10.0.0.5/24", { temporary }));
  }
  expect(device).toMatchObject({ name: "pump", ip: "10.0.0.5" });
  expect(await restart()).toMatchObject({ name: "", ip: "0.0.0.0" });
});

test("every block of a Set gets its own result, also after one that failed", async () => {
  const { device, set } = await commissioning();
  const flashes = heard(device, "flash");
  const errors = await set(
    { kind: "startTransaction", prefix: 0 },
    { kind: "name", prefix: 1, value: "Not Legal" },
    { kind: "ip", prefix: 1, value: { ip: "10.0.0.255", netmask: "255.255.255.0", gateway: "0.0.0.0" } },
    { kind: "unknown", selector: 0x0102, prefix: 1, value: hex("0a00") },
    { kind: "unknown", selector: 0x7001, prefix: 1, value: hex("") },
    { kind: "stationType", prefix: 1, value: "x" },
    { kind: "name", prefix: 1, value: "legal" },
    { kind: "signal", prefix: 0, value: 0x100 },
    { kind: "endTransaction", prefix: 0 },
  );
  expect(errors).toEqual([0, 3, 3, 3, 1, 2, 0, 0, 0]);
  expect([device.name, flashes.length]).toEqual(["legal", 1]);
});

test.each([
  ["application", { name: "dev", im: undefined, ports: true }],
  ["communication", { name: "", im: true, ports: undefined }],
  ["engineering", { name: "dev", im: true, ports: undefined }],
  ["all", { name: "", im: undefined, ports: undefined }],
  ["factory", { name: "", im: undefined, ports: undefined }],
  ["legacy", { name: "", im: undefined, ports: undefined }],
])("reset mode %s", async (mode, left) => {
  const stored = {
    version: 1,
    name: "dev",
    ip: { ip: "10.0.0.2", netmask: "255.255.255.0", gateway: "0.0.0.0" },
    im: { revisionCounter: 1, location: "here" },
    ports: { "0/32881": "025000080100000000000001" },
  };
  const { world, device, dcp, store } = await commissioning({ store: memoryStore(JSON.stringify(stored)) });
  const resets = heard(device, "reset");
  await world.run(dcp.reset(MAC, { mode }));
  const { name, im, ports } = JSON.parse(await store.read());
  expect({ name, im: im && true, ports: ports && true }).toEqual(left);
  expect([device.name, device.ip, device.host.addresses().length]).toEqual(
    left.name ? ["dev", "10.0.0.2", 1] : ["", "0.0.0.0", 0],
  );
  expect(resets).toEqual([{ mode: mode === "legacy" ? "factory" : mode }]);
});

test("reset falls back to the older form, and an unknown mode is refused", async () => {
  const { world, device, dcp, set } = await commissioning(DEVICE);
  expect(await set({ kind: "resetToFactory", prefix: 9 << 1 })).toEqual([2]);
  // The device is made to look old: it sees the newer form as a mode that it lacks.
  world.wire.disturb = (frame) => [
    { frame: Buffer.from(frame.toString("hex").replace("050600020004", "050600020012"), "hex") },
  ];
  await world.run(dcp.reset(MAC));
  expect(device.name).toBe("");
  expect(world.seen("dcp").at(-2).dcp.blocks[0].kind).toBe("factoryReset");
});

test("while connected, changes and resets get block error 6, but unchanged values pass", async () => {
  const { world, device, dcp, set } = await commissioning(DEVICE);
  const remote = await world.run(world.controller().connect(DEVICE));
  const ip = (address, gateway) => ({
    kind: "ip",
    prefix: 0,
    value: { ip: address, netmask: "255.255.255.0", gateway },
  });
  expect(
    await set(
      { kind: "name", prefix: 1, value: "other" },
      ip("10.0.0.3", "0.0.0.0"),
      { kind: "resetToFactory", prefix: 4 },
      { kind: "factoryReset", prefix: 0 },
    ),
  ).toEqual([6, 6, 6, 6]);
  expect(await set({ kind: "name", prefix: 1, value: "dev" }, ip("10.0.0.2", "10.0.0.2"))).toEqual([0, 0]);
  await expect(world.run(dcp.setName(MAC, "other"))).rejects.toThrow(/connected to a controller \(DCP block error 6\)/);
  expect([device.name, remote.connected]).toEqual(["dev", true]);
});

test("the client refuses a name or an address that somebody else has, before it sets anything", async () => {
  const { world, device, dcp } = await commissioning();
  const computer = world.host({ ip: "10.0.0.77/24" });
  await world.device({ name: "taken" });
  await expect(world.run(dcp.setIp(MAC, "10.0.0.77/24"))).rejects.toThrow(
    `10.0.0.77 is in use by ${computer.link.mac}`,
  );
  await expect(world.run(dcp.setName(MAC, "taken"))).rejects.toMatchObject({ code: "conflict" });
  expect(device).toMatchObject({ name: "", ip: "0.0.0.0" });
  for (let twice = 0; twice < 2; twice++) await world.run(dcp.setIp(MAC, "10.0.0.78/24"));
});

test("a lost request is repeated", async () => {
  const { world, device, dcp } = await commissioning();
  world.drop(({ dcp }) => dcp?.service === 4, 2);
  await world.run(dcp.setName(MAC, "third-time"));
  expect(device.name).toBe("third-time");
});

test("a Set that cannot be stored or applied fails, and changes nothing", async () => {
  const store = memoryStore();
  const { world, device, dcp } = await commissioning({ ...DEVICE, store });
  const squatter = device.host.openUdp("10.0.0.4", 34964, () => {});
  await expect(world.run(dcp.setIp(MAC, "10.0.0.4/24"))).rejects.toThrow(/block error 5/);
  expect([device.ip, device.host.addresses()[0].ip, JSON.parse(await store.read()).ip]).toEqual([
    "10.0.0.2",
    "10.0.0.2",
    undefined,
  ]);
  squatter.close();
  store.write = () => Promise.reject(new Error("the disk is full"));
  await expect(world.run(dcp.setName(MAC, "other"))).rejects.toThrow(/block error 4/);
  expect(device.name).toBe("dev");
});

test("the state file has a version, and a damaged or newer one is reported and kept", async () => {
  const folder = tempFolder();
  const store = fileStore(`${folder}/state`);
  const text = '{"version":1,"name":"pump"}';
  await store.write(text);
  const device = await newWorld().device({ store });
  expect(device.name).toBe("pump");
  await device.close();
  for (const [content, message] of [
    ['{"version":1,"name":', /state.json is damaged/],
    ['{"version":2}', /format 2, from a newer release/],
    ['{"version":1,"name":"A"}', /name: is no legal station name/],
  ]) {
    writeFileSync(store.location, content);
    await expect(newWorld().device({ store })).rejects.toThrow(message);
    expect(readFileSync(store.location, "utf8")).toBe(content);
  }
});
