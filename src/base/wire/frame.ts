// A whole Ethernet frame, by protocol.
import { alarmFrame, type AlarmFrame, isAlarmFrameId } from "./alarm.js";
import { MalformedError } from "./cursor.js";
import { cyclicFrame, type CyclicFrame, isCyclicFrameId } from "./cyclic.js";
import { dcpMessage, type DcpMessage, isDcpFrameId, salvageReply } from "./dcp.js";
import { encodeEthernet, ethernetFrame, type EthernetFrame, EtherType } from "./ethernet.js";
import { arpPacket, type ArpPacket, decodeIp, encodeUdp, type UdpDatagram, udpIn } from "./ip.js";
import { lldpMessage, type LldpTlv } from "./lldp.js";
import { decode, encode, u16 } from "./schema.js";

export type Payload =
  | { protocol: "dcp"; dcp: DcpMessage }
  | { protocol: "alarm"; alarm: AlarmFrame }
  | { protocol: "cyclic"; cyclic: CyclicFrame }
  | { protocol: "lldp"; lldp: LldpTlv[] }
  | { protocol: "arp"; arp: ArpPacket }
  | { protocol: "udp"; udp: UdpDatagram }
  | { protocol: "other"; etherType: number; payload: Buffer };

export type Frame = Pick<EthernetFrame, "destination" | "source" | "tag"> & Payload;
export type FrameOf<Protocol extends Frame["protocol"]> = Extract<Frame, { protocol: Protocol }>;

function decodePayload(etherType: number, payload: Buffer): Payload {
  if (etherType === EtherType.profinet) {
    const frameId = decode(u16, payload);
    if (isCyclicFrameId(frameId)) return { protocol: "cyclic", cyclic: decode(cyclicFrame, payload) };
    if (isDcpFrameId(frameId)) return { protocol: "dcp", dcp: decode(dcpMessage, payload) };
    if (isAlarmFrameId(frameId)) return { protocol: "alarm", alarm: decode(alarmFrame, payload) };
  }
  if (etherType === EtherType.lldp) return { protocol: "lldp", lldp: decode(lldpMessage, payload) };
  if (etherType === EtherType.arp) return { protocol: "arp", arp: decode(arpPacket, payload) };
  const udp = etherType === EtherType.ipv4 ? udpIn(decodeIp(payload)) : undefined;
  return udp ? { protocol: "udp", udp } : { protocol: "other", etherType, payload };
}

function encodePayload(frame: Payload): [etherType: number, payload: Buffer] {
  switch (frame.protocol) {
    case "dcp":
      return [EtherType.profinet, encode(dcpMessage, frame.dcp)];
    case "alarm":
      return [EtherType.profinet, encode(alarmFrame, frame.alarm)];
    case "cyclic":
      return [EtherType.profinet, encode(cyclicFrame, frame.cyclic)];
    case "lldp":
      return [EtherType.lldp, encode(lldpMessage, frame.lldp)];
    case "arp":
      return [EtherType.arp, encode(arpPacket, frame.arp)];
    case "udp":
      return [EtherType.ipv4, encodeUdp(frame.udp)];
    case "other":
      return [frame.etherType, frame.payload];
  }
}

export function decodeFrame(bytes: Buffer): Frame {
  const { etherType, payload, ...header } = decode(ethernetFrame, bytes);
  return { ...header, ...decodePayload(etherType, payload) };
}

/** The same, but a damaged DCP reply gives what it has: its sender is there, whatever else is wrong. */
export function decodeLeniently(bytes: Buffer): Frame {
  try {
    return decodeFrame(bytes);
  } catch (error) {
    if (!(error instanceof MalformedError)) throw error;
    const { etherType, payload, ...header } = decode(ethernetFrame, bytes);
    const dcp = etherType === EtherType.profinet ? salvageReply(payload) : undefined;
    if (!dcp) throw error;
    return { ...header, protocol: "dcp", dcp };
  }
}

export function encodeFrame(frame: Frame): Buffer {
  const [etherType, payload] = encodePayload(frame);
  return encodeEthernet({ ...frame, etherType, payload });
}
