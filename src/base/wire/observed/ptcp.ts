// The precision transparent clock protocol (PTCP). Every station with IRT ports measures its cables with it.
import type { Reader } from "../cursor.js";
import { bits, mac, mapped, padding, rest, struct, u16, u24, u32, u8, uuid, type Variant } from "../schema.js";
import { leniently, type Reads } from "./reading.js";

const i16 = mapped(
  u16,
  (raw) => (raw << 16) >> 16,
  (value) => value & 0xffff,
);

/** Some are followed by padding, which their length counts. */
const table = {
  subdomain: [1, struct({ master: mac, subdomain: uuid })],
  time: [2, struct({ epoch: u16, seconds: u32, nanoseconds: u32 })],
  timeExtension: [3, struct({ flags: u16, utcOffset: u16 })],
  master: [
    4,
    struct({
      priority1: bits(u8, { priority: 0x07, level: 0x38, active: 0x80 }),
      priority2: u8,
      clockClass: u8,
      accuracy: u8,
      variance: i16,
    }),
  ],
  portParameter: [5, struct({ gap: padding(2), rxDelayNs: u32, txDelayNs: u32 })],
  delayParameter: [6, struct({ portMac: mac })],
  portTime: [7, struct({ gap: padding(2), timestampNs: u32 })],
  option: [0x7f, struct({ oui: u24, subtype: u8, data: rest })],
} as const;
const readTlv = leniently(table);

const TYPES = new Map<number, string>([
  [0x0020, "sync"],
  [0x0021, "sync"],
  [0x0080, "sync"],
  [0x0081, "sync"],
  [0xff00, "announce"],
  [0xff01, "announce"],
  [0xff20, "followUp"],
  [0xff21, "followUp"],
  [0xff40, "delayRequest"],
  [0xff41, "delayResponse"],
  [0xff42, "delayFollowUp"],
  [0xff43, "delayResponse"],
]);

export const isPtcpFrameId = (frameId: number): boolean => TYPES.has(frameId);

export interface PtcpMessage {
  frameId: number;
  type: string;
  sequence: number;
  delayNs: number | undefined;
  tlvs: Variant<typeof table>[];
}

const header = struct({
  frameId: u16,
  reserved: padding(8),
  tens: u32,
  sequence: u16,
  ones: u8,
  gap: padding(1),
  delay: u32,
});

function delayOf(type: string, { tens, ones, delay }: Record<"tens" | "ones" | "delay", number>): number | undefined {
  if (type === "announce") return undefined;
  // A follow-up corrects the sync frame's delay, either way.
  return type === "sync" ? 10 * tens + ones + delay : type === "followUp" ? delay | 0 : delay;
}

export const ptcpMessage: Reads<PtcpMessage> = {
  read(reader: Reader) {
    const { frameId, sequence, ...delays } = header.read(reader);
    const type = TYPES.get(frameId)!;
    const tlvs: PtcpMessage["tlvs"] = [];
    for (let word = u16.read(reader); word >> 9 !== 0; word = u16.read(reader))
      tlvs.push(readTlv(word >> 9, reader.take(word & 0x1ff)));
    return { frameId, type, sequence, delayNs: delayOf(type, delays), tlvs };
  },
};
