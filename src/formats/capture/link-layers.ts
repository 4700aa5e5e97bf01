// Turns what a capture holds into plain Ethernet frames, with at most one tag and without a checksum.
import { crc32 } from "node:zlib";
import { EtherType } from "../../base/wire/ethernet.js";
import { ETHERNET_LINK } from "./parser.js";

const [LINUX_COOKED, LINUX_COOKED_2] = [113, 276];
/** Ethernet behind a header of this length: netANALYZER, the same with the preamble, and IEEE 802.3br. */
const PREFIX_BYTES = new Map([
  [ETHERNET_LINK, 0],
  [240, 4],
  [241, 12],
  [274, 8],
]);
/** What CRC-32 gives for any bytes that are followed by their own checksum. */
const CRC_RESIDUE = 0x2144df1c;
const PROVIDER_TAG = 0x88a8;
/** A cooked frame does not say where it went. */
const NO_DESTINATION = Buffer.alloc(6);

function withHeader(linkType: number, data: Buffer): Buffer | undefined {
  const prefix = PREFIX_BYTES.get(linkType);
  if (prefix !== undefined) return prefix === 0 ? data : data.subarray(prefix);
  if (linkType === LINUX_COOKED) return Buffer.concat([NO_DESTINATION, data.subarray(6, 12), data.subarray(14)]);
  if (linkType === LINUX_COOKED_2)
    return Buffer.concat([NO_DESTINATION, data.subarray(12, 18), data.subarray(0, 2), data.subarray(20)]);
  return undefined;
}

function isTag(frame: Buffer, at: number): boolean {
  const type = frame.length >= at + 6 ? frame.readUInt16BE(at) : 0;
  return type === EtherType.vlan || type === PROVIDER_TAG;
}

/** Undefined for another kind of link. Files seldom say whether they keep the checksum, so each frame is tried. */
export function asEthernet(linkType: number, data: Buffer): Buffer | undefined {
  const whole = withHeader(linkType, data);
  if (!whole) return undefined;
  const frame = whole.length >= 18 && crc32(whole) === CRC_RESIDUE ? whole.subarray(0, -4) : whole;
  let innermost = 12;
  while (isTag(frame, innermost) && isTag(frame, innermost + 4)) innermost += 4;
  return innermost === 12 ? frame : Buffer.concat([frame.subarray(0, 12), frame.subarray(innermost)]);
}
