// The records that PLCs write to the interface and the ports. They are spelt out here, without the stack's layouts.
import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { memoryStore } from "../../../src/base/platform/store.js";
import { hex } from "../../support/files.js";
import { needing } from "../../support/needs.js";
import { ScriptedPlc } from "../../support/scripted-plc.js";
import { complaints, tshark } from "../../support/tshark.js";
import { DEVICE, newWorld } from "../../support/world.js";

const NOT_SUPPORTED = 0xdf80a900;
const DOMAIN = "11".repeat(16);
const word = (value) => value.toString(16).padStart(4, "0");
const block = (type, content, version = "0100") => word(type) + word(hex(content).length + 2) + version + content;
const record = (subslot, index, content) => ({ api: 0, slot: 0, subslot, index, data: hex(content) });
const onInterface = (index, content) => record(0x8000, index, content);
const portAdjust = (...part) => record(0x8001, 0x802f, block(0x0202, `0000 0000 8001 ${block(...part)}`));
const portCheck = (...part) => record(0x8001, 0x802b, block(0x0200, `0000 0000 8001 ${block(...part)}`));
const ring = (role) => `0000 ${DOMAIN} 000${role} 0000 03 616263`;
const limits = (on) => `0000 00000000 ${on ? 8 : 0}0000003 00000000`;
const mrp = (role) => onInterface(0x8052, block(0x0211, ring(role)));
const contained = ({ subslot, index, data }) =>
  block(0x0401, `0000 00000000 0000 ${word(subslot)} 0000 ${word(index)} ${data.toString("hex")}`);
const container = (...records) => onInterface(0x80b0, records.map(contained).join(""));

/** Each is off with 0 and on with 1. */
const FEATURES = Object.entries({
  "an MRP role": mrp,
  "an MRP role by instance": (on) => onInterface(0x8052, block(0x0211, `0001 ${block(0x0231, ring(on))}`, "0101")),
  "MRP checks": (on) => onInterface(0x8051, block(0x0213, `0000 ${DOMAIN} 0000000${on}`)),
  "MRP checks by instance": (on) =>
    onInterface(0x8051, block(0x0213, `0001 ${block(0x0233, `0000 ${DOMAIN} 0000000${on}`)}`, "0101")),
  "a ring port": (on) => record(0x8001, 0x8053, block(0x0214, `0000 ${on ? DOMAIN : "00".repeat(16)}`)),
  synchronisation: (on) =>
    onInterface(0x802d, block(0x0203, `0000 ${DOMAIN} ${"00".repeat(24)} 000${on} 0000 03 616263`, "0102")),
  "checks of dropped frames": (on) => onInterface(0x8070, block(0x0230, limits(on))),
  "checks of a fibre": (on) => record(0x8001, 0x8061, block(0x0223, limits(on))),
  "a fibre": (on) => record(0x8001, 0x8062, block(0x0222, `0000 0000000${on} 00000000`)),
  "a speed that the port lacks": (on) => portAdjust(0x020e, `0000 ${word(30 * on)} 0000`),
  "turning the only port off": (on) => portAdjust(0x021b, `0000 000${on + 1} 0000`),
  "a short preamble": (on) => portAdjust(0x0226, `0000 000${on} 0000`),
  "a special medium": (on) => portAdjust(0x0229, `0000 0${on}00 0000`),
  "the check of a special medium": (on) => portCheck(0x0227, `0${on}00`),
});

async function connected(options = {}, world = newWorld()) {
  const device = await world.device({ ...DEVICE, ...options });
  const plc = new ScriptedPlc(world);
  await plc.connect();
  const read = ({ api, slot, subslot, index }) => world.run(plc.records.read({ api, slot, subslot, index }));
  const write = async (...records) => (await plc.writeMany(records)).results;
  return { world, device, plc, read, write };
}

