// Reads tables with SNMP v1, which every PROFINET station with SNMP has. net-snmp writes and reads the messages;
// the socket and the timers are the station's own, so that it also runs on the in-memory wire.
import { EventEmitter } from "node:events";
import { createRequire } from "node:module";
import { Countdown } from "../../base/platform/clock.js";
import type { Context } from "../../base/platform/context.js";
import type { UdpListener, UdpSocket } from "../../base/platform/host.js";
import { waitFor } from "../../base/support/async.js";
import { hasCode, messageOf, ProfinetError } from "../../base/support/errors.js";
import type { Variable } from "./agent.js";

interface Request {
  getId(): number;
}

interface Session extends EventEmitter {
  reqs: Record<number, Request>;
  registerRequest(request: Request): void;
  getNext(oids: string[], done: (error: (Error & { status?: number }) | null, variables: Variable[]) => void): void;
}

export interface SnmpTarget {
  ip: string;
  /** Our address in its subnet. */
  from: string;
  community: string;
}

/** The cells are null in columns that the agent lacks. */
export type SnmpRow = { index: string; cells: Variable["value"][] };

const SNMP_PORT = 161;
const NO_SUCH_NAME = 2;
const [ATTEMPTS, TIMEOUT_MS] = [3, 500];
const MAX_ROWS = 256;

function openAnyPort({ host }: Context, ip: string, listener: UdpListener): UdpSocket {
  for (let attempt = 1; ; attempt++) {
    try {
      return host.openUdp(ip, 0xc000 | host.random(2).readUInt16BE(), listener);
    } catch (error) {
      if (!hasCode(error, "conflict") || attempt === 20) throw error;
    }
  }
}

/** The variables after these. None where one of them is the agent's last. */
function next(context: Context, { ip, from, community }: SnmpTarget, oids: string[]): Promise<Variable[]> {
  const netSnmp = createRequire(import.meta.url)("net-snmp") as { createSession(...args: unknown[]): Session };
  return waitFor([context.lifetime.signal], (resolve, reject) => {
    const unreadable = (error: unknown): void =>
      reject(new ProfinetError("protocol", `${ip} gave a bad SNMP reply: ${messageOf(error)}`));
    const udp = openAnyPort(context, from, (data, peer) => {
      try {
        if (peer.ip === ip) socket.emit("message", data);
      } catch (error) {
        unreadable(error);
      }
    });
    let [message, attempts]: [Buffer, number] = [Buffer.alloc(0), 0];
    const timer = new Countdown(context.clock, "SNMP reply", transmit);
    function transmit(): void {
      if (attempts++ === ATTEMPTS) return reject(new ProfinetError("timeout", `${ip} does not answer SNMP`));
      udp.send(message, { ip, port: SNMP_PORT });
      timer.start(TIMEOUT_MS);
    }
    const socket = Object.assign(new EventEmitter(), {
      ref: () => {},
      unref: () => {},
      send(data: Buffer, _offset: number, _length: number, _port: number, _address: string, sent: () => void) {
        message = data;
        sent();
        transmit();
      },
    });
    const session = netSnmp.createSession(ip, community, { dgramModule: { createSocket: () => socket } });
    // Its own version starts a timer in real time.
    session.registerRequest = (request) => void (session.reqs[request.getId()] = request);
    session.on("error", unreadable);
    session.getNext(oids, (error, variables) =>
      !error ? resolve(variables) : error.status === NO_SUCH_NAME ? resolve([]) : unreadable(error),
    );
    return () => {
      timer.stop();
      udp.close();
    };
  });
}

/** The rows that the first of these columns has, up to a limit. */
export async function readTable(context: Context, target: SnmpTarget, columns: string[]): Promise<SnmpRow[]> {
  const rows: SnmpRow[] = [];
  for (let last = ""; rows.length < MAX_ROWS;) {
    const variables = await next(
      context,
      target,
      columns.map((column) => column + last),
    );
    const oid = variables[0]?.oid;
    if (!oid?.startsWith(`${columns[0]}.`)) break;
    last = oid.slice(columns[0]!.length);
    if (rows.some(({ index }) => `.${index}` === last)) break;
    const cells = columns.map((column, at) => (variables[at]!.oid === column + last ? variables[at]!.value : null));
    rows.push({ index: last.slice(1), cells });
  }
  return rows;
}
