// The blocks that plan IRT and isochronous mode. Controllers write some of them on plain RT networks too.
import { layout } from "../blocks/layout.js";
import {
  align4,
  bits,
  type Codec,
  list,
  padding,
  repeated,
  rest,
  sized,
  struct,
  text,
  u16,
  u32,
  u8,
  uuid,
} from "../schema.js";

const reserved = padding(2);
const subframe = bits(u32, { position: 0x7f, length: 0xff00 });

const delays = { txDelayNs: u32, rxDelayNs: u32 };
const globalData = (port: Codec<object>): Codec<object> =>
  struct({ reserved, irData: uuid, bridgeDelayNs: u32, ports: list(u32, port) });

const frames = repeated(
  struct({
    sendOffsetNs: u32,
    dataLength: u16,
    reductionRatio: u16,
    phase: u16,
    frameId: u16,
    etherType: u16,
    rxPort: u8,
    details: bits(u8, { sync: 0x3, offsetMeaning: 0xc }),
    txPortGroups: list(u8, u8),
    end: align4,
  }),
);

const periods = struct({ redNs: u32, orangeNs: u32, greenNs: u32 });
const assigned = bits(u16, { reservedBegin: 0xf, orangeBegin: 0xf0, reservedEnd: 0xf00 });
const portPeriods = struct({
  assignments: list(u32, struct({ tx: periods, rx: periods })),
  phases: list(u32, struct({ tx: assigned, rx: assigned })),
});

/** The parts of the block `sync` that stay bytes for a device without a clock. */
export const syncTiming = struct({
  reservedBeginNs: u32,
  reservedEndNs: u32,
  pllWindowNs: u32,
  sendFactor: u32,
  sendClock: u16,
  timeoutFactor: u16,
  takeoverTimeoutFactor: u16,
  masterStartupTime: u16,
});
export const syncMaster = struct({ priority1: u8, priority2: u8, domainName: sized(u8, text) });

export const planningLayouts = [
  [
    "irInfo",
    layout(
      0x0109,
      struct({
        reserved,
        irData: uuid,
        gap: padding(2),
        iocrs: list(u16, struct({ reference: u16, offset: u16, subframe })),
      }),
    ),
  ],
  [
    "isochronousMode",
    layout(
      0x0204,
      struct({
        reserved,
        slot: u16,
        subslot: u16,
        applicationCycleFactor: u16,
        dataCycle: u16,
        inputNs: u32,
        outputNs: u32,
        inputValidNs: u32,
        outputValidNs: u32,
      }),
    ),
  ],
  ["irData", layout(0x0205, struct({ reserved, slot: u16, subslot: u16, blocks: rest }), 0x0101)],
  ["irGlobalData", layout(0x0206, struct({ reserved, irData: uuid }))],
  ["irGlobalData", layout(0x0206, globalData(struct(delays)), 0x0101)],
  ["irGlobalData", layout(0x0206, globalData(struct({ ...delays, lineRxDelayNs: u32, yellowTimeNs: u32 })), 0x0102)],
  ["irFrameData", layout(0x0207, struct({ reserved, frames }))],
  [
    "irFrameData",
    layout(
      0x0207,
      struct({ reserved, properties: bits(u32, { relative: 0x1, multicast: 0x6, fragmentation: 0x18 }), frames }),
      0x0101,
    ),
  ],
  [
    "irBeginEndData",
    layout(0x0208, struct({ reserved, firstFrameId: u16, lastFrameId: u16, ports: list(u32, portPeriods) })),
  ],
  ["irSubframeData", layout(0x022a, struct({ count: u16, blocks: rest }))],
  [
    "subframes",
    layout(
      0x022b,
      struct({
        frameId: u16,
        properties: bits(u32, {
          watchdogFactor: 0xff,
          restartFactor: 0xff00,
          mode: 0xff0000,
          outbound: 0x20000000,
          redundantPath: 0x40000000,
          checksum: 0x80000000,
        }),
        subframes: repeated(subframe),
      }),
    ),
  ],
] as const;
