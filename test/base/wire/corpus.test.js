import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { decodeBlocks, encodeBlocks } from "../../../src/base/wire/blocks.js";
import { items } from "../../../src/base/wire/diagnosis.js";
import { decodeFrame, encodeFrame } from "../../../src/base/wire/frame.js";
import { Index, packWrites, readResponse, unpackWrites, writeRequest } from "../../../src/base/wire/records.js";
import {
  decodeArguments,
  decodeRpc,
  encodeArguments,
  encodeRpc,
  Operation,
  PacketType,
} from "../../../src/base/wire/rpc.js";
import { decode, encode } from "../../../src/base/wire/schema.js";
import { Reassembler } from "../../../src/protocols/rpc/fragments.js";
import { corpusCapture, readFrames } from "../../support/files.js";
import { needing } from "../../support/needs.js";
import { tshark } from "../../support/tshark.js";

const same = (actual, expected, where) => expect(actual.toString("hex"), where).toBe(expected.toString("hex"));

function checkBlocks(data, where, unknown) {
  const blocks = decodeBlocks(data);
  same(encodeBlocks(...blocks), data, where);
  for (const block of blocks) {
    if (block.kind === "unknown") unknown.add(block.type);
    expect(block.trailing, where).toBeUndefined();
    if (block.blocks) checkBlocks(block.blocks, where, unknown);
    if (block.items) same(encode(items, decode(items, block.items)), block.items, where);
  }
}

function checkCall({ type, operation, littleEndian }, body, where, unknown) {
  const call = decodeArguments(body, littleEndian);
  same(encodeArguments(call, littleEndian), body, where);
  if (type === PacketType.request && operation === Operation.write) {
    const write = decode(writeRequest, call.data);
    same(encode(writeRequest, write), call.data, where);
    if (write.header.index === Index.multipleWrite) same(packWrites(unpackWrites(write.data)), write.data, where);
  } else if (type === PacketType.response && [Operation.read, Operation.readImplicit].includes(operation)) {
    const read = decode(readResponse, call.data);
    same(encode(readResponse, read), call.data, where);
    checkBlocks(read.data, where, unknown);
  } else checkBlocks(call.data, where, unknown);
}

needing("shared", "tshark")("the recordings of real stations", () => {
  test("every DCP, LLDP, RPC and alarm frame decodes, and encodes back to the same bytes", { timeout: 180_000 }, () => {
    const unknown = new Set();
    const totals = { dcp: 0, lldp: 0, udp: 0, alarm: 0 };
    for (const name of readdirSync(corpusCapture(""))) {
      const frames = readFrames(corpusCapture(name));
      const calls = new Map();
      // Wireshark says which frames those are.
      for (const [number, protocols] of tshark(
        corpusCapture(name),
        "pn_dcp || lldp || dcerpc || pn_io.alarm_dst_endpoint",
        "frame.number",
        "frame.protocols",
      )) {
        const { data } = frames[number - 1];
        const where = `${name} frame ${number}`;
        const frame = decodeFrame(data);
        expect(frame.protocol, where).toBe(
          /dcerpc/.test(protocols)
            ? "udp"
            : /lldp/.test(protocols)
              ? "lldp"
              : /pn_dcp/.test(protocols)
                ? "dcp"
                : frame.alarm && "alarm",
        );
        totals[frame.protocol]++;
        if (frame.protocol === "udp") {
          const packet = decodeRpc(frame.udp.data);
          same(encodeRpc(packet), frame.udp.data, where);
          if (packet.type === PacketType.fack) continue;
          const key = `${packet.activity}/${packet.sequence}/${packet.type}`;
          const body = calls
            .set(key, calls.get(key) ?? new Reassembler())
            .get(key)
            .add(packet);
          if (body) checkCall(packet, body, where, unknown);
          continue;
        }
        // What follows the message is the sender's padding, which need not be zeros.
        const header = frame.tag === undefined ? 14 : 18;
        const encoded = encodeFrame(frame);
        const length = frame.dcp
          ? header + 12 + data.readUInt16BE(header + 10)
          : frame.alarm
            ? header + 14 + frame.alarm.data.length
            : Math.min(data.length, encoded.length);
        same(encoded.subarray(0, length), data.subarray(0, length), where);
        expect(encoded.subarray(length).some(Boolean), where).toBe(false);
        if (frame.alarm?.pdu.type === 1) checkBlocks(frame.alarm.data, where, unknown);
      }
    }
    for (const count of Object.values(totals)) expect(count).toBeGreaterThan(10);
    // IRT planning, fast start-up, and the optical ports' values: blocks that we never send.
    expect([...unknown].sort((a, b) => a - b)).toEqual([0x0109, 0x010b]);
  });
});