test.each(FEATURES)("%s: off is taken and read back in every mode, and on only when adopting", async (_, setting) => {
  for (const options of [{}, { slots: { 1: "process" } }, { adopt: true }]) {
    const { world, plc, read, write } = await connected(options);
    expect(await write(setting(0), setting(1))).toEqual([0, options.adopt ? 0 : NOT_SUPPORTED]);
    await plc.control("prmEnd");
    const kept = setting(options.adopt ? 1 : 0);
    expect(await read(kept)).toEqual(kept.data);
    expect((await read({ ...kept, index: 0xf842 })).includes(kept.data)).toBe(true);
    const warnings = world.logs.filter(({ level }) => level === "warn");
    expect(warnings.map(({ message, cause }) => message + cause)).toEqual([
      expect.stringContaining("which this device does not do"),
    ]);
  }
});

test("a port may have a domain where the interface has no role", async () => {
  const { write } = await connected();
  expect(await write(mrp(0), record(0x8001, 0x8053, block(0x0214, `0000 ${DOMAIN}`)))).toEqual([0, 0]);
});

test.each([
  [1, 0],
  [2, NOT_SUPPORTED],
])("with %i ports, the end of a sync domain or of multicasts gets the status %i", async (ports, status) => {
  const world = newWorld();
  const host = world.host();
  const links = [host.ports()[0], world.host().ports()[0]].slice(0, ports);
  const { write } = await connected({ host: Object.assign(host, { ports: () => links }) }, world);
  const boundaries = (on) => [
    portAdjust(0x0209, `0000 0000000${on} 0000 0000`),
    portAdjust(0x0209, `0000 00000000 0000000${on} 0000 0000`, "0101"),
    portAdjust(0x0210, `0000 0000000${on} 0000 0000`),
  ];
  expect(await write(...boundaries(0), ...boundaries(1))).toEqual([0, 0, 0, status, status, status]);
});

test("a role that was stored while adopting is not shown by the same device with a GSDML", async () => {
  const store = memoryStore();
  const first = await connected({ adopt: true, store });
  await first.write(mrp(1));
  await first.plc.control("prmEnd");
  await first.world.run(first.device.close());
  for (const [adopt, data] of [
    [true, mrp(1).data],
    [false, hex("")],
  ]) {
    const world = newWorld();
    const device = await world.device({ ...DEVICE, adopt, store });
    expect(await world.run((await world.inspector()).read(mrp(1)))).toEqual(data);
    await world.run(device.close());
  }
});

test("the parameter UUID of fast start-up is taken", async () => {
  const { read, write } = await connected();
  const fastStartUp = record(0, 0xe050, block(0x0609, `0000 ${block(0x0601, `0000 00000001 ${DOMAIN}`)}`));
  expect([await write(fastStartUp), await read(fastStartUp)]).toEqual([[0], fastStartUp.data]);
});

test("the keep-alive record is empty", async () => {
  const { read } = await connected();
  expect(await read(record(0, 0xfbff, ""))).toEqual(hex(""));
});

test("a container is unpacked, and a refused record in it fails no other", async () => {
  const { read, write } = await connected();
  const preamble = portAdjust(0x0226, "0000 0000 0000");
  const siemens = onInterface(0xb050, block(0xb050, "0000 00000000"));
  expect(await write(container(mrp(0), siemens))).toEqual([0]);
  expect(await write(container(mrp(2), preamble))).toEqual([NOT_SUPPORTED]);
  expect([await read(mrp(0)), await read(preamble)]).toEqual([mrp(0).data, preamble.data]);
  const cut = onInterface(0x80b0, contained(mrp(0)).slice(0, -2));
  expect(await write(container(container(mrp(0))), cut)).toEqual([0xdf80b000, 0xdf80b100]);
});

test("a MultipleWrite succeeds as a call, with each error in its record's result", async () => {
  const { device, plc, read } = await connected();
  device.handleRecord(7, { write: () => {} });
  const records = [record(1, 0x8fff, "00"), mrp(0), { ...mrp(0), slot: 9 }, record(1, 7, "01"), record(1, 0xe040, "")];
  expect(await plc.writeMany(records)).toEqual({
    status: 0,
    summary: 0,
    results: [0xdf80b000, 0, 0xdf80b200, 0, 0xdf80b000],
  });
  expect(await read(mrp(0))).toEqual(mrp(0).data);
  const stranger = await plc.writeMany([mrp(0)], "11111111-1111-1111-1111-111111111111");
  expect(stranger).toEqual({ status: 0xdf814005, summary: 0xdf814005, results: [0xdf814005] });
});

