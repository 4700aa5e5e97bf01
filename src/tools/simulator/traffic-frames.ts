// A harmless, well-formed frame of each protocol, for traffic that no station of ours sends.
import { BROADCAST_MAC, ZERO_MAC } from "../../base/support/address.js";
import { AlarmPdu } from "../../base/wire/alarm.js";
import { DataStatus, FRAME_IDS, MIN_DATA_BYTES, TRAILER_BYTES } from "../../base/wire/cyclic.js";
import { DcpService, DcpType, IDENTIFY_MAC } from "../../base/wire/dcp.js";
import { EtherType, FrameId } from "../../base/wire/ethernet.js";
import { encodeFrame, type Payload } from "../../base/wire/frame.js";
import { ArpOperation } from "../../base/wire/ip.js";
import { ChassisSubtype, LLDP_MAC, PortSubtype } from "../../base/wire/lldp.js";
import { MRP_ETHER_TYPE } from "../../base/wire/mrp.js";
import { decodeRpc, encodeRpc, Interface, PacketType, RPC_HEADER_BYTES, RPC_PORT } from "../../base/wire/rpc.js";
import { encode, mac, u16 } from "../../base/wire/schema.js";
import { type FlowProtocol, STP_SAP } from "./protocols.js";
import type { TrafficSettings } from "./scenario.js";

interface End {
  name: string;
  mac: string;
  ip: string;
}

interface Wish {
  from: End;
  to: End | undefined;
  frameId: number | undefined;
  /** Bytes after the EtherType. */
  room: number;
}

/** IEEE's EtherType for local experiments. */
const EXTRA_ETHER_TYPE = 0x88b5;
const [HEADER_BYTES, TAG_BYTES, CHECKSUM_BYTES, IP_AND_UDP_BYTES] = [14, 4, 4, 28];
const [DISCARD_PORT, PTCP_DELAY_REQUEST] = [9, 0xff40];
const HEALTHY = DataStatus.primary | DataStatus.valid | DataStatus.run | DataStatus.noProblem;

/** These have their group's address even on the way to one node. */
const ALWAYS_TO: Partial<Record<FlowProtocol, string>> = {
  lldp: LLDP_MAC,
  ptcp: LLDP_MAC,
  stp: "01:80:c2:00:00:00",
  mrp: "01:15:4e:00:00:01",
};

export const isForGroup = (protocol: FlowProtocol): boolean => protocol in ALWAYS_TO;

const words = (...values: number[]): Buffer => Buffer.concat(values.map((value) => encode(u16, value)));
const raw = (etherType: number, ...parts: Buffer[]): Payload => ({
  protocol: "other",
  etherType,
  payload: Buffer.concat(parts),
});

function udp({ from, to }: Wish, port: number, data: Buffer): Payload {
  const destinationIp = to?.ip ?? "255.255.255.255";
  return { protocol: "udp", udp: { sourceIp: from.ip, sourcePort: port, destinationIp, destinationPort: port, data } };
}

/** A configuration BPDU of a bridge that is its own root, with the default times in 1/256 s. */
function stp({ from }: Wish): Payload {
  const bridge = Buffer.concat([words(0x8000), encode(mac, from.mac)]);
  const times = words(0, 20 * 256, 2 * 256, 15 * 256);
  const bpdu = Buffer.concat([Buffer.alloc(5), bridge, Buffer.alloc(4), bridge, words(0x8001), times]);
  return raw(3 + bpdu.length, Buffer.of(STP_SAP, STP_SAP, 3), bpdu);
}

/** A test frame of a closed ring in the default domain. Each block begins with a byte of type and one of length. */
function mrp({ from }: Wish): Payload {
  const test = Buffer.concat([words(0x0212, 0x8000), encode(mac, from.mac), words(0, 1, 0, 0, 0)]);
  return raw(MRP_ETHER_TYPE, words(1), test, words(0x0112, 0), Buffer.alloc(16, 0xff), words(0));
}

