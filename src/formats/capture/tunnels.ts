// Takes frames out of the tunnels in which a switch sends what it mirrors to another place.
import { Reader } from "../../base/wire/cursor.js";
import { EtherType } from "../../base/wire/ethernet.js";
import { decodeIp, type IpPacket, IpProtocol, UDP_HEADER } from "../../base/wire/ip.js";
import { bytes, decode, struct, u16, u32, u8, unlessMalformed } from "../../base/wire/schema.js";
import { FragmentJoiner } from "./fragments.js";
import { asEthernet, ipBehind } from "./link-layers.js";
import { ETHERNET_LINK } from "./parser.js";

export interface Unwrapped {
  data: Buffer;
  /** How many bytes are missing at its end; 1 where the switch does not say how many. */
  cut: number;
}

/** What a tunnel holds. Only ERSPAN says that it has cut a frame. */
type Content = { frame: Buffer; truncated?: boolean } | { packet: Buffer } | undefined;
type Opener = (reader: Reader) => Content;

const MAX_DEPTH = 4;
const BACKBONE_BRIDGING = 0x88e7;
const Carried = { ethernet: 0x6558, erspan: 0x88be, erspan3: 0x22eb };
const Gre = { checksum: 0x8000, key: 0x2000, sequence: 0x1000, routingOrVersion: 0x4007 };
const Erspan = { tagRemoved: 2, truncated: 0x400, notEthernet: 0x7c00, subheader: 0x1 };
const Tzsp = { ethernet: 1, padding: 0, end: 1 };
const IPV6_FRAGMENT = 44;

const remainder = (reader: Reader): Buffer => reader.take(reader.remaining);

function after(length: number): Opener {
  return (reader) => (reader.skip(length), { frame: remainder(reader) });
}

/** Type II may have moved the frame's tag into its own header. */
const erspan2: Opener = (reader) => {
  const [vlan, word] = [u16.read(reader) & 0xfff, u16.read(reader)];
  reader.skip(4);
  const truncated = (word & Erspan.truncated) !== 0;
  if (((word >> 11) & 3) !== Erspan.tagRemoved) return { frame: remainder(reader), truncated };
  const tag = Buffer.of(EtherType.vlan >> 8, EtherType.vlan & 255, ((word >> 8) & 0xe0) | (vlan >> 8), vlan & 255);
  return { frame: Buffer.concat([reader.take(12), tag, remainder(reader)]), truncated };
};

const erspan3: Opener = (reader) => {
  const [first, , last] = [u32.read(reader), u32.read(reader), u32.read(reader)];
  if (last & Erspan.subheader) reader.skip(8);
  const content = remainder(reader);
  return last & Erspan.notEthernet
    ? { packet: content }
    : { frame: content, truncated: (first & Erspan.truncated) !== 0 };
};

function carried(type: number, reader: Reader): Content {
  if (type === Carried.ethernet) return { frame: remainder(reader) };
  return type === EtherType.ipv4 || type === EtherType.ipv6 ? { packet: remainder(reader) } : undefined;
}

const gre: Opener = (reader) => {
  const [flags, type] = [u16.read(reader), u16.read(reader)];
  if (flags & Gre.routingOrVersion) return undefined;
  for (const field of [Gre.checksum, Gre.key, Gre.sequence]) if (flags & field) reader.skip(4);
  // Type I has neither a sequence number nor a header.
  if (type === Carried.erspan) return flags & Gre.sequence ? erspan2(reader) : { frame: remainder(reader) };
  return type === Carried.erspan3 ? erspan3(reader) : carried(type, reader);
};

const vxlan: Opener = (reader) => (reader.take(8)[0]! & 0x08 ? { frame: remainder(reader) } : undefined);

const geneve: Opener = (reader) => {
  const [versionAndWords, , type] = [u8.read(reader), u8.read(reader), u16.read(reader)];
  reader.skip(4 + 4 * (versionAndWords & 0x3f));
  return versionAndWords >> 6 === 0 ? carried(type, reader) : undefined;
};

const tzsp: Opener = (reader) => {
  const [version, type, link] = [u8.read(reader), u8.read(reader), u16.read(reader)];
  if (version !== 1 || type > 1 || link !== Tzsp.ethernet) return undefined;
  for (let tag = u8.read(reader); tag !== Tzsp.end; tag = u8.read(reader))
    if (tag !== Tzsp.padding) reader.skip(u8.read(reader));
  return { frame: remainder(reader) };
};

