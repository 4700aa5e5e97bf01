// What the device says of its ring, and which of a controller's wishes for one it cannot meet.
import { type BlockOf, encodeBlocks } from "../../../base/wire/blocks.js";
import { MRP_VERSION } from "../../../base/wire/mrp.js";
import { NIL_UUID } from "../../../base/wire/rpc.js";
import { ringObstacle } from "../../../protocols/mrp/member.js";
import { realRecord, settingsIn } from "../../../protocols/mrp/records.js";
import type { DeviceParts } from "./access.js";

export function lackedRing({ context }: DeviceParts, what: string): string | false {
  const obstacle = ringObstacle(context);
  return obstacle !== undefined && `${what} (MRP; ${obstacle})`;
}

export function lackedRole(device: DeviceParts, block: BlockOf<"mrpAdjust" | "mrpInstanceAdjust">): string | false {
  const settings = settingsIn(block);
  return typeof settings === "string" ? settings : settings !== undefined && lackedRing(device, "media redundancy");
}

/** The truth, even after an adopting device has stored a role that it cannot take up. */
export function ringReal({ ports }: DeviceParts, written?: { domain: string; name: string }): Buffer {
  const { settings, status } = ports.ring.member;
  if (settings && status) return realRecord(settings, status);
  const { domain = NIL_UUID, name = "" } = written ?? {};
  return encodeBlocks({ kind: "mrpReal", domain, name, role: 0, mrpVersion: MRP_VERSION, blocks: Buffer.alloc(0) });
}

export function ringPortReal({ ports }: DeviceParts): Buffer {
  return encodeBlocks({
    kind: "mrpPortReal",
    instance: 0,
    domain: ports.ring.member.settings?.domain.uuid ?? NIL_UUID,
  });
}
