import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { readCapture } from "../../../src/formats/capture/reader.js";
import { Analyzer } from "../../../src/tools/analysis/analyzer.js";
import { findingsTable } from "../../../src/tools/analysis/tables.js";
import { loadScenario } from "../../../src/tools/simulator/scenario.js";
import { runScenario } from "../../../src/tools/simulator/simulate.js";
import { analyze, running } from "../../support/analysis.js";
import { corpusCapture } from "../../support/files.js";
import { needing, SHARED } from "../../support/needs.js";
import { DEVICE, newWorld, parsed } from "../../support/world.js";

const grave = ({ findings }) => findings.filter(({ severity }) => severity !== "note");
const kinds = (analysis) => grave(analysis).map(({ kind }) => kind);
const lights = ({ devices }) => Object.fromEntries(devices.map(({ name, light }) => [name, light]));

async function analyzeFile(path) {
  const analyzer = new Analyzer();
  await readCapture(path, (frame) => void analyzer.add(frame));
  return analyzer.finish();
}

async function simulated(scenario, link) {
  const frames = [];
  const { result, network } = await runScenario(await loadScenario(scenario), { link }, (data, timeMs) =>
    frames.push({ data: Buffer.from(data), timeMs }),
  );
  return { result, analysis: analyze(frames), macOf: (name) => network.node(name).mac };
}

function star(count, { plc, device, ...rest } = {}) {
  const names = Array.from({ length: count }, (_, at) => `io-${at + 1}`);
  const devices = names.map((name) => [name, { type: "device", cycle: "16ms", ...device }]);
  return {
    nodes: { plc: { type: "controller", ...plc }, hub: { type: "switch" }, ...Object.fromEntries(devices) },
    links: ["plc", ...names].map((name) => ({ between: [name, "hub"] })),
    warmup: 0,
    duration: "3s",
    ...rest,
  };
}

const TWO_PORTS = [
  ["plc", "hub"],
  ["hub", "io-1"],
  ["plc", "io-2"],
];
const onTwoPorts = (rest) => star(2, { links: TWO_PORTS.map((between) => ({ between })), ...rest });

needing("shared")("recordings", () => {
  test.each([
    ["healthy.pcap", [], { light: "green", state: "running" }],
    ["plc-stops.pcap", ["provider-stopped"], { light: "red", state: "stopped" }],
    ["inputs-turn-bad.pcap", ["iops-bad", "iocs-bad"], { light: "red", state: "disturbed" }],
  ])("%s has %j", async (name, expected, device) => {
    const analysis = await analyzeFile(`${SHARED}/faults/${name}`);
    expect([kinds(analysis), analysis.devices]).toMatchObject([expected, [device]]);
    expect(analysis.incidents.map(({ timeMs }) => Math.round(timeMs / 100))).toEqual(expected.length > 0 ? [20] : []);
  });

  test("the only error in all those of real equipment is an abort that took place", async () => {
    const errors = [];
    for (const name of readdirSync(corpusCapture("")))
      for (const { severity, kind } of (await analyzeFile(corpusCapture(name))).findings)
        if (severity === "error") errors.push([name, kind]);
    expect(errors).toEqual([["s7-1500_p-net_alarms.pcap", "abort"]]);
  });

  test.each([
    ["identify-requests-only.pcap", {}],
    ["s7-300_et200s_2005.pcap", { "IM151-3PN": "green" }],
  ])("no device is missed in %s", async (name, expected) => {
    const analysis = await analyzeFile(corpusCapture(name));
    expect([kinds(analysis), lights(analysis)]).toEqual([[], expected]);
  });
});

test("a tap at one device blames none of the others, and gives them no all-clear", async () => {
  const { analysis } = await simulated(star(3), ["hub", "io-3"]);
  expect([kinds(analysis), lights(analysis)]).toEqual([[], { "io-3": "green" }]);
});

test("a device behind the controller's other port is missed only while the controller asks for it", async () => {
  const events = [
    { at: 0, disconnect: "io-2" },
    { at: "4s", connect: "io-2" },
  ];
  const until = async (duration) => (await simulated(onTwoPorts({ events, duration }), ["plc", "hub"])).analysis;
  expect(grave(await until("3.9s"))).toMatchObject([{ kind: "name-unanswered", severity: "error", active: true }]);
  expect(grave(await until("10s"))).toEqual([]);
});

test("a start-up's search does not count among the retries after a later break", async () => {
  const events = [
    { at: "3s", disconnect: "io-2" },
    { at: "3.5s", connect: "io-2" },
  ];
  const { analysis } = await simulated(onTwoPorts({ events, duration: "6s" }), ["plc", "hub"]);
  expect(kinds(analysis)).not.toContain("name-unanswered");
});

test("a search is answered by its Xid, whatever name the reply has", async () => {
  const { world } = await running();
  const [search, reply] = world.frames.filter(({ data }) => parsed(data).dcp?.service === 5);
  const renamed = Buffer.from(reply.data);
  renamed.write("xyz", renamed.indexOf(DEVICE.name));
  const lldp = world.frames.filter(({ data }) => parsed(data).protocol === "lldp").slice(0, 2);
  const thrice = (...all) =>
    [0, 1000, 2000, 3000].flatMap((timeMs) => all.map(({ data }, at) => ({ data, timeMs: timeMs + at })));
  expect(kinds(analyze(thrice(...lldp, search)))).toEqual(["name-unanswered"]);
  expect(analyze(thrice(...lldp, search, { data: renamed })).findings).toEqual([]);
});

