import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { encodeBlocks } from "../../../src/base/wire/blocks.js";
import { encodeEthernet } from "../../../src/base/wire/ethernet.js";
import { decodeFrame, encodeFrame } from "../../../src/base/wire/frame.js";
import { writeRequest } from "../../../src/base/wire/records.js";
import { decodeRpc, encodeArguments, encodeRpc, NIL_UUID } from "../../../src/base/wire/rpc.js";
import { encode } from "../../../src/base/wire/schema.js";
import { frameLine } from "../../../src/frontends/cli/frame-line.js";
import { Decoder } from "../../../src/tools/analysis/decoder.js";
import { flattened } from "../../../src/tools/analysis/explain.js";
import { corpusCapture, corpusGsdml, fixture, hex, readFrames, writeFrames } from "../../support/files.js";
import { profinet } from "../../support/namespace.js";
import { needing } from "../../support/needs.js";
import { tsharkFields } from "../../support/tshark.js";
import { catalogueAt } from "../../support/world.js";

function decoded(frames, ...catalogues) {
  const decoder = new Decoder(catalogues);
  return frames.map(({ data, timeMs = 0 }, at) => decoder.decode({ number: at + 1, timeMs, tap: 0, cut: 0, data }));
}

const startUp = readFrames(fixture("advanced-start-up.pcap"));
const aWrite = decodeFrame(startUp[decoded(startUp).findIndex(({ call }) => call?.operation === "write")].data);
const blocksIn = ({ call, block }) => flattened(call?.blocks ?? (block ? [block] : []));

/** A Write of one record. */
function written(data, index = 0x8052, sequence = 1) {
  const header = { kind: "writeRequest", sequence, arUuid: NIL_UUID, api: 0, slot: 0, subslot: 0x8000, index };
  const rpc = decodeRpc(aWrite.udp.data);
  const body = encodeArguments(
    { first: 1400, maximumCount: 1400, data: encode(writeRequest, { header, data }) },
    rpc.littleEndian,
  );
  return {
    timeMs: 0,
    data: encodeFrame({ ...aWrite, udp: { ...aWrite.udp, data: encodeRpc({ ...rpc, sequence, body }) } }),
  };
}

const ENDS = { destination: "01:15:4e:00:00:01", source: "02:00:00:00:00:01" };
const frameOf = (etherType, text) => ({ timeMs: 0, data: encodeEthernet({ ...ENDS, etherType, payload: hex(text) }) });
const [A, B, UUID] = ["02000000000a", "02000000000b", "00112233445566778899aabbccddeeff"];
const mrp = (tlv) => frameOf(0x88e3, `0001 ${tlv} 0112 0309 ${UUID} 0000`);
const ptcp = (id, delay, tlvs) => frameOf(0x8892, `${id} 0000000000000000 00000000 0457 0000 ${delay} ${tlvs} 0000`);
const [SUBDOMAIN, MASTER] = [`0216 ${A} ${UUID}`, "0806 89fe f621 fffb"];

const NETWORK_FRAMES = [
  [
    mrp(`0212 8000 ${A} 0001 0001 0007 0001e240`),
    "MRP test from 02:00:00:00:00:0a, ring closed, 7 transitions, sequence 777",
  ],
  [mrp(`030a a000 ${A} 001e`), "MRP topology change from 02:00:00:00:00:0a, 30 ms, sequence 777"],
  [mrp(`040c ${A} 0001 0050 0001 0000`), "MRP link down from 02:00:00:00:00:0a, 80 ms, sequence 777"],
  [mrp(`050c ${A} 0000 003c 0001 0000`), "MRP link up from 02:00:00:00:00:0a, 60 ms, sequence 777"],
  [mrp(`7f16 080006 01 0110 a000 ${A} 9000 ${B}`), "MRP test nack from 02:00:00:00:00:0a, sequence 777"],
  [
    ptcp("0080", "000001f4", `${SUBDOMAIN} 040a 0003 00012345 00054321 0606 0102 0025 0000 ${MASTER}`),
    "PTCP sync  sequence 1111, delay 500 ns, master 02:00:00:00:00:0a",
  ],
  [ptcp("ff00", "00000000", `${SUBDOMAIN} ${MASTER}`), "PTCP announce  sequence 1111, master 02:00:00:00:00:0a"],
  [ptcp("ff20", "fffffffd", SUBDOMAIN), "PTCP follow up  sequence 1111, delay -3 ns, master 02:00:00:00:00:0a"],
  [
    ptcp("ff43", "00002710", `0c06 ${B} 0a0a 0000 00000141 0000007b 0e06 0000 000f4240`),
    "PTCP delay response  sequence 1111, delay 10000 ns, port 02:00:00:00:00:0b",
  ],
];

