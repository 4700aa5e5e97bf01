// The protocols that a model tells apart.
import { isAlarmFrameId } from "../../base/wire/alarm.js";
import { isCyclicFrameId } from "../../base/wire/cyclic.js";
import { isDcpFrameId } from "../../base/wire/dcp.js";
import { EtherType } from "../../base/wire/ethernet.js";
import { MRP_ETHER_TYPE } from "../../base/wire/mrp.js";
import { isProfinetRpc } from "../../base/wire/rpc.js";

export type FlowProtocol =
  "cyclic" | "alarm" | "dcp" | "ptcp" | "mrp" | "lldp" | "stp" | "arp" | "rpc" | "ip" | "other";

export const PROTOCOL_WORDS: Record<FlowProtocol, string> = {
  cyclic: "cyclic",
  alarm: "alarm",
  dcp: "DCP",
  ptcp: "PTCP",
  mrp: "MRP",
  lldp: "LLDP",
  stp: "STP",
  arp: "ARP",
  rpc: "RPC",
  ip: "IP",
  other: "other",
};
export const PROTOCOLS = Object.keys(PROTOCOL_WORDS) as FlowProtocol[];

export const STP_SAP = 0x42;
const IPV6_ETHER_TYPE = 0x86dd;
/** Up to this, the field after the addresses is a length. */
const MAX_LENGTH_FIELD = 1500;
const [UDP, UDP_HEADER_BYTES] = [17, 8];

const BY_ETHER_TYPE = new Map<number, FlowProtocol>([
  [EtherType.lldp, "lldp"],
  [EtherType.arp, "arp"],
  [MRP_ETHER_TYPE, "mrp"],
  [IPV6_ETHER_TYPE, "ip"],
]);

function protocolOfFrameId(frameId: number): FlowProtocol {
  if (isCyclicFrameId(frameId)) return "cyclic";
  if (isDcpFrameId(frameId)) return "dcp";
  if (isAlarmFrameId(frameId)) return "alarm";
  return frameId < 0x0100 || (frameId >= 0xff00 && frameId <= 0xff43) ? "ptcp" : "other";
}

/** It looks at a few bytes only, so a frame that is damaged further on still counts for its protocol. */
export function protocolOf(frame: Buffer): FlowProtocol {
  if (frame.length < 20) return "other";
  const at = frame.readUInt16BE(12) === EtherType.vlan ? 18 : 14;
  const etherType = frame.readUInt16BE(at - 2);
  if (etherType === EtherType.profinet) return protocolOfFrameId(frame.readUInt16BE(at));
  if (etherType <= MAX_LENGTH_FIELD) return frame[at] === STP_SAP ? "stp" : "other";
  if (etherType !== EtherType.ipv4) return BY_ETHER_TYPE.get(etherType) ?? "other";
  const datagramAt = at + 4 * (frame[at]! & 0x0f) + UDP_HEADER_BYTES;
  return frame[at + 9] === UDP && isProfinetRpc(frame.subarray(datagramAt)) ? "rpc" : "ip";
}

export function routeTitle({ protocol, from, to }: { protocol: FlowProtocol; from: string; to: string }): string {
  return `${from} > ${to}${protocol === "cyclic" ? "" : `, ${PROTOCOL_WORDS[protocol]}`}`;
}
