import { once } from "node:events";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { defineDevice, openDcpClient, startController, startDevice } from "../../../src/index.js";
import { createTestNetwork } from "../../../src/testing.js";
import { tempFolder } from "../../support/files.js";
import { needing } from "../../support/needs.js";
import { connectedScale, description, newNetwork, SCALE } from "../../support/scale.js";
import { complaints, tshark } from "../../support/tshark.js";

const RECORD = { slot: 1, subslot: 1, index: 0x100 };

describe("time", () => {
  test("passes by exactly what is asked for, and otherwise stands still", async () => {
    const network = newNetwork();
    const device = await startDevice({ interface: network.attach(), ...SCALE, ip: undefined });
    const plc = await startController({ interface: network.attach(), ip: "192.168.0.1/24" });
    const scale = await plc.add(SCALE);
    device.slot(1).input.set("Grams", 12.5);
    await sleep(20);
    expect([network.now, scale.connected]).toEqual([0, false]);
    await network.advance("10s");
    await sleep(20);
    expect([network.now, scale.slot(1).input.get("Grams")]).toEqual([10_000, 12.5]);
  });

  test("until takes a promise or a condition, and gives up", async () => {
    const { network, device, scale } = await connectedScale();
    scale.slot(1).output.set("Tare", 3);
    expect(await network.until(() => device.slot(1).output.get("Tare"))).toBe(3);
    device.slot(1).input.set("Stable", true);
    expect(await network.until(once(scale, "input"))).toMatchObject([{ data: Buffer.of(0, 0, 0, 0, 1) }]);
    const start = network.now;
    await expect(network.until(() => false, { timeout: "2s" })).rejects.toThrow(/still waiting after 2 ?s of virtual/);
    expect(network.now - start).toBeCloseTo(2000);
    await expect(network.until(() => device.slot(9))).rejects.toThrow("slot 9 is empty");
    await expect(network.until(async () => true)).rejects.toThrow("a condition cannot be async");
    await expect(network.until(true)).rejects.toThrow("until takes a promise");
    for (const options of ["1s", 1000, { timout: "1s" }])
      await expect(network.until(() => true, options)).rejects.toMatchObject({ code: "invalid-argument" });
  });

  test("does not depend on the test runner's timers", async () => {
    vi.useFakeTimers();
    onTestFinished(() => vi.useRealTimers());
    const { scale } = await connectedScale();
    expect(await scale.readIdentity()).toMatchObject({ vendorId: 0xffff });
  });
});

describe("an awaited call ends", () => {
  test("for records, also where the handler works in real time or waits for the network", async () => {
    const { network, device, scale } = await connectedScale();
    let stored;
    device.handleRecord(0x100, { read: () => sleep(30, stored), write: ({ data }) => void (stored = data) });
    device.handleRecord(0x101, { read: () => network.advance("1s").then(() => Buffer.of(9)) });
    await scale.writeRecord(RECORD, Buffer.of(1, 2));
    expect(await scale.readRecord(RECORD)).toEqual(Buffer.of(1, 2));
    expect(await scale.readRecord({ ...RECORD, index: 0x101 })).toEqual(Buffer.of(9));
    await expect(scale.readRecord({ ...RECORD, index: 0x102 })).rejects.toMatchObject({ code: "refused" });
  });

  test("for a process alarm", async () => {
    const { device, scale } = await connectedScale();
    const alarms = [];
    scale.on("alarm", (alarm) => alarms.push(alarm));
    expect(await device.slot(1).processAlarm(Buffer.of(7))).toBe(true);
    expect(alarms).toMatchObject([{ type: "process", slot: 1 }]);
  });

  test("where the cable is cut", async () => {
    const { network, device, plc, scale } = await connectedScale();
    network.cut(device);
    const [alarm, record] = await Promise.allSettled([device.slot(1).processAlarm(), scale.readRecord(RECORD)]);
    expect([alarm.value, record.reason.code]).toEqual([false, "disconnected"]);
    await scale.close();
    await expect(plc.connect(SCALE)).rejects.toMatchObject({ code: "not-found" });
  });

  test("for each DCP call, with the state in a folder", async () => {
    const network = newNetwork();
    const options = { interface: network.attach(), stateDir: tempFolder(), description };
    const first = await startDevice(options);
    const dcp = await openDcpClient({ interface: network.attach() });
    expect(await dcp.scan()).toMatchObject([{ mac: first.mac, name: "", deviceId: 7 }]);
    await dcp.setName(first.mac, "scale");
    await dcp.setIp("scale", "192.168.0.9/24");
    const flashed = once(first, "flash");
    await dcp.flash("scale");
    await flashed;
    await first.close();

    const second = await startDevice(options);
    expect(await dcp.get("scale")).toMatchObject({ mac: first.mac, ip: "192.168.0.9" });
    await dcp.reset("scale");
    expect(second.name).toBe("");
    await expect(dcp.get("scale")).rejects.toMatchObject({ code: "not-found" });
  });
});