needing("tshark")("Wireshark's view of the settings", () => {
  test("it reads each as these tests mean it, and our replies say that there is no ring", async () => {
    const { world, plc, read, write } = await connected({ adopt: true });
    await write(...FEATURES.map(([, setting]) => setting(1)));
    await write(container(mrp(1)));
    await plc.control("prmEnd");
    for (const one of [
      onInterface(0x8050, ""),
      record(0x8001, 0x8054, ""),
      record(0, 0xf842, ""),
      record(0, 0xfbff, ""),
    ])
      await read(one);
    expect(complaints(world.frames)).toEqual([]);
    const fields = ["mrp_role", "preamble_length", "mau_type", "port_state", "sync_properties"];
    const [written] = tshark(world.frames, "pn_io.index == 0xe040", ...fields.map((name) => `pn_io.${name}`));
    expect(written.map((values) => values.split(",").map(Number))).toEqual([[1, 1], [1], [30], [2], [1]]);
    expect(tshark(world.frames, "pn_io.block_type == 0x0212", "pn_io.mrp_role", "pn_io.mrp_domain_name")).toEqual([
      ["0x0000", "abc"],
    ]);
  });

  test("an alarm's maintenance status has the qualifiers of all the submodule's diagnoses", async () => {
    const world = newWorld();
    const { device, read, remote } = await world.pair().then((pair) => ({
      ...pair,
      read: (index) => world.run(pair.remote.readRecord({ slot: 0, subslot: 1, index })),
    }));
    device.slot(1).addDiagnosis({ errorType: 1, severity: "advice" });
    await read(0xe002);
    device.slot(1).addDiagnosis({ errorType: 2, qualifier: 20 });
    device.slot(1).addDiagnosis({ errorType: 3, qualifier: 31 });
    await world.advance(100);
    device.slot(1).removeDiagnosis({ errorType: 2 });
    await world.advance(100);
    expect(tshark(world.frames, "pn_io.maintenance_status", "pn_io.maintenance_status").flat()).toEqual([
      "0x00000008",
      "0x0010000a",
      "0x8010000a",
      "0x80000008",
    ]);
    expect(tshark(world.frames, "pn_io.submodule_state", "pn_io.submodule_state.advice").flat().map(Number)).toEqual([
      1,
    ]);
    expect(remote.diagnoses.map(({ severity }) => severity)).toEqual(["advice", "fault"]);
  });
});

const ROUTINE_CHECKS = [
  [0x020a, "01 08 706f72742d303031 03 706c63", "CheckPeers"],
  [0x020b, "0000 00000000", "CheckLineDelay"],
  [0x020c, "0010", "Checking MAUType"],
  [0x021c, "0001", "Checking LinkState"],
  [0x021e, "0000", "CheckSyncDifference"],
  [0x021f, "0001", "CheckMAUTypeDifference"],
  [0x0227, "0000", "CheckMAUType-Extension"],
];

test("a port check takes all of its blocks at once, but not 0x0228, which is a fibre's diagnosis", async () => {
  const { read, write } = await connected();
  const blocks = ROUTINE_CHECKS.map(([type, content]) => block(type, content)).join("");
  const all = record(0x8001, 0x802b, block(0x0200, `0000 0000 8001 ${blocks}`));
  expect(await write(all, portCheck(0x0228, "0000"))).toEqual([0, NOT_SUPPORTED]);
  expect(await read(all)).toEqual(all.data);
});

needing("tshark")("the blocks of a port check", () => {
  test("have the numbers that Wireshark gives them", () => {
    const values = execFileSync("tshark", ["-G", "values"], {
      maxBuffer: 2 ** 28,
      stdio: ["ignore", "pipe", "ignore"],
    });
    for (const [type, , name] of [...ROUTINE_CHECKS, [0x0228, "", "Reading real fiber optic diagnosis data"]])
      expect(values.includes(`\tpn_io.block_type\t0x${type.toString(16)}\t${name}\n`), name).toBe(true);
  });
});
