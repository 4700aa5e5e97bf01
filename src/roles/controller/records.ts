// Reads and writes a device's records, inside a connection or without one.
import { addressOf, formatPosition, keyOf, type SubmoduleAddress } from "../../base/model/address.js";
import { hasCode, invalidArgument, ProfinetError } from "../../base/support/errors.js";
import { hex, quoted } from "../../base/support/text.js";
import { type BlockOf, blocksOf, decodeBlocks, encodeBlocks } from "../../base/wire/blocks.js";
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
import { RecordFault } from "../../base/wire/status.js";
import type { Activity } from "../../protocols/rpc/client.js";
import { callPnio, refusedWith } from "../../protocols/rpc/pnio.js";

export interface RecordLocation extends SubmoduleAddress {
  index: number;
}

export interface RecordWrite extends RecordLocation {
  data: Buffer;
  name?: string;
}

type WriteResult = BlockOf<"writeResponse">;

const READ_BYTES = 0x8000;
const MAX_WRITE_BYTES = 0x10000;
const EVERYWHERE = { api: 0xffffffff, slot: 0xffff, subslot: 0xffff };

function describe(verb: string, record: RecordLocation & { name?: string }): string {
  return `the ${verb} of record ${hex(record.index)}${record.name ? ` (${quoted(record.name)})` : ""} in slot ${formatPosition(record)}`;
}

/** Whether the device has said no to one record, rather than to the call or the connection. */
export function refusesRecord(error: unknown): error is ProfinetError {
  return error instanceof ProfinetError && error.code === "refused" && ((error.status ?? 0) >>> 16) % 0x100 === 0x80;
}

/** Whether a record's refusal means "not now". */
export function isBusy({ status = 0 }: ProfinetError): boolean {
  const busy: number[] = [RecordFault.busy, RecordFault.resourceBusy, RecordFault.resourceUnavailable];
  return busy.includes((status >>> 8) & 0xff);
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
    const what = describe("write", record);
    const read = (results: WriteResult[]): void => {
      const failed = results.find(({ status }) => status !== 0);
      if (failed) throw refusedWith(what, failed.status);
    };
    return this.#call(this.#request(record), 1, what, read, signal);
  }

  /**
   * In as few calls as a device that takes `maxBytes` in a MultipleWrite allows. With 0, each goes alone.
   * Resolves to the records that were refused; all others have been taken.
   */
  async writeAll(records: readonly RecordWrite[], maxBytes: number): Promise<Map<RecordWrite, ProfinetError>> {
    const batches: { records: RecordWrite[]; bytes: number }[] = [];
    for (const record of records) {
      const bytes = packedBytes(record.data);
      const last = batches.at(-1);
      if (last && last.bytes + bytes <= Math.min(maxBytes, MAX_WRITE_BYTES))
        Object.assign(last, { records: [...last.records, record], bytes: last.bytes + bytes });
      else batches.push({ records: [record], bytes });
    }
    const refused = new Map<RecordWrite, ProfinetError>();
    for (const { records: batch } of batches) {
      // After a refusal, devices stop, go on or blame every record. Asking one by one is right for them all.
      for (const record of batch.length === 1 ? batch : await this.#writeTogether(batch)) {
        await this.write(record).catch((error: unknown) => {
          if (!refusesRecord(error)) throw error;
          refused.set(record, error);
        });
      }
    }
    return refused;
  }

  /** Resolves to what is still to be written: all from the first record that the device did not say it has taken. */
  async #writeTogether(batch: RecordWrite[]): Promise<RecordWrite[]> {
    const { header } = this.#request({ ...EVERYWHERE, index: Index.multipleWrite, data: Buffer.alloc(0) });
    const data = packWrites(batch.map((record) => this.#request(record)));
    let results: WriteResult[] = [];
    try {
      await this.#call({ header, data }, batch.length, "the write of the parameters", (all) => (results = all));
      if (results.every(({ status }) => status === 0)) return [];
    } catch (error) {
      if (!hasCode(error, "refused")) throw error;
    }
    const taken = (record: RecordWrite): boolean =>
      results.some((one) => keyOf(one) === keyOf(record) && one.index === record.index && one.status === 0);
    return batch.slice(
      Math.max(
        batch.findIndex((record) => !taken(record)),
        0,
      ),
    );
  }

  #header(record: RecordLocation): RecordLocation & { sequence: number; arUuid: string } {
    return { ...addressOf(record), index: record.index, sequence: this.#sequence++ & 0xffff, arUuid: this.arUuid };
  }

  #request(record: RecordWrite): WriteRequest {
    return { header: { kind: "writeRequest", ...this.#header(record) }, data: record.data };
  }

  #call(
    request: WriteRequest,
    count: number,
    what: string,
    read: (results: WriteResult[]) => unknown,
    signal?: AbortSignal,
  ): Promise<void> {
    return callPnio(
      this.activity,
      {
        operation: Operation.write,
        data: encode(writeRequest, request),
        maxReply: RECORD_HEADER_BYTES * (count + 1),
        what,
        read({ data }) {
          const results = blocksOf(decodeBlocks(data), "writeResponse");
          if (results.length === 0) throw new MalformedError("it has no result");
          read(results);
        },
      },
      signal,
      this.ended,
    );
  }
}