test.each([
  ...NETWORK_FRAMES,
  [frameOf(0x88e3, `0001 040c ${A} 0001 0050 0001 0112 0309 ${UUID} 0000`), "80 ms, sequence 777"],
  [frameOf(0x88e3, "0001 02ff"), "EtherType 0x88e3, 60 bytes (malformed: needs 255 bytes"],
  [frameOf(0x0026, "424203"), "STP, 60 bytes"],
  [written(hex("0250 0008 0100 0000 00000001"), 0x8071), "0x8071 PDInterfaceAdjust of 0/0x8000 [interfaceAdjust]"],
  [written(hex("0250 0008 0100 0000"), 0x8071), "0x8071 PDInterfaceAdjust of 0/0x8000 [malformed: block 0x0250"],
  [written(hex("0250 0008 0100 0000 00000001"), 0x0080), /0x0080 of 0\/0x8000$/],
])("a frame's line, case %#", (frame, words) => {
  expect(frameLine(decoded([frame])[0])).toMatch(words);
});

test("blocks that are nested without end are cut off", () => {
  const nested = (depth) =>
    depth === 0 ? Buffer.alloc(0) : encodeBlocks({ kind: "interfaceFastStartUp", blocks: nested(depth - 1) });
  const all = blocksIn(decoded([written(nested(100), 0x8090)])[0]);
  expect([all.length, all.at(-1).error]).toEqual([9, "blocks are nested more than 8 deep"]);
});

test("a capture without PROFINET says so", async () => {
  const { status, stderr } = await profinet("decode", writeFrames([frameOf(0x0026, "424203")]));
  expect([status, stderr]).toEqual([0, expect.stringContaining("has no PROFINET frames")]);
});

needing("shared")("a vendor's GSDML", () => {
  test("names the parameters that an S7-1500 writes", () => {
    const frames = readFrames(corpusCapture("s7-1500_et200s.pcap"));
    const all = decoded(frames, catalogueAt(corpusGsdml("GSDML-V2.25-Siemens-ET200S-20140317.xml"))).flatMap(blocksIn);
    expect(all.find(({ kind, slot }) => kind === "writeRequest" && slot === 2)).toMatchObject({
      indexName: "General parameters",
      data: hex("340900"),
      values: { "Input Delay": 2, "Process Interrupt": false },
    });
  });
});

/** Every number and text in a value, as Wireshark writes them. */
function valuesIn(value) {
  if (Buffer.isBuffer(value)) return [value.toString("hex")];
  if (typeof value === "object") return Object.values(value ?? {}).flatMap(valuesIn);
  return [String(value).replace(/\0+$/, "").trim()];
}

/** What is implied by our structure: counts, lengths and headers. And what Wireshark adds from other frames. */
const STRUCTURAL =
  /length|[_.]len$|oui$|subtype$|^pn_dcp\.(option|suboption_[a-z]+(_option)?)$|number_?of|nr_of|reserved|res\d|_res$|ListEntries|padding|block_version|^pn_io\.(array|args|opnum|frame_info|ar_(discr|config|arnum|arres|sel))|\.(tl_|sub_)?type$|Number_MrpInstances/i;

/** We have these as one number, and Wireshark as its parts. */
const SPLIT = /error_(de)?code|vendor_id_(high|low)|delay1ns_byte|delay10ns/;

/** The fields of which Wireshark shows a value that is nowhere in ours. */
function lacking(theirs, ours) {
  const have = new Set(valuesIn(ours));
  const known = ({ show, raw }) =>
    [show.trim(), String(Number(show)), raw, String(parseInt(raw, 16)), String.fromCharCode(parseInt(raw, 16))].some(
      (form) => have.has(form),
    );
  return theirs
    .filter((field) => !STRUCTURAL.test(field.name) && !SPLIT.test(field.name) && !known(field))
    .map(({ name }) => name);
}

let counter = 0;
/** In these, `xN` stands for N bytes that differ from their neighbours, so that a field in the wrong place shows. */
const filled = (text) =>
  hex(
    text.replace(/x(\d+)/g, (_, length) =>
      Array.from({ length }, () => (0x41 + (counter++ % 26)).toString(16)).join(""),
    ),
  );
const CONTROL = "0000 x16 x2 0000 0000 0000";
const NAME = "04 72696e67";

