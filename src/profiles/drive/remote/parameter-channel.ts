// One parameter request and its response, through a drive object's record.
import { type Clock, sleep } from "../../../base/platform/clock.js";
import { SerialQueue } from "../../../base/support/async.js";
import { messageOf, ProfinetError } from "../../../base/support/errors.js";
import { MalformedError } from "../../../base/wire/cursor.js";
import { RecordFault } from "../../../base/wire/status.js";
import { isBusy, type RecordClient, type RecordLocation, refusesRecord } from "../../../roles/controller/records.js";
import type { Journal } from "../journal.js";
import { responseWords } from "../wire/call-words.js";
import {
  AccessRecord,
  decodeResponse,
  encodeRequest,
  type Outcome,
  ParameterError,
  type Request,
  type Response,
  Service,
} from "../wire/parameters.js";

const POLL_MS = 10;
const PATIENCE_MS = 10_000;
const MAX_WAITING_JOBS = 256;

/** The jobs of one connection, of which a drive takes one at a time. */
export class Jobs {
  readonly queue = new SerialQueue("parameter calls", MAX_WAITING_JOBS);
  #reference = 0;

  constructor(
    readonly clock: Clock,
    readonly records: () => Pick<RecordClient, "read" | "write">,
    readonly ended: AbortSignal,
  ) {}

  nextReference(): number {
    return (this.#reference = (this.#reference % 255) + 1);
  }
}

const faultOf = ({ status = 0 }: ProfinetError): number => (status >>> 8) & 0xff;
const isNotYet = (error: unknown): boolean =>
  refusesRecord(error) && (isBusy(error) || faultOf(error) === RecordFault.state);

function parse(data: Buffer, what: string): Response {
  try {
    return decodeResponse(data);
  } catch (cause) {
    if (!(cause instanceof MalformedError)) throw cause;
    throw new ProfinetError("protocol", `the response to ${what} cannot be read: ${messageOf(cause)}`, { cause });
  }
}

/** One for each item. Those after the error "one at a time" have that too. */
function outcomesOf({ count, outcomes, failed }: Response, { service, items }: Request, what: string): Outcome[] {
  const last = outcomes.at(-1);
  const ended =
    last && "error" in last && [ParameterError.singleOnly, ParameterError.tooMany].some((one) => one === last.error);
  const foreign = outcomes.some((one) => (service === Service.read ? "accepted" in one : "data" in one));
  if ((count !== items.length && !ended) || foreign || (failed && !outcomes.some((one) => "error" in one)))
    throw new ProfinetError("protocol", `the drive's response does not fit ${what}`);
  return items.map((_, at) => outcomes[at] ?? last ?? { accepted: true });
}

export class ParameterChannel {
  constructor(
    readonly jobs: Jobs,
    private readonly address: Omit<RecordLocation, "index">,
    private readonly journal?: Journal,
  ) {}

  call(service: number, items: Request["items"], what: string, signal: AbortSignal | undefined): Promise<Outcome[]> {
    return this.jobs.queue.run(async () => {
      signal?.throwIfAborted();
      const { clock, records, ended } = this.jobs;
      const record = { ...this.address, index: AccessRecord.local };
      const request = { reference: this.jobs.nextReference(), service, object: 1, items };
      const doubt = service === Service.change ? ". Read it to see whether it was changed" : "";
      const deadline = clock.now() + PATIENCE_MS;
      const patiently = async <T>(attempt: () => Promise<T | undefined>): Promise<T> => {
        for (; clock.now() < deadline; await sleep(clock, POLL_MS, signal, ended)) {
          try {
            const result = await attempt();
            if (result !== undefined) return result;
          } catch (error) {
            if (!isNotYet(error)) throw error;
          }
        }
        throw new ProfinetError("timeout", `${what} has had no answer for ${PATIENCE_MS / 1000} s${doubt}`);
      };
      // The request is never sent twice once it has been taken, since a change may be a command.
      const connection = records();
      await patiently(() => connection.write({ ...record, data: encodeRequest(request) }, signal).then(() => true));
      return patiently(async () => {
        const data = await connection.read(record, signal);
        // What an aborted call has left behind is passed over.
        if (data[0] !== request.reference) return undefined;
        const response = parse(data, what);
        if (response.service !== service) throw new ProfinetError("protocol", `the response is not to ${what}${doubt}`);
        this.journal?.noteCall(record.slot, responseWords(response, request));
        return outcomesOf(response, request, what);
      });
    });
  }
}
