import { expect, test } from "vitest";
import { encodeFrame } from "../../../src/base/wire/frame.js";
import { describeDifferences } from "../../../src/tools/analysis/differences.js";
import { htmlReport } from "../../../src/tools/analysis/report.js";
import { analyze, running } from "../../support/analysis.js";
import { DEVICE, newWorld, parsed } from "../../support/world.js";

const said = (frames) =>
  analyze(frames).findings.map(({ kind, text }) => `${kind}: ${text.replace(/ \([\da-f:]{17}\)/g, "")}`);

test("a sound connection has its steps, modules and streams, and nothing to complain of", async () => {
  const { world, remote } = await running({ slots: { 1: "scaled" } });
  await world.run(remote.close());
  await world.advance(500);
  await world.run(world.dcp().scan());
  const { connections, streams, stations, findings, protocols } = analyze(world.frames);
  expect(findings).toMatchObject([{ kind: "release", severity: "note" }]);
  expect(connections).toMatchObject([{ startup: "advanced", cycleMs: 8, watchdogMs: 24, end: { reason: "released" } }]);
  expect(connections[0].steps.map(({ step }) => step).filter((step) => !/put$/.test(step))).toEqual([
    "connect",
    "accepted",
    "firstWrite",
    "parametersEnd",
    "applicationReady",
    "running",
  ]);
  expect(connections[0].submodules.at(-1)).toMatchObject({
    slot: 1,
    moduleIdent: 0x101,
    inputBytes: 2,
    outputBytes: 2,
  });
  expect(
    streams.map(({ direction, meanUs, p99Us, deviationUs }) => [direction, meanUs, p99Us, deviationUs]).sort(),
  ).toEqual([
    ["input", 8000, 8000, 0],
    ["output", 8000, 8000, 0],
  ]);
  expect(stations).toContainEqual(expect.objectContaining({ name: "dev", ip: "10.0.0.2", role: "device" }));
  expect(protocols.reduce((sum, { frames }) => sum + frames, 0)).toBe(world.frames.length);
});

