// Record indices, and the arguments of Read and Write: a header block followed by the record's bytes.
import { block, type BlockOf, readBlock } from "./blocks.js";
import { RECORD_HEADER_BYTES } from "./blocks/records.js";
import { Reader, Writer } from "./cursor.js";
import type { Codec } from "./schema.js";

export const Index = {
  lastVendor: 0x7fff,
  interfaceAdjust: 0x8071,
  im0: 0xaff0,
  multipleWrite: 0xe040,
} as const;

type HeaderKind = "writeRequest" | "readResponse";
export interface RecordData<Kind extends HeaderKind> {
  header: Omit<BlockOf<Kind>, "length">;
  data: Buffer;
}

function record<Kind extends HeaderKind>(kind: Kind): Codec<RecordData<Kind>> {
  return {
    read(reader) {
      const { length, ...header } = readBlock(reader, kind) as BlockOf<HeaderKind>;
      return { header, data: reader.take(length) } as RecordData<Kind>;
    },
    write(writer, { header, data }) {
      block.write(writer, { ...header, length: data.length } as BlockOf<HeaderKind>);
      writer.put(data);
    },
  };
}

export const writeRequest = record("writeRequest");
export const readResponse = record("readResponse");
export type WriteRequest = RecordData<"writeRequest">;

/** The writes inside a MultipleWrite. Each begins at a multiple of four; nothing follows the last. */
export function unpackWrites(data: Buffer): WriteRequest[] {
  const reader = new Reader(data);
  const writes: WriteRequest[] = [];
  while (reader.remaining > 0) {
    writes.push(writeRequest.read(reader));
    reader.skip(Math.min(-reader.offset & 3, reader.remaining));
  }
  return writes;
}

export function packWrites(writes: readonly WriteRequest[]): Buffer {
  const writer = new Writer();
  for (const write of writes) {
    writer.grow(-writer.offset & 3);
    writeRequest.write(writer, write);
  }
  return writer.bytes;
}

/** The room that a record takes inside a MultipleWrite. */
export function packedBytes(data: Uint8Array): number {
  return RECORD_HEADER_BYTES + data.length + (-data.length & 3);
}