function dcp({ to }: Wish): Payload {
  const request = { type: DcpType.request, xid: 1 };
  return {
    protocol: "dcp",
    dcp: to
      ? { ...request, frameId: FrameId.dcpGetSet, service: DcpService.get, delayFactor: 0, selectors: [0x0202] }
      : {
          ...request,
          frameId: FrameId.dcpIdentifyRequest,
          service: DcpService.identify,
          delayFactor: 1,
          blocks: [{ kind: "all", value: undefined }],
        },
  };
}

const PAYLOADS: Record<FlowProtocol, (wish: Wish) => Payload> = {
  stp,
  mrp,
  dcp,
  cyclic: ({ frameId = FRAME_IDS[2].last, room }) => ({
    protocol: "cyclic",
    cyclic: {
      frameId,
      data: Buffer.alloc(Math.max(room - 2 - TRAILER_BYTES, MIN_DATA_BYTES)),
      counter: 0,
      dataStatus: HEALTHY,
      transferStatus: 0,
    },
  }),
  alarm: () => ({
    protocol: "alarm",
    alarm: {
      frameId: FrameId.alarmLow,
      destinationReference: 0,
      sourceReference: 0,
      pdu: { type: AlarmPdu.ack, version: 1 },
      flags: { window: 1, ackRequested: 0 },
      sendSequence: 0xfffe,
      ackSequence: 0xfffe,
      data: Buffer.alloc(0),
    },
  }),
  // Its one block has seven bits of type (5) and nine of length (6).
  ptcp: ({ from }) =>
    raw(EtherType.profinet, words(PTCP_DELAY_REQUEST), Buffer.alloc(20), words(0x0a06), encode(mac, from.mac)),
  lldp: ({ from }) => ({
    protocol: "lldp",
    lldp: [
      { kind: "chassis", value: { subtype: ChassisSubtype.local, id: Buffer.from(from.name) } },
      { kind: "port", value: { subtype: PortSubtype.local, id: Buffer.from("port-001") } },
      { kind: "timeToLive", value: 20 },
      { kind: "chassisMac", value: from.mac },
    ],
  }),
  arp: ({ from, to }) => ({
    protocol: "arp",
    arp: {
      operation: to ? ArpOperation.reply : ArpOperation.request,
      senderMac: from.mac,
      senderIp: from.ip,
      targetMac: to?.mac ?? ZERO_MAC,
      targetIp: (to ?? from).ip,
    },
  }),
  rpc(wish) {
    const blank = decodeRpc(Buffer.alloc(RPC_HEADER_BYTES).fill(4, 0, 1));
    return udp(wish, RPC_PORT, encodeRpc({ ...blank, type: PacketType.ack, interface: Interface.device }));
  },
  ip: (wish) => udp(wish, DISCARD_PORT, Buffer.alloc(wish.room - IP_AND_UDP_BYTES)),
  other: ({ room }) => raw(EXTRA_ETHER_TYPE, Buffer.alloc(room)),
};

/** Without its checksum. It is padded to `bytes`, and is longer only where the protocol needs that. */
export function trafficFrame({ protocol, bytes, priority, frameId }: TrafficSettings, from: End, to?: End): Buffer {
  const tag = priority > 0 || bytes > 1518 ? priority << 13 : undefined;
  const length = bytes - CHECKSUM_BYTES;
  const room = length - HEADER_BYTES - (tag === undefined ? 0 : TAG_BYTES);
  const destination = ALWAYS_TO[protocol] ?? to?.mac ?? (protocol === "dcp" ? IDENTIFY_MAC : BROADCAST_MAC);
  const frame = encodeFrame({ destination, source: from.mac, tag, ...PAYLOADS[protocol]({ from, to, frameId, room }) });
  return Buffer.concat([frame], protocol === "other" ? length : Math.max(length, frame.length));
}
