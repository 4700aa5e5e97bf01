// The transport of alarms and aborts. Data frames carry one block, error frames a PNIO status.
import { FrameId } from "./ethernet.js";
import { bits, type Infer, rest, sized, struct, u16, u8 } from "./schema.js";

export const AlarmPdu = { data: 1, nack: 2, ack: 3, error: 4 } as const;

export const alarmFrame = struct({
  frameId: u16,
  destinationReference: u16,
  sourceReference: u16,
  pdu: bits(u8, { type: 0x0f, version: 0xf0 }),
  flags: bits(u8, { window: 0x0f, ackRequested: 0x10 }),
  sendSequence: u16,
  ackSequence: u16,
  data: sized(u16, rest),
});
export type AlarmFrame = Infer<typeof alarmFrame>;

export function isAlarmFrameId(frameId: number): boolean {
  return frameId === FrameId.alarmHigh || frameId === FrameId.alarmLow;
}
