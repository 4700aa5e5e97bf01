import { VirtualClock } from "../../base/platform/memory/virtual-clock.js";
import { MemoryWire } from "../../base/platform/memory/wire.js";
import { type Loopback, loopbackFor } from "../../base/platform/open.js";
import { parseMac } from "../../base/support/address.js";
import { invalidArgument } from "../../base/support/errors.js";
import { listed, quoted } from "../../base/support/text.js";
import { macTextAt, SOURCE_AT } from "../../base/wire/peek.js";
import { readCapture, type RecordedFrame } from "./reader.js";
import { replay, type ReplayResult } from "./replay.js";

const MAX_FRAMES = 1_000_000;

/**
 * Puts your device or controller in the place of the recorded station with the address `mac`, and plays the other
 * stations' frames to it, on virtual time. `start` gets the value for the `interface` option. Time stands still
 * until it returns, and what it returns is closed when the recording ends.
 */
export async function replayCapture(
  path: string,
  mac: string,
  start: (loopback: Loopback) => Promise<{ close(): Promise<void> }>,
): Promise<ReplayResult> {
  const frames: RecordedFrame[] = [];
  await readCapture(path, (frame) => {
    if (frame.data.length >= 14 && frames.push(frame) > MAX_FRAMES)
      throw new RangeError(`${path} has more than ${MAX_FRAMES} frames to replay`);
  }).catch((error) => Promise.reject(error instanceof RangeError ? invalidArgument(error.message) : (error as Error)));
  const senders = [...new Set(frames.map(({ data }) => macTextAt(data, SOURCE_AT)))];
  const own = senders.find((sender) => sender === parseMac(mac));
  if (!own) throw invalidArgument(`${quoted(mac)} sends nothing in ${path}. These do: ${listed(senders)}`);
  const clock = new VirtualClock();
  const wire = new MemoryWire(clock);
  const host = wire.attach({ mac: own });
  const station = await start(loopbackFor(own, { clock, open: () => host }));
  try {
    return await clock.run(replay(wire, own, frames), Infinity);
  } finally {
    await clock.run(station.close());
  }
}