test("a connection for writing a record has no start-up to finish", async () => {
  const world = newWorld();
  await world.device(DEVICE);
  const inspector = await world.inspector();
  await world.run(inspector.withAccess((records) => records.read({ slot: 0, subslot: 1, index: 0xaff0 })));
  await world.advance(12_000);
  const analysis = analyze(world.frames);
  expect([analysis.connections, kinds(analysis)]).toMatchObject([[{ end: { reason: "released" } }], []]);
});

test("the devices that a controller's full queue starves are red, and only those", async () => {
  const scenario = star(5, { plc: { queueFrames: 2 }, device: { cycle: "1ms" }, warmup: "2s", duration: "200ms" });
  const { result, analysis, macOf } = await simulated(scenario, ["plc", "hub"]);
  const starved = result.connections.filter((one) => one.starved).map(({ device }) => macOf(device));
  const red = analysis.devices.filter(({ light }) => light === "red").map(({ mac }) => mac);
  expect(starved.length).toBeGreaterThan(0);
  expect(red.sort()).toEqual(starved.sort());
  expect(grave(analysis).map(({ text }) => text)).toEqual(starved.map(() => expect.stringContaining("is starved")));
});

test("a cable that is pulled and put back is one incident, and its neighbour stays green", async () => {
  const link = ["io-1", "hub"];
  const events = [
    { at: "2s", link, up: false },
    { at: "2.5s", link, up: true },
  ];
  const { analysis } = await simulated(star(2, { events, duration: "6s" }), ["plc", "hub"]);
  expect(analysis.devices).toMatchObject([
    { name: "io-1", light: "red", present: "yellow", state: "running" },
    { name: "io-2", light: "green", present: "green", incidents: [] },
  ]);
  expect(analysis.incidents).toHaveLength(1);
  expect(findingsTable(analysis).rows.map((row) => row[3])).toEqual([
    "What happened",
    expect.stringMatching(/^The frames .* from io-1 .* stopped at/),
    expect.stringMatching(/^↳ plc .* aborted/),
    expect.stringMatching(/^↳ plc .* looked for the name "io-1" for/),
    expect.stringMatching(/^↳ plc .* connected to io-1 .* again/),
  ]);
});

test("faults of two devices at different times are two incidents", async () => {
  const events = [
    { at: "2s", disconnect: "io-1" },
    { at: "2.3s", disconnect: "io-2" },
  ];
  const { analysis } = await simulated(star(3, { events }), ["plc", "hub"]);
  expect(lights(analysis)).toEqual({ "io-1": "red", "io-2": "red", "io-3": "green" });
  expect(analysis.devices.map(({ incidents }) => incidents)).toEqual([...analysis.incidents.map(({ id }) => [id]), []]);
});

test("without the Connect, a byte that has been taken for a status is cleared once it proves to be data", async () => {
  const { world, inputs } = await running();
  const FREE_BYTE = 50;
  const withValues = (values) => {
    inputs.forEach(({ data }, at) => (data[FREE_BYTE] = values[Math.floor((at * values.length) / inputs.length)]));
    return kinds(analyze(world.frames.filter(({ timeMs }) => timeMs >= inputs[10].timeMs)));
  };
  expect(withValues([0x80, 0, 0x80, 0, 0x80])).toEqual(["iops-bad"]);
  expect(withValues([0x80, 0, 0x80, 0, 0x80, 0x81])).toEqual([]);
});

test.each([600, 2048, 3_600_000])("a capture whose clock is set back by %i ms stops no stream", async (stepMs) => {
  const { world } = await running();
  await world.advance(3000);
  const stepAt = world.frames.length - 100;
  const analysis = analyze(
    world.frames.map((one, at) => (at < stepAt ? one : { ...one, timeMs: one.timeMs - stepMs })),
  );
  expect(analysis.findings).toMatchObject([{ kind: "clock-step", severity: "note", frames: [stepAt + 1] }]);
  expect(lights(analysis)).toEqual({ dev: "green" });
});

test("a clock that is set ahead loses no frames, unless the counter may have come round meanwhile", async () => {
  const { world, inputs } = await running();
  const stepAt = world.frames.indexOf(inputs[60]);
  const stepped = (stepMs) =>
    analyze(world.frames.map((one, at) => (at < stepAt ? one : { ...one, timeMs: one.timeMs + stepMs })));
  const analysis = stepped(3_600_000);
  expect(analysis.findings).toMatchObject([{ kind: "clock-step", text: expect.stringMatching(/ahead by 3600 s/) }]);
  expect([lights(analysis), analysis.durationMs]).toEqual([{ dev: "green" }, stepped(0).durationMs]);
  expect(kinds(stepped(2 * 2048))).toContain("frames-lost");
  expect(kinds(stepped(500))).toContain("near-miss");
});

test("a device that is seen only on a backup connection gets no all-clear", async () => {
  const { world, inputs } = await running();
  await world.advance(1000);
  const sameStream = ({ data }) => data.subarray(0, 20).equals(inputs[0].data.subarray(0, 20));
  for (const { data } of world.frames.filter(sameStream)) data[data.length - 2] &= ~1;
  const analysis = analyze(world.frames);
  expect(kinds(analysis)).toEqual([]);
  expect(analysis.devices).toMatchObject([
    { light: "unknown", present: "unknown", reason: expect.stringMatching(/backup/) },
  ]);
});
