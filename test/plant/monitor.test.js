import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { SteadyTime } from "../../src/base/platform/tap.js";
import { parseByteSize } from "../../src/base/support/quantities.js";
import { IncidentFolder } from "../../src/formats/capture/incident-folder.js";
import { IncidentRecorder } from "../../src/formats/capture/incident-recorder.js";
import { messagesOf } from "../../src/frontends/mqtt/topics.js";
import { startMonitor } from "../../src/frontends/services/start-monitor.js";
import { metricsOf } from "../../src/frontends/web/metrics.js";
import { analyzeCapture } from "../../src/plant/capture-analysis.js";
import { FindingLog } from "../../src/plant/monitor/finding-log.js";
import { MonitorView } from "../../src/plant/monitor/view.js";
import { readEarlier } from "../../src/tools/analysis/earlier.js";
import { Findings } from "../../src/tools/analysis/findings.js";
import { LiveComparer } from "../../src/tools/simulator/live-compare.js";
import { loadScenario } from "../../src/tools/simulator/scenario.js";
import { readFrames, tempFile, tempFolder, writeFrames } from "../support/files.js";
import { cell } from "../support/scenarios.js";
import { monitorOf, START_TIME } from "../support/virtual-tap.js";
import { heard, newWorld } from "../support/world.js";
import { WRAPPERS } from "../support/wrapping.js";

async function watched(parts) {
  const world = newWorld();
  const watching = monitorOf(world, parts);
  const pair = await world.pair();
  pair.device.slot(1).input.set("Level", 41);
  await world.advance(1000);
  return { world, ...watching, ...pair };
}

const lights = (monitor) => monitor.status().devices.map(({ name, light, state }) => `${name} ${light} ${state}`);

test("a healthy plant is green with its named values, and a STOP is told as it happens", async () => {
  const { world, monitor, complaints, input, controller } = await watched();
  expect([lights(monitor), complaints()]).toEqual([["dev green running"], []]);
  expect(input()).toMatchObject({ device: "dev", valid: true, layout: "seen", values: { Level: 41 } });
  const changes = heard(monitor, "device");
  const stoppedAt = START_TIME + world.clock.now();
  controller.running = false;
  await world.advance(100);
  expect(complaints()[0].text).toMatch(/STOP/);
  expect(complaints()[0].time - stoppedAt).toSatisfy((ms) => ms >= -1 && ms < 20);
  expect(monitor.values().find(({ direction }) => direction === "output")).toMatchObject({
    valid: false,
    reason: "stopped",
  });
  await world.advance(1000);
  expect(changes).toMatchObject([{ name: "dev", state: "stopped" }]);
});

test("a device that falls silent: no value stays valid, and its last ones are given", async () => {
  const { world, tap, monitor, complaints, input, device } = await watched();
  const last = heard(monitor, "lastValues");
  tap.hidden = ({ source }) => source === device.mac;
  world.drop(tap.hidden);
  await world.advance(600);
  expect(input()).toMatchObject({ valid: false, reason: "disconnected" });
  expect(complaints().map(({ kind }) => kind)).toEqual(expect.arrayContaining(["stream-stopped", "abort"]));
  expect(last[0].submodules[0]).toMatchObject({ direction: "input", valid: true, values: { Level: 41 } });
  expect(lights(monitor)).toEqual(["dev red lost"]);
  const state = new MonitorView(monitor).state();
  expect(metricsOf(state)).toMatch(/^profinet_light\{device="dev"\} 2$[^]*^profinet_connected\{device="dev"\} 0$/m);
  const messages = messagesOf(state);
  expect(JSON.parse(messages.get("dev/1/1/input"))).toMatchObject({ valid: false, reason: "disconnected" });
  expect(JSON.parse(messages.get("dev/connection"))).toMatchObject({ connected: false, light: "red" });
  expect(messages.has("dev/diagnosis")).toBe(false);
});

test("the monitor's own losses are counted and not blamed on the plant, while the same gap unknown to it is", async () => {
  const { world, tap, monitor, complaints, input } = await watched();
  const losses = heard(monitor, "loss");
  await tap.losing(async () => {
    await world.advance(3000);
    expect([input().reason, lights(monitor)]).toEqual(["unseen", ["dev unknown unknown"]]);
  });
  await world.advance(2000);
  expect([complaints(), lights(monitor), input().valid]).toEqual([[], ["dev green running"], true]);
  expect(losses).toEqual([{ frames: tap.state.lostInKernel, total: monitor.status().lost }]);
  expect(losses[0].frames).toBeGreaterThanOrEqual(750);
  tap.hidden = () => true;
  await world.advance(300);
  expect([complaints()[0].kind, input().reason]).toEqual(["stream-stopped", "silent"]);
});

