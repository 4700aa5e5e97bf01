// Turns what a capture holds into plain Ethernet frames, with at most one tag and without a checksum.
import { crc32 } from "node:zlib";
import { MIN_DATA_BYTES, TRAILER_BYTES } from "../../base/wire/cyclic.js";
import { EtherType } from "../../base/wire/ethernet.js";
import { cyclicIdOffset } from "../../base/wire/peek.js";
import { ETHERNET_LINK } from "./parser.js";

const [LINUX_COOKED, LINUX_COOKED_2] = [113, 276];
/** Ethernet behind a header of this length: netANALYZER, the same with the preamble, and IEEE 802.3br. */
const PREFIX_BYTES = new Map([
  [ETHERNET_LINK, 0],
  [240, 4],
  [241, 12],
  [274, 8],
]);
/** IP without Ethernet, as on a VPN's interface. */
const RAW_IP = [101, 228, 229];
/** What CRC-32 gives for any bytes that are followed by their own checksum. */
const CRC_RESIDUE = 0x2144df1c;
/** A cooked frame does not say where it went. */
const NO_ADDRESS = Buffer.alloc(6);
/** From the frame ID to the transfer status, which is 0. */
const SHORTEST_CYCLIC_BYTES = 2 + MIN_DATA_BYTES + TRAILER_BYTES;
const TYPE_AT = 12;

/** The length of each tag that a network adds on the way, by its EtherType. */
const CARRIER_TAGS = new Map([
  // Service tags: IEEE 802.1ad, and the three from before it
  [0x88a8, 4],
  [0x9100, 4],
  [0x9200, 4],
  [0x9300, 4],
  // HSR, and IEEE 802.1CB
  [0x892f, 6],
  [0xf1c1, 6],
  // Port extenders: Cisco's, and IEEE 802.1BR
  [0x8926, 6],
  [0x893f, 8],
]);
const Prp = { suffix: 0x88fb, bytes: 6, sizeMask: 0x0fff };

function withHeader(linkType: number, data: Buffer): Buffer | undefined {
  const prefix = PREFIX_BYTES.get(linkType);
  if (prefix !== undefined) return prefix === 0 ? data : data.subarray(prefix);
  if (linkType === LINUX_COOKED) return Buffer.concat([NO_ADDRESS, data.subarray(6, 12), data.subarray(14)]);
  if (linkType === LINUX_COOKED_2)
    return Buffer.concat([NO_ADDRESS, data.subarray(12, 18), data.subarray(0, 2), data.subarray(20)]);
  return RAW_IP.includes(linkType) ? ipBehind(Buffer.concat([NO_ADDRESS, NO_ADDRESS]), data) : undefined;
}

/** An IP packet as a frame, with the addresses of another. */
export function ipBehind(frame: Buffer, packet: Buffer): Buffer {
  const type = packet[0]! >> 4 === 6 ? EtherType.ipv6 : EtherType.ipv4;
  return Buffer.concat([frame.subarray(0, TYPE_AT), Buffer.of(type >> 8, type & 255), packet]);
}

/** Of the VLAN tags, the innermost is the sender's own. */
function withOwnTag(frame: Buffer): Buffer {
  let [at, own] = [TYPE_AT, 0];
  while (at + 6 <= frame.length) {
    const type = frame.readUInt16BE(at);
    if (type === EtherType.profinet) break;
    const length = type === EtherType.vlan ? 4 : CARRIER_TAGS.get(type);
    if (!length || at + length + 2 > frame.length) break;
    if (type === EtherType.vlan) own = at;
    at += length;
  }
  if (at === TYPE_AT + (own ? 4 : 0)) return frame;
  return Buffer.concat([frame.subarray(0, TYPE_AT), frame.subarray(own, own && own + 4), frame.subarray(at)]);
}

/** The trailer of parallel redundancy would be taken for a cyclic frame's counter and status. */
function withoutPrp(frame: Buffer): Buffer {
  const end = frame.length;
  if (end < 24 || frame.readUInt16BE(end - 2) !== Prp.suffix) return frame;
  const header = frame.readUInt16BE(TYPE_AT) === EtherType.vlan ? 18 : 14;
  const lanAndSize = frame.readUInt16BE(end - 4);
  const fits = [0xa, 0xb].includes(lanAndSize >> 12) && (lanAndSize & Prp.sizeMask) === end - header;
  return fits ? frame.subarray(0, -Prp.bytes) : frame;
}

/** Most cyclic frames have the least length that they may, which leaves no room for one. */
function hasChecksum(frame: Buffer): boolean {
  const idOffset = cyclicIdOffset(frame);
  const shortest = idOffset > 0 && frame.length === idOffset + SHORTEST_CYCLIC_BYTES && frame[frame.length - 1] === 0;
  return !shortest && frame.length >= 18 && crc32(frame) === CRC_RESIDUE;
}

/** Undefined for another kind of link. Files seldom say whether they keep the checksum, so each frame is tried. */
export function asEthernet(linkType: number, data: Buffer): Buffer | undefined {
  const whole = withHeader(linkType, data);
  if (!whole) return undefined;
  return withoutPrp(withOwnTag(hasChecksum(whole) ? whole.subarray(0, -4) : whole));
}