/** Type and version, then the content. The recordings have the other layouts. */
const SAMPLES = {
  "0012 0100": "0001 x2 x4 0001 x2 x4",
  "0025 0100": "0000",
  "0034 0100": "x64 x64 x2 x16 x2 x4",
  "0035 0100": "0000",
  "0036 0100": "0000 x16 02 00 x8 000000000000 x64 x64 x64 x64 x16 x4 x8 x2 x2",
  "0037 0100": "0000 x16 02 00 x8 000000000000 x64 x64 x64 x16 x8 x2 x2",
  "0038 0100": "0000 x16 02 00 x8 000000000000 x64 x64 x64 x16 x4 x8 x2 0000",
  "0105 0100": "x16 00000000 x2 0004 72696e67",
  "0106 0100": "x2 x4 x2 0004 72696e67",
  "0108 0100": "x2 x4",
  "8108 0100": "x2 x4",
  "010a 0100": "x2 00000005",
  "010c 0100": "0000 00000001",
  ...Object.fromEntries(["0116", "8116", "0117", "8117", "0118", "8118"].map((type) => [`${type} 0100`, CONTROL])),
  "0119 0100": "0002 x4 x2 x2 x4 x2 x2",
  "0201 0100": "0000",
  "0204 0100": "0000 x2 x2 x2 x2 x4 x4 x4 x4",
  "0206 0100": "0000 x16",
  "0206 0101": "0000 x16 x4 00000001 x4 x4",
  "0207 0100": "0000 x4 x2 x2 x2 x2 x2 x1 05 01 01 0000",
  "0212 0100": `0000 x16 x2 ${NAME} x2 000000`,
  "0212 0102": "00 00",
  "0215 0101": "00 x1 x16",
  "0216 0100": "x2 x2 x2 x2 x2 x2 0000",
  "0217 0100": "x2 x2 x2",
  "0218 0100": "x2 x2 0000 00000001",
  "0219 0100": "x2",
  "021a 0100": "x2",
  "021d 0100": "0000 00000001",
  "0220 0100": "0000 x4 x4",
  "0221 0100": "x2 x2",
  "0228 0100": "0000 x4",
  "0232 0100": `00 x1 x16 x2 x2 ${NAME} 000000`,
  "0251 0101": "0000 x4 x4 x4 x4 x4 x4",
};

needing("tshark")("beside Wireshark", () => {
  test("MRP and PTCP frames have all its values", () => {
    const frames = NETWORK_FRAMES.map(([frame]) => frame);
    const [theirs, ours] = [tsharkFields(frames, /^pn_(mrp|ptcp)\./), decoded(frames)];
    for (const [at, fields] of theirs.entries()) {
      expect(fields.length).toBeGreaterThan(5);
      expect(lacking(fields, ours[at].mrp ?? ours[at].ptcp), NETWORK_FRAMES[at][1]).toEqual([]);
    }
  });

  test("so have the blocks that no recording holds", () => {
    const frames = Object.entries(SAMPLES).map(([header, content], at) => {
      const [type, version] = header.split(" ").map((word) => parseInt(word, 16));
      return written(encodeBlocks({ kind: "unknown", type, version, data: filled(content) }), 0x8052, at);
    });
    const [theirs, ours] = [tsharkFields(frames, /^pn(_io)?\./), decoded(frames)];
    for (const [at, name] of Object.keys(SAMPLES).entries()) {
      const { kind, error, data, ...fields } = blocksIn(ours[at])[1];
      expect.soft([kind === "unknown", error, data?.length === 0], name).toEqual([false, undefined, false]);
      expect
        .soft(lacking(theirs[at], [fields, { ...blocksIn(ours[at])[0], contents: [], data: "" }]), name)
        .toEqual([]);
    }
  });
});

needing("shared", "tshark")("the recordings of real stations", () => {
  test("have Wireshark's blocks, indexes and values", () => {
    const frames = readdirSync(corpusCapture("")).flatMap((name) => readFrames(corpusCapture(name)));
    const acyclic = decoded(frames).flatMap((one, at) =>
      one.protocol === "cyclic" ? [] : { ...frames[at], timeMs: at },
    );
    const [theirs, ours] = [tsharkFields(acyclic, /^(pn_(io|ptcp|dcp)|lldp)\./), decoded(acyclic)];
    const [unknown, missing] = [new Set(), new Set()];
    for (const [at, fields] of theirs.entries()) {
      const all = (name) => fields.filter((field) => field.name === name).map(({ show }) => Number(show));
      const blocks = blocksIn(ours[at]);
      expect.soft(ours[at].error ?? blocks.find(({ error }) => error)?.error).toBeUndefined();
      expect.soft(ours[at].protocol === "ptcp").toBe(all("pn_ptcp.sequence_id").length > 0);
      expect
        .soft(
          blocks.map(({ type }) => type),
          frameLine(ours[at]),
        )
        .toEqual(all("pn_io.block_type").filter((type) => type >> 8 !== 0xb0));
      const records = blocks.filter((one) => "index" in one);
      expect.soft(records.map(({ index }) => index)).toEqual(all("pn_io.index"));
      expect.soft(records.filter(({ index, indexName }) => index >= 0x8000 && !indexName)).toEqual([]);
      for (const { kind, type } of blocks) if (kind === "unknown") unknown.add(type);
      for (const name of lacking(fields, ours[at])) missing.add(name);
    }
    expect([[...unknown], [...missing].sort()]).toEqual([[], []]);
  });
});