const BY_PROTOCOL = new Map<number, Opener>([
  [IpProtocol.gre, gre],
  [IpProtocol.etherIp, after(2)],
]);
/** Linux uses 8472 for VXLAN unless it is told otherwise. */
const BY_PORT = new Map<number, Opener>([
  [4789, vxlan],
  [8472, vxlan],
  [6081, geneve],
  [37008, tzsp],
]);

function openerOf(protocol: number, start: Buffer | undefined): Opener | undefined {
  if (protocol !== IpProtocol.udp) return BY_PROTOCOL.get(protocol);
  const open = start && start.length >= UDP_HEADER ? BY_PORT.get(start.readUInt16BE(2)) : undefined;
  return open && ((reader) => (reader.skip(UDP_HEADER), open(reader)));
}

const ipv6Header = struct({ flow: u32, length: u16, protocol: u8, hops: u8, from: bytes(16), to: bytes(16) });
const ipv6Fragment = struct({ protocol: u8, reserved: u8, place: u16, id: u32 });

function decodeIpv6(packet: Buffer): IpPacket {
  const { length, protocol, from, to } = decode(ipv6Header, packet);
  const ends = { sourceIp: from.toString("hex"), destinationIp: to.toString("hex") };
  const payload = packet.subarray(40, 40 + length);
  if (protocol !== IPV6_FRAGMENT) return { ...ends, protocol, payload };
  const { place, id, ...inner } = decode(ipv6Fragment, payload);
  const fragment = { id, offset: place & 0xfff8, length: length - 8, more: (place & 1) === 1 };
  return { ...ends, protocol: inner.protocol, payload: payload.subarray(8), fragment };
}

export class Unwrapper {
  readonly #fragments = new FragmentJoiner();
  #open = 0;

  /** How many packets of a tunnel began, and lack a later fragment. */
  get incomplete(): number {
    return Math.max(this.#open, 0);
  }

  /** The frame itself, or the one that it carries. Undefined for a part of a tunnel's packet, until that is whole. */
  unwrap(data: Buffer, cut: number, timeMs: number): Unwrapped | undefined {
    for (let depth = 0; depth < MAX_DEPTH; depth++) {
      const content = this.#contentOf(data, timeMs);
      if (content === "waiting") return undefined;
      if (!content) break;
      data = "frame" in content ? asEthernet(ETHERNET_LINK, content.frame)! : ipBehind(data, content.packet);
      if ("frame" in content && content.truncated) cut ||= 1;
    }
    return { data, cut };
  }

  #contentOf(frame: Buffer, timeMs: number): Content | "waiting" {
    if (frame.length < 18) return undefined;
    const start = frame.readUInt16BE(12) === EtherType.vlan ? 18 : 14;
    const type = frame.readUInt16BE(start - 2);
    if (type === BACKBONE_BRIDGING) return { frame: frame.subarray(start + 4) };
    if (type !== EtherType.ipv4 && type !== EtherType.ipv6) return undefined;
    const decodePacket = type === EtherType.ipv4 ? decodeIp : decodeIpv6;
    return unlessMalformed(() => this.#carriedBy(decodePacket(frame.subarray(start)), timeMs));
  }

  #carriedBy(packet: IpPacket, timeMs: number): Content | "waiting" {
    const { protocol, fragment, payload } = packet;
    if (!fragment) return openerOf(protocol, payload)?.(new Reader(payload));
    if (protocol !== IpProtocol.udp && !BY_PROTOCOL.has(protocol)) return undefined;
    // Where the capture has cut the pieces, the first one is all that can be had.
    if (fragment.length > payload.length)
      return fragment.offset === 0 ? openerOf(protocol, payload)?.(new Reader(payload)) : undefined;
    const begun = this.#fragments.startOf(packet);
    const whole = this.#fragments.add(packet, timeMs);
    const start = this.#fragments.startOf(packet);
    const open = openerOf(protocol, start);
    if (!open) return undefined;
    this.#open += Number(start !== undefined && start !== begun) - Number(whole !== undefined);
    return whole ? open(new Reader(whole.payload)) : "waiting";
  }
}
