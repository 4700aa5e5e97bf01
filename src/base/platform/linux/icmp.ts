// ICMP echo, through the addon or, where that is absent, the optional package raw-socket.
import { randomBytes } from "node:crypto";
import type { EventEmitter } from "node:events";
import { createRequire } from "node:module";
import { ipToNumber } from "../../support/address.js";
import { waitFor } from "../../support/async.js";
import { messageOf, ProfinetError } from "../../support/errors.js";
import { internetChecksum } from "../../wire/ip.js";
import { buildCommand } from "../building.js";
import { systemClock } from "../clock.js";
import { addon, hasAddon, systemCall } from "./addon.js";

interface RawSocket extends EventEmitter {
  setOption(level: number, option: number, value: Buffer, length: number): void;
  send(data: Buffer, offset: number, length: number, address: string, sent: (error?: Error) => void): void;
  close(): void;
}

interface RawSocketPackage {
  createSocket(options: { protocol: number }): RawSocket;
}

const [ICMP, ECHO_REPLY, ECHO_REQUEST] = [1, 0, 8];
const [SOL_SOCKET, SO_BINDTODEVICE] = [1, 25];

function openRawSocket(interfaceName: string): RawSocket {
  let rawSocket: RawSocketPackage;
  try {
    rawSocket = createRequire(import.meta.url)("raw-socket") as RawSocketPackage;
  } catch (cause) {
    throw new ProfinetError(
      "unsupported",
      `ping needs the native addon or the package raw-socket, and neither is built. Install a C++ compiler, then run: ${buildCommand()}`,
      { cause },
    );
  }
  try {
    const socket = rawSocket.createSocket({ protocol: ICMP }).on("error", () => {});
    const name = Buffer.from(`${interfaceName}\0`);
    if (process.platform === "linux") socket.setOption(SOL_SOCKET, SO_BINDTODEVICE, name, name.length);
    return socket;
  } catch (cause) {
    throw new ProfinetError("permission", `cannot open an ICMP socket: ${messageOf(cause)}`, { cause });
  }
}

function throughRawSocket(name: string, ip: string, request: Buffer, timeoutMs: number): Promise<number | undefined> {
  const socket = openRawSocket(name);
  return waitFor([], (resolve) => {
    const start = systemClock.now();
    socket.on("message", (packet: Buffer, source: string) => {
      const reply = packet.subarray(((packet[0] ?? 0) & 15) * 4);
      if (source === ip && reply[0] === ECHO_REPLY && reply.subarray(4).equals(request.subarray(4)))
        resolve(systemClock.now() - start);
    });
    const timer = systemClock.after(timeoutMs, "ping", () => resolve(undefined));
    socket.send(request, 0, request.length, ip, () => {});
    return () => {
      timer.cancel();
      socket.close();
    };
  });
}

/** The round trip in ms, or undefined without a reply. It may block the event loop, so it is for a command alone. */
export async function echo(interfaceName: string, ip: string, timeoutMs: number): Promise<number | undefined> {
  const request = Buffer.concat([Buffer.of(ECHO_REQUEST, 0, 0, 0), randomBytes(36)]);
  request.writeUInt16BE(internetChecksum(request), 2);
  if (!hasAddon()) return throughRawSocket(interfaceName, ip, request, timeoutMs);
  return systemCall("open an ICMP socket", "CAP_NET_RAW", () =>
    addon().exchangeEcho(interfaceName, ipToNumber(ip), request, timeoutMs),
  );
}
