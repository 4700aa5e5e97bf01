// Reads and writes a sensor's indices through the master's call record.
import type { SubmoduleAddress } from "../../base/model/address.js";
import { type Clock, sleep } from "../../base/platform/clock.js";
import { invalidArgument, ProfinetError } from "../../base/support/errors.js";
import { hex } from "../../base/support/text.js";
import { RecordFault } from "../../base/wire/status.js";
import type { RecordLocation, RecordWrite } from "../../roles/controller/records.js";
import {
  type Call,
  Control,
  decodeCall,
  describeErrors,
  encodeCall,
  MAX_CALL_DATA,
  PortError,
  Record,
  Status,
} from "./wire.js";

const POLL_MS = 10;
/** A sensor has 5 s to answer. */
const PATIENCE_MS = 7000;

export interface Records {
  read(record: RecordLocation, signal?: AbortSignal): Promise<Buffer>;
  write(record: RecordWrite, signal?: AbortSignal): Promise<void>;
}

/** The master, or the sensor, has answered with an error. */
export class CallError extends ProfinetError {
  constructor(
    what: string,
    readonly words: string,
  ) {
    super("refused", `${what} failed: ${words}`);
  }
}

function isBusy(error: unknown): boolean {
  const fault = error instanceof ProfinetError ? ((error.status ?? 0) >> 8) & 0xffff : 0;
  return fault === (0x8000 | RecordFault.resourceBusy) || fault === (0x8000 | RecordFault.state);
}

/** What a master says about itself, if it does. */
export async function readMasterInfo(
  records: Records,
  master: SubmoduleAddress,
): Promise<{ ports: number; accessIndex: number }> {
  const info = await records.read({ ...master, index: Record.masterInfo }).catch((error: unknown) => {
    if (error instanceof ProfinetError && error.code === "refused") return Buffer.alloc(0);
    throw error;
  });
  const index = info.length >= 7 ? info.readUInt16BE(5) : 0;
  // In a record of another layout these bytes could be anything, and calls would then overwrite some other record.
  const known = index >> 8 === Record.call >> 8 || index === 255;
  return known ? { ports: info[4]!, accessIndex: index } : { ports: 0, accessIndex: Record.call };
}

/** Its user makes one call at a time. */
export class PortChannel {
  constructor(
    private readonly records: Records,
    private readonly clock: Clock,
    private readonly record: RecordLocation,
    readonly port: number,
    /** Whether the record is the master's, where calls to other ports pass too. */
    private readonly shared: boolean,
    private readonly signal: AbortSignal,
  ) {}

  read(index: number, subindex = 0): Promise<Buffer> {
    return this.#call({ port: this.port, code: Control.read, index, subindex, data: Buffer.alloc(0) });
  }

  async write(index: number, subindex: number, data: Buffer): Promise<void> {
    if (data.length > MAX_CALL_DATA) throw invalidArgument(`an IO-Link parameter has at most ${MAX_CALL_DATA} bytes`);
    await this.#call({ port: this.port, code: Control.write, index, subindex, data });
  }

  async #call(request: Call): Promise<Buffer> {
    const { records, clock, record, signal } = this;
    const writing = request.code === Control.write;
    const item = request.subindex ? `, subindex ${request.subindex}` : "";
    const what = `the ${writing ? "write" : "read"} of index ${request.index}${item} on IO-Link port ${this.port}`;
    const doubt = writing ? ". Read the parameter to see whether it was written" : "";
    const deadline = clock.now() + PATIENCE_MS;
    const pause = async (): Promise<void> => {
      if (clock.now() > deadline)
        throw new ProfinetError("timeout", `${what} has had no answer for ${PATIENCE_MS / 1000} s${doubt}`);
      await sleep(clock, POLL_MS, signal);
    };
    const patiently = async <T>(attempt: () => Promise<T>): Promise<T> => {
      for (; ; await pause()) {
        try {
          return await attempt();
        } catch (error) {
          if (!isBusy(error)) throw error;
        }
      }
    };
    for (; ; await pause()) {
      await patiently(() => records.write({ ...record, data: encodeCall(request) }, signal));
      const reply = decodeCall(await patiently(() => records.read(record, signal)));
      if (!reply) throw new ProfinetError("protocol", `record ${hex(record.index)} holds no IO-Link reply to ${what}`);
      const ours =
        reply.index === request.index &&
        reply.subindex === request.subindex &&
        (!this.shared || reply.port === this.port);
      if (!ours || reply.code === Status.idle) {
        // Another client has come between. A write may be a command, so it is never sent twice.
        if (writing) throw new ProfinetError("conflict", `the master's reply is not to ${what}${doubt}`);
      } else if (reply.code === Status.done) return Buffer.from(reply.data);
      else if (reply.code !== Status.error)
        throw new ProfinetError("protocol", `${what} has the unknown status ${hex(reply.code, 2)}${doubt}`);
      else {
        const codes = Buffer.concat([reply.data], 4);
        const [portError, sensorError] = [codes.readUInt16BE(0), codes.readUInt16BE(2)];
        if (writing || portError !== PortError.conflict)
          throw new CallError(what, describeErrors(portError, sensorError));
      }
    }
  }
}
