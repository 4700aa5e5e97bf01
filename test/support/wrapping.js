// The ways in which switches wrap the frames that they mirror.
import { crc32 } from "node:zlib";
import { internetChecksum } from "../../src/base/wire/ip.js";
import { hex } from "./files.js";

const join = (...parts) => Buffer.concat(parts.map((part) => (typeof part === "string" ? hex(part) : part)));
const word = (value) => Buffer.of(value >> 8, value & 255);
const ENDS = "020000000009 020000000008";

function withChecksum(header) {
  header.writeUInt16BE(0, 10);
  header.writeUInt16BE(internetChecksum(header), 10);
  return header;
}

function ip(protocol, payload) {
  const header = join("4500", word(20 + payload.length), "0000 0000 40", Buffer.of(protocol), "0000 0a090001 0a090002");
  return join(ENDS, "0800", withChecksum(header), payload);
}

const ipv6 = (protocol, payload) =>
  join(ENDS, "86dd 60000000", word(payload.length), Buffer.of(protocol, 64), Buffer.alloc(32, 0xfd), payload);
const udp = (port, ...parts) => ip(17, join("c000", word(port), word(8 + join(...parts).length), "0000", ...parts));
const gre = (...parts) => ip(47, join(...parts));
const tagged = (tags) => (frame) => join(frame.subarray(0, 12), tags, frame.subarray(12));
const isTagged = (frame) => frame.readUInt16BE(12) === 0x8100;

function withFcs(frame) {
  const sum = Buffer.alloc(4);
  sum.writeUInt32LE(crc32(frame));
  return join(frame, sum);
}

const erspan2 = (frame) => gre("1000 88be 00000001 1000 1801 00000000", frame);

export const WRAPPERS = {
  "ERSPAN I": (frame) => gre("0000 88be", frame),
  "ERSPAN II": erspan2,
  "ERSPAN II with the checksum": (frame) => erspan2(withFcs(frame)),
  "ERSPAN II with the tag in its header": (frame) =>
    isTagged(frame)
      ? gre(
          "1000 88be 00000001 1000",
          Buffer.of(frame[14] | 0x10, 1),
          "00000000",
          frame.subarray(0, 12),
          frame.subarray(16),
        )
      : erspan2(frame),
  "ERSPAN II in a VLAN": (frame) => tagged("8100 0064")(erspan2(frame)),
  "ERSPAN II over IPv6": (frame) => ipv6(47, join("1000 88be 00000001 1000 1801 00000000", frame)),
  "ERSPAN III": (frame) => gre("1000 22eb 00000001 2000 0001 12345678 0000 0000", frame),
  "ERSPAN III with a subheader": (frame) => gre("0000 22eb 2000 0001 12345678 0000 0001 0c000000 00000000", frame),
  "GRE with all its options": (frame) => gre("b000 6558 00000000 00000007 00000001", frame),
  EtherIP: (frame) => ip(97, join("3000", frame)),
  VXLAN: (frame) => udp(4789, "08000000 00000100", frame),
  Geneve: (frame) => udp(6081, "01006558 00000100 01020300", frame),
  TZSP: (frame) => udp(37008, "01 00 0001 00 280400000009 01", frame),
  "ERSPAN in VXLAN": (frame) => udp(4789, "08000000 00000100", erspan2(frame)),
  "a service tag": tagged("88a8 a064"),
  "old and new service tags": tagged("9100 0064 88a8 0065"),
  "backbone bridging": (frame) => join(ENDS, "88a8 0064 88e7 00000001", frame),
  "a port extender's tag": tagged("893f 0000 0001 0000"),
  HSR: (frame) => tagged(join("892f", word(frame.length - 8), "0001"))(frame),
  PRP: (frame) => join(frame, "0001", word(0xa000 | (frame.length + 6 - (isTagged(frame) ? 18 : 14))), "88fb"),
};

/** An untagged IPv4 frame in pieces of this many bytes. Any other stays as it is. */
export function fragmented(frame, size, id) {
  if (frame.readUInt16BE(12) !== 0x0800) return [frame];
  const payload = frame.subarray(34, 14 + frame.readUInt16BE(16));
  return Array.from({ length: Math.ceil(payload.length / size) }, (_, at) => {
    const piece = payload.subarray(at * size, (at + 1) * size);
    const place = ((at + 1) * size < payload.length ? 0x2000 : 0) | ((at * size) >> 3);
    const header = join(frame.subarray(14, 16), word(20 + piece.length), word(id), word(place), frame.subarray(22, 34));
    return join(frame.subarray(0, 14), withChecksum(header), piece);
  });
}
