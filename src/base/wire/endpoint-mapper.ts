// The endpoint mapper's lookup, which says on which UDP port an interface is served.
import { MalformedError } from "./cursor.js";
import { NIL_UUID } from "./rpc.js";
import {
  align4,
  type Codec,
  constant,
  decode,
  encode,
  type Infer,
  ipv4,
  list,
  mapped,
  rest,
  sized,
  struct,
  text,
  u16,
  u32,
  u8,
  uuid,
} from "./schema.js";

export const MapperOperation = { lookup: 2, freeHandle: 4 } as const;
export const Inquiry = { all: 0, byInterface: 1, byObject: 2, byBoth: 3 } as const;
export const NO_MORE_ENTRIES = 0x16c9a0d6;

const NDR_SYNTAX = "8a885d04-1ceb-11c9-9fe8-08002b104860";
const Floor = { uuid: 0x0d, connectionless: 0x0a, udp: 0x08, ip: 0x09 } as const;

/** A pointer: a reference number, and the value unless that is 0. */
function optional<T>(reference: number, codec: Codec<T>): Codec<T | undefined> {
  return {
    read: (reader) => (u32.read(reader) === 0 ? undefined : codec.read(reader)),
    write(writer, value) {
      u32.write(writer, value === undefined ? 0 : reference);
      if (value !== undefined) codec.write(writer, value);
    },
  };
}

export const entryHandle = struct({ attributes: u32, id: uuid });
export const NO_HANDLE = { attributes: 0, id: NIL_UUID };

export const lookupRequest = struct({
  inquiry: u32,
  object: optional(1, uuid),
  interface: optional(2, struct({ id: uuid, major: u16, minor: u16 })),
  versionOption: u32,
  handle: entryHandle,
  maxEntries: u32,
});

export interface Tower {
  interface: string;
  major: number;
  port: number;
  ip: string;
}

// A tower is little-endian whatever the packet is, but its port and address are in network order.
const floors = list(u16, struct({ left: sized(u16, struct({ protocol: u8, data: rest })), right: sized(u16, rest) }));
const versioned = struct({ id: uuid, major: u16 });

function decodeTower(bytes: Buffer): Tower {
  const all = decode(floors, bytes, true);
  const [first, udp, ip] = [Floor.uuid, Floor.udp, Floor.ip].map((protocol) =>
    all.find(({ left }) => left.protocol === protocol),
  );
  if (!first || !udp || !ip) throw new MalformedError("a tower without interface, UDP port or address");
  const { id, major } = decode(versioned, first.left.data, true);
  return { interface: id, major, port: decode(u16, udp.right), ip: decode(ipv4, ip.right) };
}

function encodeTower(tower: Tower): Buffer {
  const floor = (protocol: number, data: Buffer, right: Buffer = Buffer.alloc(2)): Infer<typeof floors>[number] => ({
    left: { protocol, data },
    right,
  });
  const none = Buffer.alloc(0);
  const all = [
    floor(Floor.uuid, encode(versioned, { id: tower.interface, major: tower.major }, true)),
    floor(Floor.uuid, encode(versioned, { id: NDR_SYNTAX, major: 2 }, true)),
    floor(Floor.connectionless, none),
    floor(Floor.udp, none, encode(u16, tower.port)),
    floor(Floor.ip, none, encode(ipv4, tower.ip)),
  ];
  return encode(floors, all, true);
}

const lengthTwice = mapped(
  struct({ maximum: u32, length: u32 }),
  ({ length }) => length,
  (length) => ({ maximum: length, length }),
);

/** With several entries the towers would follow them all. Both roles ask for, and give, one at a time. */
const entry = struct({
  object: uuid,
  towerReference: u32,
  annotationOffset: constant(u32, 0),
  annotation: sized(u32, text),
  afterAnnotation: align4,
  tower: sized(lengthTwice, mapped(rest, decodeTower, encodeTower)),
  end: align4,
});

export const lookupResponse = struct({
  handle: entryHandle,
  count: u32,
  maxEntries: u32,
  offset: constant(u32, 0),
  entries: list(u32, entry),
  status: u32,
});
