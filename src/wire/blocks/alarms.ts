// What alarm frames carry.
import { bits, rest, struct, u16, u32 } from "../schema.js";
import { addressFields, layout } from "./layout.js";

const specifier = bits(u16, {
  sequence: 0x07ff,
  channelDiagnosis: 0x0800,
  manufacturerDiagnosis: 0x1000,
  submoduleFault: 0x2000,
  arFault: 0x8000,
});

const notification = struct({
  alarmType: u16,
  ...addressFields,
  moduleIdent: u32,
  submoduleIdent: u32,
  specifier,
  items: rest,
});
const acknowledgement = struct({ alarmType: u16, ...addressFields, specifier, status: u32 });

export const alarmLayouts = {
  alarmHigh: layout(0x0001, notification),
  alarmLow: layout(0x0002, notification),
  alarmAckHigh: layout(0x8001, acknowledgement),
  alarmAckLow: layout(0x8002, acknowledgement),
};
