// The real-time frame and its status bytes.
import { type Codec, u16, u8 } from "./schema.js";

/** The unit of send clocks and of the cycle counter: 31.25 µs. */
export const TICK_MS = 1 / 32;
export const MIN_DATA_BYTES = 40;
export const MAX_DATA_BYTES = 1440;
export const MAX_HOLD_MS = 1920;
export const TRAILER_BYTES = 4;

export const FRAME_IDS = { 1: { first: 0xc000, last: 0xf7ff }, 2: { first: 0x8000, last: 0xbbff } } as const;
export type RtClass = keyof typeof FRAME_IDS;

export const DataStatus = { primary: 0x01, valid: 0x04, run: 0x10, noProblem: 0x20, ignore: 0x80 } as const;

/** IOPS and IOCS. Only the top bit says good or bad; the rest says who found it bad. */
export const Ioxs = {
  good: 0x80,
  badBySubslot: 0x00,
  badBySlot: 0x20,
  badByDevice: 0x40,
  badByController: 0x60,
} as const;

const COUNTER_WINDOW = 61440;

/** Whether a cycle counter lies ahead of the last one, as opposed to repeating it or being older. */
export function counterAdvances(last: number, next: number): boolean {
  const step = (next - last) & 0xffff;
  return step >= 1 && step <= COUNTER_WINDOW;
}

export interface CyclicFrame {
  frameId: number;
  data: Buffer;
  counter: number;
  dataStatus: number;
  transferStatus: number;
}

export const cyclicFrame: Codec<CyclicFrame> = {
  read: (reader) => ({
    frameId: u16.read(reader),
    data: reader.take(reader.remaining - TRAILER_BYTES),
    counter: u16.read(reader),
    dataStatus: u8.read(reader),
    transferStatus: u8.read(reader),
  }),
  write(writer, frame) {
    u16.write(writer, frame.frameId);
    writer.put(frame.data);
    u16.write(writer, frame.counter);
    u8.write(writer, frame.dataStatus);
    u8.write(writer, frame.transferStatus);
  },
};

/** Includes RT class 3, which captures hold although we do not speak it. */
export function isCyclicFrameId(frameId: number): boolean {
  return (frameId >= 0x0100 && frameId <= 0x0fff) || (frameId >= 0x8000 && frameId <= 0xfbff);
}
