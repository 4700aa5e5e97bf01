// Fixed offsets into a frame, for the paths on which decoding each one in full would take most of the time.
import { numberToMac } from "../support/address.js";
import { isCyclicFrameId } from "./cyclic.js";
import { EtherType } from "./ethernet.js";

export const [DESTINATION_AT, SOURCE_AT] = [0, 6];

export function macAt(frame: Buffer, offset: number): number {
  return frame.readUIntBE(offset, 6);
}

export function macTextAt(frame: Buffer, offset: number): string {
  return numberToMac(macAt(frame, offset));
}

const isTagged = (frame: Buffer): boolean => frame.length >= 18 && frame.readUInt16BE(12) === EtherType.vlan;

/** 0 for an untagged frame. */
export function priorityOf(frame: Buffer): number {
  return isTagged(frame) ? frame[14]! >> 5 : 0;
}

/** Where a cyclic frame's ID is, or 0 for any other frame. Its data follows the ID, up to the trailer. */
export function cyclicIdOffset(frame: Buffer): number {
  const at = isTagged(frame) ? 18 : 14;
  return frame.length >= at + 6 &&
    frame.readUInt16BE(at - 2) === EtherType.profinet &&
    isCyclicFrameId(frame.readUInt16BE(at))
    ? at
    : 0;
}
