// A ring's settings as the records of a PLC carry them.
import { type Block, type BlockOf, blocksOf, decodeBlocks, encodeBlocks } from "../../base/wire/blocks.js";
import { MRP_VERSION } from "../../base/wire/mrp.js";
import { unlessMalformed } from "../../base/wire/schema.js";
import type { RingStatus } from "./node.js";
import { PRIORITIES, type RingRole, type RingSettings, type RingTimers, TIMER_SETS } from "./settings.js";

const ROLE_CODES = { client: 1, manager: 2, auto: 3 } satisfies Record<RingRole, number>;
export const roleOfCode = (code: number): RingRole | undefined =>
  (Object.keys(ROLE_CODES) as RingRole[]).find((role) => ROLE_CODES[role] === code);
export const RingCheck = { manager: 0x1, domain: 0x2 } as const;

type Adjustment = BlockOf<"mrpAdjust" | "mrpInstanceAdjust">;

const FASTEST = TIMER_SETS[200];
/** Faster timers would undercut the leases. The upper limits only keep nonsense out. */
const MAX_FACTOR = 50;

/** Of the first instance, in either form of the record. */
export function ringBlocksIn(record: Buffer): Block[] {
  const inner = (block: Block): Block[] =>
    block.kind === "mrpAdjustInstances" || block.kind === "mrpCheckInstances" ? decodeBlocks(block.blocks) : [block];
  return unlessMalformed(() => decodeBlocks(record).flatMap(inner)) ?? [];
}

/** Undefined for the role "off", and words for what this stack does not do. */
export function settingsIn(block: Adjustment): RingSettings | string | undefined {
  if (block.role === 0) return undefined;
  const role = roleOfCode(block.role);
  if (!role) return `the ring role ${block.role}`;
  if (block.kind === "mrpInstanceAdjust" && block.instance > 0) return "a second ring";
  const parts = unlessMalformed(() => decodeBlocks(block.blocks));
  if (!parts) return "ring timers that cannot be read";
  const [[manager], [client]] = [blocksOf(parts, "mrpManager"), blocksOf(parts, "mrpClient")];
  const { priority = PRIORITIES[role], topologyChange10Ms = FASTEST.topologyMs / 10 } = manager ?? {};
  const given: RingTimers = { ...FASTEST, ...manager, ...client, topologyMs: 10 * topologyChange10Ms };
  const timers: RingTimers = { ...FASTEST };
  for (const name of Object.keys(timers) as (keyof RingTimers)[]) {
    if (given[name] < FASTEST[name]) return "a ring that recovers faster than in 200 ms";
    if (given[name] > MAX_FACTOR * FASTEST[name]) return "ring timers that are far too slow";
    timers[name] = given[name];
  }
  const domain = { name: block.name, uuid: block.domain };
  return { role, domain, priority: role === "client" ? PRIORITIES.client : priority, timers };
}

function timerBlocks({ role, priority, timers }: RingSettings): Block[] {
  const manager: Block = { kind: "mrpManager", ...timers, priority, topologyChange10Ms: timers.topologyMs / 10 };
  const client: Block = { kind: "mrpClient", ...timers };
  return { client: [client], manager: [manager], auto: [manager, client] }[role];
}

export function adjustRecord(settings: RingSettings): Buffer {
  const { role, domain, priority, timers } = settings;
  // Not every device takes timers, so it gets them only where they differ from the usual ones.
  const usual = timers === FASTEST && priority === PRIORITIES[role];
  const blocks = encodeBlocks(...(usual ? [] : timerBlocks(settings)));
  const { uuid, name } = domain;
  return encodeBlocks({ kind: "mrpAdjust", instance: 0, domain: uuid, role: ROLE_CODES[role], name, blocks });
}

export function realRecord(settings: RingSettings, { managing, state }: RingStatus): Buffer {
  const { uuid: domain, name } = settings.domain;
  const ringState: Block[] = managing ? [{ kind: "mrpRingState", closed: Number(state === "closed") }] : [];
  const blocks = encodeBlocks(...timerBlocks(settings), ...ringState);
  return encodeBlocks({
    kind: "mrpReal",
    domain,
    name,
    role: ROLE_CODES[settings.role],
    mrpVersion: MRP_VERSION,
    blocks,
  });
}