describe("faults", () => {
  test.each(["device", "plc"])("the cable of the %s is cut and mended", async (which) => {
    const stations = await connectedScale();
    const { network, device, scale } = stations;
    device.slot(1).input.set("Grams", 5);
    network.cut(stations[which]);
    await network.advance("10s");
    expect([scale.connected, device.connections, scale.slot(1).input.reason]).toEqual([false, [], "disconnected"]);
    network.mend(stations[which]);
    await network.until(() => scale.connected);
    expect(scale.slot(1).input.get("Grams")).toBe(5);
  });

  test("a port that is cut stays so for the station that starts on it", async () => {
    const network = newNetwork();
    const port = network.attach();
    network.cut(port);
    await startDevice({ interface: port });
    const dcp = await openDcpClient({ interface: network.attach() });
    expect(await dcp.scan()).toEqual([]);
    network.mend(port);
    expect(await dcp.scan()).toHaveLength(1);
  });

  test("the same seed loses the same frames, and another seed others", async () => {
    const run = async (seed) => {
      const pcap = `${tempFolder()}/run.pcap`;
      const { network, scale } = await connectedScale({ pcap });
      let losses = 0;
      scale.on("disconnect", () => losses++);
      network.loseFrames(0.2, { seed });
      await network.advance("10s");
      expect(losses).toBeGreaterThan(0);
      network.loseFrames(0);
      await network.until(() => scale.connected);
      await network.close();
      return readFileSync(pcap);
    };
    const first = await run(1);
    expect([first.equals(await run(1)), first.equals(await run(2))]).toEqual([true, false]);
  });
});

needing("tshark")("the pcap", () => {
  test("has the whole connection, in virtual time", async () => {
    const pcap = `${tempFolder()}/run.pcap`;
    const { network } = await connectedScale({ pcap });
    await network.advance("5s");
    await network.close();
    expect(complaints(pcap)).toEqual([]);
    const rows = tshark(pcap, "eth", "frame.time_epoch", "_ws.col.Info");
    expect(rows.length).toBeGreaterThan(2 * (5000 / 8));
    expect(rows.join("\n")).toMatch(/Ident Req[^]*Connect request[^]*Release response/);
    expect(Number(rows.at(-1)[0]) * 1000).toBeCloseTo(network.now, 0);
  });
});

describe("close", () => {
  test("ends the stations, frees their state folders, and rejects what is waiting or comes later", async () => {
    const { network, device, plc, scale } = await connectedScale();
    const [stateDir, spare] = [tempFolder(), network.attach()];
    await startDevice({ interface: network.attach(), stateDir });
    const waiting = Promise.allSettled([
      network.until(() => false),
      plc.connect({ name: "absent", ip: "192.168.0.7/24" }),
      (await openDcpClient({ interface: network.attach() })).get("absent"),
    ]);
    await Promise.all([network.close(), network.close()]);
    expect((await waiting).map(({ reason }) => reason.code)).toEqual(["closed", "closed", "closed"]);
    expect([scale.connected, device.connections]).toEqual([false, []]);
    await expect(network.advance("1s")).rejects.toThrow("the test network is closed");
    await expect(startDevice({ interface: spare })).rejects.toThrow("the test network is closed");
    expect(() => network.attach()).toThrow("the test network is closed");
    expect((await startDevice({ interface: newNetwork().attach(), stateDir })).name).toBe("");
  });

  test("ends a station that was still starting", async () => {
    const [network, stateDir] = [newNetwork(), tempFolder()];
    const starting = startDevice({ interface: network.attach(), stateDir, description });
    const refused = expect(starting).rejects.toThrow("the test network is closed");
    await network.close();
    await refused;
    expect((await startDevice({ interface: newNetwork().attach(), stateDir })).name).toBe("");
  });
});

test("mistakes are named", async () => {
  const { network, device, scale } = await connectedScale();
  expect(() => network.cut(scale)).toThrow("Give what attach, startDevice or startController returned");
  expect(() => network.loseFrames(5)).toThrow("a number from 0 to 1");
  expect(() => network.attach({ mac: device.mac })).toThrow("another port has the MAC address");
  expect(() => createTestNetwork({ pcap: `${tempFolder()}/no/run.pcap` })).toThrow(/cannot write .*run.pcap/);
  await expect(network.advance("soon")).rejects.toThrow('"soon"');
  await expect(startDevice({ interface: network })).rejects.toThrow("or a port of a test network");
  const port = network.attach();
  await startDevice({ interface: port });
  await expect(startController({ interface: port })).rejects.toThrow("a station is running on the port");
});

test("the pcap has the frames so far, although the network is not closed", async () => {
  const pcap = `${tempFolder()}/run.pcap`;
  const { network, scale } = await connectedScale({ pcap });
  await network.advance("100ms");
  const last = Buffer.from([0xde, 0xad, 0xbe, 0xef, 0x55]);
  await expect(scale.writeRecord(RECORD, last)).rejects.toMatchObject({ code: "refused" });
  expect(readFileSync(pcap).includes(last)).toBe(true);
});

test("the device's logger gets the exception of a record handler", async () => {
  const network = newNetwork();
  const logger = { debug: vi.fn(), info: vi.fn(), warn: vi.fn(), error: vi.fn() };
  const device = await startDevice({ interface: network.attach(), ...SCALE, logger });
  const scale = await (await startController({ interface: network.attach(), ip: "192.168.0.1/24" })).connect(SCALE);
  const err = new Error("boom");
  device.handleRecord(RECORD.index, { write: () => Promise.reject(err) });
  await expect(scale.writeRecord(RECORD, Buffer.of(1))).rejects.toMatchObject({ status: 0xdf80a100 });
  expect(logger.warn).toHaveBeenCalledWith(expect.objectContaining({ err }), expect.stringContaining("failed: boom"));
});

test("a module with the same ident number and other data is named as that", async () => {
  const network = newNetwork();
  const having = (inputs) => ({
    ...SCALE,
    description: defineDevice({ vendor: "A", product: "S", deviceId: 7, modules: [{ id: "weight", inputs }] }),
  });
  await startDevice({ interface: network.attach(), ...having({ Grams: "Float64" }) });
  const plc = await startController({ interface: network.attach(), ip: "192.168.0.1/24" });
  const { differences } = await plc.connect(having({ Grams: "Float32" }));
  expect(differences).toMatchObject([
    { kind: "wrong", text: expect.stringMatching(/differs under the same ident number.* 4 input and 0 output bytes$/) },
  ]);
});
