// What the commands do, called from a program.
import { writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { expect, test } from "vitest";
import {
  analyzeCapture,
  discoverDevices,
  readDiagnosis,
  readGsdml,
  readInfo,
  readTopology,
  startController,
  startDevice,
  startPlant,
} from "../../src/index.js";
import { tempFile, tempFolder } from "../support/files.js";
import { connectedScale, description, newNetwork, SCALE } from "../support/scale.js";

async function loneScale() {
  const network = newNetwork();
  const device = await startDevice({ interface: network.attach(), ...SCALE });
  const { fileName, xml } = description.gsdml();
  return { network, device, gsdml: tempFile(fileName, xml), port: network.attach({ ip: "192.168.0.2/24" }) };
}

test("readInfo names modules by a description or a file, and by no other device's", async () => {
  const { device, gsdml, port } = await loneScale();
  const info = await readInfo({ interface: port, target: "scale", description });
  expect(info).toMatchObject({ mac: device.mac, ip: "192.168.0.50", identity: { vendorId: 0xffff } });
  expect(info.submodules.at(-1)).toMatchObject({ slot: 1, moduleName: "weight" });
  expect((await readInfo({ interface: port, target: device.mac, gsdml })).submodules).toEqual(info.submodules);
  expect((await readInfo({ interface: port, target: "scale" })).submodules.at(-1).moduleName).toBeUndefined();
});

test("readDiagnosis has the vendor's words", async () => {
  const { device, port } = await loneScale();
  const options = { interface: port, target: "192.168.0.50", description };
  expect(await readDiagnosis(options)).toEqual([]);
  device.slot(1).addDiagnosis({ errorType: 256 });
  expect(await readDiagnosis(options)).toMatchObject([{ slot: 1, text: "The load cell is broken" }]);
});

test("a tool says what is wrong, can be aborted, and leaves its port free", async () => {
  const { network, gsdml, port } = await loneScale();
  const options = { interface: port, target: "scale" };
  await expect(readInfo({ ...options, target: "absent" })).rejects.toMatchObject({ code: "not-found" });
  await expect(readInfo({ ...options, taget: "scale" })).rejects.toThrow("taget");
  await expect(readInfo({ ...options, gsdml, description })).rejects.toThrow("does not go with gsdml");
  await expect(readInfo({ ...options, interface: network.attach() })).rejects.toThrow(/attach\(\{ ip/);
  const abort = new AbortController();
  const reading = readTopology({ interface: port, signal: abort.signal });
  abort.abort(new Error("enough"));
  await expect(reading).rejects.toThrow("enough");
  expect((await readInfo(options)).name).toBe("scale");
});

test("readTopology finds the cable between two devices", async () => {
  const { network, port } = await loneScale();
  await startDevice({ interface: network.attach(), name: "pump", ip: "192.168.0.51/24" });
  await network.advance("6s");
  const { stations, links } = await readTopology({ interface: port });
  expect(stations.map(({ name }) => name).sort()).toEqual(["pump", "scale"]);
  expect(links.map(({ from, to }) => [from.station, to.station].sort())).toEqual([["pump", "scale"]]);
});

test("what discoverDevices finds can be connected, and started as a plant file", async () => {
  const { network, device, gsdml, port } = await loneScale();
  const unnamed = await startDevice({ interface: network.attach() });
  const { devices, yaml, notes } = await discoverDevices({ interface: port, gsdml: dirname(gsdml) });
  expect(devices).toMatchObject([{ name: "scale", ip: SCALE.ip, gsdml, slots: { 1: "weight" } }]);
  expect(notes).toEqual([expect.stringMatching(`^${unnamed.mac} is left out: .* no name`)]);
  const plc = await startController({ interface: port });
  expect((await plc.connect(devices[0])).differences).toEqual([]);
  await plc.close();

  const plant = await startPlant(tempFile("plant.yaml", yaml), { interface: network.attach(), ip: "192.168.0.1/24" });
  device.slot(1).input.set("Grams", 3);
  const [scale] = plant.devices;
  await network.until(() => scale.connected);
  expect(scale.slot(1).input.get("Grams")).toBe(3);
  await network.close();
  expect(plant.devices).toEqual([]);
});

test("discoverDevices says why it left each device out", async () => {
  const { network, device, port } = await loneScale();
  const unnamed = await startDevice({ interface: network.attach() });
  const { message } = await discoverDevices({ interface: port }).catch((error) => error);
  expect(message).toContain(`${device.mac} is left out: scale needs the GSDML`);
  expect(message).toContain(`${unnamed.mac} is left out: ${unnamed.mac} has no name`);
  await expect(discoverDevices({ interface: newNetwork().attach() })).rejects.toThrow("none answered");
});

test("discoverDevices takes a description, and hands it on with the devices that it is for", async () => {
  const { network, gsdml, port } = await loneScale();
  await startDevice({ interface: network.attach(), name: "pump", ip: "192.168.0.51/24" });
  await expect(discoverDevices({ interface: port, description, gsdml })).rejects.toThrow("does not go with gsdml");
  const { devices, yaml } = await discoverDevices({ interface: port, description });
  expect(devices.filter((one) => one.description === description)).toMatchObject([{ name: "scale" }]);
  expect(yaml.match(/cannot hold a description/g)).toHaveLength(1);
  const plc = await startController({ interface: port });
  const connected = await Promise.all(devices.map((one) => plc.connect(one)));
  expect(connected.map(({ differences }) => differences)).toEqual([[], []]);
});

test("discoverDevices gives an address first, from one of its own", async () => {
  const network = newNetwork();
  const device = await startDevice({ interface: network.attach(), name: "pump" });
  const options = { interface: network.attach(), ip: "10.0.0.2/24", controllerIp: "10.0.0.1/24" };
  await expect(discoverDevices(options)).rejects.toThrow("ip needs name");
  expect((await discoverDevices({ ...options, name: "pump" })).devices).toMatchObject([{ slots: { 1: "process" } }]);
  expect(device.ip).toBe("10.0.0.2");
});

test("startPlant points at a mistake in the file, and serves the file's page until it is closed", async () => {
  const port = newNetwork().attach({ ip: "10.0.0.1/24" });
  const devices = "devices:\n  - name: pump\n    ip: 10.0.0.2/24\n";
  const path = tempFile("plant.yaml", `${devices}    slots: { 1: proces }\n`);
  await expect(startPlant(path, { interface: port })).rejects.toThrow(/plant.yaml:4.*"proces"/);

  writeFileSync(path, `${devices}http: { listen: "127.0.0.1:18471" }\n`);
  const plant = await startPlant(path, { interface: port });
  expect(await (await fetch("http://127.0.0.1:18471/metrics")).text()).toContain("pump");
  await plant.close();
  await expect(fetch("http://127.0.0.1:18471/metrics")).rejects.toThrow("fetch failed");
});

test("readGsdml lists a file, and is a description", async () => {
  const { gsdml, port } = await loneScale();
  const file = await readGsdml(gsdml);
  expect(file).toMatchObject({ file: gsdml, vendorName: "ACME", modules: [{ id: "weight", inputBytes: 5 }] });
  const plc = await startController({ interface: port });
  const scale = await plc.connect({ ...SCALE, description: file });
  expect(scale.slot(1).input.values()).toEqual({ Grams: 0, Status: 0, Stable: false });
  await expect(readGsdml(tempFile("a.xml", "hello"))).rejects.toThrow("a.xml:1: this is not XML");
});

test("analyzeCapture explains a lost connection", async () => {
  const pcap = `${tempFolder()}/run.pcap`;
  const { network, device } = await connectedScale({ pcap });
  await network.advance("1s");
  network.cut(device);
  await network.advance("1s");
  await network.close();
  const { connections, findings, warnings } = await analyzeCapture(pcap, { gsdml: [description] });
  expect([connections.length, warnings]).toEqual([1, []]);
  expect(JSON.stringify(connections)).toContain("weight");
  expect(findings.map(({ text }) => text).join()).toMatch(/watchdog/i);
  await expect(analyzeCapture(pcap, { link: ["a", "b"] })).rejects.toThrow("link needs expect");
  await expect(analyzeCapture(pcap, { signal: AbortSignal.abort(new Error("enough")) })).rejects.toThrow("enough");
  await expect(analyzeCapture(undefined)).rejects.toThrow("the path must be text");
});
