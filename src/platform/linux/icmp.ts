// ICMP echo, through the optional package raw-socket.
import { randomBytes } from "node:crypto";
import type { EventEmitter } from "node:events";
import { createRequire } from "node:module";
import { waitFor } from "../../support/async.js";
import { messageOf, ProfinetError } from "../../support/errors.js";
import { buildCommand } from "../building.js";
import { systemClock } from "../clock.js";

interface RawSocket extends EventEmitter {
  setOption(level: number, option: number, value: Buffer, length: number): void;
  send(data: Buffer, offset: number, length: number, address: string, sent: (error?: Error) => void): void;
  close(): void;
}

interface RawSocketPackage {
  createSocket(options: { protocol: number }): RawSocket;
  createChecksum(data: Buffer): number;
  writeChecksum(data: Buffer, offset: number, checksum: number): void;
}

const [ICMP, ECHO_REPLY, ECHO_REQUEST] = [1, 0, 8];
const [SOL_SOCKET, SO_BINDTODEVICE] = [1, 25];

function load(): RawSocketPackage {
  try {
    return createRequire(import.meta.url)("raw-socket") as RawSocketPackage;
  } catch (cause) {
    throw new ProfinetError(
      "unsupported",
      `ping needs the optional package raw-socket, which is not built. Install a C++ compiler, then run: ${buildCommand()}`,
      { cause },
    );
  }
}

export class Pinger {
  readonly #package = load();
  readonly #socket: RawSocket;
  #sequence = 0;

  constructor(interfaceName: string) {
    try {
      this.#socket = this.#package.createSocket({ protocol: ICMP });
    } catch (cause) {
      throw new ProfinetError("permission", `cannot open an ICMP socket: ${messageOf(cause)}`, { cause });
    }
    const name = Buffer.from(`${interfaceName}\0`);
    this.#socket.setOption(SOL_SOCKET, SO_BINDTODEVICE, name, name.length);
    this.#socket.on("error", () => {});
  }

  /** The round trip in ms, or undefined without a reply. */
  echo(ip: string, timeoutMs: number): Promise<number | undefined> {
    const request = Buffer.concat([Buffer.of(ECHO_REQUEST, 0, 0, 0), randomBytes(36)]);
    request.writeUInt16BE(++this.#sequence & 0xffff, 6);
    this.#package.writeChecksum(request, 2, this.#package.createChecksum(request));
    return waitFor([], (resolve) => {
      const start = systemClock.now();
      const received = (packet: Buffer, source: string): void => {
        const reply = packet.subarray(((packet[0] ?? 0) & 15) * 4);
        if (source === ip && reply[0] === ECHO_REPLY && reply.subarray(4).equals(request.subarray(4)))
          resolve(systemClock.now() - start);
      };
      const timer = systemClock.after(timeoutMs, "ping", () => resolve(undefined));
      this.#socket.on("message", received);
      this.#socket.send(request, 0, request.length, ip, () => {});
      return () => {
        timer.cancel();
        this.#socket.off("message", received);
      };
    });
  }

  close(): void {
    this.#socket.close();
  }
}
