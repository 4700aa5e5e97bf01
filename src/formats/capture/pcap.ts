// Writes classic pcap with microseconds, which every tool reads.
import { constant, encode, padding, struct, u16, u32 } from "../../base/wire/schema.js";
import { ETHERNET_LINK, PCAP_MICROSECONDS } from "./parser.js";

const fileHeader = struct({
  magic: constant(u32, PCAP_MICROSECONDS),
  major: constant(u16, 2),
  minor: constant(u16, 4),
  timeZone: padding(8),
  snapLength: constant(u32, 0xffff),
  linkType: constant(u32, ETHERNET_LINK),
});

export function pcapHeader(): Buffer {
  return encode(fileHeader, {}, true);
}

export function pcapRecord(frame: Buffer, timeMs: number): Buffer {
  const time = Math.round(timeMs * 1000);
  const record = Buffer.allocUnsafe(16 + frame.length);
  [Math.floor(time / 1e6), time % 1e6, frame.length, frame.length].forEach((word, at) =>
    record.writeUInt32LE(word, 4 * at),
  );
  frame.copy(record, 16);
  return record;
}