test("a refused Connect is explained, with its frames", async () => {
  const world = newWorld();
  await world.device({ ...DEVICE, allowedControllers: ["10.0.0.99"] });
  await expect(world.run(world.controller({ name: "plc" }).connect(DEVICE))).rejects.toThrow();
  const [finding] = analyze(world.frames).findings;
  expect(finding.text).toMatch(/^dev \(.+\) refused the Connect from plc \(.+\): .+ \(DB /);
  expect(finding.frames.map((number) => parsed(world.frames[number - 1].data).rpc)).toMatchObject([
    { operation: 0, type: 0 },
    { operation: 0, type: 2 },
  ]);
});

test("a device that falls silent: its stream stopped, the controller aborted, and nobody has the name", async () => {
  const { world, device } = await running();
  device.host.link.setUp(false);
  await world.advance(3000);
  expect(said(world.frames)).toEqual([
    expect.stringMatching(/^stream-stopped: The frames 0x\w+ from dev to controller-\w+ stopped at 1\.\d+ s/),
    expect.stringMatching(/^abort: controller-\w+ aborted its connection with dev: the watchdog expired/),
    expect.stringMatching(/^name-unanswered: .* the name "dev"/),
  ]);
  device.host.link.setUp(true);
  await world.advance(5000);
  const { streams, connections, findings } = analyze(world.frames);
  expect([streams.length, connections.length, findings.map(({ kind }) => kind)]).toEqual([
    4,
    2,
    expect.not.arrayContaining(["name-unanswered", "near-miss", "frames-lost"]),
  ]);
});

test("a call without its reply, and a start-up that gets stuck", async () => {
  const { world } = await running();
  await world.advance(10_000);
  const isControl = ({ rpc }) => rpc?.operation === 4;
  const [prmEnd] = world.frames.filter(({ data }) => isControl(parsed(data)));
  expect(said(world.frames.filter((frame) => frame === prmEnd || !isControl(parsed(frame.data))))).toEqual([
    expect.stringMatching(/^no-answer: The capture has no answer from dev to a control call from controller-/),
    "start-up-unfinished: The start-up of dev did not finish: the device never reported ApplicationReady.",
  ]);
});

test("one lost frame is a counter jump and a near miss", async () => {
  const { world, inputs } = await running();
  const frames = world.frames.filter((frame) => frame !== inputs[50]);
  expect(said(frames)).toEqual([
    expect.stringMatching(/^near-miss: A gap of 16 ms .* nearly missed the watchdog of 24 ms/),
    expect.stringMatching(/^frames-lost: .* skips 1 cycles/),
  ]);
  expect(analyze(frames).findings[0].frames).toEqual([49, 51].map((at) => frames.indexOf(inputs[at]) + 1));
});

test("a cycle other than the agreed one", async () => {
  const { world, inputs } = await running({ watchdog: 10 });
  expect(said(world.frames.filter((frame) => inputs.indexOf(frame) % 2 !== 1))).toEqual([
    expect.stringMatching(/^wrong-cycle: .* every 16 ms, but 8 ms was agreed/),
  ]);
});

test("two taps give the switching delay, and a mirror port's copies are not counted", async () => {
  const { world, inputs } = await running();
  const doubled = (tap) => world.frames.flatMap((frame) => [frame, { ...frame, tap, timeMs: frame.timeMs + 0.0085 }]);
  const input = (frames) => analyze(frames).streams.find(({ direction }) => direction === "input");
  expect(input(doubled(1))).toMatchObject({
    frames: inputs.length,
    duplicates: 0,
    switchingDelayUs: { count: inputs.length, mean: 8.5 },
    meanUs: 8000,
  });
  expect(said(doubled(1))).toEqual([]);
  expect(input(doubled(0))).toMatchObject({ frames: inputs.length, duplicates: inputs.length });
  expect(analyze(doubled(0))).toMatchObject({
    connections: [{}],
    findings: [{ kind: "duplicate-frames" }, { kind: "duplicate-frames" }],
  });
});

test("duplicate names and addresses, a wrong module and a diagnosis", async () => {
  const world = newWorld();
  const { device } = await world.pair({ slots: { 1: "process", 2: "di-8" } }, { slots: { 1: "process", 2: "do-8" } });
  device.slot(1).addDiagnosis({ channel: 0, errorType: 6 });
  await world.device(DEVICE);
  await world.run(world.dcp().scan());
  const text = said(world.frames).join("\n");
  expect(text).toMatch(/module-differs: In dev, slot 2 has module 0x00000201, where 0x00000202 is expected/);
  expect(text).toMatch(/diagnosis: dev reported a diagnosis in 1\/1: .*break/i);
  expect(text).toMatch(/duplicate-name: .* the name "dev"/);
  expect(text).toMatch(/duplicate-address: .* the address 10.0.0.2/);
});

test("a submodule's state is read in the older coding too", () => {
  const submodules = [{ otherBits: 1 }, { otherBits: 2 }, { detailed: 1, fault: 1 }].map((state, at) => ({
    subslot: at + 1,
    ident: 7,
    state,
  }));
  const block = { kind: "moduleDiff", apis: [{ api: 0, modules: [{ slot: 1, ident: 1, state: 2, submodules }] }] };
  expect(describeDifferences([block], [])).toEqual([
    "submodule 1/1 is 0x00000007, which is not the expected one",
    "submodule 1/2 belongs to another controller",
  ]);
});

test("markup in a station's strings stays text in the report", async () => {
  const { world, device } = await running();
  const blocks = ["name", "stationType"].map((kind) => ({ kind, prefix: 0, value: '"><script>alert(1)</script>' }));
  const data = encodeFrame({
    source: device.mac,
    destination: "02:00:00:00:00:01",
    protocol: "dcp",
    dcp: { frameId: 0xfeff, service: 5, type: 1, xid: 1, delayFactor: 0, blocks },
  });
  const html = htmlReport(analyze([...world.frames, { data, timeMs: world.clock.now() }]), "<img src=x>");
  expect(html).toContain("&#60;script&#62;alert(1)");
  expect(html).not.toMatch(/<script|<img|NaN|src="|href=/);
  expect(html.match(/frames by interval/g)).toHaveLength(2);
});
