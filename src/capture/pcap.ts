// Writes classic pcap with microseconds, which every tool reads.
import { bytes, constant, encode, padding, struct, u16, u32 } from "../wire/schema.js";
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
  const record = struct({ seconds: u32, microseconds: u32, length: u32, wireLength: u32, frame: bytes(frame.length) });
  const { length } = frame;
  return encode(
    record,
    { seconds: Math.floor(time / 1e6), microseconds: time % 1e6, length, wireLength: length, frame },
    true,
  );
}
