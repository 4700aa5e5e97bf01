// PROFINET's calls on top of RPC: blocks in, a status and blocks out.
import { ProfinetError } from "../../base/support/errors.js";
import { nameIn } from "../../base/support/text.js";
import { MalformedError } from "../../base/wire/cursor.js";
import { decodeArguments, encodeArguments, Operation, Reject } from "../../base/wire/rpc.js";
import { decode, u32 } from "../../base/wire/schema.js";
import { CallFault, callStatus, describeStatus, Refusal, Service } from "../../base/wire/status.js";
import type { Activity } from "./client.js";
import { type IncomingCall, Rejection, type RpcService } from "./server.js";

export interface PnioRequest extends Pick<IncomingCall, "from" | "object"> {
  data: Buffer;
  /** How many bytes the caller has room for. */
  maxReply: number;
}

export interface PnioReply {
  status: number;
  data: Buffer;
}

type OperationName = keyof typeof Operation;

/** A handler may also throw a Refusal, which is answered without blocks. */
export type PnioHandlers = Partial<Record<OperationName, (request: PnioRequest) => PnioReply | Promise<PnioReply>>>;

export function pnioService(
  handlers: PnioHandlers,
  refused: (operation: string, refusal: Refusal) => void,
): RpcService {
  return async ({ operation, body, littleEndian, from, object }) => {
    const name = nameIn(Operation, operation);
    const handler = name && handlers[name];
    if (!handler) throw new Rejection(Reject.operation);
    const maxReply = decode(u32, body, littleEndian);
    let reply: PnioReply;
    try {
      reply = await handler({ data: decodeArguments(body, littleEndian).data, maxReply, from, object });
    } catch (error) {
      const service = Service[name === "readImplicit" ? "read" : name];
      const refusal =
        error instanceof MalformedError ? new Refusal(callStatus(service, CallFault.length), error.message) : error;
      if (!(refusal instanceof Refusal)) throw error;
      refused(name, refusal);
      reply = { status: refusal.status, data: Buffer.alloc(0) };
    }
    return encodeArguments(
      { first: reply.status, maximumCount: Math.max(maxReply, reply.data.length), data: reply.data },
      littleEndian,
    );
  };
}

export function ok(data: Buffer): PnioReply {
  return { status: 0, data };
}

export interface PnioCall<T> {
  operation: number;
  data: Buffer;
  maxReply: number;
  /** Completes "refused ..." and "the reply to ... is malformed". */
  what: string;
  /** Sees the reply before its status is checked, to read it or to throw a better error. */
  read(reply: PnioReply): T;
}

export function refusedWith(what: string, status: number): ProfinetError {
  return new ProfinetError("refused", `${what} was refused: ${describeStatus(status)}`, { status });
}

export async function callPnio<T>(
  activity: Activity,
  call: PnioCall<T>,
  ...signals: (AbortSignal | undefined)[]
): Promise<T> {
  // ArgsMaximum bounds the reply, but must also cover the request.
  const first = Math.max(call.maxReply, call.data.length);
  const makeBody = (littleEndian: boolean): Buffer =>
    encodeArguments({ first, maximumCount: first, data: call.data }, littleEndian);
  const { body, littleEndian } = await activity.call(call.operation, makeBody, ...signals);
  let status = 0;
  try {
    status = decode(u32, body, littleEndian);
    const result = call.read({ status, data: decodeArguments(body, littleEndian).data });
    if (status === 0) return result;
  } catch (cause) {
    if (!(cause instanceof MalformedError)) throw cause;
    if (status === 0)
      throw new ProfinetError("protocol", `the reply to ${call.what} is malformed: ${cause.message}`, { cause });
  }
  throw refusedWith(call.what, status);
}
