import { expect, onTestFinished, test } from "vitest";
import { assignStations, readInventory, startDevice } from "../../../src/index.js";
import { assign, inventoryCsv, readWishes, takeInventory } from "../../../src/plant/inventory/jobs.js";
import { createTestNetwork } from "../../../src/testing.js";
import { tempFile } from "../../support/files.js";
import { cabinet, configured, macOf } from "./cabinet.js";

async function site(...options) {
  const parts = cabinet();
  const { world, tool } = parts;
  const devices = await parts.line(...options);
  return {
    ...parts,
    devices,
    run: (rows, settings) => world.run(assign(tool, readWishes(Buffer.from(rows.join("\n")), "list.csv"), settings)),
    state: () => devices.map(({ name, ip }) => `${name} ${ip}`),
    sets: () => world.seen("dcp", tool.port.mac).filter(({ dcp }) => dcp.service === 4),
  };
}

const outcomes = ({ rows }) => rows.map(({ status, text }) => (text ? `${status}: ${text}` : status));

test("a preview changes nothing, and a line of new devices is then named by place from this computer", async () => {
  const { run, state, sets } = await site({}, {}, {});
  const list = [
    "place,name,ip,gateway",
    "port-002.b,c,10.0.0.3/24,10.0.0.254",
    "this computer,a,10.0.0.1/24",
    "port-002.a,b",
  ];
  const { rows, digest, ok, applied } = await run(list);
  expect({ ok, applied, macs: rows.map(({ mac }) => mac) }).toEqual({
    ok: true,
    applied: false,
    macs: [3, 1, 2].map(macOf),
  });
  expect(rows[0].after).toEqual({ name: "c", ip: "10.0.0.3", netmask: "255.255.255.0", gateway: "10.0.0.254" });
  expect(sets()).toEqual([]);
  expect(outcomes(await run(list, { apply: digest }))).toEqual(["done", "done", "done"]);
  expect(state()).toEqual(["a 10.0.0.1", "b 0.0.0.0", "c 10.0.0.3"]);
  expect(sets().map(({ dcp }) => dcp.blocks[0].prefix)).toEqual([1, 1, 1, 1, 1]);
  expect(outcomes(await run(list, { apply: true }))).toEqual(["unchanged", "unchanged", "unchanged"]);
});

test("an inventory without its MAC addresses commissions a second cabinet, unless that is cabled otherwise", async () => {
  const first = await site(...["a", "b", "c"].map(configured));
  const list = [
    inventoryCsv(await first.world.run(takeInventory(first.tool, { community: false }))).replace(/02:ab[\w:]+/g, ""),
  ];
  const { run, state, plug, devices, world } = await site({}, {}, {});
  plug(devices[1], 2, devices[2], 3);
  await world.advance(100);
  expect(outcomes(await run(list, { apply: true }))).toEqual([
    "change",
    "problem: no station answers at port-001.c",
    "change",
  ]);
  plug(devices[1], 2, devices[2], 1);
  await world.advance(100);
  await run(list, { apply: true });
  expect(state()).toEqual(["a 10.0.0.1", "b 10.0.0.2", "c 10.0.0.3"]);
});

test("stations trade names and addresses, and no two ever have the same", async () => {
  const { run, state, devices, world } = await site(...["a", "b", "c"].map(configured));
  const twice = [];
  world.wire.traffic.subscribe(() => {
    const held = devices.flatMap(({ name, ip }) => [name, ip]).filter((one) => one !== "" && one !== "0.0.0.0");
    if (new Set(held).size < held.length) twice.push(held);
  });
  const rows = [`${macOf(1)};b;10.0.0.3/24`, `${macOf(2)};a;10.0.0.1/24`, `${macOf(3)};c;10.0.0.2/24`];
  expect((await run(["mac;name;ip", ...rows], { apply: true })).ok).toBe(true);
  expect(state()).toEqual(["b 10.0.0.3", "a 10.0.0.1", "c 10.0.0.2"]);
  expect(twice).toEqual([]);
});

