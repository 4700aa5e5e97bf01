import { type Codec, encode, mac, u16 } from "./schema.js";

export const EtherType = {
  ipv4: 0x0800,
  arp: 0x0806,
  vlan: 0x8100,
  ipv6: 0x86dd,
  profinet: 0x8892,
  lldp: 0x88cc,
} as const;

/** Tag control words: priority in the top three bits, VLAN 0. */
export const Tag = { cyclic: 0xc000, alarmHigh: 0xc000, alarmLow: 0xa000 } as const;

/** The first two bytes after the PROFINET EtherType. */
export const FrameId = {
  alarmHigh: 0xfc01,
  alarmLow: 0xfe01,
  dcpHello: 0xfefc,
  dcpGetSet: 0xfefd,
  dcpIdentifyRequest: 0xfefe,
  dcpIdentifyResponse: 0xfeff,
} as const;

export interface EthernetFrame {
  destination: string;
  source: string;
  /** The 802.1Q tag control word, if the frame has a tag. */
  tag?: number | undefined;
  etherType: number;
  payload: Buffer;
}

const MIN_PAYLOAD = 46;

export const ethernetFrame: Codec<EthernetFrame> = {
  read(reader) {
    const destination = mac.read(reader);
    const source = mac.read(reader);
    const first = u16.read(reader);
    const tag = first === EtherType.vlan ? u16.read(reader) : undefined;
    const etherType = tag === undefined ? first : u16.read(reader);
    return { destination, source, tag, etherType, payload: reader.take(reader.remaining) };
  },
  write(writer, { destination, source, tag, etherType, payload }) {
    mac.write(writer, destination);
    mac.write(writer, source);
    for (const word of tag === undefined ? [etherType] : [EtherType.vlan, tag, etherType]) u16.write(writer, word);
    writer.put(payload);
    // Long enough even after a switch has removed the tag.
    writer.grow(Math.max(0, MIN_PAYLOAD - payload.length));
  },
};

export function encodeEthernet(frame: EthernetFrame): Buffer {
  return encode(ethernetFrame, frame);
}
