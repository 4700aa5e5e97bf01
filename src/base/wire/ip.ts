// ARP and UDP over IPv4: for address probes, for the in-memory wire and for reading captures.
import { ZERO_MAC } from "../support/address.js";
import { MalformedError } from "./cursor.js";
import { EtherType } from "./ethernet.js";
import { constant, decode, encode, type Infer, ipv4, mac, padding, struct, u16, u8 } from "./schema.js";

export const ArpOperation = { request: 1, reply: 2 } as const;

export const arpPacket = struct({
  hardware: constant(u16, 1),
  protocol: constant(u16, EtherType.ipv4),
  macLength: constant(u8, 6),
  ipLength: constant(u8, 4),
  operation: u16,
  senderMac: mac,
  senderIp: ipv4,
  targetMac: mac,
  targetIp: ipv4,
});
export type ArpPacket = Infer<typeof arpPacket>;

/** With the sender's address 0.0.0.0 it is a probe, and with the target's an announcement (RFC 5227). */
export function arpRequest(senderMac: string, senderIp: string, targetIp: string): ArpPacket {
  return { operation: ArpOperation.request, senderMac, senderIp, targetMac: ZERO_MAC, targetIp };
}

const ipHeader = struct({
  versionAndWords: u8,
  service: padding(1),
  totalLength: u16,
  identification: u16,
  fragment: u16,
  timeToLive: u8,
  protocol: u8,
  checksum: padding(2),
  sourceIp: ipv4,
  destinationIp: ipv4,
});
const udpHeader = struct({ sourcePort: u16, destinationPort: u16, length: u16, checksum: padding(2) });

export const IpProtocol = { icmp: 1, igmp: 2, tcp: 6, udp: 17, gre: 47, etherIp: 97 } as const;
export const UDP_HEADER = 8;
const IP_HEADER = 20;
const [DONT_FRAGMENT, MORE_FRAGMENTS, FRAGMENT_OFFSET] = [0x4000, 0x2000, 0x1fff];

export interface IpPacket {
  sourceIp: string;
  destinationIp: string;
  protocol: number;
  payload: Buffer;
  /** Only of a part of a datagram. `length` is above the payload's where a capture has cut it short. */
  fragment?: { id: number; offset: number; length: number; more: boolean } | undefined;
}

export function decodeIp(packet: Buffer): IpPacket {
  const { versionAndWords, totalLength, identification, fragment, protocol, sourceIp, destinationIp } = decode(
    ipHeader,
    packet,
  );
  const start = (versionAndWords & 15) * 4;
  // A card that segments by itself leaves the length open.
  const payload = packet.subarray(start, totalLength || undefined);
  const [offset, more] = [(fragment & FRAGMENT_OFFSET) * 8, (fragment & MORE_FRAGMENTS) !== 0];
  const part = offset > 0 || more ? { id: identification, offset, length: totalLength - start, more } : undefined;
  return { sourceIp, destinationIp, protocol, payload, fragment: part };
}

export interface UdpDatagram {
  sourceIp: string;
  sourcePort: number;
  destinationIp: string;
  destinationPort: number;
  data: Buffer;
}

/** Undefined for IP packets that are not a whole UDP datagram. */
export function udpIn({
  sourceIp,
  destinationIp,
  protocol,
  fragment,
  payload: segment,
}: IpPacket): UdpDatagram | undefined {
  if (protocol !== IpProtocol.udp || fragment) return undefined;
  const { sourcePort, destinationPort, length } = decode(udpHeader, segment);
  if (length < UDP_HEADER || length > segment.length) throw new MalformedError(`a UDP length of ${length}`);
  return { sourceIp, sourcePort, destinationIp, destinationPort, data: segment.subarray(UDP_HEADER, length) };
}

/** Of an even number of bytes. */
export function internetChecksum(bytes: Buffer): number {
  let sum = 0;
  for (let at = 0; at < bytes.length; at += 2) sum += bytes.readUInt16BE(at);
  return 0xffff - (sum % 0xffff || 0xffff);
}

export function encodeUdp(datagram: UdpDatagram): Buffer {
  const length = UDP_HEADER + datagram.data.length;
  const header = encode(ipHeader, {
    ...datagram,
    versionAndWords: 0x45,
    totalLength: IP_HEADER + length,
    identification: 0,
    fragment: DONT_FRAGMENT,
    timeToLive: 64,
    protocol: IpProtocol.udp,
  });
  header.writeUInt16BE(internetChecksum(header), 10);
  return Buffer.concat([header, encode(udpHeader, { ...datagram, length }), datagram.data]);
}
