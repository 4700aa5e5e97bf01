// An SNMP v1 and v2c agent. net-snmp reads, authorises and writes the messages. The requests are answered here,
// since its own handlers give v1 clients v2's exception values and put no limit on a bulk reply.
import { EventEmitter } from "node:events";
import { createRequire } from "node:module";
import type { Context } from "../../base/platform/context.js";
import { messageOf } from "../../base/support/errors.js";
import { rateLimit } from "../../base/support/rate-limit.js";

export const SnmpType = { integer: 2, octets: 4, oid: 6, counter: 65, gauge: 66, ticks: 67 } as const;

export interface Variable {
  oid: string;
  type: number;
  value: number | string | Buffer | null;
}

export interface Mib {
  read(): Variable[];
  /** The variables that take text. */
  writable: readonly string[];
  write(texts: Map<string, string>): Promise<void>;
}

export interface Communities {
  readCommunity: string;
  writeCommunity?: string | undefined;
}

interface Answer {
  varbinds: Variable[];
  errorStatus?: number;
  errorIndex?: number;
}

interface Message {
  version: number;
  community?: string;
  pdu: { varbinds: Variable[]; nonRepeaters: number; maxRepetitions: number; getResponsePduForRequest(): Answer };
}

type Handler = (socket: unknown, message: Message, from: unknown) => void;

export interface NetSnmpAgent extends Record<
  "getRequest" | "getNextRequest" | "getBulkRequest" | "setRequest",
  Handler
> {
  getAuthorizer(): { addCommunity(community: string): void };
  sendResponse(socket: unknown, from: unknown, request: Message, response: Answer): void;
}

const SNMP_PORT = 161;
const [V1, V2C] = [0, 1];
const Failure = {
  tooBig: 1,
  noSuchName: 2,
  noAccess: 6,
  wrongType: 7,
  wrongLength: 8,
  commitFailed: 14,
  notWritable: 17,
} as const;
const [NULL, NO_SUCH_OBJECT, END_OF_VIEW] = [5, 128, 130];
const MAX_REQUEST_BYTES = 1472;
/** For the variables of a reply, which then fits one frame. */
const MAX_REPLY_BYTES = 1350;
const MAX_TEXT = 255;
const MAX_REQUESTS_PER_SECOND = 2000;
/** A walk asks for one variable after another; the table need not be built for each. */
const CACHE_MS = 100;

const arcsOf = (oid: string): number[] => oid.split(".").map(Number);

function compareArcs(a: readonly number[], b: readonly number[]): number {
  const index = a.findIndex((arc, at) => arc !== b[at]);
  return index < 0 || index >= b.length ? a.length - b.length : a[index]! - b[index]!;
}

/** An upper bound of the encoded size. */
function sizeOf({ oid, value }: Variable): number {
  return 12 + oid.length + (typeof value === "number" || value === null ? 5 : value.length);
}

class Responder {
  #table: { arcs: number[]; variable: Variable }[] = [];
  #builtAt = -Infinity;

  constructor(
    private readonly context: Context,
    private readonly mib: Mib,
  ) {}

