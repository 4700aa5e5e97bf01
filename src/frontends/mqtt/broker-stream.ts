// The socket to the broker. The MQTT library would buffer a packet of any size, and handle a flood without a pause.
import { connect as connectTcp, isIP, type Socket } from "node:net";
import { Duplex } from "node:stream";
import { connect as connectTls, type SecureContext } from "node:tls";
import { asError } from "../../base/support/errors.js";
import { Pacer } from "../../base/support/pacer.js";

export const MAX_PACKET_BYTES = 2 ** 20;
const [CONNACK, PUBACK] = [0x20, 0x40];
/**
 * Mosquitto answers a message above its `message_size_limit` with a reason that a PUBACK may not have, and for which
 * the library would drop the connection. It gets a legal one instead, which our messages cannot cause otherwise.
 */
export const TOO_LARGE = { sent: 0x95, passedOn: 0x99 };

export interface BrokerAddress {
  host: string;
  port: number;
  /** Undefined for plain TCP. */
  tls: SecureContext | undefined;
}

/** Of the packet at the start, or undefined while its header is incomplete. */
function packetLength(bytes: Buffer): number | undefined {
  let length = 0;
  for (let at = 1; at < bytes.length; at++) {
    length += (bytes[at]! & 0x7f) * 128 ** (at - 1);
    if (length > MAX_PACKET_BYTES || at > 4) throw new Error("the broker sent a packet of more than 1 MiB");
    if (bytes[at]! < 0x80) return at + 1 + length;
  }
  return undefined;
}

export class BrokerStream extends Duplex {
  readonly #socket: Socket;
  #wantsMore: (() => void) | undefined;

  constructor({ host, port, tls }: BrokerAddress) {
    // The library waits for "drain" once for each message above this mark.
    super({ writableHighWaterMark: 4 * MAX_PACKET_BYTES });
    this.#socket = tls
      ? connectTls({ host, port, secureContext: tls, servername: isIP(host) ? undefined : host })
      : connectTcp({ host, port });
    // Errors arrive through the iteration.
    this.#socket.setNoDelay().on("error", () => {});
    this.#passPacketsOn().then(
      () => this.destroy(),
      (error: unknown) => this.destroy(asError(error)),
    );
  }

  override _read(): void {
    this.#wantsMore?.();
  }

  override _writev(chunks: { chunk: Buffer }[], done: () => void): void {
    this.#socket.write(Buffer.concat(chunks.map(({ chunk }) => chunk)), () => done());
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#socket.destroy();
    this.#wantsMore?.();
    done(error);
  }

  /** The library handles a packet within `push`, so that is what is timed, and what it throws ends only this stream. */
  async #passPacketsOn(): Promise<void> {
    const pacer = new Pacer();
    let [pending, greeted]: [Buffer, boolean] = [Buffer.alloc(0), false];
    for await (const chunk of this.#socket as AsyncIterable<Buffer>) {
      if (!greeted && chunk[0] !== CONNACK)
        throw new Error("what answers there does not speak MQTT. Is the port right?");
      [pending, greeted] = [Buffer.concat([pending, chunk]), true];
      for (let length = packetLength(pending); length && length <= pending.length; length = packetLength(pending)) {
        const packet = pending.subarray(0, length);
        pending = pending.subarray(length);
        if (packet[0] === PUBACK && packet[4] === TOO_LARGE.sent) packet[4] = TOO_LARGE.passedOn;
        await pacer.run(() => this.#deliver(packet));
        if (this.destroyed) return;
      }
    }
  }

  #deliver(packet: Buffer): Promise<void> | undefined {
    if (this.destroyed || this.push(packet) || this.destroyed) return undefined;
    return new Promise((resolve) => (this.#wantsMore = resolve));
  }
}
