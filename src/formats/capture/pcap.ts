// Writes classic pcap, which every tool reads if it is in microseconds, and pcapng for several taps.
import { constant, encode, padding, struct, u16, u32 } from "../../base/wire/schema.js";
import {
  BYTE_ORDER,
  ENHANCED_PACKET,
  ETHERNET_LINK,
  INTERFACE,
  PCAP_MICROSECONDS,
  PCAP_NANOSECONDS,
  RESOLUTION_OPTION,
  SECTION,
} from "./parser.js";

export interface CaptureFormat {
  header(): Buffer;
  record(frame: Buffer, timeMs: number, tap: number): Buffer;
}

const SNAP_LENGTH = 0xffff;
const [NAME_OPTION, NANOSECOND_DIGITS] = [2, 9];

const fileHeader = struct({
  magic: u32,
  major: constant(u16, 2),
  minor: constant(u16, 4),
  timeZone: padding(8),
  snapLength: constant(u32, SNAP_LENGTH),
  linkType: constant(u32, ETHERNET_LINK),
});

/** Words of 32 bits, and then bytes. */
function packed(words: number[], bytes: Buffer = Buffer.alloc(0)): Buffer {
  const whole = Buffer.allocUnsafe(4 * words.length + bytes.length);
  words.forEach((word, at) => whole.writeUInt32LE(word, 4 * at));
  bytes.copy(whole, 4 * words.length);
  return whole;
}

function classicRecord(frame: Buffer, timeMs: number, unitsPerMs: number): Buffer {
  const [time, second] = [Math.round(timeMs * unitsPerMs), 1000 * unitsPerMs];
  return packed([Math.floor(time / second), time % second, frame.length, frame.length], frame);
}

export function pcapHeader(): Buffer {
  return encode(fileHeader, { magic: PCAP_MICROSECONDS }, true);
}

export function pcapRecord(frame: Buffer, timeMs: number): Buffer {
  return classicRecord(frame, timeMs, 1e3);
}

export const MICROSECOND_PCAP: CaptureFormat = { header: pcapHeader, record: pcapRecord };

export const NANOSECOND_PCAP: CaptureFormat = {
  header: () => encode(fileHeader, { magic: PCAP_NANOSECONDS }, true),
  record: (frame, timeMs) => classicRecord(frame, timeMs, 1e6),
};

const inWholeWords = (bytes: Buffer): Buffer => Buffer.concat([bytes], 4 * Math.ceil(bytes.length / 4));
const option = (code: number, value: Buffer): Buffer => packed([code + value.length * 2 ** 16], inWholeWords(value));

function block(type: number, words: number[], bytes: Buffer): Buffer {
  const length = 4 * (3 + words.length + Math.ceil(bytes.length / 4));
  const whole = Buffer.concat([packed([type, length, ...words], bytes)], length);
  whole.writeUInt32LE(length, length - 4);
  return whole;
}

/** In nanoseconds, with an interface for each name. */
export function pcapngOf(taps: readonly string[]): CaptureFormat {
  const [version, unknownLength] = [1, Buffer.alloc(8, 0xff)];
  const describe = (name: string): Buffer => {
    const options = [option(NAME_OPTION, Buffer.from(name)), option(RESOLUTION_OPTION, Buffer.of(NANOSECOND_DIGITS))];
    return block(INTERFACE, [ETHERNET_LINK, SNAP_LENGTH], Buffer.concat([...options, packed([0])]));
  };
  return {
    header: () => Buffer.concat([block(SECTION, [BYTE_ORDER, version], unknownLength), ...taps.map(describe)]),
    record(frame, timeMs, tap) {
      const time = Math.round(timeMs * 1e6);
      const words = [tap, Math.floor(time / 2 ** 32), time % 2 ** 32, frame.length, frame.length];
      return block(ENHANCED_PACKET, words, frame);
    },
  };
}
