// Connectionless DCE/RPC, and the five words that wrap PROFINET's arguments.
import { MalformedError } from "./cursor.js";
import { bits, constant, decode, encode, type Infer, padding, struct, u16, u32, u8, uuid } from "./schema.js";

export const RPC_PORT = 34964;
export const RPC_HEADER_BYTES = 80;
/** With the header, the 1464 bytes of UDP payload that every peer takes. */
export const MAX_FRAGMENT_BYTES = 1384;

export const PacketType = {
  request: 0,
  ping: 1,
  response: 2,
  fault: 3,
  working: 4,
  nocall: 5,
  reject: 6,
  ack: 7,
  fack: 9,
} as const;
export const Operation = { connect: 0, release: 1, read: 2, write: 3, control: 4, readImplicit: 5 } as const;
export const Reject = { operation: 0x1c010002, interface: 0x1c010003, protocol: 0x1c01000b, busy: 0x1c010014 } as const;

export const NIL_UUID = "00000000-0000-0000-0000-000000000000";
export const Interface = {
  device: "dea00001-6c97-11d1-8271-00a02442df7d",
  controller: "dea00002-6c97-11d1-8271-00a02442df7d",
  endpointMapper: "e1af8308-5d1f-11c9-91a4-08002b14a0fa",
} as const;

const OBJECT_PREFIX = "dea00000-6c97-11d1-8271-";

export interface ObjectId {
  instance: number;
  deviceId: number;
  vendorId: number;
}

export function objectUuid({ instance, deviceId, vendorId }: ObjectId): string {
  return OBJECT_PREFIX + [instance, deviceId, vendorId].map((word) => word.toString(16).padStart(4, "0")).join("");
}

export function parseObjectUuid(object: string): ObjectId | undefined {
  if (!object.startsWith(OBJECT_PREFIX)) return undefined;
  const word = (index: number): number => parseInt(object.slice(OBJECT_PREFIX.length + 4 * index).slice(0, 4), 16);
  return { instance: word(0), deviceId: word(1), vendorId: word(2) };
}

const LITTLE_ENDIAN = 0x10;

const header = struct({
  version: constant(u8, 4),
  type: u8,
  flags: bits(u8, { lastFragment: 0x02, fragment: 0x04, noFack: 0x08, idempotent: 0x20 }),
  flags2: u8,
  representation: u8,
  floatFormat: padding(2),
  serialHigh: u8,
  object: uuid,
  interface: uuid,
  activity: uuid,
  serverBoot: u32,
  interfaceVersion: u32,
  sequence: u32,
  operation: u16,
  interfaceHint: u16,
  activityHint: u16,
  bodyLength: u16,
  fragment: u16,
  authentication: u8,
  serialLow: u8,
});

export interface RpcPacket extends Omit<
  Infer<typeof header>,
  "representation" | "bodyLength" | "serialHigh" | "serialLow"
> {
  littleEndian: boolean;
  serial: number;
  body: Buffer;
}

export function decodeRpc(datagram: Buffer): RpcPacket {
  const littleEndian = Boolean((datagram[4] ?? 0) & LITTLE_ENDIAN);
  const { representation, bodyLength, serialHigh, serialLow, ...fields } = decode(header, datagram, littleEndian);
  if (representation & ~LITTLE_ENDIAN) throw new MalformedError("an RPC data representation other than ASCII");
  const body = datagram.subarray(RPC_HEADER_BYTES, RPC_HEADER_BYTES + bodyLength);
  if (body.length < bodyLength)
    throw new MalformedError(`an RPC body of ${body.length} bytes instead of ${bodyLength}`);
  return { ...fields, littleEndian, serial: (serialHigh << 8) | serialLow, body };
}

const [OBJECT_AT, INTERFACE_AT] = [8, 24];
/** The last eight bytes of a UUID are the same in either byte order. */
const INTERFACE_TAILS = Object.values(Interface).map((id) => id.slice(-17).replace("-", ""));

/** Ports do not tell, since both sides may choose theirs. A reply may name only the object. */
export function isProfinetRpc(datagram: Buffer): boolean {
  if (datagram.length < RPC_HEADER_BYTES || datagram[0] !== 4) return false;
  return (
    INTERFACE_TAILS.includes(datagram.toString("hex", INTERFACE_AT + 8, INTERFACE_AT + 16)) ||
    ["dea00000", "0000a0de"].includes(datagram.toString("hex", OBJECT_AT, OBJECT_AT + 4))
  );
}

export function encodeRpc(packet: RpcPacket): Buffer {
  const fields = {
    ...packet,
    representation: packet.littleEndian ? LITTLE_ENDIAN : 0,
    bodyLength: packet.body.length,
    serialHigh: (packet.serial >> 8) & 255,
    serialLow: packet.serial & 255,
  };
  return Buffer.concat([encode(header, fields, packet.littleEndian), packet.body]);
}

export const fackBody = struct({
  version: padding(2),
  window: u16,
  maxDatagram: u32,
  maxFragment: u32,
  serial: u16,
  selectiveAcks: padding(2),
});

const ARGUMENT_HEADER_BYTES = 20;
const argumentHeader = struct({
  first: u32,
  length: u32,
  maximumCount: u32,
  offset: constant(u32, 0),
  actualCount: u32,
});

/** The body of a PROFINET call. The words follow the packet's byte order; the blocks in `data` never do. */
export interface RpcArguments {
  /** ArgsMaximum in a request, the PNIO status in a response. */
  first: number;
  maximumCount: number;
  data: Buffer;
}

export function decodeArguments(body: Buffer, littleEndian: boolean): RpcArguments {
  const { first, length, maximumCount } = decode(argumentHeader, body, littleEndian);
  const data = body.subarray(ARGUMENT_HEADER_BYTES, ARGUMENT_HEADER_BYTES + length);
  if (data.length < length) throw new MalformedError(`ArgsLength is ${length}, but ${data.length} bytes follow`);
  return { first, maximumCount, data };
}

export function encodeArguments({ first, maximumCount, data }: RpcArguments, littleEndian: boolean): Buffer {
  const words = { first, length: data.length, maximumCount, actualCount: data.length };
  return Buffer.concat([encode(argumentHeader, words, littleEndian), data]);
}