test("one bad row of any kind, and no station is changed", async () => {
  const { run, sets, world } = await site({}, {}, configured("taken", 2), configured("busy", 3));
  world.host({ mac: "02:cc:00:00:00:01", ip: "10.0.0.77/24" });
  await world.run(
    world.controller({ ip: "10.0.0.100/24", name: "plc" }).connect({ ...configured("busy", 3), cycle: "512ms" }),
  );
  const two = macOf(2);
  for (const [row, problem] of [
    [`${two},,Pump 2`, /not a legal station name.*"pump-2"/],
    [`${two},,good`, /row 2 has the name "good" too/],
    [`${two},,taken`, /02:ab:00:00:03:00 has the name "taken" too/],
    [`${two},,x,10.0.0.1/24`, /row 2 has 10.0.0.1 too/],
    [`${two},,x,10.0.0.3/24`, /02:ab:00:00:03:00 has 10.0.0.3 too/],
    [`${two},,x,10.0.0.77/24`, /in use by 02:cc:00:00:00:01/],
    [`${two},,x,10.0.0.200/24`, /in use by this computer/],
    [`${two},,x,10.0.0.9`, /needs a prefix/],
    [`${two},,x,10.0.0.9/24,10.1.0.1`, /gateway 10.1.0.1 is in another subnet/],
    [`${two},,x,,,0x2a`, /vendor ID 0xffff, not 0x002a/],
    [`${two},port-002.taken,x`, /02:ab:00:00:04:00 is at port-002.taken, not/],
    [`${macOf(1)},,x`, /row 2 means 02:ab:00:00:01:00 too/],
    [`${macOf(9)},,x`, /does not answer/],
    [`${macOf(4)},,x`, /exchanging data with plc/],
    [",port-003.good,x", /no station answers at port-003.good/],
    [",port-002.x,x", /neighbour at port-002.x was not found/],
    [",shelf 2,x", /not a place/],
    [",,x", /neither a MAC address nor a place/],
  ]) {
    const result = await run(["mac,place,name,ip,gateway,vendor id", `${macOf(1)},,good,10.0.0.1/24`, row], {
      apply: true,
    });
    expect(result, row).toMatchObject({
      ok: false,
      applied: false,
      rows: [{}, { row: 3, status: "problem", text: expect.stringMatching(problem) }],
    });
  }
  expect(sets()).toEqual([]);
});

test("what was previewed is what is applied, or nothing", async () => {
  const { run, sets, plug, devices, world } = await site({ name: "a" }, {}, {});
  const list = ["place,name", "port-002.a,b"];
  const { digest } = await run(list);
  plug(devices[0], 2, devices[2], 1);
  await world.advance(100);
  await expect(run(list, { apply: digest })).rejects.toThrow(/changed since the preview/);
  expect(sets()).toEqual([]);
});

test("a station that falls silent stops the rest, and each row says how it was left", async () => {
  const { run, state, world } = await site({}, {}, {});
  world.drop(({ dcp, destination }) => destination === macOf(2) && dcp?.blocks?.[0]?.kind === "name");
  const list = ["mac,name,ip", ...["a", "b", "c"].map((name, at) => `${macOf(at + 1)},${name},10.0.0.${at + 1}/24`)];
  expect(outcomes(await run(list, { apply: true }))).toEqual([
    "done",
    expect.stringMatching(/^failed: .* does not answer .*last confirmed no name and 10.0.0.2\/24$/),
    "change: not done, since row 3 failed",
  ]);
  expect(state()).toEqual(["a 10.0.0.1", " 10.0.0.2", " 0.0.0.0"]);
});

test("from the library, on a test network", async () => {
  const network = createTestNetwork();
  onTestFinished(() => network.close());
  const device = await startDevice({ interface: network.attach() });
  const port = network.attach({ ip: "10.0.0.200/24" });
  const file = tempFile("list.csv", `mac,name,ip\n${device.mac},pump,10.0.0.5/24\n`);
  expect((await readInventory({ interface: port, plan: file })).comparison.asPlanned).toBe(0);
  expect((await assignStations({ interface: port, file, apply: true })).ok).toBe(true);
  const { comparison, csv } = await readInventory({ interface: port, plan: file });
  expect(comparison.matches).toBe(true);
  expect(csv).toContain(`pump,${device.mac},10.0.0.5/24,`);
});
