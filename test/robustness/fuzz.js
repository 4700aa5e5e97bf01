// One seeded round of mutation fuzzing for each of our parsers.
import { zipSync } from "fflate";
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import { configure } from "../../dist/base/model/configuration.js";
import { Random } from "../../dist/base/support/random.js";
import { encodeFrame } from "../../dist/base/wire/frame.js";
import { cyclicIdOffset } from "../../dist/base/wire/peek.js";
import { readFrames } from "../../dist/formats/capture/reader.js";
import { checkGsdml } from "../../dist/formats/gsdml/check.js";
import { catalogueIn, parseGsdml } from "../../dist/formats/gsdml/load.js";
import { Analyzer } from "../../dist/tools/analysis/analyzer.js";
import { Decoder } from "../../dist/tools/analysis/decoder.js";
import { htmlReport } from "../../dist/tools/analysis/report.js";
import { Bench, CONTROLLER_MAC, DEVICE_MAC } from "./bench.js";
import { pcapng } from "./pcapng.js";

const file = (path) => readFileSync(new URL(path, import.meta.url));
const EDGES = [0, 1, 2, 3, 0x7f, 0x80, 0xfe, 0xff];

export function mutate(random, original, from = 0) {
  let bytes = Buffer.from(original);
  for (let edits = 1 + random.below(random.pick([1, 3, 12])); edits > 0 && bytes.length > from + 1; edits--) {
    const at = from + random.below(bytes.length - from);
    const span = 1 + random.below(16);
    const other = random.below(bytes.length);
    random.pick([
      () => (bytes[at] ^= 1 << random.below(8)),
      () => (bytes[at] = random.pick(EDGES)),
      () => (bytes[at] += random.pick([1, -1, 4])),
      () => (bytes[at] = random.below(256)),
      () => bytes.fill(random.pick([0, 0xff]), at, Math.min(at + random.pick([2, 4]), bytes.length)),
      () => bytes.copy(bytes, at, other, other + span),
      () => (bytes = Buffer.concat([bytes.subarray(0, at), bytes.subarray(at + span)])),
      () => (bytes = Buffer.concat([bytes.subarray(0, at), bytes.subarray(other, other + span), bytes.subarray(at)])),
    ])();
  }
  return bytes;
}

/** A user's mistake may be refused, but only with our own kind of error. */
async function refusedOrRead(read) {
  try {
    await read();
    return 1;
  } catch (error) {
    if (error.name !== "ProfinetError") throw error;
    return 0;
  }
}

const SNMP_REQUESTS = ["a0", "a1", "a3", "a5"].map((type) =>
  Buffer.from(`302702010104067075626c6963${type}1a020101020100020105300f300d06082b06010201010400040178`, "hex"),
);

