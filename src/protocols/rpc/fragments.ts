// Bodies that need more than one datagram, in either direction.
import { MalformedError } from "../../base/wire/cursor.js";
import { fackBody, MAX_FRAGMENT_BYTES, PacketType, RPC_HEADER_BYTES, type RpcPacket } from "../../base/wire/rpc.js";
import { encode } from "../../base/wire/schema.js";

/** A record of 64 KiB with its headers. */
export const MAX_BODY_BYTES = 66_560;
const MAX_FRAGMENTS = 256;

export class Reassembler {
  readonly #parts: Buffer[] = [];
  #bytes = 0;
  #contiguous = 0;
  #count: number | undefined;

  /** Takes fragments in any order, and returns the body once it is whole. */
  add({ flags, fragment, body }: RpcPacket): Buffer | undefined {
    if (!flags.fragment) return body;
    if (fragment >= MAX_FRAGMENTS || (!this.#parts[fragment] && (this.#bytes += body.length) > MAX_BODY_BYTES)) {
      throw new MalformedError(`an RPC body of more than ${MAX_BODY_BYTES} bytes or ${MAX_FRAGMENTS} fragments`);
    }
    this.#parts[fragment] ??= Buffer.from(body);
    if (flags.lastFragment) this.#count = fragment + 1;
    while (this.#parts[this.#contiguous]) this.#contiguous++;
    return this.#contiguous >= (this.#count ?? Infinity) ? Buffer.concat(this.#parts.slice(0, this.#count)) : undefined;
  }

  /** Acknowledges the fragments that have arrived without a gap, if this packet asks for that. */
  fackFor(packet: RpcPacket): RpcPacket | undefined {
    if (!packet.flags.fragment || packet.flags.noFack) return undefined;
    const size = RPC_HEADER_BYTES + MAX_FRAGMENT_BYTES;
    const body = encode(
      fackBody,
      { window: 1, maxDatagram: size, maxFragment: size, serial: packet.serial },
      packet.littleEndian,
    );
    return { ...packet, type: PacketType.fack, flags: {}, fragment: (this.#contiguous - 1) & 0xffff, serial: 0, body };
  }
}

/** Sends a body one fragment at a time, each after the fack for the one before. */
export class Fragmenter {
  readonly #count: number;
  #current = 0;
  #serial = 0;

  constructor(
    private readonly whole: RpcPacket,
    private readonly transmit: (packet: RpcPacket) => void,
  ) {
    this.#count = Math.max(1, Math.ceil(whole.body.length / MAX_FRAGMENT_BYTES));
  }

  get awaitsFack(): boolean {
    return this.#current < this.#count - 1;
  }

  /** Sends the present fragment, again if need be. */
  send(): void {
    const start = this.#current * MAX_FRAGMENT_BYTES;
    const last = Number(!this.awaitsFack);
    const { flags, body } = this.whole;
    this.transmit({
      ...this.whole,
      flags: this.#count === 1 ? flags : { ...flags, fragment: 1, lastFragment: last, noFack: last },
      fragment: this.#current,
      serial: this.#serial++ & 0xffff,
      body: body.subarray(start, start + MAX_FRAGMENT_BYTES),
    });
  }

  restart(): void {
    this.#current = 0;
    this.send();
  }

  /** Returns whether the fack moved the transfer on. */
  acknowledge({ fragment }: RpcPacket): boolean {
    if (!this.awaitsFack || fragment < this.#current || fragment >= this.#count) return false;
    this.#current = Math.min(fragment + 1, this.#count - 1);
    this.send();
    return true;
  }
}
