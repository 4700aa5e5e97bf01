// Opens what the stack leaves as bytes: records, the blocks inside blocks, and the blocks that it never speaks.
import type { SubmoduleAddress } from "../../base/model/address.js";
import type { Catalogue, SubmoduleType } from "../../base/model/catalogue.js";
import { readItem, type Value } from "../../base/model/data-items.js";
import { reportedIn } from "../../base/model/diagnosis.js";
import { type Block, block, blockType } from "../../base/wire/blocks.js";
import { MalformedError, Reader } from "../../base/wire/cursor.js";
import { items } from "../../base/wire/diagnosis.js";
import { OBSERVED_LAYOUTS } from "../../base/wire/observed/blocks.js";
import { holdsBlocks, indexName } from "../../base/wire/observed/indexes.js";
import { syncMaster, syncTiming } from "../../base/wire/observed/planning.js";
import { decode } from "../../base/wire/schema.js";
import { isRecordHeader } from "./calls.js";

/** A block's fields, and what more can be said about them. Fields that hold bytes stay. */
export interface Explained {
  kind: string;
  type: number;
  indexName?: string | undefined;
  /** The blocks in its bytes. */
  contents?: Explained[];
  /** Of a record that the GSDML describes. */
  values?: Record<string, Value>;
  diagnoses?: ReturnType<typeof reportedIn>;
  /** Why the rest of it could not be decoded. */
  error?: string;
  [field: string]: unknown;
}

/** What is known of the device that a frame comes from or goes to. */
export interface Known {
  catalogue?: Catalogue | undefined;
  typeAt?: (address: SubmoduleAddress) => SubmoduleType | undefined;
}

const MAX_DEPTH = 8;
const BLOCK_HEADER_BYTES = 6;

function noting(target: Explained, read: () => void): Explained {
  try {
    read();
  } catch (error) {
    if (!(error instanceof MalformedError)) throw error;
    target.error = error.message;
  }
  return target;
}

/** Some stations pad between blocks and some do not. No block in a record has a type below 0x0010. */
function paddingAt({ buffer, offset, remaining }: Reader): number {
  const gap = Math.min(-offset & 3, remaining);
  const zeros = buffer.subarray(offset, offset + gap).every((byte) => byte === 0);
  return zeros && (gap > 1 || (buffer[offset + 1] ?? 0) < 0x10) ? gap : 0;
}

function addContents(target: Explained, bytes: Buffer, known: Known, depth: number): void {
  if (bytes.length === 0) return;
  if (depth >= MAX_DEPTH) throw new MalformedError(`blocks are nested more than ${MAX_DEPTH} deep`);
  const reader = new Reader(bytes);
  target.contents = [];
  while (reader.remaining > 0) {
    const gap = paddingAt(reader);
    if (gap > 0) reader.skip(gap);
    else target.contents.push(explain(block.read(reader), known, depth + 1));
  }
}

function addRecord(
  target: Explained,
  at: SubmoduleAddress & { index: number },
  data: Buffer | undefined,
  known: Known,
  depth: number,
): void {
  const described = known.typeAt?.(at)?.records.find(({ index }) => index === at.index);
  target.indexName = indexName(at.index) ?? described?.name;
  if (!data) return;
  if (described?.defaults.length === data.length)
    target.values = Object.fromEntries(described.parameters.map((one) => [one.name, readItem(one, data)]));
  if (holdsBlocks(at.index)) addContents(target, data, known, depth);
}

function addUnknown(target: Explained, { type, version, data }: Extract<Block, { kind: "unknown" }>): void {
  const row = OBSERVED_LAYOUTS.get(type * 0x10000 + version);
  if (!row) return;
  // Alignment counts from the block's first byte.
  const reader = new Reader(Buffer.concat([Buffer.alloc(BLOCK_HEADER_BYTES), data]), false, BLOCK_HEADER_BYTES);
  Object.assign(target, row.layout.content.read(reader), { kind: row.kind });
  if (reader.remaining > 0) target.trailing = reader.take(reader.remaining);
}

/** A fault inside a block costs only that block's depth. */
export function explain(one: Block & { data?: Buffer }, known: Known = {}, depth = 0): Explained {
  const target: Explained = { type: one.kind === "unknown" ? one.type : blockType(one.kind), ...one };
  // The two versions differ only in the order of their fields.
  if (one.kind === "mrpFirstReal") target.kind = "mrpReal";
  return noting(target, () => {
    if (isRecordHeader(one)) return addRecord(target, one, target.data as Buffer | undefined, known, depth);
    if (one.kind === "contained") return addRecord(target, one, one.record, known, depth);
    if (one.kind === "unknown") addUnknown(target, one);
    else if (one.kind === "sync") Object.assign(target, decode(syncTiming, one.timing), decode(syncMaster, one.master));
    else if (one.kind === "diagnosis" || one.kind === "diagnosisOfApi0")
      target.diagnoses = reportedIn([one], known.catalogue);
    if ("items" in one) {
      const { maintenance, format, channels } = decode(items, one.items);
      Object.assign(target, { format, channels, contents: maintenance && [explain(maintenance)] });
    }
    const inner = target.blocks ?? target.substitute;
    if (Buffer.isBuffer(inner)) addContents(target, inner, known, depth);
  });
}

/** Each block, followed by those inside it. */
export function flattened(blocks: readonly Explained[]): Explained[] {
  return blocks.flatMap((one) => [one, ...flattened(one.contents ?? [])]);
}
