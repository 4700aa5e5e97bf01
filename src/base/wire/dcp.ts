// The discovery and configuration protocol.
import { Reader } from "./cursor.js";
import { FrameId } from "./ethernet.js";
import {
  type Codec,
  followedBy,
  type Infer,
  ipv4,
  mac,
  padding,
  repeated,
  rest,
  sized,
  struct,
  text,
  u16,
  u32,
  u8,
  unlessMalformed,
  type Variant,
  variants,
} from "./schema.js";

export const IDENTIFY_MAC = "01:0e:cf:00:00:00";
export const HELLO_MAC = "01:0e:cf:00:00:01";

export const DcpService = { get: 3, set: 4, identify: 5, hello: 6 } as const;
export const DcpType = { request: 0, success: 1, unsupported: 5 } as const;
export const DcpRole = { device: 1, controller: 2, multidevice: 4, supervisor: 8 } as const;
export const DcpError = { ok: 0, option: 1, suboption: 2, notSet: 3, resource: 4, local: 5, inOperation: 6 } as const;
export const ResetMode = { application: 1, communication: 2, engineering: 3, all: 4, factory: 8, restore: 9 } as const;
export const IpInfo = { set: 1, dhcp: 2, conflict: 0x80 } as const;
export const PERMANENT = 1;
export const FLASH_ONCE = 0x0100;

const nothing = padding(0);

/** Each selector is the option byte followed by the suboption byte. */
const table = {
  mac: [0x0101, mac],
  ip: [0x0102, struct({ ip: ipv4, netmask: ipv4, gateway: ipv4 })],
  stationType: [0x0201, text],
  name: [0x0202, text],
  deviceId: [0x0203, struct({ vendorId: u16, deviceId: u16 })],
  role: [0x0204, struct({ role: u8, reserved: u8 })],
  options: [0x0205, repeated(u16)],
  alias: [0x0206, text],
  instance: [0x0207, u16],
  startTransaction: [0x0501, nothing],
  endTransaction: [0x0502, nothing],
  signal: [0x0503, u16],
  response: [0x0504, struct({ selector: u16, error: u8 })],
  factoryReset: [0x0505, nothing],
  resetToFactory: [0x0506, nothing],
  initiative: [0x0601, u16],
  all: [0xffff, nothing],
} as const;

export const dcpValues = variants(table);
export type DcpKind = keyof typeof table;

/** `prefix` is the BlockInfo of a reply or a Hello, and the BlockQualifier of a Set. */
export type DcpBlock = Variant<typeof table> & { prefix?: number };

export function dcpSelector(kind: DcpKind): number {
  return table[kind][0];
}

const rawBlock = struct({ selector: u16, content: sized(u16, rest) });

function block(prefixed: boolean, padded = true): Codec<DcpBlock> {
  return {
    read(reader) {
      const { selector, content } = rawBlock.read(reader);
      if (padded) reader.skip(Math.min(content.length % 2, reader.remaining));
      if (!prefixed || selector === dcpSelector("response")) return dcpValues.decode(selector, content);
      if (content.length < 2) return { kind: "unknown", selector, value: content };
      return { ...dcpValues.decode(selector, content.subarray(2)), prefix: content.readUInt16BE() };
    },
    write(writer, value) {
      const prefix = value.prefix === undefined ? [] : [Buffer.of(value.prefix >> 8, value.prefix & 255)];
      const content = Buffer.concat([...prefix, dcpValues.encode(value)]);
      rawBlock.write(writer, { selector: dcpValues.selectorOf(value), content });
      writer.grow(content.length % 2);
    },
  };
}

/** A Get request lists bare selectors, and an Identify request has filters without a prefix. */
interface DcpContent {
  blocks?: DcpBlock[];
  selectors?: number[];
  /** The blocks are those before the damage. */
  damaged?: boolean;
}
const selectors = struct({ selectors: sized(u16, repeated(u16)) }) as Codec<DcpContent>;
const filters = struct({ blocks: sized(u16, repeated(block(false))) }) as Codec<DcpContent>;
const prefixedBlocks = struct({ blocks: sized(u16, repeated(block(true))) }) as Codec<DcpContent>;

const header = struct({ frameId: u16, service: u8, type: u8, xid: u32, delayFactor: u16 });

export const dcpMessage = followedBy(header, ({ service, type }) => {
  if (type === DcpType.request && service === DcpService.get) return selectors;
  return type === DcpType.request && service === DcpService.identify ? filters : prefixedBlocks;
});
export type DcpMessage = Infer<typeof dcpMessage>;

/** What can be read of a reply that does not decode. Some stacks leave out the padding of odd blocks. */
export function salvageReply(payload: Buffer): DcpMessage | undefined {
  const reader = new Reader(payload);
  const [start, length = 0] = unlessMalformed(() => [header.read(reader), u16.read(reader)] as const) ?? [];
  if (!start || !isDcpFrameId(start.frameId) || start.type === DcpType.request) return undefined;
  const content = payload.subarray(reader.offset, reader.offset + length);
  const [best] = [true, false]
    .map((padded) => {
      const [codec, rest, blocks] = [block(true, padded), new Reader(content), [] as DcpBlock[]];
      const whole = unlessMalformed(() => {
        while (rest.remaining > 0) blocks.push(codec.read(rest));
        return content.length === length;
      });
      return { blocks, damaged: !whole, known: blocks.filter(({ kind }) => kind !== "unknown").length };
    })
    .sort((a, b) => b.known - a.known);
  return { ...start, blocks: best!.blocks, damaged: best!.damaged };
}

export function isDcpFrameId(frameId: number): boolean {
  return frameId >= FrameId.dcpHello && frameId <= FrameId.dcpIdentifyResponse;
}

const ERROR_WORDS = [
  "no error",
  "it does not support this option",
  "it does not support this suboption",
  "it does not accept the value",
  "it lacks a resource, such as working storage",
  "a local reason forbids it",
  "it is in operation, connected to a controller",
];

export function describeDcpError(error: number): string {
  return `${ERROR_WORDS[error] ?? "an unknown error"} (DCP block error ${error})`;
}
