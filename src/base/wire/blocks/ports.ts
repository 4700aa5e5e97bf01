// The records of the interface and its ports. Where `blocks` follow, they stay bytes until somebody asks.
import {
  align4,
  bits,
  followedBy,
  ipv4,
  list,
  mac,
  padding,
  rest,
  sized,
  struct,
  text,
  times,
  u16,
  u32,
  u8,
} from "../schema.js";
import { addressFields, layout } from "./layout.js";

export const PortLink = { up: 1, down: 2 } as const;
export const PortPassage = { discarding: 1, blocking: 2, forwarding: 5 } as const;
export const COPPER = 1;

const name = sized(u8, text);
const reserved = padding(2);
const linkState = bits(u16, { port: 0xff00, link: 0x00ff });
const forPort = struct({ reserved, slot: u16, subslot: u16, blocks: rest });

const peer = struct({ port: name, station: name, gap: align4, lineDelay: u32, mac, end: align4 });

const portReal = followedBy(
  struct({ reserved, slot: u16, subslot: u16, name, peerCount: u8, gap: align4 }),
  ({ peerCount }) =>
    struct({
      peers: times(peerCount, peer),
      mauType: u16,
      afterMauType: padding(2),
      domainBoundary: u32,
      multicastBoundary: u32,
      linkState,
      afterLinkState: padding(2),
      mediaType: u32,
    }),
);

export const portLayouts = {
  multiple: layout(0x0400, struct({ reserved, ...addressFields, blocks: rest })),
  /** One record of a combined object container. */
  contained: layout(0x0401, struct({ reserved, ...addressFields, gap: padding(2), index: u16, record: rest })),
  interfaceReal: layout(
    0x0240,
    struct({ name, gap: align4, mac, afterMac: align4, ip: ipv4, netmask: ipv4, gateway: ipv4 }),
  ),
  interfaceAdjust: layout(0x0250, struct({ reserved, mode: bits(u32, { standardNames: 0x1 }) })),
  portReal: layout(0x020f, portReal),
  portStatistics: layout(
    0x0251,
    struct({
      reserved,
      inOctets: u32,
      outOctets: u32,
      inDiscards: u32,
      outDiscards: u32,
      inErrors: u32,
      outErrors: u32,
    }),
  ),
  portCheck: layout(0x0200, forPort),
  checkPeers: layout(0x020a, struct({ peers: list(u8, struct({ port: name, station: name })), end: align4 })),
  checkMauType: layout(0x020c, struct({ mauType: u16 })),
  checkLinkState: layout(0x021c, struct({ linkState })),
  checkLineDelay: layout(0x020b, struct({ reserved, lineDelay: u32 })),
  checkSyncDifference: layout(0x021e, struct({ mode: u16 })),
  checkMauDifference: layout(0x021f, struct({ mode: u16 })),
  checkMauExtension: layout(0x0227, struct({ extension: u16 })),
  portAdjust: layout(0x0202, forPort),
  adjustMauType: layout(0x020e, struct({ reserved, mauType: u16, properties: u16 })),
  adjustMauExtension: layout(0x0229, struct({ reserved, extension: u16, properties: u16 })),
  adjustLinkState: layout(0x021b, struct({ reserved, linkState, properties: u16 })),
  adjustPreamble: layout(0x0226, struct({ reserved, short: u16, properties: u16 })),
  syncBoundary: layout(0x0209, struct({ reserved, boundary: u32, properties: u16 })),
  syncBoundaries: layout(0x0209, struct({ reserved, ingress: u32, egress: u32, properties: u16 }), 0x0101),
  multicastBoundary: layout(0x0210, struct({ reserved, boundary: u32, properties: u16 })),
  peerBoundary: layout(0x0224, struct({ reserved, boundary: bits(u32, { lldp: 0x1 }), properties: u16, end: align4 })),
  dcpBoundary: layout(
    0x0225,
    struct({ reserved, boundary: bits(u32, { identify: 0x1, hello: 0x2 }), properties: u16, end: align4 }),
  ),
};