test("a finding that later frames refute is withdrawn, and no longer counted or listed", async () => {
  const { world, tap, monitor, complaints } = await watched();
  const revisions = heard(monitor, "revision");
  tap.hidden = () => true;
  await world.advance(2000);
  const stops = complaints().map(({ id }) => ({ id, kind: "stream-stopped", withdrawn: true }));
  expect([stops.length, monitor.status().findings.error]).toEqual([2, 2]);
  tap.hidden = undefined;
  await world.advance(1000);
  expect(revisions).toMatchObject(stops);
  expect(monitor.status().findings.error).toBe(0);
  expect(new MonitorView(monitor).state().monitor.recent.map(({ kind }) => kind)).not.toContain("stream-stopped");
});

test("a finding that turns out to be graver is told and counted anew, once", () => {
  const findings = new Findings(true);
  const log = new FindingLog(
    findings,
    () => undefined,
    () => START_TIME,
  );
  const revisions = [];
  log.revised.subscribe((revision) => revisions.push(revision));
  for (const severity of ["note", "error", "error"]) {
    findings.raise({ kind: "no-answer", severity, text: "Nothing.", at: [{ number: 1, timeMs: 5 }] });
    log.review();
  }
  expect(revisions).toMatchObject([{ id: 1, severity: "error", withdrawn: false, time: START_TIME + 5 }]);
  expect(log.counts).toEqual({ error: 1, warning: 0, note: 0 });
});

test("a start-up that the monitor has lost a part of is no fault, and a device lost meanwhile is one", async () => {
  const world = newWorld();
  const { tap, complaints, input } = monitorOf(world);
  const connecting = world.device({ name: "dev", ip: "10.0.0.2/24" });
  const device = await connecting;
  const remote = world.controller().connect({ name: "dev", ip: "10.0.0.2/24" });
  await world.until(() => world.seen("rpc").some(({ rpc }) => rpc.operation === 3));
  await tap.losing(() => world.run(remote));
  await world.advance(15_000);
  expect([complaints(), input().valid, input().layout]).toEqual([[], true, "assumed"]);
  await tap.losing(async () => {
    tap.hidden = ({ source }) => source === device.mac;
    world.drop(tap.hidden);
    await world.advance(500);
  });
  await world.advance(500);
  expect(complaints().map(({ kind }) => kind)).toContain("stream-stopped");
});

test("while its own link is down, nothing is known and nothing is blamed", async () => {
  const { world, tap, monitor, complaints, input } = await watched();
  const links = heard(monitor, "link");
  tap.state.link = "down";
  await world.advance(30_000);
  expect([input().reason, lights(monitor)]).toEqual(["unseen", ["dev unknown unknown"]]);
  expect(metricsOf(new MonitorView(monitor).state())).not.toMatch(/^profinet_connected/m);
  tap.state.link = "up";
  await world.advance(6000);
  expect([links, complaints(), lights(monitor)]).toEqual([
    [{ link: "down" }, { link: "up" }],
    [],
    ["dev green running"],
  ]);
  expect(input()).toMatchObject({ valid: true, layout: "assumed" });
});

test("a plant that is running already has values only with a capture of its Connect", async () => {
  const world = newWorld();
  const { device } = await world.pair();
  const earlier = await readEarlier([writeFrames(world.frames)]);
  const [bare, told] = [monitorOf(world), monitorOf(world, { earlier })];
  expect(told.monitor.values()).toEqual([]);
  device.slot(1).input.set("Level", 9);
  await world.advance(6000);
  expect([bare.monitor.values(), bare.complaints(), told.complaints()]).toEqual([[], [], []]);
  expect(told.input()).toMatchObject({ device: "dev", valid: true, layout: "assumed", values: { Level: 9 } });
  // Without the Connect, either of a lone pair may be the device.
  expect(lights(bare.monitor)).toContain("dev green running");
  expect(lights(told.monitor)).toEqual(["dev green running"]);
});

