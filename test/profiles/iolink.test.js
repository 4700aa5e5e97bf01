import { readdirSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { ioLinkMasterGsdml } from "../../src/formats/gsdml/load.js";
import { loadIodd } from "../../src/formats/iodd/load.js";
import { messagesOf } from "../../src/frontends/mqtt/topics.js";
import {
  imitateIoLinkSensor,
  listIoLinkPorts,
  openIoLinkPort,
  readIoLinkParameter,
  RecordError,
  startController,
  startDevice,
  writeIoLinkParameter,
} from "../../src/index.js";
import { readPlantConfig } from "../../src/plant/plant-file.js";
import { viewOfPlant } from "../../src/plant/running-plant.js";
import { SoftMaster } from "../../src/profiles/iolink/soft-master.js";
import { createTestNetwork } from "../../src/testing.js";
import { corpusGsdml, hex, tempFile, tempFolder } from "../support/files.js";
import { editedIodd, otherSensor, THERMOMETER, TV7105 } from "../support/iolink.js";
import { needing, SHARED } from "../support/needs.js";
import { complaints, tshark } from "../support/tshark.js";
import { DEVICE, newWorld } from "../support/world.js";

const MASTER = { gsdml: ioLinkMasterGsdml() };

/** A master with a sensor on port 1, unless `iodd` is null. */
async function bench({ master = MASTER, iodd = THERMOMETER, pcap } = {}) {
  const network = await createTestNetwork({ pcap });
  onTestFinished(() => network.close());
  const device = await startDevice({ interface: network.attach(), snmp: false, ...DEVICE, ...master });
  const sensor = iodd && (await imitateIoLinkSensor(device, { port: 1, iodd }));
  const tool = { interface: network.attach({ ip: "10.0.0.9/24" }), target: DEVICE.name };
  return {
    ...{ network, device, sensor, tool },
    read: (parameter, more) => readIoLinkParameter({ ...tool, port: 1, parameter, ...more }),
    write: (parameter, value, more) => writeIoLinkParameter({ ...tool, port: 1, parameter, value, ...more }),
    async connect() {
      const controller = await startController({ interface: network.attach({ ip: "10.0.0.1/24" }) });
      const remote = await controller.connect({ ...DEVICE, ...master, cycle: "32ms" });
      await network.advance(100);
      return remote;
    },
  };
}

/** Answers calls with fixed bytes, so that a mistake which both of our roles share would show. */
function scripted(device, index, reply) {
  const calls = [];
  device.handleRecord(index, {
    write: ({ submodule, data }) => void calls.push(`${submodule.slot}/${submodule.subslot} ${data.toString("hex")}`),
    read: () => hex(reply(calls.length)),
  });
  return calls;
}

test("list names each port's sensor, or why there is none", async () => {
  const { tool } = await bench();
  const sensor = {
    vendorId: 65535,
    deviceId: 70001,
    vendor: "profinet-io",
    product: "Thermometer",
    serialNumber: "SIM-1-1",
  };
  expect(await listIoLinkPorts(tool)).toEqual([
    { slot: 1, port: 1, sensor },
    ...[2, 3, 4].map((port) => ({ slot: 1, port, problem: "no sensor answers (port error 0x8000)" })),
  ]);
});

test("parameters go by name in the sensor's present unit, and by index as bytes", async () => {
  const { read, write } = await bench();
  const iodd = { iodd: THERMOMETER };
  expect(await write("Switch point", "-12,5", iodd)).toMatchObject({ index: 65, data: hex("ff83"), unit: "°C" });
  await write("Unit", "Fahrenheit", iodd);
  expect(await read("V_SwitchPoint", iodd)).toMatchObject({ name: "Switch point", value: 9.5, unit: "°F" });
  expect((await write(65, 212, iodd)).data).toEqual(hex("03e8"));
  await write("Output.Inverted", true, iodd);
  expect(await read(66)).toEqual({ index: 66, subindex: 0, data: hex("0641") });
  expect((await read("Output", iodd)).items).toMatchObject([{ value: 100, unit: "ms" }, { value: true }]);
  await write("Application-specific tag", "Tank 1");
  expect(await read(24)).toMatchObject({ value: "Tank 1", data: Buffer.from("Tank 1") });
  await write("System command", "Restore factory settings", iodd);
  expect((await read(65)).data).toEqual(hex("0258"));
});

test("an item goes alone where the record allows that", async () => {
  const iodd = editedIodd([' subindexAccessSupported="false"', ""]);
  const { read, write } = await bench({ iodd });
  expect(await write(66, 300, { iodd, subindex: 1 })).toMatchObject({ name: "Output.Delay", data: hex("012c") });
  expect([(await read(66)).data, (await read(66, { subindex: 1 })).data]).toEqual([hex("12c0"), hex("012c")]);
});

test("what is refused says why, and changes nothing", async () => {
  const { read, write } = await bench();
  const iodd = { iodd: THERMOMETER };
  for (const [call, message] of [
    [() => write(65, 70, { iodd: otherSensor() }), /is vendor 65535, device 70001, but .* vendor 65535, device 70002/],
    [() => write(65, "25"), /nothing says what type index 65 has/],
    [() => write("Switch point", 151, iodd), /takes -40 to 150 °C in steps of 0.1, not "151"/],
    [() => write("Swich point", 1, iodd), /did you mean "Switch point"/],
    [() => write("Unit", 1, { iodd: editedIodd(['value="Switch point"', 'value="Unit"']) }), /2 parameters are called/],
    [() => write(65, 70, { iodd: editedIodd([/<Condition[^>]*>/g, ""]) }), /no single scale/],
    [() => write("Output", 1, iodd), /has items. Name one: Output.Delay, Output.Inverted/],
    [() => write("Product name", "x"), /can only be read/],
    [
      () => write(65, hex("7000")),
      /index 65 on IO-Link port 1 failed: the value is out of range \(device error 0x8030/,
    ],
    [() => write(65, hex("01")), /too short/],
    [() => write(65, Buffer.alloc(233)), /at most 232 bytes/],
    [() => read(999), /no such index/],
    [() => read(16, { port: 9 }), /no such port/],
    [() => read(16, { slot: 2 }), /slot 2 has no IO-Link master. These have: 1/],
  ])
    await expect(call()).rejects.toThrow(message);
  expect((await read(65)).data).toEqual(hex("0258"));
});

test("calls and replies have the documented bytes", async () => {
  const { device, read, write } = await bench({ iodd: null });
  const replies = ["0803fe4a 00 0247 02 00eb", "0803fe4a 80 0247 00 0000 8031"];
  const calls = scripted(device, 0xb400, (count) => replies[count - 1]);
  expect((await read(583, { port: 3, subindex: 2 })).data).toEqual(hex("00eb"));
  await expect(write(583, hex("0fff"), { port: 3 })).rejects.toThrow(/the value is too high/);
  expect(calls).toEqual(["1/4 0803fe4a03024702", "1/4 0803fe4a020247000fff"]);
});

test("a sensor's IDs are bytes 7 to 11 of index 0, and the master may name another call record", async () => {
  const { device, tool } = await bench({ iodd: null });
  device.handleRecord(0xb000, { read: () => hex("01000000 05 b401") });
  const calls = scripted(device, 0xb401, () => {
    const [, port, index] = / 08(..)fe4a03(....)/.exec(calls.at(-1));
    return (
      `08${port}fe4a` + (index === "0000" ? "00 0000 00 00202021115000 0136 0002dd 00000000" : `80${index}00 00008011`)
    );
  });
  const ports = await listIoLinkPorts(tool);
  expect([ports.length, ports[4]]).toEqual([5, { slot: 1, port: 5, sensor: { vendorId: 310, deviceId: 733 } }]);
  expect(calls.at(-1)).toBe("1/1 0805fe4a03001500");
});

test("a reply to somebody else repeats a read but never a write, and a master that stays busy is given up", async () => {
  const { device, read, write } = await bench({ iodd: null });
  const calls = scripted(device, 0xb400, (count) =>
    count === 2 ? "0801fe4a 00 0041 00 02" : "0801fe4a 00 0040 00 01",
  );
  expect((await read(65)).data).toEqual(hex("02"));
  await expect(write(65, hex("03"))).rejects.toMatchObject({ code: "conflict" });
  expect(calls).toHaveLength(3);
  scripted(device, 0xb400, () => {
    throw new RecordError("resourceBusy");
  });
  await expect(read(65)).rejects.toThrow(/no answer for 7 s/);
});

test("values are valid only while the qualifier says so, and the sensor is the IODD's", async () => {
  const { network, device, sensor, connect } = await bench();
  sensor.set({ Temperature: 23.5, Switched: true });
  const remote = await connect();
  const port = await openIoLinkPort(remote, { port: 1, iodd: THERMOMETER });
  expect(remote.slot(1, 2).input.read()).toEqual(hex(`00eb0001 ${"00".repeat(28)} b0`));
  expect([port.values(), port.units()]).toEqual([{ Temperature: 23.5, Switched: true }, { Temperature: "°C" }]);
  const seen = [];
  port.on("input", () => seen.push(port.reason ?? port.values().Temperature));
  for (const step of [
    () => (sensor.valid = false),
    () => (sensor.valid = true),
    () => (sensor.present = false),
    async () => (await imitateIoLinkSensor(device, { port: 1, iodd: otherSensor() })).set({ Temperature: 99 }),
  ]) {
    await step();
    await network.advance(200);
  }
  expect(seen).toEqual(["sensor-invalid", 23.5, "no-sensor", "unchecked", "wrong-sensor"]);
  expect(port.values()).toEqual({ Temperature: 0, Switched: false });
  await expect(port.write("Switch point", 1)).rejects.toMatchObject({ code: "conflict" });
  await expect(openIoLinkPort(remote, { port: 1, iodd: THERMOMETER })).rejects.toThrow(/is vendor 65535, device 70002/);
});

test("values follow a change of the unit, whoever makes it, and come back after a lost connection", async () => {
  const { network, device, sensor, connect, write } = await bench();
  sensor.set({ Temperature: 100 });
  const port = await openIoLinkPort(await connect(), { port: 1, iodd: THERMOMETER });
  await port.write("Unit", "Fahrenheit");
  expect([port.values().Temperature, port.units().Temperature]).toEqual([212, "°F"]);
  expect((await Promise.all([port.read("Unit"), port.read(18)])).map(({ value }) => value)).toEqual([
    "Fahrenheit",
    "Thermometer",
  ]);
  await write(64, hex("00"));
  await network.until(() => port.values().Temperature === 100, { timeout: "6s" });
  network.cut(device);
  await network.until(() => port.reason === "disconnected");
  network.mend(device);
  await network.until(() => port.valid);
  expect(port.units()).toEqual({ Temperature: "°C" });
});

test("a write never goes in a unit that the port has not shown", async () => {
  const { connect, read, write } = await bench();
  const port = await openIoLinkPort(await connect(), { port: 1, iodd: THERMOMETER });
  await write(64, hex("01"));
  expect(port.units().Temperature).toBe("°C");
  await expect(port.write("Switch point", 50)).rejects.toMatchObject({ code: "conflict" });
  expect(port.units().Temperature).toBe("°F");
  await expect(port.write("Switch point", "50 °C")).rejects.toThrow(/takes -40 to 302 °F/);
  await expect(port.write("Switch point", "50.1 °F")).rejects.toThrow(/The nearest are 50 and 50.18/);
  expect((await read(65)).data).toEqual(hex("0258"));
  expect((await port.write("Switch point", 50)).data).toEqual(hex("0064"));
  await write(64, hex("00"));
  expect((await port.write("Switch point", "50 °C")).data).toEqual(hex("01f4"));
  for (const [parameter, setting, unit] of [
    ["Unit", "01", "°F"],
    ["Switch point", "00", "°C"],
  ]) {
    await write(64, hex(setting));
    await port.read(parameter);
    expect([port.valid, port.units().Temperature]).toEqual([true, unit]);
  }
});

test.each(["a read", "the poll"])("%s notices a swap that the qualifier does not show", async (finder) => {
  const iodd = editedIodd([/<MenuRef menuId="M_Fahrenheit">.*/g, ""]);
  const { network, device, connect } = await bench({ iodd });
  const port = await openIoLinkPort(await connect(), { port: 1, iodd });
  scripted(device, 0xb400, () => "0801fe4a 00 0000 00 00202021115000 0136 0002dd 00000000");
  expect(port.valid).toBe(true);
  if (finder === "a read") await expect(port.read(18)).rejects.toMatchObject({ code: "conflict" });
  else await network.advance(5500);
  expect(port.reason).toBe("wrong-sensor");
});

test("an item has its own bytes, and goes by its number too", async () => {
  const { read, write } = await bench();
  const iodd = THERMOMETER;
  expect(await write("V_Output.2", true, { iodd })).toMatchObject({ subindex: 2, data: hex("ff") });
  expect(await read(66, { iodd, subindex: 1 })).toMatchObject({ subindex: 1, data: hex("0064"), value: 100 });
});

test("the imitation takes the word for a range", async () => {
  const range = '<ValueRange lowerValue="1501" upperValue="1600"><Name textId="OL"/></ValueRange>';
  const { sensor, read } = await bench({ iodd: editedIodd(['<SingleValue value="32764">', `${range}$&`]) });
  sensor.set({ Temperature: "OL" });
  expect((await read(40)).data).toEqual(hex("05dd0000"));
});

const plantFile = (...lines) =>
  tempFile(
    "plant.yaml",
    ["devices:", "  - name: dev", `    ip: ${DEVICE.ip}`, ...lines.map((line) => `    ${line}`)].join("\n"),
  );

test("a plant file's sensors reach the live state and MQTT", async () => {
  const plant = await readPlantConfig(
    plantFile(`gsdml: ${MASTER.gsdml}`, `iodd: { 1: ${THERMOMETER}, "1:2": ${THERMOMETER} }`),
  );
  const iodds = [await loadIodd(THERMOMETER), await loadIodd(otherSensor())];
  const world = newWorld();
  const master = SoftMaster.of(await world.device({ ...DEVICE, ...MASTER }));
  iodds.forEach((iodd, at) => master.attach({ port: at + 1 }, iodd).sensor.set({ Temperature: -5.5 }));
  const controller = world.controller();
  await world.run(controller.addPlanned(plant.plans[0]));
  const view = viewOfPlant(controller, plant);
  const message = (subslot) => JSON.parse(messagesOf(view.state()).get(`dev/1/${subslot}/input`));
  await world.until(() => message(2).valid && message(3).reason === "wrong-sensor");
  expect(message(2)).toEqual({
    valid: true,
    values: { Temperature: -5.5, Switched: false },
    units: { Temperature: "°C" },
  });
  expect(message(3)).toMatchObject({ valid: false, values: { Temperature: 0 } });
  expect(Object.keys(message(4))).toEqual(["valid", "values"]);
  expect(world.logs).toContainEqual(
    expect.objectContaining({ message: expect.stringMatching(/port 2 has no values.*70002/) }),
  );
});

test.each([
  [
    "",
    `7: ${THERMOMETER}`,
    /plant.yaml:7: dev: IO-Link port 7 has no submodule in 1\/8. These ports have one: 1, 2, 3, 4/,
  ],
  ["", `1/2: ${THERMOMETER}`, /"1\/2" is not an IO-Link port/],
  ["", "1: missing.xml", /plant.yaml:7: dev: cannot read .*missing.xml/],
  ["slots: { 1: { module: master, submodules: { 2: port-2 } } }", `1: ${THERMOMETER}`, /needs 4 bytes .* has 3 in all/],
])("a plant file with %j and %j is refused", async (slots, entry, message) => {
  await expect(readPlantConfig(plantFile(`gsdml: ${MASTER.gsdml}`, slots, "iodd:", `  ${entry}`))).rejects.toThrow(
    message,
  );
});

needing("tshark")("Wireshark", () => {
  test("sees the calls in the profile's API, on the port's submodule", async () => {
    const pcap = `${tempFolder()}/iolink.pcap`;
    const { network, write } = await bench({ pcap });
    await write(65, hex("00eb"));
    await network.close();
    const fields = ["pn_io.api", "pn_io.slot_nr", "pn_io.subslot_nr", "pn_io.record_data_length", "udp.payload"];
    const [request] = tshark(pcap, "pn_io.index == 0xb400 && pn_io.block_type == 0x0008", ...fields);
    expect(request).toEqual(["0x00004e01", "0x0001", "0x0002", "10", expect.stringMatching(/0801fe4a0200410000eb$/)]);
    const reply = tshark(pcap, "pn_io.index == 0xb400 && pn_io.block_type == 0x8009", ...fields).at(-1);
    expect(reply.slice(3)).toEqual(["8", expect.stringMatching(/0801fe4a00004100$/)]);
    // It has no dissector for the call itself.
    expect(complaints(pcap, "udp && !(pn_io.index == 0xb400)")).toEqual([]);
    expect(tshark(pcap, "_ws.malformed", "frame.number")).toEqual([]);
  });
});

needing("shared")("vendors' files", () => {
  const coreTigo = (submodule) => ({
    gsdml: corpusGsdml("GSDML-V2.41-CoreTigo-TigoGateway1TE-Expert-20230421.xml"),
    slots: { 1: { module: "IOLM Expert", submodules: { 2: `IOLD Expert ${submodule}` } } },
  });

  test("ifm's sensor on CoreTigo's master gives the worked example, and the qualifier's bits as the GSDML has them", async () => {
    const { sensor, connect } = await bench({ master: coreTigo("4I"), iodd: TV7105 });
    sensor.set({ Temperature: 23.5, OUT1: true });
    const remote = await connect();
    const port = await openIoLinkPort(remote, { port: 1, iodd: TV7105 });
    expect(remote.slot(1, 2).input.read()).toEqual(hex("00eb0001 b0"));
    expect(port.values()).toEqual({ Temperature: 23.5, OUT1: true, OUT2: false });
    expect(await port.write("SP_FH1", "23.5")).toMatchObject({ index: 583, data: hex("00eb"), unit: "°C" });
  });

  test("every parameter of every IODD can be read from its imitation", async () => {
    for (const name of readdirSync(`${SHARED}/corpus/iodd`)) {
      const iodd = `${SHARED}/corpus/iodd/${name}`;
      const port = await openIoLinkPort(await (await bench({ master: coreTigo("16I/16O"), iodd })).connect(), {
        port: 1,
        iodd,
      });
      expect(port.valid).toBe(true);
      for (const { id, index, access } of (await loadIodd(iodd)).variables)
        if (access !== "wo") expect(await port.read(id), id).toMatchObject({ index, name: expect.any(String) });
    }
  });

  test("Siemens' older master is called only where the user says, and gets no IODD values", async () => {
    const master = {
      gsdml: corpusGsdml("GSDML-V2.43-Siemens-ET200AL-20231115.xml"),
      slots: { 2: "CM 4xIO-Link V1.1 8I/8O" },
    };
    const { device, tool, read } = await bench({ master, iodd: null });
    const calls = scripted(device, 227, () => "0802fe4a 00 0012 00 4142");
    await expect(listIoLinkPorts(tool)).rejects.toThrow(/An older master needs --slot and --access-index/);
    expect((await read(18, { port: 2, slot: 2, accessIndex: 227 })).value).toBe("AB");
    expect(calls).toEqual(["2/1 0802fe4a03001200"]);
    await expect(imitateIoLinkSensor(device, { port: 1, iodd: THERMOMETER })).rejects.toThrow(/standard profile/);
  });
});
