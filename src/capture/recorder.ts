// Records a live interface. The kernel shows it the engine's frames too, which never pass through JavaScript.
import { recordingFilter } from "../platform/linux/filters.js";
import { LinuxLink } from "../platform/linux/link.js";
import type { Logger } from "../support/logger.js";
import { EtherType } from "../wire/ethernet.js";
import { decodeFrame } from "../wire/frame.js";
import { cyclicIdOffset } from "../wire/peek.js";
import { isProfinetRpc } from "../wire/rpc.js";
import { unlessMalformed } from "../wire/schema.js";
import { PcapWriter } from "./writer.js";

const MAX_WAITING_FRAMES = 100_000;

/** Captures get passed around, so the machine's other UDP traffic stays out of them. */
function belongs(data: Buffer): boolean {
  if (cyclicIdOffset(data)) return true;
  const frame = unlessMalformed(() => decodeFrame(data));
  if (frame?.protocol === "udp") return isProfinetRpc(frame.udp.data);
  return frame?.protocol !== "other" || frame.etherType === EtherType.profinet;
}

/** Returns the function that ends the recording. */
export async function record(interfaceName: string, path: string, log: Logger): Promise<() => Promise<void>> {
  const link = new LinuxLink(interfaceName, [recordingFilter()], true);
  const opening = PcapWriter.open(path);
  opening.catch(() => link.close());
  const writer = await opening;
  link.received.subscribe((frame, time) => belongs(frame) && writer.write(frame, time));
  return async () => {
    link.drain(MAX_WAITING_FRAMES);
    link.close();
    if (writer.dropped > 0) log.warn({ path }, `the disk was too slow for ${writer.dropped} frames of the recording`);
    await writer.close();
  };
}
