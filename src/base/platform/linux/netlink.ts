// The kernel's messages about interfaces, addresses and routes: a fixed header, then attributes, in the CPU's byte order.
import { endianness } from "node:os";
import { ipToNumber, numberToIp } from "../../support/address.js";
import { addon, errnoOf } from "./addon.js";

export const AF_INET = 2;
const [ROUTING, NETFILTER, GENERIC] = [0, 12, 16];
const [REQUEST, ACKNOWLEDGE, DUMP, CREATE] = [0x1, 0x4, 0x300, 0x400];
const MESSAGE_HEADER_BYTES = 16;
const TYPE_MASK = 0x3fff;

/** Each kind has four message types in a row: new, delete, get and set. */
const KINDS = {
  link: { firstType: 16, headerBytes: 16 },
  address: { firstType: 20, headerBytes: 8 },
  route: { firstType: 24, headerBytes: 12 },
  neighbour: { firstType: 28, headerBytes: 12 },
  rule: { firstType: 32, headerBytes: 12 },
};
const VERBS = { add: [0, CREATE], delete: [1, 0], get: [2, 0], set: [3, 0] } as const;

export type Kind = keyof typeof KINDS;
export type Attributes = Record<number, Buffer | undefined>;

export interface Message {
  header: Buffer;
  attributes: Attributes;
}

const halfWords = (...values: number[]): Buffer => Buffer.from(Uint16Array.from(values).buffer);
export const words = (...values: number[]): Buffer => Buffer.from(Uint32Array.from(values).buffer);
export const ipBytes = (ip: string): Buffer => Buffer.from([24, 16, 8, 0].map((shift) => ipToNumber(ip) >>> shift));

const LITTLE_ENDIAN = endianness() === "LE";
const numberIn = (bytes: Buffer | undefined, at: number, size: number): number =>
  !bytes || at + size > bytes.length ? 0 : LITTLE_ENDIAN ? bytes.readUIntLE(at, size) : bytes.readUIntBE(at, size);
export const halfWordIn = (bytes: Buffer, at: number): number => numberIn(bytes, at, 2);
/** 0 for an attribute that is absent. */
export const wordIn = (bytes: Buffer | undefined, at = 0): number => numberIn(bytes, at, 4);
export const ipIn = (bytes: Buffer | undefined): string | undefined => bytes && numberToIp(bytes.readUInt32BE());
export const textIn = (bytes: Buffer | undefined): string => bytes?.toString().replace(/\0.*/s, "") ?? "";

export function packed(attributes: Attributes): Buffer {
  return Buffer.concat(
    Object.entries(attributes).flatMap(([type, value]) =>
      value ? [halfWords(value.length + 4, Number(type)), value, Buffer.alloc(-value.length & 3)] : [],
    ),
  );
}

export function unpacked(bytes: Buffer = Buffer.alloc(0)): Attributes {
  const attributes: Attributes = {};
  for (let at = 0, length; (length = halfWordIn(bytes, at)) >= 4; at += (length + 3) & ~3)
    attributes[halfWordIn(bytes, at + 2) & TYPE_MASK] = bytes.subarray(at + 4, at + length);
  return attributes;
}

function exchange(protocol: number, type: number, flags: number, body: Buffer): Buffer[] {
  const header = [words(MESSAGE_HEADER_BYTES + body.length), halfWords(type, REQUEST | flags), words(0, 0)];
  return addon().askKernel(protocol, Buffer.concat([...header, body]));
}

function ask(kind: Kind, offset: number, flags: number, { header, attributes }: Message): Message[] {
  const { firstType, headerBytes } = KINDS[kind];
  const body = Buffer.concat([Buffer.concat([header], headerBytes), packed(attributes)]);
  return exchange(ROUTING, firstType + offset, flags, body).map((reply) => ({
    header: reply.subarray(0, headerBytes),
    attributes: unpacked(reply.subarray(headerBytes)),
  }));
}

/** A short header is filled with zeros. */
export function request(verb: keyof typeof VERBS, kind: Kind, message: Message): Message | undefined {
  const [offset, flags] = VERBS[verb];
  return ask(kind, offset, flags | ACKNOWLEDGE, message)[0];
}

/** For what may come too late, or be there already. Returns the kernel's objection, such as "EEXIST", if it has one. */
export function objectionTo(verb: keyof typeof VERBS, kind: Kind, message: Message): string | undefined {
  try {
    return void request(verb, kind, message);
  } catch (error) {
    const errno = errnoOf(error);
    if (!errno) throw error;
    return errno;
  }
}

/** All of a kind, for IPv4. A kernel without policy routing has no rules. */
export function listOf(kind: Kind): Message[] {
  const family = kind === "link" ? 0 : AF_INET;
  try {
    const messages = ask(kind, VERBS.get[0], DUMP, { header: Buffer.of(family), attributes: {} });
    return messages.filter(({ header }) => header[0] === family);
  } catch (error) {
    if (kind === "rule" && errnoOf(error)) return [];
    throw error;
  }
}

/** Asks a family of generic netlink, such as "ethtool". Fails with ENOENT where the kernel lacks it. */
export function askFamily(family: string, command: number, attributes: Attributes): Attributes {
  const [CONTROL, GET_FAMILY, FAMILY_ID, FAMILY_NAME, VERSION] = [0x10, 3, 1, 2, 1];
  const call = (id: number, verb: number, given: Attributes): Attributes => {
    const [reply] = exchange(GENERIC, id, ACKNOWLEDGE, Buffer.concat([Buffer.of(verb, VERSION, 0, 0), packed(given)]));
    return unpacked(reply?.subarray(4));
  };
  const found = call(CONTROL, GET_FAMILY, { [FAMILY_NAME]: Buffer.from(`${family}\0`) });
  return call(halfWordIn(found[FAMILY_ID]!, 0), command, attributes);
}

/** Asks nftables about every family. Each reply is its attributes. */
export function askNftables(command: number, all: boolean, only: Attributes = {}): Attributes[] {
  const NFTABLES = 10 << 8;
  const body = Buffer.concat([words(0), packed(only)]);
  return exchange(NETFILTER, NFTABLES | command, all ? DUMP : 0, body).map((reply) => unpacked(reply.subarray(4)));
}
