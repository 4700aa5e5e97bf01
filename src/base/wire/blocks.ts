// Every PNIO block as one union, with its header: type, length and version.
import { hex } from "../support/text.js";
import { alarmLayouts } from "./blocks/alarms.js";
import { connectLayouts } from "./blocks/connect.js";
import { identificationLayouts } from "./blocks/identification.js";
import type { Layout } from "./blocks/layout.js";
import { optionLayouts } from "./blocks/options.js";
import { portLayouts } from "./blocks/ports.js";
import { recordLayouts } from "./blocks/records.js";
import { stateLayouts } from "./blocks/state.js";
import { MalformedError, Reader } from "./cursor.js";
import { type Codec, decode, encode, type Infer, repeated, u16 } from "./schema.js";

const layouts = {
  ...connectLayouts,
  ...recordLayouts,
  ...identificationLayouts,
  ...portLayouts,
  ...optionLayouts,
  ...alarmLayouts,
  ...stateLayouts,
};

export type BlockKind = keyof typeof layouts;
export type Content<Kind extends BlockKind> = Infer<(typeof layouts)[Kind]["content"]>;

/** `trailing` holds bytes beyond the layout. */
export type BlockOf<Kind extends BlockKind> = { [K in Kind]: { kind: K; trailing?: Buffer } & Content<K> }[Kind];
export type Block = BlockOf<BlockKind> | { kind: "unknown"; type: number; version: number; data: Buffer };

const kinds = new Map(
  Object.entries(layouts).map(([kind, { type, version }]) => [type * 0x10000 + version, kind as BlockKind]),
);
const HEADER_BYTES = 6;

export function blockType(kind: BlockKind): number {
  return layouts[kind].type;
}

function readContent(type: number, whole: Buffer): Block {
  // Offsets count from the block's first byte, as alignment inside it does.
  const reader = new Reader(whole, false, 4);
  const version = u16.read(reader);
  const kind = kinds.get(type * 0x10000 + version);
  if (!kind) return { kind: "unknown", type, version, data: whole.subarray(HEADER_BYTES) };
  const block = { kind, ...layouts[kind].content.read(reader) } as BlockOf<BlockKind>;
  if (reader.remaining > 0) block.trailing = reader.take(reader.remaining);
  return block;
}

export const block: Codec<Block> = {
  read(reader) {
    const start = reader.offset;
    const type = u16.read(reader);
    try {
      reader.skip(u16.read(reader));
      return readContent(type, reader.buffer.subarray(start, reader.offset));
    } catch (error) {
      if (!(error instanceof MalformedError)) throw error;
      error.blockType = type;
      throw error.inside(`block ${hex(type)}`);
    }
  },
  write(writer, value) {
    const outer = writer.origin;
    const start = (writer.origin = writer.offset);
    const { type, version } = value.kind === "unknown" ? value : layouts[value.kind];
    for (const word of [type, 0, version]) u16.write(writer, word);
    if (value.kind === "unknown") writer.put(value.data);
    else {
      (layouts[value.kind] as Layout<unknown>).content.write(writer, value);
      if (value.trailing) writer.put(value.trailing);
    }
    writer.buffer.writeUInt16BE(writer.offset - start - 4, start + 2);
    writer.origin = outer;
  },
};

const blocks = repeated(block);

export function decodeBlocks(bytes: Buffer): Block[] {
  return decode(blocks, bytes);
}

export function encodeBlocks(...values: Block[]): Buffer {
  return encode(blocks, values);
}

export function blocksOf<Kind extends BlockKind>(values: readonly Block[], kind: Kind): BlockOf<Kind>[] {
  return values.filter((value) => value.kind === kind) as unknown as BlockOf<Kind>[];
}

/** Reads a block that must be of one kind. */
export function readBlock<Kind extends BlockKind>(reader: Reader, kind: Kind): BlockOf<Kind> {
  const [found] = blocksOf([block.read(reader)], kind);
  if (!found) throw new MalformedError(`expected block ${hex(blockType(kind))}`);
  return found;
}
