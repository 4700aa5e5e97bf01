import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cyclicIdOffset } from "../../../src/base/wire/peek.js";
import { analyzeCapture } from "../../../src/plant/capture-analysis.js";
import { closingTables } from "../../../src/plant/explain-capture.js";
import { Trace } from "../../../src/tools/analysis/traces.js";
import { valueText } from "../../../src/tools/analysis/values.js";
import { textCell } from "../../../src/tools/analysis/values-csv.js";
import { tempFile, tempFolder, writeFrames } from "../../support/files.js";
import { newWorld, parsed } from "../../support/world.js";

/** A pair whose device counts its input Level through `levels`, one each 100 ms. */
async function counting(...levels) {
  const world = newWorld();
  const pair = await world.pair();
  const isInput = ({ data }) => cyclicIdOffset(data) > 0 && parsed(data).source === pair.device.mac;
  for (const level of levels) {
    pair.device.slot(1).input.set("Level", level);
    await world.advance(100);
  }
  return { world, isInput, ...pair };
}

async function tabled(frames, options) {
  const csv = join(tempFolder(), "values.csv");
  const analysis = await analyzeCapture(writeFrames(frames), { csv, values: ["1/1 level"], ...options });
  const [heading, ...lines] = readFileSync(csv, "utf8").slice(1).trimEnd().split("\r\n");
  const cellsOf = (line) => [...line.matchAll(/(?:^|,)("(?:[^"]|"")*"|[^,]*)/g)].map(([, cell]) => cell);
  const rows = lines.map((line) => Object.fromEntries(cellsOf(line).map((cell, at) => [heading.split(",")[at], cell])));
  const story = (direction) =>
    rows
      .filter((row) => row.direction === direction)
      .map(({ value, reason }) => (reason ? `${value}:${reason}` : value));
  return { analysis, rows, story };
}

test("the CSV has each change once, at the frame that brought it, and marks what is invalid", async () => {
  const { world, device, remote, controller } = await counting(7, 9);
  device.slot(1).input.valid = false;
  await world.advance(100);
  device.slot(1).input.valid = true;
  remote.slot(1).output.set("Level", 3);
  await world.advance(100);
  controller.running = false;
  await world.advance(100);
  await world.run(remote.close());
  // A mirror port shows each frame twice.
  const { rows, story, analysis } = await tabled(world.frames.flatMap((frame) => [frame, frame]));
  expect(story("input")).toEqual(["0:starting", "0", "7", "9", "9:bad", "9", ":disconnected"]);
  expect(story("output")).toEqual(["0:starting", "0", "3", "0:stopped", ":disconnected"]);
  expect(rows.every(({ valid, reason }) => valid === String(!reason))).toBe(true);
  const seven = rows.find(({ value }) => value === "7");
  expect(seven).toMatchObject({ device: "dev", mac: device.mac, slot: "1", subslot: "1", name: "Level" });
  expect(seven.seconds * 1000).toBeCloseTo(world.frames[(seven.frame - 1) / 2].timeMs - world.frames[0].timeMs, 2);
  expect(analysis.lastValues).toEqual([]);
});

test("values lapse with the watchdog, and the last ones before the abort are in text, JSON and HTML", async () => {
  const { world, device, remote, isInput } = await counting(7, 41);
  remote.slot(1).output.set("Level", 5);
  await world.advance(50);
  const cut = world.frames.length;
  world.drop(({ source }) => source === device.mac);
  device.slot(1).input.set("Level", 99);
  await world.advance(200);
  const frames = world.frames.filter((frame, at) => at < cut || parsed(frame.data).source !== device.mac);
  const html = join(tempFolder(), "report.html");
  const { analysis, rows, story } = await tabled(frames, { html });
  const last = frames.findLastIndex(isInput);
  expect(story("input").slice(-2)).toEqual(["41", ":silent"]);
  expect(rows.find(({ reason }) => reason === "silent").seconds * 1000).toBeCloseTo(
    frames[last].timeMs - frames[0].timeMs + 24,
    2,
  );
  expect(rows.map(({ seconds }) => Number(seconds))).toEqual(
    rows.map(({ seconds }) => Number(seconds)).sort((a, b) => a - b),
  );
  const [{ abort, submodules }] = analysis.lastValues;
  expect(abort.frame).toBe(analysis.connections[0].end.frame);
  expect(submodules.filter(({ slot }) => slot === 1)).toMatchObject([
    { direction: "input", frame: last + 1, valid: true, values: { Level: 41 } },
    { direction: "output", valid: true, values: { Level: 5 } },
  ]);
  expect(closingTables(analysis)[0].rows.flat().join()).toMatch(/valid,[^]*Level=41/);
  expect(readFileSync(html, "utf8")).toMatch(
    /Last values of dev before the abort[^]*Level=41[^]*dev 1\/1 input: Level/,
  );
});

test("a capture without the Connect says so, and another capture can supply it unless it does not fit", async () => {
  const { world, isInput } = await counting(7, 9);
  const connect = [writeFrames(world.frames)];
  const late = world.frames.slice(-20);
  const bare = await tabled(late, { values: undefined });
  expect([bare.rows, bare.analysis.warnings]).toEqual([[], [expect.stringContaining("has no values")]]);
  const told = await tabled(late, { connect });
  expect([told.story("input"), told.rows[0].device]).toEqual([["9"], "dev"]);
  expect(told.analysis.findings.filter(({ severity }) => severity !== "note")).toEqual([]);

  const altered = (change) => late.map((frame) => (isInput(frame) ? { ...frame, data: change(frame.data) } : frame));
  const longer = altered((data) => Buffer.concat([data.subarray(0, -4), Buffer.alloc(2), data.subarray(-4)]));
  const shuffled = altered((data) => Buffer.from(data).fill(0x81, 20, 40));
  for (const frames of [longer, shuffled])
    expect((await tabled(frames, { connect })).story("input")).toEqual([":other-layout"]);
  await expect(analyzeCapture(connect[0], { connect: [writeFrames(late)] })).rejects.toThrow("has no Connect");
});

test("a frame that overtakes the answer to a Connect is not taken for the end of a supplied connection", async () => {
  const { world, isInput } = await counting(7);
  const connect = [writeFrames(world.frames)];
  const asked = world.frames.findIndex(({ data }) => data.length > 400 && parsed(data).protocol === "udp");
  const early = { ...world.frames.find(isInput), timeMs: world.frames[asked].timeMs };
  const frames = world.frames.filter(({ data }) => data !== early.data).toSpliced(asked + 1, 0, early);
  const { analysis, story } = await tabled(frames, { connect });
  expect([analysis.lastValues, story("input").at(-1)]).toEqual([[], "7"]);
});

test("wrong outputs are refused, and no input is overwritten", async () => {
  const { world } = await counting(1);
  const path = writeFrames(world.frames);
  const kept = tempFile("kept.csv", "mine");
  await expect(analyzeCapture(path, { csv: path })).rejects.toThrow("also an input");
  await expect(analyzeCapture(path, { csv: kept, html: kept })).rejects.toThrow("cannot be both");
  await expect(analyzeCapture(path, { csv: "/dev/full" })).rejects.toThrow("the disk is full");
  await expect(analyzeCapture(`${path}.none`, { csv: kept })).rejects.toThrow("no such file");
  expect(readFileSync(kept, "utf8")).toBe("mine");
  expect((await tabled(world.frames, { values: ["Levle"] })).analysis.warnings).toEqual([
    expect.stringContaining('"Levle"'),
  ]);
});

test.each([
  ["Pump 1", "Pump 1"],
  ["Marker 2a", "Marker 2a"],
  ["", ""],
  ["=1+1", "'=1+1"],
  ["+A1", "'+A1"],
  ["-A1", "'-A1"],
  ["@SUM(A1)", "'@SUM(A1)"],
  [" =A1", "' =A1"],
  ["\t=A1", "'\\u0009=A1"],
  ["007", "'007"],
  ["1E10", "'1E10"],
  ["MAR1", "'MAR1"],
  ["true", "'true"],
  ['a,"b"\r\nc', '"a,""b""\\u000d\\u000ac"'],
  ["a;=A1", `"a;'=A1"`],
])("the text %j stays text in a spreadsheet", (text, cell) => {
  expect(textCell(text)).toBe(cell);
});

test("a Float32 has the fewest digits that name it", () => {
  expect([0.1, 21.5, 1.0000001, NaN].map((value) => valueText(Math.fround(value)))).toEqual([
    "0.1",
    "21.5",
    "1.0000001",
    "NaN",
  ]);
});

test("a long trace stays small, and keeps a single spike at its time", () => {
  const trace = new Trace();
  for (let ms = 0; ms < 100_000; ms++) trace.add(ms, ms + 1, ms === 61_234 ? 500 : ms % 7);
  expect(trace.spans.length).toBeLessThanOrEqual(600);
  const [spike, ...more] = trace.spans.filter(({ max }) => max > 6);
  expect([spike.max, more]).toEqual([500, []]);
  expect([spike.fromMs, spike.toMs].map((ms) => Math.abs(ms - 61_234) < 1000)).toEqual([true, true]);
});
