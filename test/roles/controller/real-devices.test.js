// What vendors' devices and files do that the bundled ones do not.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { report } from "../../../src/base/model/diagnosis.js";
import { Interface, Operation, PacketType } from "../../../src/base/wire/rpc.js";
import { bundledGsdml } from "../../../src/formats/gsdml/load.js";
import { analyzeCapture } from "../../../src/index.js";
import { corpusGsdml, hex, tempFile, writeFrames } from "../../support/files.js";
import { profinet } from "../../support/namespace.js";
import { needing, SHARED } from "../../support/needs.js";
import { catalogueAt, DEVICE, heard, newWorld } from "../../support/world.js";

const altered = (from, to) => tempFile("GSDML-altered.xml", readFileSync(bundledGsdml(), "utf8").replaceAll(from, to));
const withAttributes = (element, attributes) => altered(`<${element} `, `<${element} ${attributes} `);
const warnings = (world) => world.logs.filter(({ level }) => level === "warn").map(({ message }) => message);
const TWO = { 1: "process", 2: "process" };

// Two modules of 8 bytes each way. Each frame adds their IOPS and IOCS, and 3 status bytes of the access point.
test.each([
  ["MaxDataLength", 46, "", /46 bytes of input and output together, status bytes included, but the device takes 45/],
  ["MaxApplicationInputLength", 16, "", /16 bytes of input, but the device takes 15/],
  ["MaxApplicationOutputLength", 16, "", /16 bytes of output, but the device takes 15/],
  ["MaxApplicationDataLength", 32, "", /32 bytes of input and output together, but the device takes 31/],
  ["MaxApplicationInputLength", 18, 'ApplicationLengthIncludesIOxS="true"', /18 bytes of input, status bytes included/],
])("%s=%i %s is just enough", async (attribute, bytes, more, message) => {
  const world = newWorld();
  const controller = world.controller();
  const add = (limit) =>
    controller.add({ ...DEVICE, slots: TWO, gsdml: withAttributes("IOConfigData", `${attribute}="${limit}" ${more}`) });
  await expect(add(bytes - 1)).rejects.toThrow(message);
  expect(world.seen("dcp")).toEqual([]);
  expect((await add(bytes)).submodules).toHaveLength(5);
});

test.each([
  [" ObjectUUID_", ' NumberOfSubmodules="4" ObjectUUID_', "there are 5 submodules, but the GSDML allows 4"],
  ['PhysicalSlots="0..64"', 'PhysicalSlots="0..1"', "slot 2: the GSDML gives this device only the slots 0..1"],
  [
    'MaxSupportedRecordSize="8192"',
    'MaxSupportedRecordSize="5"',
    "slot 2/1: record 0x0001 has 6 bytes, but the GSDML allows 5",
  ],
  ['SharedDeviceSupported="true"', "", "the GSDML does not say that this device can be shared", true],
])("with %s as %j, it warns before it sends", async (from, to, message, shared = false) => {
  const world = newWorld();
  await world.controller().add({ ...DEVICE, slots: { 1: "process", 2: "scaled" }, shared, gsdml: altered(from, to) });
  expect(warnings(world)).toContain(message);
});

/** Its answers to calls of one kind take `ms`, and meanwhile it says nothing. */
async function slowDevice(operation, ms, { withoutMapper, ...options } = {}) {
  const world = newWorld();
  const device = await world.device(DEVICE);
  const starts = new Map();
  world.drop(({ rpc }) => {
    if (withoutMapper && rpc?.interface === Interface.endpointMapper) return true;
    if (rpc?.operation !== operation || !rpc.interface.startsWith("dea00001") || rpc.type === PacketType.request)
      return false;
    if (!starts.has(rpc.activity)) starts.set(rpc.activity, world.clock.now());
    return world.clock.now() - starts.get(rpc.activity) < ms;
  });
  const remote = await world.controller().add({ ...DEVICE, slots: { 1: "scaled" }, cycle: "512ms", ...options });
  return { world, device, remote, failures: heard(remote, "failure") };
}

test("a Write of 6 s without a sign of life is waited for", async () => {
  const { world, remote, failures } = await slowDevice(Operation.write, 6000);
  await world.until(() => remote.connected, 9000);
  expect([failures, remote.differences]).toEqual([[], []]);
});

test("a Connect of 6 s is waited for the first time, with a warning", async () => {
  const { world, remote, failures } = await slowDevice(Operation.connect, 6000);
  await world.until(() => remote.connected, 9000);
  expect([failures, warnings(world)]).toEqual([[], [expect.stringMatching(/^no reply to Connect yet/)]]);
});

