// What a tool can learn of a ring: from a device's records, and from the tests that pass this computer's own ports.
import { sleep } from "../../base/platform/clock.js";
import type { Context } from "../../base/platform/context.js";
import { numberToMac } from "../../base/support/address.js";
import { type Block, blocksOf, decodeBlocks } from "../../base/wire/blocks.js";
import { mainTlvOf } from "../../base/wire/mrp.js";
import { macAt, SOURCE_AT } from "../../base/wire/peek.js";
import { unlessMalformed } from "../../base/wire/schema.js";
import { roleOfCode } from "../../protocols/mrp/records.js";
import { SECONDARY } from "../../protocols/mrp/ring-ports.js";
import { type RingRole, TIMER_SETS } from "../../protocols/mrp/settings.js";

export interface StationRing {
  role: RingRole;
  domain: string;
  /** Only the station that manages the ring says it. */
  state?: "open" | "closed";
}

/** Of the first ring that the station has a role in. */
export function ringIn(blocks: readonly Block[]): StationRing | undefined {
  const inner = (bytes: Buffer): Block[] => unlessMalformed(() => decodeBlocks(bytes)) ?? [];
  for (const block of blocks.flatMap((one) => (one.kind === "mrpRealInstances" ? inner(one.blocks) : one))) {
    if (block.kind !== "mrpReal" && block.kind !== "mrpFirstReal" && block.kind !== "mrpInstanceReal") continue;
    const role = roleOfCode(block.role);
    const [ring] = blocksOf(inner(block.blocks), "mrpRingState");
    if (role) return { role, domain: block.name, ...(ring && { state: ring.closed === 1 ? "closed" : "open" }) };
  }
  return undefined;
}

/** The MAC address of the port that the manager blocks, if this computer is in a closed ring. */
export async function overhearBlockedPort({ host, clock, lifetime }: Context): Promise<string | undefined> {
  let blocked: string | undefined;
  const stop = host.ring?.overhear((frame) => {
    const tlv = mainTlvOf(frame);
    if (tlv?.kind === "test" && tlv.value.portRole === SECONDARY)
      blocked = tlv.value.closed === 1 ? numberToMac(macAt(frame, SOURCE_AT)) : undefined;
  });
  if (stop) await sleep(clock, 3 * TIMER_SETS[500].testMs, lifetime.signal).finally(stop);
  return blocked;
}