test.each(["ERSPAN II with the checksum", "PRP"])("a mirror with %s gives the same values", async (kind) => {
  const world = newWorld();
  const { tap, complaints, input } = monitorOf(world);
  const { frame } = tap.listener;
  tap.listener.frame = (data, ...rest) => frame(WRAPPERS[kind](data), ...rest);
  (await world.pair()).device.slot(1).input.set("Level", 41);
  await world.advance(1000);
  expect([complaints(), input()]).toMatchObject([[], { valid: true, values: { Level: 41 } }]);
});

test("a departure from the model is told once, and the monitor's own loss is none", async () => {
  const world = newWorld();
  const { device, controller } = await world.pair();
  const scenario = `duration: 10s
nodes:
  plc: { type: controller, mac: "${controller.mac}" }
  dev: { type: device, cycle: 8ms, mac: "${device.mac}" }
links: [{ between: [plc, dev] }]`;
  const comparer = await LiveComparer.create(await loadScenario(tempFile("model.yaml", scenario)));
  const { tap, monitor } = monitorOf(world, { comparer });
  const departures = heard(monitor, "departure");
  await world.advance(8000);
  await tap.losing(() => world.advance(2000));
  await world.advance(4000);
  expect(departures).toEqual([]);
  tap.hidden = ({ source, protocol }) => source === device.mac && protocol === "cyclic";
  await world.advance(4000);
  expect(departures).toMatchObject([{ protocol: "cyclic", from: "dev", to: "plc", present: true }]);
  expect(monitor.status().model).toMatchObject({ count: 1, departures: [{ from: "dev" }] });
});

test("a model is not held to agree unseen, and a plant that fell silent while the link was down departs", async () => {
  const world = newWorld();
  const comparer = await LiveComparer.create(await loadScenario(cell({ cycle: "128ms" })));
  const { tap, monitor } = monitorOf(world, { comparer });
  tap.state.link = "down";
  await world.advance(10_000);
  expect(monitor.status().model).toMatchObject({ compared: false, count: 0 });
  tap.state.link = "up";
  await world.advance(4000);
  expect(monitor.status().model).toMatchObject({ compared: true, count: 2 });
});

test("after a gap that a Connect could have passed in, the layout is only assumed", async () => {
  const { world, tap, input } = await watched();
  tap.hidden = () => true;
  await world.advance(500);
  tap.hidden = undefined;
  await world.advance(100);
  expect(input()).toMatchObject({ valid: true, layout: "assumed" });
});

test("a survey makes no plots of the streams, whose garbage would fill the memory, and an analysis does", async () => {
  const { world, monitor } = await watched();
  await world.advance(600);
  expect(monitor.survey.streams[0]).toMatchObject({ timeline: [], histogram: undefined, maxUs: expect.any(Number) });
  expect(monitor.analysis().streams[0].timeline.length).toBeGreaterThan(100);
});

test("one slow survey does not leave the lights standing", async () => {
  const { world, tap, monitor, controller } = await watched();
  const { now } = tap;
  monitor.findings.review = () => {
    delete monitor.findings.review;
    tap.now = () => now() + 1000;
    world.clock.after(0, "test", () => (tap.now = now));
  };
  await world.advance(600);
  expect(Object.hasOwn(monitor.findings, "review")).toBe(false);
  controller.running = false;
  await world.advance(3500);
  expect(lights(monitor)).toEqual(["dev red stopped"]);
});

const recorderFor = async (path, limit, aroundMs) =>
  new IncidentRecorder(await IncidentFolder.open(path, limit), aroundMs, () => START_TIME);

test("an incident's pcap has the seconds around it, and reads with the Connect that was kept", async () => {
  const folder = tempFolder();
  const { world, monitor, complaints, controller } = await watched({ recorder: await recorderFor(folder, 1e6, 2000) });
  const recordings = heard(monitor, "recording");
  await world.advance(4000);
  controller.running = false;
  await world.advance(5000);
  await monitor.close();
  const [{ id, timeMs }] = complaints();
  expect(recordings).toMatchObject([{ findings: expect.arrayContaining([id]) }]);
  const [{ path, frames, bytes, problem }] = recordings;
  const wanted = world.frames.filter((frame) => Math.abs(frame.timeMs - timeMs) < 2000.5).map(({ data }) => data);
  expect(readFrames(path).map(({ data }) => data)).toEqual(wanted);
  expect([frames, bytes, problem]).toEqual([wanted.length, statSync(path).size, undefined]);
  const csv = join(tempFolder(), "values.csv");
  const again = await analyzeCapture(path, { connect: [folder], csv });
  expect(again.findings[0].kind).toBe(complaints()[0].kind);
  expect(again.startTime + again.findings[0].timeMs).toBeCloseTo(START_TIME + timeMs, 1);
  expect(readFileSync(csv, "utf8")).toMatch(/,dev,.*,Level,Unsigned8,41,true/);
  expect(again.connections).toMatchObject([{ steps: [] }]);
});

