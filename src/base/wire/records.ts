// Record indices, and the arguments of Read and Write: a header block followed by the record's bytes.
import { block, type BlockOf, readBlock } from "./blocks.js";
import { RECORD_HEADER_BYTES } from "./blocks/records.js";
import { Reader, Writer } from "./cursor.js";
import type { Codec } from "./schema.js";

/** Those that exist at several levels are given for one subslot; see `Scope`. */
export const Index = {
  lastVendor: 0x7fff,
  expectedIdentification: 0x8000,
  realIdentification: 0x8001,
  diagnosis: 0x800c,
  substituteValue: 0x801e,
  inputData: 0x8028,
  outputData: 0x8029,
  portReal: 0x802a,
  portCheck: 0x802b,
  sync: 0x802d,
  portAdjust: 0x802f,
  mrpReal: 0x8050,
  mrpCheck: 0x8051,
  mrpAdjust: 0x8052,
  mrpPortAdjust: 0x8053,
  mrpPortReal: 0x8054,
  fibreCheck: 0x8061,
  fibreAdjust: 0x8062,
  droppedFramesCheck: 0x8070,
  interfaceAdjust: 0x8071,
  portStatistics: 0x8072,
  interfaceReal: 0x8080,
  interfaceFastStartUp: 0x8090,
  container: 0x80b0,
  im0: 0xaff0,
  im5: 0xaff5,
  moduleDiff: 0xe002,
  multipleWrite: 0xe040,
  connectionFastStartUp: 0xe050,
  apiRealIdentification: 0xf000,
  apiArData: 0xf020,
  deviceDiagnosis: 0xf80c,
  arData: 0xf820,
  apiData: 0xf821,
  logbook: 0xf830,
  imFilter: 0xf840,
  allPortsReal: 0xf841,
  allPortsExpected: 0xf842,
  keepAlive: 0xfbff,
} as const;

/** Where each level's indices begin. */
const Scope = { subslot: 0x8000, slot: 0xc000, ar: 0xe000, api: 0xf000, device: 0xf800 } as const;
export type ScopeName = keyof typeof Scope;

export function scopeOf(index: number): ScopeName {
  return (["device", "api", "ar", "slot"] as const).find((name) => index >= Scope[name]) ?? "subslot";
}

/** The index of a subslot's record at another level. */
export function indexAt(scope: ScopeName, subslotIndex: number): number {
  return subslotIndex - Scope.subslot + Scope[scope];
}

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

/** The records inside a combined object container. */
export function unpackContainer(data: Buffer): BlockOf<"contained">[] {
  const reader = new Reader(data);
  const records: BlockOf<"contained">[] = [];
  while (reader.remaining > 0) {
    records.push(readBlock(reader, "contained"));
    // No block begins with a zero here, so it is padding.
    if (data[reader.offset] === 0) reader.skip(Math.min(-reader.offset & 3, reader.remaining));
  }
  return records;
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
