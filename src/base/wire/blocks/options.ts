// The settings of optional features, which controllers write even to say that they are off.
// Where `blocks` follow, they stay bytes until somebody asks.
import { align4, bits, bytes, padding, rest, sized, struct, text, times, u16, u32, u8, uuid } from "../schema.js";
import { layout } from "./layout.js";

export const HelloMode = { off: 0, onLinkUp: 1, afterDelay: 2 } as const;

const reserved = padding(2);
const wrapper = struct({ reserved, blocks: rest });
const domainName = sized(u8, text);

/** The first version has padding in place of the instance. */
const ring = { reserved: padding(1), instance: u8, domain: uuid };
const ringAdjust = struct({ ...ring, role: u16, afterRole: align4, name: domainName, gap: align4, blocks: rest });
const ringCheck = struct({ ...ring, checks: u32 });
const ringReal = { role: u16, mrpVersion: u16, name: domainName, gap: align4, blocks: rest };
const rings = struct({ reserved: padding(1), count: u8, blocks: rest });

/** Maintenance required, maintenance demanded, and error. */
const limits = struct({ reserved, limits: times(3, bits(u32, { limit: 0x7fffffff, enabled: 0x80000000 })) });

export const optionLayouts = {
  mrpAdjust: layout(0x0211, ringAdjust),
  mrpAdjustInstances: layout(0x0211, rings, 0x0101),
  mrpInstanceAdjust: layout(0x0231, ringAdjust),
  mrpCheck: layout(0x0213, ringCheck),
  mrpCheckInstances: layout(0x0213, rings, 0x0101),
  mrpInstanceCheck: layout(0x0233, ringCheck),
  mrpFirstReal: layout(
    0x0212,
    struct({ reserved, domain: uuid, role: u16, name: domainName, mrpVersion: u16, gap: align4, blocks: rest }),
  ),
  mrpReal: layout(0x0212, struct({ reserved, domain: uuid, ...ringReal }), 0x0101),
  mrpRealInstances: layout(0x0212, rings, 0x0102),
  mrpInstanceReal: layout(0x0232, struct({ ...ring, ...ringReal })),
  mrpManager: layout(
    0x0216,
    struct({
      priority: u16,
      topologyChange10Ms: u16,
      topologyRepeats: u16,
      shortTestMs: u16,
      testMs: u16,
      testMisses: u16,
      end: align4,
    }),
  ),
  mrpClient: layout(0x0217, struct({ linkDownMs: u16, linkUpMs: u16, linkRepeats: u16 })),
  mrpRingState: layout(0x0219, struct({ closed: u16 })),
  mrpPortAdjust: layout(0x0214, struct(ring)),
  mrpPortInstanceAdjust: layout(0x0214, struct(ring), 0x0101),
  mrpPortReal: layout(0x0215, struct(ring)),
  sync: layout(
    0x0203,
    struct({ reserved, domain: uuid, timing: bytes(24), properties: bits(u16, { role: 0x3 }), master: rest }),
    0x0102,
  ),
  fibreAdjust: layout(0x0222, struct({ reserved, fibreType: u32, cableType: u32 })),
  fibreCheck: layout(0x0223, limits),
  droppedFramesCheck: layout(0x0230, limits),
  fastHello: layout(
    0x0600,
    struct({ reserved, mode: bits(u32, { on: 0x3 }), interval: u32, retries: u32, delay: u32 }),
  ),
  fastParameters: layout(0x0601, struct({ reserved, mode: u32, parameters: uuid })),
  interfaceFastStartUp: layout(0x0608, wrapper),
  connectionFastStartUp: layout(0x0609, wrapper),
};