/** Frames of every protocol are spoilt while both roles start up and work. Then a clean start-up must succeed. */
async function frames(random) {
  const bench = new Bench();
  const { clock, wire } = bench;
  const slots = {
    1: "process",
    ...Object.fromEntries(Array.from({ length: random.pick([1, 14]) }, (_, at) => [2 + at, "scaled"])),
  };
  const options = { slots, cycle: 64, neighbours: { 1: "port-001.x" }, startup: random.pick(["advanced", "legacy"]) };
  // DCP may not rename it, or no clean controller would find it.
  const device = await bench.startDevice({
    ip: "10.0.0.2/24",
    readOnlyDcp: true,
    hello: true,
    snmp: { writeCommunity: "public" },
    adopt: random.below(3) === 0,
  });
  let controller = await bench.startController(options);
  const rate = random.pick([0.05, 0.2, 0.6]);
  let mutated = 0;
  wire.disturb = (frame) => {
    if (random.next() > (cyclicIdOffset(frame) ? 0.05 : rate)) return [{ frame }];
    // Mostly past the headers that would only get the frame ignored.
    const from = random.pick(frame[12] === 8 && frame[13] === 0 ? [12, 42, 122, 142, 142] : [12, 16, 26]);
    const copies = Array.from({ length: 1 + random.below(4) }, () => ({
      frame: mutate(random, frame, Math.min(from, frame.length - 2)),
    }));
    mutated += copies.length;
    return random.below(2) ? [...copies, { frame, delay: 0.1 }] : copies;
  };
  const indices = [0x8001, 0x800c, 0x801e, 0x8028, 0x802a, 0x802b, 0x8071, 0xaff0, 0xaff1, 0xe002, 0xf820, 0xf841, 1];
  for (let step = 0; step < 20; step++) {
    await clock.advance(random.pick([5, 70, 300]));
    const address = {
      ...random.pick([
        { slot: 0, subslot: 1 },
        { slot: 0, subslot: 0x8001 },
        { slot: 1, subslot: 1 },
      ]),
      index: random.pick(indices),
    };
    const { remote } = controller;
    remote
      .readRecord(address)
      .then((data) => remote.writeRecord(address, mutate(random, data)))
      .catch((error) => assert.equal(error.name, "ProfinetError", error.stack));
    device.submodules.at(-1)?.[random.pick(["addDiagnosis", "removeDiagnosis"])]({ errorType: 1, qualifier: 9 });
    const udp = {
      sourceIp: "10.0.0.1",
      sourcePort: 999,
      destinationIp: "10.0.0.2",
      destinationPort: 161,
      data: mutate(random, random.pick(SNMP_REQUESTS)),
    };
    wire.send(encodeFrame({ source: CONTROLLER_MAC, destination: DEVICE_MAC, protocol: "udp", udp }));
  }
  wire.disturb = (frame) => [{ frame }];
  await clock.run(controller.close());
  controller = await bench.startController(options);
  // A spoilt Connect may have opened a connection that lasts for its activity timeout, which is up to 100 s.
  const clean = () => controller.remote.connected && controller.remote.differences.length === 0;
  assert.ok(await clock.advance(110_000, clean), "no clean start-up after the mutated ones");
  await bench.close(controller, device);
  return mutated;
}

const pcap = file("../fixtures/advanced-start-up.pcap");
const recorded = [];
await readFrames(
  Readable.from([pcap]),
  "fixture",
  (frame) => void recorded.push({ ...frame, data: Buffer.from(frame.data) }),
);
const CAPTURES = [pcap, pcapng([recorded.map((frame, at) => ({ ...frame, tap: at % 2 }))]), gzipSync(pcap)];

async function captures(random) {
  const [analyzer, decoder] = [new Analyzer(), new Decoder()];
  const take = (frame) => void (analyzer.add(frame), decoder.decode(frame));
  // Spoilt files test the reader, and spoilt frames in a sound file test what comes after it.
  await refusedOrRead(() => readFrames(Readable.from([mutate(random, random.pick(CAPTURES))]), "fuzz", take));
  for (const frame of recorded)
    take({
      ...frame,
      data: random.below(8)
        ? frame.data
        : mutate(random, frame.data, Math.min(random.pick([0, 42, 142]), frame.data.length - 2)),
    });
  htmlReport(analyzer.finish(), "fuzz");
  return 2;
}

const xml = file("../../examples/drive/GSDML-V2.35-profinet_io-Two_axis_drive-20261221-000001.xml");
const VALUES = [
  "",
  "0",
  "-1",
  "65535",
  "65536",
  "4294967296",
  "1..65535",
  "9..1",
  "1e99",
  "0x",
  "Bit",
  "BitArea",
  "OctetString",
  "__proto__",
  "true",
  "axis-in",
];

async function gsdml(random) {
  const withValues = () =>
    Buffer.from(
      xml.toString().replace(/(?<=\w=")[^"]*/g, (value) => (random.below(150) ? value : random.pick(VALUES))),
    );
  const withoutLines = () =>
    Buffer.from(
      xml.toString().replace(/^.*\/>$/gm, (line) => (random.below(40) ? line : random.pick(["", line + line]))),
    );
  for (let round = 0; round < 10; round++) {
    const bytes = random.pick([
      withValues,
      withValues,
      withoutLines,
      () => mutate(random, xml),
      () => mutate(random, Buffer.from(zipSync({ "GSDML.xml": xml }))),
    ])();
    await refusedOrRead(() => {
      const document = parseGsdml(bytes, "fuzz.xml");
      checkGsdml(document);
      for (const accessPoint of catalogueIn(document).accessPoints) configure(accessPoint);
    });
  }
  return 10;
}

export async function runFuzz(seed) {
  const counts = {};
  for (const target of [frames, captures, gsdml]) counts[target.name] = await target(new Random(seed));
  return counts;
}
