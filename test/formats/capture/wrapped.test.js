import { expect, test } from "vitest";
import { decodeIp } from "../../../src/base/wire/ip.js";
import { FragmentJoiner } from "../../../src/formats/capture/fragments.js";
import { readCapture } from "../../../src/formats/capture/reader.js";
import { Unwrapper } from "../../../src/formats/capture/tunnels.js";
import { analyzeCapture } from "../../../src/index.js";
import { corpusCapture, fixture, readFrames, writeFrames } from "../../support/files.js";
import { needing, SHARED } from "../../support/needs.js";
import { tshark } from "../../support/tshark.js";
import { fragmented, WRAPPERS } from "../../support/wrapping.js";

const plain = readFrames(fixture("advanced-start-up.pcap"));
const changed = (change) =>
  writeFrames(plain.flatMap((frame) => [change(frame.data, frame.number)].flat().map((data) => ({ ...frame, data }))));
const erspan = WRAPPERS["ERSPAN II"];

async function read(path) {
  const frames = [];
  const { warnings } = await readCapture(path, ({ data, cut }) => frames.push([data.toString("hex"), cut]));
  return { frames, warnings };
}

const expected = { frames: plain.map(({ data }) => [data.toString("hex"), 0]), warnings: [] };

test.each(Object.entries(WRAPPERS))("frames in %s read as the plain ones", async (_, wrap) => {
  expect(await read(changed(wrap))).toEqual(expected);
});

test.each([
  ["ERSPAN II", (pieces) => pieces],
  ["ERSPAN II", (pieces) => pieces.reverse()],
  ["ERSPAN II", (pieces) => pieces.flatMap((piece) => [piece, piece])],
  ["VXLAN", (pieces) => pieces],
])("a tunnel's packets are joined first: %s, case %#", async (name, order) => {
  expect(await read(changed((data, id) => order(fragmented(WRAPPERS[name](data), 48, id))))).toEqual(expected);
});

test.each([
  ["in order", (pieces) => pieces],
  ["backwards", (pieces) => pieces.reverse()],
  ["twice", (pieces) => pieces.flatMap((piece) => [piece, piece])],
])("calls whose IP fragments come %s give the plain file's connection", async (_, order) => {
  const outline = async (path) => {
    const { connections, findings } = await analyzeCapture(path);
    const steps = connections.map((one) => one.steps.map(({ step, afterMs }) => [step, afterMs]));
    return [steps, connections.map(({ submodules }) => submodules), findings.map(({ text }) => text)];
  };
  const original = await outline(changed((data) => data));
  const split = (data, id) => (data.readUInt16BE(12) === 0x0800 ? order(fragmented(data, 48, id)) : data);
  expect(original[0]).toHaveLength(1);
  expect(await outline(changed(split))).toEqual(original);
});

test("a tunnelled frame that lacks a fragment, or that the switch has cut, is reported", async () => {
  const lossy = await read(changed((data, id) => fragmented(erspan(data), 48, id).slice(0, id === 3 ? 1 : undefined)));
  expect([lossy.frames.length, lossy.warnings]).toEqual([
    plain.length - 1,
    [expect.stringMatching(/fragments of 1 tunnelled/)],
  ]);
  const cut = await read(changed((data) => erspan(data.subarray(0, 40)).fill(0x1c, 44, 45)));
  expect(cut.warnings).toEqual([expect.stringContaining(`only the start of ${plain.length} frames`)]);
});

test("no start of a wrapped frame makes the reader throw, and nesting ends", () => {
  const tunnels = new Unwrapper();
  for (const wrap of Object.values(WRAPPERS)) {
    const whole = wrap(plain[0].data);
    for (let length = 0; length < 100; length++)
      expect(tunnels.unwrap(whole.subarray(0, length), 0, 0).data.length).toBeLessThanOrEqual(length);
  }
  const nested = (depth) => (depth === 0 ? plain[0].data : erspan(nested(depth - 1)));
  expect(tunnels.unwrap(nested(6), 0, 0).data).toEqual(nested(2));
});

test("fragments that overlap, or are too old, are not joined", () => {
  const pieces = (size) =>
    fragmented(erspan(Buffer.alloc(80, 1)), size, 7).map((frame) => decodeIp(frame.subarray(14)));
  const [first, last] = pieces(48);
  const joins = (...steps) => {
    const joiner = new FragmentJoiner();
    return steps.filter(([piece, timeMs = 0]) => joiner.add(piece, timeMs)).length;
  };
  expect(joins([first], [last, 29_000])).toBe(1);
  expect(joins([first], [last, 31_000])).toBe(0);
  expect(joins([first], [pieces(16)[1]], [last])).toBe(0);
  expect(joins([first], [last], [first, 500], [last, 500])).toBe(2);
});

needing("tshark")("Wireshark", () => {
  test("finds the same frames in these wrappers", () => {
    const cyclic = plain.findLast(({ data }) => data.readUInt16BE(12) === 0x8100 && data[18] >> 6 === 2);
    const frames = Object.values(WRAPPERS).map((wrap) => ({ timeMs: 0, data: wrap(cyclic.data) }));
    const ids = tshark(frames, "eth", "pn_rt.frame_id").map(([id]) => Number(id));
    expect(ids).toEqual(frames.map(() => cyclic.data.readUInt16BE(18)));
  });
});

needing("shared")("a recorded PLC", () => {
  test.each(["erspan", "service-tag"])("in %s.pcap gives the plain file's analysis", async (name) => {
    const original = await analyzeCapture(corpusCapture("s7-1500_p-net_alarms.pcap"));
    expect(original.connections).toHaveLength(1);
    expect(await analyzeCapture(`${SHARED}/faults/${name}.pcap`)).toEqual(original);
  });
});