test("the folder stays within its limit over restarts, keeps each incident's moment, and spares other files", async () => {
  const folder = tempFolder();
  writeFileSync(join(folder, "incident-notes.pcap"), "mine");
  const recordings = [];
  for (let run = 0; run < 7; run++) {
    const recorder = await recorderFor(folder, 200_000, 1000);
    await expect(recorderFor(folder, 200_000, 1000)).rejects.toThrow("another process is recording");
    recorder.recorded.subscribe((recording) => recordings.push(recording));
    for (let ms = 0; ms < 3000; ms++) recorder.ring.add(Buffer.alloc(100, ms === 1500 ? 0xee : 0), ms, 0);
    recorder.incident({ id: 1, kind: "abort", timeMs: 1500 });
    await recorder.close();
    const sizes = readdirSync(folder).map((name) => statSync(join(folder, name)).size);
    expect(sizes.reduce((sum, size) => sum + size)).toBeLessThanOrEqual(200_000);
  }
  expect(readdirSync(folder).map((name) => name.slice(9, 15))).toEqual(["000005", "000006", "000007", "notes."]);
  expect(recordings.at(-1).problem).toMatch(/quarter of the folder's limit/);
  expect(readFrames(recordings.at(-1).path).filter(({ data }) => data[0] === 0xee)).toHaveLength(1);
});

test("a recording that the ring has overtaken says so", async () => {
  const recorder = await recorderFor(tempFolder(), 1e9, 1000);
  const recordings = [];
  recorder.recorded.subscribe((recording) => recordings.push(recording));
  recorder.ring.add(Buffer.alloc(60), 0, 0);
  recorder.incident({ id: 1, kind: "abort", timeMs: 0 });
  const frame = Buffer.alloc(16_000);
  for (let count = 0; count < 4500; count++) recorder.ring.add(frame, count, 0);
  await recorder.close();
  expect(recordings).toMatchObject([{ problem: "the disk is too slow" }]);
});

test.each([3_600_000, -3_600_000, 40, -40])(
  "a step of the wall clock by %i ms leaves the intervals as they are",
  (stepMs) => {
    const time = new SteadyTime();
    expect(time.sample({ nowMs: 100, aheadMs: 0.01 })).toBe(false);
    const before = [98, 99].map((stamp) => time.of(stamp));
    // Two frames from before the step still wait in the ring.
    expect(time.sample({ nowMs: 104, aheadMs: stepMs })).toBe(true);
    const after = [100, 101, 102 + stepMs, 103 + stepMs].map((stamp) => time.of(stamp));
    expect([...before, ...after]).toEqual([98, 99, 100, 101, 102, 103]);
  },
);

test("sizes are read as people write them", () => {
  expect(["500MB", "1,5 GB", "64MiB", "200k", "4096"].map(parseByteSize)).toEqual([5e8, 1.5e9, 2 ** 26, 2e5, 4096]);
  for (const wrong of ["", "big", "-1MB", "5 Mbit"]) expect(() => parseByteSize(wrong)).toThrow("is not a size");
});

test.each([
  [{ record: { folder: "x", limit: 500 } }, /record.limit: must be 100 kB or more/],
  [{ record: { folder: "x", around: "2h" } }, /record.around/],
  [{ link: ["a", "b"] }, /link needs expect/],
  [{ http: { listen: "192.0.2.1:8080" } }, /needs a token/],
  [{ mqtt: { url: "mqtt://127.0.0.1", writes: [{ slot: 1, name: "Level" }] } }, /takes no writes/],
])("%j is refused before the interface is opened", async (options, message) => {
  await expect(startMonitor({ interface: "no-such-if", ...options })).rejects.toThrow(message);
});
