import { readFileSync } from "node:fs";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import { expect, test } from "vitest";
import { analyzeCapture } from "../../../src/plant/capture-analysis.js";
import { running } from "../../support/analysis.js";
import { tempFile, tempFolder, writeFrames } from "../../support/files.js";
import { cell } from "../../support/scenarios.js";

async function withLevels(frames) {
  const csv = join(tempFolder(), "values.csv");
  const analysis = await analyzeCapture(writeFrames(frames), { csv, values: ["1/1 Level"] });
  const rows = readFileSync(csv, "utf8").split(/\r?\n/);
  const inputs = rows.map((row) => row.split(",")).filter((cells) => cells[4] === "input");
  return { analysis, frames: inputs.map((cells) => Number(cells[1])), reasons: inputs.map((cells) => cells.at(-1)) };
}

test.each([-5000, 60_000])("a clock that is set by %i ms makes no value lapse", async (stepMs) => {
  const { world, inputs } = await running();
  const stepAt = world.frames.indexOf(inputs[60]);
  const { analysis, reasons } = await withLevels(
    world.frames.map((one, at) => ({ ...one, timeMs: 10_000 + one.timeMs + (at < stepAt ? 0 : stepMs) })),
  );
  expect([reasons, analysis.lastValues]).toEqual([["starting", ""], []]);
});

test("a wrong checksum points to the cable, and costs only that frame's values", async () => {
  const { world, inputs } = await running();
  const withChecksum = (one) => {
    const checksum = Buffer.alloc(4);
    checksum.writeUInt32LE(crc32(one.data));
    // In the counter's place, it would be ahead of the frames that follow.
    if (one === inputs[60]) checksum.writeUInt16BE((one.data.readUInt16BE(one.data.length - 4) + 0x4000) & 0xffff);
    return { ...one, data: Buffer.concat([one.data, checksum]) };
  };
  const { analysis, frames, reasons } = await withLevels(world.frames.map(withChecksum));
  expect(analysis.findings[0].text).toMatch(/checksums, theirs is wrong: check the cables/);
  expect(reasons).toEqual(["starting", "", "other-layout", ""]);
  expect(frames.at(-1)).toBe(world.frames.indexOf(inputs[61]) + 1);
});

test.each([0, 1])("a capture of %i frames does not pass for its model", async (count) => {
  const { world } = await running();
  const model = tempFile("model.json", JSON.stringify(cell()));
  const { comparison } = await analyzeCapture(writeFrames(world.frames.slice(0, count)), { expect: model });
  expect(comparison).toMatchObject({ matches: false, notes: [expect.stringMatching(/none of the model's frames/)] });
});
