// The frames of a PROFINET network that are no business of a device or a controller of ours.
import { Reader } from "../../base/wire/cursor.js";
import { EtherType } from "../../base/wire/ethernet.js";
import type { Frame } from "../../base/wire/frame.js";
import { decodeIp, type IpPacket } from "../../base/wire/ip.js";
import { MRP_ETHER_TYPE, type MrpMessage, mrpMessage } from "../../base/wire/mrp.js";
import { readDcpExtra, readLldpExtra } from "../../base/wire/observed/options.js";
import { isPtcpFrameId, type PtcpMessage, ptcpMessage } from "../../base/wire/observed/ptcp.js";
import { bits, decode, type Infer, struct, u16, u8 } from "../../base/wire/schema.js";

/** IRT cuts other frames into these, to fit them between its own. */
const rtFragment = struct({ frameId: u16, units: u8, status: bits(u8, { number: 0x3f, more: 0x80 }) });
const isFragmentId = (frameId: number): boolean => frameId >= 0xff80 && frameId <= 0xff8f;

export type Further =
  | { protocol: "ptcp"; ptcp: PtcpMessage }
  | { protocol: "mrp"; mrp: MrpMessage }
  | { protocol: "other"; ip?: Omit<IpPacket, "payload">; frameId?: number; rtFragment?: Infer<typeof rtFragment> };

export function readFurther(etherType: number, payload: Buffer): Further {
  if (etherType === MRP_ETHER_TYPE) return { protocol: "mrp", mrp: mrpMessage.read(new Reader(payload)) };
  if (etherType === EtherType.ipv4) {
    const { sourceIp, destinationIp, protocol, fragment } = decodeIp(payload);
    return { protocol: "other", ip: { sourceIp, destinationIp, protocol, fragment } };
  }
  if (etherType !== EtherType.profinet) return { protocol: "other" };
  const frameId = decode(u16, payload);
  if (isPtcpFrameId(frameId)) return { protocol: "ptcp", ptcp: ptcpMessage.read(new Reader(payload)) };
  return { protocol: "other", frameId, rtFragment: isFragmentId(frameId) ? decode(rtFragment, payload) : undefined };
}

function refined<Item extends { kind: string; value: unknown }>(
  items: Item[],
  read: (selector: number, raw: Buffer) => object,
): Item[] {
  return items.map((item) =>
    "selector" in item ? { ...item, ...read(item.selector as number, item.value as Buffer) } : item,
  );
}

/** Names the TLVs and the DCP blocks that the stack does not know. */
export function withAllOptions(frame: Frame): Frame {
  if (frame.protocol === "lldp") return { ...frame, lldp: refined(frame.lldp, readLldpExtra) };
  if (frame.protocol !== "dcp" || !frame.dcp.blocks) return frame;
  return { ...frame, dcp: { ...frame.dcp, blocks: refined(frame.dcp.blocks, readDcpExtra) } };
}