test("a device that goes away during such a Connect is noticed within seconds", async () => {
  const { world, failures } = await slowDevice(Operation.connect, Infinity);
  let gone = false;
  world.drop(({ rpc }) => (gone ||= rpc?.operation === Operation.connect && rpc.interface.startsWith("dea00001")));
  await world.until(() => failures.length > 0, 6000);
  expect(failures[0].message).toMatch(/does not answer RPC/);
});

test("where the endpoint mapper is silent too, as behind a firewall, it is reported once and then waited for", async () => {
  const { world, remote, failures } = await slowDevice(Operation.connect, 6000, { withoutMapper: true });
  await world.until(() => remote.connected, 15_000);
  expect(failures).toMatchObject([{ code: "timeout" }]);
});

test("the wait ends at the RemoteApplicationTimeout, which is 300 s by default", async () => {
  const gsdml = withAttributes("DeviceAccessPointItem", 'RemoteApplicationTimeout="10"');
  const { world, failures } = await slowDevice(Operation.write, Infinity, { gsdml });
  await world.until(() => failures.length > 0);
  expect([failures[0].code, Math.round(world.clock.now() / 1000)]).toEqual(["timeout", 10]);
  expect(catalogueAt().accessPoints[0].applicationTimeoutMs).toBe(300_000);
});

test("a device that goes away before its first cyclic frame is not waited for", async () => {
  const { world, failures } = await slowDevice(Operation.write, Infinity);
  let gone = false;
  world.drop(({ rpc, protocol }) => (gone ||= rpc?.operation === Operation.write) || protocol === "cyclic");
  await world.until(() => failures.length > 0, 6000);
  expect(failures[0].message).toMatch(/does not answer RPC/);
});

test.each([
  [{}, 0, "10.0.0.254"],
  [{ gateway: "10.0.0.254" }, 0, "10.0.0.254"],
  [{ gateway: "10.0.0.253" }, 1, "10.0.0.253"],
  [{ gateway: "10.0.0.2" }, 1, "10.0.0.2"],
  [{ ip: "10.0.0.3/24" }, 1, "10.0.0.3"],
])("a device with a router, asked for with %j, gets %i Sets", async (options, count, gateway) => {
  const world = newWorld();
  await world.device(DEVICE);
  const dcp = world.dcp();
  await world.run(dcp.setIp("dev", DEVICE.ip, { gateway: "10.0.0.254" }));
  await world.advance(3000);
  const controller = world.controller();
  await world.run(controller.connect({ ...DEVICE, ...options }));
  expect(world.seen("dcp", controller.mac).filter(({ dcp }) => dcp.service === 4)).toHaveLength(count);
  expect((await world.run(dcp.get("dev"))).gateway).toBe(gateway);
});

const AREA = '<Ref TextId="Unit" DataType="BitArea" BitLength="10"/>';
const LAYOUTS = `<UnitDiagTypeList>
  <UnitDiagTypeItem UserStructureIdentifier="1">
    <Ref TextId="Hot" DataType="Bit" ByteOffset="0" BitOffset="0"/><Ref TextId="Wet" DataType="Bit" ByteOffset="0" BitOffset="1"/>
    <Ref TextId="Degrees" DataType="Integer16" ByteOffset="1"/>
  </UnitDiagTypeItem>
  <UnitDiagTypeItem UserStructureIdentifier="2">
    <Ref TextId="Code" DataType="Unsigned8"/><Ref TextId="Odd" DataType="Nonsense" ByteOffset="1"/>
  </UnitDiagTypeItem>
  <UnitDiagTypeItem UserStructureIdentifier="4">${AREA}<Ref TextId="Kind" DataType="BitArea" ByteOffset="1" BitOffset="2" BitLength="4"/></UnitDiagTypeItem>
  <UnitDiagTypeItem UserStructureIdentifier="5">${AREA}<Ref TextId="Kind" DataType="BitArea" BitOffset="2" BitLength="4"/></UnitDiagTypeItem>
  <UnitDiagTypeItem UserStructureIdentifier="6">${AREA}</UnitDiagTypeItem>
  <ProfileUnitDiagTypeItem UserStructureIdentifier="3" API="14848"><Ref TextId="Axis" DataType="Unsigned8"/></ProfileUnitDiagTypeItem>
</UnitDiagTypeList></ApplicationProcess>`;
const words = (gsdml, format, data, api = 0) =>
  report({ api, slot: 0, subslot: 1 }, { format, data: hex(data) }, catalogueAt(gsdml)).text;

