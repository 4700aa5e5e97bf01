// Drives in scenarios, and what a reader of their frames makes of them.
import { expect, test } from "vitest";
import { frameLine } from "../../../src/frontends/cli/frame-line.js";
import { analyzeCapture, simulate } from "../../../src/index.js";
import { LiveView } from "../../../src/plant/live-view.js";
import { MonitorView } from "../../../src/plant/monitor/view.js";
import { DriveCalls } from "../../../src/tools/analysis/drive-calls.js";
import { Decoder } from "../../../src/tools/analysis/decoder.js";
import { turningDrive, withTelegram } from "../../support/drive.js";
import { corpusGsdml, hex, readFrames, tempFolder, writeFrames } from "../../support/files.js";
import { needing } from "../../support/needs.js";
import { complaints } from "../../support/tshark.js";
import { monitorOf } from "../../support/virtual-tap.js";
import { newWorld } from "../../support/world.js";

const scenarioWith = (device, more) => ({
  warmup: 0,
  duration: "4s",
  nodes: { plc: { type: "controller" }, belt: { type: "device", cycle: "16ms", ...device } },
  links: [{ between: ["plc", "belt"] }],
  ...more,
});

async function recorded(...args) {
  const pcap = `${tempFolder()}/drive.pcap`;
  await simulate(scenarioWith(...args), { pcap });
  return pcap;
}

function decoded(pcap) {
  const decoder = new Decoder();
  return readFrames(pcap).map((frame) => decoder.decode({ ...frame, tap: 0, cut: 0 }));
}

const textsOf = ({ events }, kind) => events.filter((event) => event.kind === kind).map(({ text }) => text);

test("a scenario's drive follows its profile, with the ramp that it was given", async () => {
  const profile = [
    { at: "0.5s", rpm: -500 },
    { at: "2s", stop: "quick" },
    { at: "2.02s", rpm: 250 },
  ];
  const pcap = await recorded({ drive: { referenceRpm: 1000, rampUp: "2s", profile } });
  const frames = decoded(pcap);
  const bytesAt = (direction, ms) =>
    frames.find((one) => one.direction === direction && one.timeMs >= ms).submodules.find(({ data }) => data).data;
  expect([400, 1900, 2010, 3900].map((ms) => bytesAt("output", ms).toString("hex"))).toEqual([
    "047e0000",
    "047fe000",
    "047a0000",
    "047f1000",
  ]);
  const speedAt = (ms) => bytesAt("input", ms).readInt16BE(2);
  expect([(speedAt(1400) - speedAt(1000)) / 0x4000, speedAt(1900)]).toEqual([expect.closeTo(-0.2, 2), -0x2000]);
  expect(frameLine(frames.findLast(({ direction }) => direction === "input"))).toContain(
    "(in operation, speed in tolerance, speed 25 %)",
  );
});

test("a drive whose cable is pulled stays off until the next step, and the analysis tells it all", async () => {
  const profile = [
    { at: 0, rpm: 1500 },
    { at: "5s", rpm: 750 },
  ];
  const events = [
    { at: "1s", disconnect: "belt" },
    { at: "1.2s", connect: "belt" },
  ];
  const { drives } = await analyzeCapture(await recorded({ drive: { profile } }, { events, duration: "6s" }));
  expect(drives).toMatchObject([{ slot: 1, telegram: 1, leftOut: 0 }]);
  const told = textsOf(drives[0], "control").filter((text) => !/starting|^on, setpoint 0/.test(text));
  expect(told).toEqual([
    "off (OFF1), setpoint 0 %",
    "on, setpoint 50 %",
    expect.stringMatching(/^invalid \((silent|disconnected)\)/),
    "off (OFF1), setpoint 0 %",
    "on, setpoint 25 %",
  ]);
  expect(drives[0].events.findLast(({ kind }) => kind === "control").timeMs).toBeGreaterThan(5000);
});

test("the analysis tells a short setpoint that has turned the motor", async () => {
  const profile = [
    { at: 0, rpm: 0 },
    { at: "1s", rpm: -300 },
    { at: "1.3s", rpm: 0 },
  ];
  const { drives } = await analyzeCapture(await recorded({ drive: { profile } }, { duration: "2s" }));
  expect(textsOf(drives[0], "control").slice(-3)).toEqual([0, -10, 0].map((percent) => `on, setpoint ${percent} %`));
});

test("a step that falls into an outage is warned of", async () => {
  const profile = [0, 700].map((at) => ({ at, rpm: at }));
  const events = [{ at: 500, disconnect: "belt" }];
  const { warnings } = await simulate(scenarioWith({ drive: { profile } }, { events, duration: "1s" }));
  expect(warnings.filter((text) => text.includes("step"))).toEqual([
    "the profile's step at 0.700 s has no effect: the axis in slot 1 of belt takes no command: the connection is lost",
  ]);
});

