// The media redundancy protocol (MRP), which keeps a ring open in one place.
import { ethernetFrame } from "./ethernet.js";
import { leniently } from "./observed/reading.js";
import {
  type Codec,
  decode,
  encode,
  followedBy,
  mac,
  padding,
  rest,
  struct,
  u16,
  u24,
  u32,
  u8,
  unlessMalformed,
  uuid,
  type Variant,
  variants,
} from "./schema.js";

export const MRP_ETHER_TYPE = 0x88e3;
export const MRP_VERSION = 1;
/** Tests and elections go to the first, and all else to the second. */
export const MRP_MACS = { test: "01:15:4e:00:00:01", control: "01:15:4e:00:00:02" } as const;
const [END, OPTION] = [0, 0x7f];
const SIEMENS_OUI = 0x080006;

const linkChange = struct({ station: mac, portRole: u16, intervalMs: u16, blocked: u16 });
const interconnectionLink = struct({ station: mac, portRole: u16, id: u16, intervalMs: u16 });
const ringState = { portRole: u16, closed: u16, transitions: u16, timeMs: u32 };

const table = {
  common: [1, struct({ sequence: u16, domain: uuid })],
  test: [2, struct({ priority: u16, station: mac, ...ringState })],
  topologyChange: [3, struct({ priority: u16, station: mac, intervalMs: u16 })],
  linkDown: [4, linkChange],
  linkUp: [5, linkChange],
  interconnectionTest: [6, struct({ id: u16, station: mac, ...ringState })],
  interconnectionTopologyChange: [7, struct({ station: mac, id: u16, intervalMs: u16 })],
  interconnectionLinkDown: [8, interconnectionLink],
  interconnectionLinkUp: [9, interconnectionLink],
  interconnectionPoll: [10, struct({ station: mac, portRole: u16, id: u16 })],
  option: [OPTION, struct({ oui: u24, data: rest })],
} as const;

const managers = struct({ priority: u16, station: mac, otherPriority: u16, otherStation: mac });
/** With these, the automatic managers of a ring agree on one. */
const elections = { testNack: [1, managers], testPropagate: [2, managers], autoManager: [3, padding(0)] } as const;
const election = followedBy(struct({ variant: u8 }), ({ variant }) =>
  struct({ gap: padding(variant === 0 || variant === 4 ? 2 : 0), type: u8, length: u8, content: rest }),
);
const [readTlv, readElection] = [leniently(table), leniently(elections)];

const [tlvValues, electionValues] = [variants(table), variants(elections)];

export type MrpTlv = Variant<typeof table> | Variant<typeof elections>;

export interface MrpMessage {
  version: number;
  tlvs: MrpTlv[];
}

function refined(tlv: MrpTlv): MrpTlv {
  if (tlv.kind !== "option" || tlv.value.oui !== SIEMENS_OUI) return tlv;
  const { data } = tlv.value;
  const inner = unlessMalformed(() => decode(election, data));
  const known = inner && readElection(inner.type, inner.content);
  return known && known.kind !== "unknown" ? known : tlv;
}

function unrefined(tlv: MrpTlv): Variant<typeof table> {
  if (tlv.kind !== "testNack" && tlv.kind !== "testPropagate" && tlv.kind !== "autoManager") return tlv;
  const content = electionValues.encode(tlv);
  const data = encode(election, { variant: 0, type: electionValues.selectorOf(tlv), length: content.length, content });
  return { kind: "option", value: { oui: SIEMENS_OUI, data } };
}

export const mrpMessage: Codec<MrpMessage> = {
  read(reader) {
    const version = u16.read(reader);
    const start = reader.offset;
    const tlvs: MrpTlv[] = [];
    for (let type = u8.read(reader); type !== END; type = u8.read(reader)) {
      tlvs.push(refined(readTlv(type, reader.take(u8.read(reader)))));
      // Each begins at a multiple of four, but some stacks leave the padding out.
      const gap = (start - reader.offset) & 3;
      if (reader.buffer[reader.offset] === 0) reader.skip(gap);
    }
    return { version, tlvs };
  },
  write(writer, { version, tlvs }) {
    u16.write(writer, version);
    const start = writer.offset;
    for (const tlv of tlvs.map(unrefined)) {
      const content = tlvValues.encode(tlv);
      for (const byte of [tlvValues.selectorOf(tlv), content.length]) u8.write(writer, byte);
      writer.put(content);
      writer.grow((start - writer.offset) & 3);
    }
    u16.write(writer, END);
  },
};

/** What a frame says, if it is one of MRP's. */
export function mainTlvOf(frame: Buffer): MrpTlv | undefined {
  return unlessMalformed(() => {
    const { etherType, payload } = decode(ethernetFrame, frame);
    const message = etherType === MRP_ETHER_TYPE ? decode(mrpMessage, payload) : undefined;
    return message?.version === MRP_VERSION ? message.tlvs[0] : undefined;
  });
}

export const isMrpMac = (address: string): boolean => address === MRP_MACS.test || address === MRP_MACS.control;
