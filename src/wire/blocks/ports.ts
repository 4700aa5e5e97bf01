// The records of the interface and its ports.
import { bits, padding, struct, u32 } from "../schema.js";
import { layout } from "./layout.js";

export const portLayouts = {
  interfaceAdjust: layout(0x0250, struct({ reserved: padding(2), mode: bits(u32, { standardNames: 0x1 }) })),
};