  get(request: Message, next: boolean): Answer {
    const varbinds = request.pdu.varbinds.map(({ oid }) => (next ? this.#after(oid) : this.#at(oid)));
    const missing = varbinds.findIndex(({ type }) => type >= NO_SUCH_OBJECT);
    if (request.version === V1 && missing >= 0) return this.#failure(request, Failure.noSuchName, missing);
    return varbinds.reduce((sum, one) => sum + sizeOf(one), 0) > MAX_REPLY_BYTES
      ? this.#failure(request, Failure.tooBig, -1)
      : { varbinds };
  }

  bulk({ pdu }: Message): Answer {
    const split = Math.max(pdu.nonRepeaters, 0);
    const varbinds: Variable[] = [];
    let room = MAX_REPLY_BYTES;
    const add = (row: Variable[]): void => void varbinds.push(...row.filter((one) => (room -= sizeOf(one)) >= 0));
    add(pdu.varbinds.slice(0, split).map(({ oid }) => this.#after(oid)));
    let row = pdu.varbinds.slice(split);
    for (
      let round = 0;
      round < pdu.maxRepetitions && room > 0 && row.some(({ type }) => type !== END_OF_VIEW);
      round++
    ) {
      add((row = row.map(({ oid }) => this.#after(oid))));
    }
    return { varbinds };
  }

  async set(request: Message, permitted: boolean): Promise<Answer> {
    const { varbinds } = request.pdu;
    const texts = new Map<string, string>();
    for (const [index, { oid, type, value }] of varbinds.entries()) {
      if (!permitted) return this.#failure(request, Failure.noAccess, index);
      if (!this.mib.writable.includes(oid)) return this.#failure(request, Failure.notWritable, index);
      if (type !== SnmpType.octets || !Buffer.isBuffer(value)) return this.#failure(request, Failure.wrongType, index);
      if (value.length > MAX_TEXT) return this.#failure(request, Failure.wrongLength, index);
      texts.set(oid, value.toString("latin1"));
    }
    try {
      await this.mib.write(texts);
    } catch (error) {
      this.context.log.warn({}, `refused an SNMP Set: ${messageOf(error)}`);
      return this.#failure(request, Failure.commitFailed, 0);
    }
    this.#builtAt = -Infinity;
    return { varbinds };
  }

  #failure({ pdu }: Message, errorStatus: number, index: number): Answer {
    return {
      errorStatus,
      errorIndex: index + 1,
      varbinds: pdu.varbinds.map(({ oid }) => ({ oid, type: NULL, value: null })),
    };
  }

  #rows(): { arcs: number[]; variable: Variable }[] {
    const now = this.context.clock.now();
    if (now - this.#builtAt >= CACHE_MS) {
      this.#builtAt = now;
      this.#table = this.mib.read().map((variable) => ({ arcs: arcsOf(variable.oid), variable }));
      this.#table.sort((a, b) => compareArcs(a.arcs, b.arcs));
    }
    return this.#table;
  }

  #at(oid: string): Variable {
    return (
      this.#rows().find(({ variable }) => variable.oid === oid)?.variable ?? { oid, type: NO_SUCH_OBJECT, value: null }
    );
  }

  #after(oid: string): Variable {
    const start = arcsOf(oid);
    return (
      this.#rows().find(({ arcs }) => compareArcs(arcs, start) > 0)?.variable ?? { oid, type: END_OF_VIEW, value: null }
    );
  }
}

/** Loading takes tens of milliseconds, so a station does it ahead of the moment when it gets its address. */
export function loadNetSnmp(): { createAgent(options: object, report: (error?: Error) => void): NetSnmpAgent } {
  return createRequire(import.meta.url)("net-snmp") as ReturnType<typeof loadNetSnmp>;
}

/** Serves the MIB on one address. Returns the function that stops it. */
export function startSnmpAgent(
  context: Context,
  ip: string,
  { readCommunity, writeCommunity }: Communities,
  mib: Mib,
): () => void {
  const { host, clock, log } = context;
  const dropped = (error: unknown): void => log.debug({ cause: messageOf(error) }, "dropped an SNMP request");
  const allowed = rateLimit(MAX_REQUESTS_PER_SECOND, () => clock.now());
  const udp = host.openUdp(ip, SNMP_PORT, (data, from) => {
    if (!allowed() || data.length > MAX_REQUEST_BYTES) return;
    try {
      socket.emit("message", data, { address: from.ip, port: from.port });
    } catch (error) {
      dropped(error);
    }
  });
  // Our socket in the shape of node:dgram's, so that the agent also runs on the in-memory wire.
  const socket = Object.assign(new EventEmitter(), {
    bind: () => {},
    send: (data: Buffer, _offset: number, _length: number, port: number, address: string) =>
      udp.send(data, { ip: address, port }),
  });
  const agent = loadNetSnmp().createAgent(
    { dgramModule: { createSocket: () => socket } },
    (error) => error && dropped(error),
  );
  for (const community of [readCommunity, writeCommunity]) if (community) agent.getAuthorizer().addCommunity(community);

  const responder = new Responder(context, mib);
  const serve =
    (answer: (request: Message) => Answer | Promise<Answer>): Handler =>
    (via, request, from) => {
      if (request.version !== V1 && request.version !== V2C) return;
      Promise.resolve(answer(request))
        .then((result) =>
          agent.sendResponse(via, from, request, Object.assign(request.pdu.getResponsePduForRequest(), result)),
        )
        // A request can hold an OID that cannot be written back.
        .catch(dropped);
    };
  agent.getRequest = serve((request) => responder.get(request, false));
  agent.getNextRequest = serve((request) => responder.get(request, true));
  agent.getBulkRequest = serve((request) => responder.bulk(request));
  agent.setRequest = serve((request) => responder.set(request, request.community === writeCommunity));
  return () => udp.close();
}
