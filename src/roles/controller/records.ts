// Reads and writes a device's records, inside a connection or without one.
import { addressOf, formatPosition, type SubmoduleAddress } from "../../base/model/address.js";
import { invalidArgument } from "../../base/support/errors.js";
import { hex, quoted } from "../../base/support/text.js";
import { blocksOf, decodeBlocks, encodeBlocks } from "../../base/wire/blocks.js";
import { RECORD_HEADER_BYTES } from "../../base/wire/blocks/records.js";
import { MalformedError } from "../../base/wire/cursor.js";
import {
  Index,
  packedBytes,
  packWrites,
  readResponse,
  type WriteRequest,
  writeRequest,
} from "../../base/wire/records.js";
import { NIL_UUID, Operation } from "../../base/wire/rpc.js";
import { decode, encode } from "../../base/wire/schema.js";
import type { Activity } from "../../protocols/rpc/client.js";
import { callPnio, refusedWith } from "../../protocols/rpc/pnio.js";

export interface RecordLocation extends SubmoduleAddress {
  index: number;
}

export interface RecordWrite extends RecordLocation {
  data: Buffer;
  name?: string;
}

const READ_BYTES = 0x8000;
const MAX_WRITE_BYTES = 0x10000;
const EVERYWHERE = { api: 0xffffffff, slot: 0xffff, subslot: 0xffff };

function describe(verb: string, record: RecordLocation & { name?: string }): string {
  return `the ${verb} of record ${hex(record.index)}${record.name ? ` (${quoted(record.name)})` : ""} in slot ${formatPosition(record)}`;
}

export class RecordClient {
  #sequence = 0;

  /** Without an ARUUID, reads are implicit. */
  constructor(
    private readonly activity: Activity,
    private readonly arUuid = NIL_UUID,
    private readonly ended?: AbortSignal,
  ) {}

  read(record: RecordLocation, signal?: AbortSignal): Promise<Buffer> {
    const header = { ...this.#header(record), length: READ_BYTES, targetArUuid: NIL_UUID };
    return callPnio(
      this.activity,
      {
        operation: this.arUuid === NIL_UUID ? Operation.readImplicit : Operation.read,
        data: encodeBlocks({ kind: "readRequest", ...header }),
        maxReply: RECORD_HEADER_BYTES + READ_BYTES,
        what: describe("read", record),
        read: ({ data }) => Buffer.from(decode(readResponse, data).data),
      },
      signal,
      this.ended,
    );
  }

  write(record: RecordWrite, signal?: AbortSignal): Promise<void> {
    if (record.data.length > MAX_WRITE_BYTES)
      return Promise.reject(invalidArgument(`a record has at most ${MAX_WRITE_BYTES} bytes`));
    return this.#call(this.#request(record), [record], signal);
  }

  /** In as few calls as a device that takes `maxBytes` in a MultipleWrite allows. With 0, each goes alone. */
  async writeAll(records: readonly RecordWrite[], maxBytes: number): Promise<void> {
    const batches: { records: RecordWrite[]; bytes: number }[] = [];
    for (const record of records) {
      const bytes = packedBytes(record.data);
      const last = batches.at(-1);
      if (last && last.bytes + bytes <= Math.min(maxBytes, MAX_WRITE_BYTES))
        Object.assign(last, { records: [...last.records, record], bytes: last.bytes + bytes });
      else batches.push({ records: [record], bytes });
    }
    for (const { records: batch } of batches) {
      if (batch.length === 1) await this.write(batch[0]!);
      else {
        const { header } = this.#request({ ...EVERYWHERE, index: Index.multipleWrite, data: Buffer.alloc(0) });
        await this.#call({ header, data: packWrites(batch.map((record) => this.#request(record))) }, batch);
      }
    }
  }

  #header(record: RecordLocation): RecordLocation & { sequence: number; arUuid: string } {
    return { ...addressOf(record), index: record.index, sequence: this.#sequence++ & 0xffff, arUuid: this.arUuid };
  }

  #request(record: RecordWrite): WriteRequest {
    return { header: { kind: "writeRequest", ...this.#header(record) }, data: record.data };
  }

  #call(request: WriteRequest, records: readonly RecordWrite[], signal?: AbortSignal): Promise<void> {
    return callPnio(
      this.activity,
      {
        operation: Operation.write,
        data: encode(writeRequest, request),
        maxReply: RECORD_HEADER_BYTES * (records.length + 1),
        what: records.length === 1 ? describe("write", records[0]!) : "the write of the parameters",
        read({ data }) {
          const results = blocksOf(decodeBlocks(data), "writeResponse");
          const failed = results
            .filter(({ status }) => status !== 0)
            .sort((a, b) => Number(a.index === Index.multipleWrite) - Number(b.index === Index.multipleWrite))[0];
          if (failed) {
            const record = records.find(
              ({ slot, subslot, index }) =>
                slot === failed.slot && subslot === failed.subslot && index === failed.index,
            );
            throw refusedWith(describe("write", record ?? failed), failed.status);
          }
          if (results.length === 0) throw new MalformedError("it has no result");
        },
      },
      signal,
      this.ended,
    );
  }
}
