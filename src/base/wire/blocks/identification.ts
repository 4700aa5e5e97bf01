// Identification and maintenance data (I&M), and lists of what is plugged.
import { bytes, list, paddedText, rest, struct, u16, u32, u8 } from "../schema.js";
import { layout } from "./layout.js";

const modules = list(
  u16,
  struct({ slot: u16, ident: u32, submodules: list(u16, struct({ subslot: u16, ident: u32 })) }),
);
const apis = struct({ apis: list(u16, struct({ api: u32, modules })) });

export const softwareRevision = struct({ prefix: paddedText(1), major: u8, minor: u8, patch: u8 });

export const identificationLayouts = {
  im0: layout(
    0x0020,
    struct({
      vendorId: u16,
      orderId: paddedText(20),
      serialNumber: paddedText(16),
      hardwareRevision: u16,
      softwareRevision,
      revisionCounter: u16,
      profileId: u16,
      profileType: u16,
      version: u16,
      /** Bit n stands for I&Mn. */
      supported: u16,
    }),
  ),
  im1: layout(0x0021, struct({ function: paddedText(32), location: paddedText(22) })),
  im2: layout(0x0022, struct({ installationDate: paddedText(16) })),
  im3: layout(0x0023, struct({ descriptor: paddedText(54) })),
  im4: layout(0x0024, struct({ signature: bytes(54) })),
  im5: layout(0x0025, struct({ count: u16, blocks: rest })),
  im5Data: layout(
    0x0034,
    struct({
      annotation: paddedText(64),
      orderId: paddedText(64),
      vendorId: u16,
      serialNumber: paddedText(16),
      hardwareRevision: u16,
      softwareRevision,
    }),
  ),
  imSubmodules: layout(0x0030, apis),
  imModules: layout(0x0031, apis),
  imDevice: layout(0x0032, apis),
  expectedIdentification: layout(0x0012, apis, 0x0101),
  realIdentification: layout(0x0013, apis, 0x0101),
  /** The first version knows API 0 alone. */
  realIdentificationOfApi0: layout(0x0013, struct({ modules })),
  apiData: layout(0x001a, struct({ apis: list(u16, u32) })),
};
