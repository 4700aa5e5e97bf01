// What alarm frames carry.
import { bits, padding, rest, struct, u16, u32 } from "../schema.js";
import { addressFields, layout } from "./layout.js";

// prettier-ignore
export type AlarmKind =
  "diagnosis" | "process" | "pull" | "plug" | "status" | "update" | "controlled" | "released" | "plug-wrong"
  | "return" | "diagnosis-disappears" | "port-change" | "pull-module";

export const AlarmType = {
  diagnosis: 0x01,
  process: 0x02,
  pull: 0x03,
  plug: 0x04,
  status: 0x05,
  update: 0x06,
  controlled: 0x08,
  released: 0x09,
  "plug-wrong": 0x0a,
  return: 0x0b,
  "diagnosis-disappears": 0x0c,
  "port-change": 0x0e,
  "pull-module": 0x1f,
} as const satisfies Record<AlarmKind, number>;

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
  /** The qualifiers are bits 3 to 31, so qualifier 3 is the lowest bit of that field. */
  maintenance: layout(
    0x0f00,
    struct({ reserved: padding(2), status: bits(u32, { required: 0x1, demanded: 0x2, qualifiers: 0xfffffff8 }) }),
  ),
};
