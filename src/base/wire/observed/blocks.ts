// Blocks, and versions of blocks, that our stations neither send nor take.
import { softwareRevision } from "../blocks/identification.js";
import { addressFields, type Layout, layout } from "../blocks/layout.js";
import {
  align4,
  bits,
  bytes,
  list,
  padding,
  paddedText,
  rest,
  sized,
  struct,
  text,
  u16,
  u32,
  u8,
  uuid,
} from "../schema.js";
import { planningLayouts } from "./planning.js";

const reserved = padding(2);
const wrapper = struct({ reserved, blocks: rest });
const counted = struct({ count: u16, blocks: rest });
const control = struct({ reserved, arUuid: uuid, sessionKey: u16, gap: padding(2), command: u16, properties: u16 });
const vendorData = struct({ identifier: u16, api: u32, vendorData: rest });

const connecting = [
  [
    "parameterServerRequest",
    layout(0x0105, struct({ object: uuid, properties: u32, activityTimeout: u16, stationName: sized(u16, text) })),
  ],
  [
    "multicastRequest",
    layout(
      0x0106,
      struct({ reference: u16, resolution: u32, timeoutFactor: u16, stationName: sized(u16, text), end: align4 }),
    ),
  ],
  ["vendorRequest", layout(0x0108, vendorData)],
  ["vendorResponse", layout(0x8108, vendorData)],
  [
    "systemRedundancy",
    layout(0x010a, struct({ dataHoldFactor: u16, properties: bits(u32, { inputValidOnBackup: 0x1, mode: 0x4 }) })),
  ],
  ["fastStartUp", layout(0x010b, wrapper)],
  ["reportingSystem", layout(0x010c, struct({ reserved, properties: u32 }))],
  ["companionReady", layout(0x0116, control)],
  ["companionReadyDone", layout(0x8116, control)],
  ["rtClass3Ready", layout(0x0117, control)],
  ["rtClass3ReadyDone", layout(0x8117, control)],
  ["prmBegin", layout(0x0118, control)],
  ["prmBeginDone", layout(0x8118, control)],
  ["submoduleList", layout(0x0119, struct({ submodules: list(u16, struct(addressFields)) }))],
] as const;

const device = struct({ organisation: u16, vendorId: u16, deviceId: u16, subId: u16 });
const asset = { id: uuid, location: bytes(16), annotation: paddedText(64), orderId: paddedText(64) };
const assetEnd = { serialNumber: paddedText(16), softwareRevision, device, assetType: u16 };
const [software, hardware] = [{ software: paddedText(64) }, { hardware: paddedText(64) }];
const slots = list(u16, struct({ slot: u16, ident: u32, submodules: list(u16, struct({ subslot: u16, ident: u32 })) }));

const identifying = [
  ["expectedIdentificationOfApi0", layout(0x0012, struct({ modules: slots }))],
  ["assets", layout(0x0035, counted)],
  [
    "asset",
    layout(0x0036, struct({ reserved, ...asset, ...software, ...hardware, ...assetEnd, hardwareRevision: u16 })),
  ],
  [
    "hardwareAsset",
    layout(
      0x0037,
      struct({
        reserved,
        ...asset,
        ...hardware,
        serialNumber: paddedText(16),
        device,
        assetType: u16,
        hardwareRevision: u16,
      }),
    ),
  ],
  ["firmwareAsset", layout(0x0038, struct({ reserved, ...asset, ...software, ...assetEnd }))],
] as const;

const rings = [
  ["mrpPortInstanceReal", layout(0x0215, struct({ reserved: padding(1), instance: u8, domain: uuid }), 0x0101)],
  ["mrpRtManager", layout(0x0218, struct({ testMisses: u16, testMs: u16, reserved, mode: u32 }))],
  ["mrpRtState", layout(0x021a, struct({ state: u16 }))],
  ["mrpRtClient", layout(0x021d, struct({ reserved, mode: u32 }))],
] as const;

const counters = { inOctets: u32, outOctets: u32, inDiscards: u32, outDiscards: u32, inErrors: u32, outErrors: u32 };

const ports = [
  ["portData", layout(0x0201, wrapper)],
  ["fibreReal", layout(0x0220, struct({ reserved, fibreType: u32, cableType: u32, blocks: rest }))],
  ["fibreVendorData", layout(0x0221, struct({ vendorId: u16, vendorType: u16, vendorData: rest }))],
  ["fibreDiagnosis", layout(0x0228, struct({ reserved, powerBudget: u32 }))],
  ["portStatistics", layout(0x0251, struct({ unsupported: u16, ...counters }), 0x0101)],
] as const;

/** By type and version, as `type * 0x10000 + version`. */
export const OBSERVED_LAYOUTS: ReadonlyMap<number, { kind: string; layout: Layout<object> }> = new Map(
  [...connecting, ...identifying, ...rings, ...ports, ...planningLayouts].map(([kind, layout]) => [
    layout.type * 0x10000 + layout.version,
    { kind, layout },
  ]),
);