test.each([
  [{ drive: { profile: [{ at: 1 }] } }, "needs exactly one of rpm and stop"],
  [{ drive: { profile: [2, 1].map((at) => ({ at, rpm: 5 })) } }, "must be in order of time"],
  [{ drive: { profile: [{ at: 1, rpm: 6001 }] } }, "above twice referenceRpm"],
  [{ drive: { profile: [{ at: 1, rpm: 5 }] }, slots: withTelegram(9) }, "a profile needs an axis"],
  [{ drive: { profile: [{ at: 1, rpm: "-1.500" }] } }, "may mean two speeds. Write -1500 or -1.50"],
  [{ drive: {}, inputBytes: 4 }, "A drive has no byte counts"],
])("a scenario's drive that makes no sense is refused (%#)", async (device, words) => {
  await expect(simulate(scenarioWith(device))).rejects.toThrow(words);
});

test("a fault and parameter calls are put into words, and invalid data is not", async () => {
  const { world, run, axis, motor, device } = await turningDrive(300, { record: true, slots: withTelegram(352) });
  await run(axis.readParameters([{ number: 964, count: 2 }, 7]));
  await run(axis.writeParameters([{ number: 1120, value: 2.5, format: "Float32" }]));
  motor.injectFault(7011);
  await world.advance(30);
  device.slot(1).input.valid = false;
  await world.advance(30);
  const pcap = writeFrames(world.frames);
  const [drive] = (await analyzeCapture(pcap)).drives;
  expect(textsOf(drive, "parameters").slice(-2)).toEqual([
    "read parameter 964:0..1 = 65535 58, 7: there is no such parameter (error 0x00)",
    "change parameter 1120 to 2.5: changed",
  ]);
  expect(textsOf(drive, "status").slice(-2)).toEqual([
    expect.stringMatching(/^fault, speed .* %, fault code 7011$/),
    "invalid (bad)",
  ]);
  const frames = decoded(pcap);
  expect(frames.map(frameLine).join("\n")).toContain("of 1/1 [change parameter 1120 to 2.5]");
  expect(frames.findLast(({ direction }) => direction === "input").submodules.some(({ drive }) => drive)).toBe(false);
});

test("the live view of either role, and a monitor's, has the words and the calls, and none for data that is invalid", async () => {
  const world = newWorld();
  const { monitor } = monitorOf(world);
  const { device, controller } = await turningDrive(-750, { world });
  await world.advance(1000);
  const views = [LiveView.ofDevice(device), LiveView.ofController(controller), new MonitorView(monitor)];
  const drives = () => views.flatMap((view) => view.state().devices[0].submodules.flatMap(({ drive }) => drive ?? []));
  const running = {
    ...{ telegram: 1, state: "operation", unit: "rpm" },
    control: { word: 0x047f, text: "on", speed: -750 },
    status: { word: 0x0737, text: "in operation, speed in tolerance", speed: -750 },
    calls: Array(2).fill({ text: "read parameter 2000 = 3000" }),
  };
  const inPercent = { unit: "%", control: { speed: -25 }, status: { speed: -25 } };
  expect(drives()).toMatchObject([running, running, { ...running, ...inPercent }]);
  world.drop(() => true);
  await world.advance(600);
  const nothing = { control: undefined, status: undefined, state: undefined };
  expect(drives()).toMatchObject([{ control: undefined }, nothing, nothing]);
});

test("the worked example is read once though it is seen twice, and what is no call is left alone", () => {
  const [calls, answers] = [new DriveCalls(), []];
  calls.answered.subscribe(({ text }) => answers.push(text));
  const read = (kind, bytes, place) => {
    const block = { kind, api: 0x3a00, slot: 1, index: 47, data: hex(bytes), ...place };
    calls.annotate({}, "drive", { blocks: [block] });
    return block.driveCall;
  };
  const [request, response] = ["80 01 01 01 10 01 0002 0000", "80 01 01 01 03 01 001f"];
  expect(read("writeRequest", request)).toBe("read parameter 2");
  for (const bytes of [response, response, "81 01 01 01 03 01 001f"]) read("readResponse", bytes);
  expect(answers).toEqual(["read parameter 2 = 31", "read parameter ? = 31"]);
  expect([read("writeRequest", request, { api: 0 }), read("readResponse", "80 01 01 05")]).toEqual([
    undefined,
    undefined,
  ]);
});

needing("shared", "tshark")("a scenario with a vendor's file", () => {
  test("is read by Wireshark, and by us with the help of that file", async () => {
    const gsdml = corpusGsdml("GSDML-V2.31-ABB-FENA-20140901.xml");
    const drive = { profile: [{ at: 0, rpm: 3000 }] };
    const pcap = await recorded({ gsdml, slots: { 1: "ID_MODULE_STD_TGM2" }, drive }, { duration: "2s" });
    expect(complaints(pcap)).toEqual([]);
    const { drives } = await analyzeCapture(pcap, { gsdml: [gsdml] });
    expect([drives[0].telegram, textsOf(drives[0], "control").at(-1)]).toEqual([2, "on, setpoint 100 %"]);
  });
});
