import { DcpService, DcpType } from "../../base/wire/dcp.js";
import { decodeFrame } from "../../base/wire/frame.js";
import { unlessMalformed } from "../../base/wire/schema.js";

/**
 * The name or the address that a multicast is about, if no other device has a use for it. A start-up has a few of those
 * for each device, and without this each would be decoded by every device.
 */
export function soughtBy(data: Buffer): string | undefined {
  const frame = unlessMalformed(() => decodeFrame(data));
  if (frame?.protocol === "arp") return frame.arp.targetIp;
  if (frame?.protocol !== "dcp") return undefined;
  const { service, type, blocks: [filter] = [] } = frame.dcp;
  const identifies = service === DcpService.identify && type === DcpType.request;
  return identifies && filter?.kind === "name" ? filter.value : undefined;
}