test.each([
  [1, "02fffb", 0, "Wet; Degrees -5"],
  [1, "01", 0, "Hot (the vendor's diagnosis 0x0001: 01)"],
  [2, "0708", 0, "Code 7 (the vendor's diagnosis 0x0002: 0708)"],
  [4, "bc19", 0, "Unit 444; Kind 6"],
  [5, "19bc", 0, "Unit 444; Kind 6"],
  [6, "19bc", 0, "the vendor's diagnosis 0x0006: 19bc"],
  [3, "02", 14848, "Axis 2"],
  [3, "02", 0, "the vendor's diagnosis 0x0003: 02"],
])("the vendor's diagnosis %i with %s in API %i reads %j", (format, data, api, text) => {
  expect(words(altered("</ApplicationProcess>", LAYOUTS), format, data, api)).toBe(text);
});

test("those words are in the alarm and in the list of diagnoses", async () => {
  const gsdml = altered("</ApplicationProcess>", LAYOUTS);
  const world = newWorld();
  const { device, remote } = await world.pair({}, { gsdml });
  const alarms = heard(remote, "alarm");
  device.slot(1).addDiagnosis({ format: 1, data: hex("010050") });
  await world.until(() => remote.diagnoses.length > 0);
  expect([remote.diagnoses[0].text, alarms[0].diagnoses[0].text]).toEqual(Array(2).fill("Hot; Degrees 80"));
});

test("and in what decode and analyze say of the capture, given the file", async () => {
  const gsdml = altered("</ApplicationProcess>", LAYOUTS);
  const world = newWorld();
  const { device, remote } = await world.pair({}, { gsdml });
  device.slot(1).addDiagnosis({ format: 1, data: hex("010050") });
  await world.until(() => remote.diagnoses.length > 0);
  await world.clock.run(remote.records.read({ api: 0, slot: 1, subslot: 1, index: 0x800c }));
  const capture = writeFrames(world.frames);
  const diagnosed = async (options) =>
    (await analyzeCapture(capture, options)).findings.filter(({ kind }) => kind === "diagnosis");
  expect(await diagnosed({ gsdml: [gsdml] })).toMatchObject([{ text: expect.stringContaining(": Hot; Degrees 80.") }]);
  expect(await diagnosed()).toMatchObject([{ text: expect.stringContaining("diagnosis 0x0001: 010050") }]);
  const { stdout } = await profinet("decode", capture, "--gsdml", gsdml);
  expect(stdout).toMatch(/alarm.*Hot; Degrees 80/i);
  expect(stdout).toMatch(/RPC read response.*Hot; Degrees 80/);
});

needing("shared")("vendors' files", () => {
  const coupler = `${SHARED}/faults/GSDML-V2.25-Siemens-PNPNIOC-20110429.xml`;
  const et200sp = corpusGsdml("GSDML-V2.31-Siemens-ET200SP-20150812.xml");

  test("a coupler that is filled up is refused", async () => {
    const slots = Object.fromEntries(Array.from({ length: 12 }, (_, at) => [at + 1, at < 6 ? "17" : "27"]));
    const adding = newWorld()
      .controller()
      .add({ ...DEVICE, gsdml: coupler, dap: "DAP X1 V3.0", slots });
    await expect(adding).rejects.toThrow(/1536 bytes of input and output together, but the device takes 1096/);
  });

  test.each([
    ["IDS_TELEGRAM_4", []],
    ["IDS_TELEGRAM_5", [expect.stringMatching(/^slot 1\/3: .* works only in isochronous mode/)]],
  ])("%s of a drive gives the warnings %j", async (telegram, expected) => {
    const world = newWorld();
    const gsdml = corpusGsdml("gsdml-v2.41-festo-cmmt-as-20230601.xml");
    await world.controller().add({
      ...DEVICE,
      gsdml,
      dap: catalogueAt(gsdml).accessPoints[0].id,
      slots: { 1: { submodules: { 3: telegram } } },
    });
    expect(warnings(world)).toEqual(expected);
  });

  test("diagnoses are in their words", () => {
    expect(words(et200sp, 4, "0000")).toBe("Station stop: Server module missing");
    expect(words(et200sp, 5, "0002")).toBe("Station stop: More than one electronic module pulled, total: 2");
    expect(words(coupler, 1, "02")).toBe("Failure of power supply right");
    const lenze = `${SHARED}/faults/GSDML-V2.0-Lenze-9400PN100-20070901.xml`;
    expect(words(lenze, 1, "01002fa5")).toBe("Internal error, STO activated");
  });
});
