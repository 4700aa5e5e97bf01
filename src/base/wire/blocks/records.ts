// The headers of Read and Write.
import { padding, struct, u16, u32, uuid } from "../schema.js";
import { addressFields, layout } from "./layout.js";

export const RECORD_HEADER_BYTES = 64;

const common = { sequence: u16, arUuid: uuid, ...addressFields, reserved: padding(2), index: u16, length: u32 };

export const recordLayouts = {
  writeRequest: layout(0x0008, struct({ ...common, end: padding(24) })),
  writeResponse: layout(0x8008, struct({ ...common, additional: u32, status: u32, end: padding(16) })),
  readRequest: layout(0x0009, struct({ ...common, targetArUuid: uuid, end: padding(8) })),
  readResponse: layout(0x8009, struct({ ...common, additional: u32, end: padding(20) })),
};
