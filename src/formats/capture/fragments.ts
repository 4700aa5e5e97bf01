// Joins the fragments of IP datagrams, in any order, in bounded memory.
import { Recent } from "../../base/support/recent.js";
import { EtherType } from "../../base/wire/ethernet.js";
import type { Frame } from "../../base/wire/frame.js";
import { decodeIp, type IpPacket, IpProtocol, udpIn } from "../../base/wire/ip.js";

const [MAX_DATAGRAMS, MAX_PIECES, MAX_BYTES] = [256, 256, 0xffff];
/** As long as Linux waits. After that, the ID may be another datagram's. */
const LIFETIME_MS = 30_000;
/** Mirror ports record a frame twice, within this time. */
const COPY_MS = 10;

interface Datagram {
  startMs: number;
  /** By their offsets. */
  pieces: Map<number, Buffer>;
  bytes: number;
  /** Known from the last piece. */
  length?: number;
  joinedMs?: number;
}

const keyOf = ({ sourceIp, destinationIp, protocol, fragment }: IpPacket): string =>
  `${sourceIp}/${destinationIp}/${protocol}/${fragment!.id}`;

/** Undefined while there are gaps. Pieces that overlap are never joined, since receivers differ on what that means. */
function joined({ pieces, bytes, length }: Datagram): Buffer | undefined {
  if (bytes !== length) return undefined;
  const inOrder: Buffer[] = [];
  for (let at = 0; at < length; at += inOrder.at(-1)!.length) {
    const piece = pieces.get(at);
    if (!piece) return undefined;
    inOrder.push(piece);
  }
  return Buffer.concat(inOrder);
}

export class FragmentJoiner {
  readonly #datagrams = new Recent<string, Datagram>(MAX_DATAGRAMS);

  /** Takes a fragment, and returns the packet that it completes, if any. */
  add(packet: IpPacket, timeMs: number): IpPacket | undefined {
    const { payload } = packet;
    const { offset, length, more } = packet.fragment!;
    if (length === 0 || length !== payload.length) return undefined;
    let datagram = this.#datagrams.get(keyOf(packet));
    if (datagram && Math.abs(timeMs - datagram.startMs) > LIFETIME_MS) datagram = undefined;
    const known = datagram?.pieces.get(offset);
    if (known?.equals(payload) && timeMs - (datagram!.joinedMs ?? timeMs) < COPY_MS) return undefined;
    if (!datagram || known || datagram.joinedMs !== undefined)
      this.#datagrams.set(keyOf(packet), (datagram = { startMs: timeMs, pieces: new Map(), bytes: 0 }));
    if (datagram.pieces.size >= MAX_PIECES || datagram.bytes + length > MAX_BYTES) return undefined;
    // A copy, which does not hold on to a whole chunk of the file.
    datagram.pieces.set(offset, Buffer.from(payload));
    datagram.bytes += length;
    if (!more) datagram.length = offset + length;
    const whole = joined(datagram);
    if (!whole) return undefined;
    datagram.joinedMs = timeMs;
    return { ...packet, payload: whole, fragment: undefined };
  }

  /** The start of the datagram that a fragment belongs to, once that has been added. */
  startOf(packet: IpPacket): Buffer | undefined {
    return this.#datagrams.get(keyOf(packet))?.pieces.get(0);
  }

  /** The same frame, or the UDP datagram that it completes. */
  complete(frame: Frame, timeMs: number): Frame {
    if (frame.protocol !== "other" || frame.etherType !== EtherType.ipv4) return frame;
    const packet = decodeIp(frame.payload);
    const whole = packet.fragment && packet.protocol === IpProtocol.udp ? this.add(packet, timeMs) : undefined;
    const { destination, source, tag } = frame;
    return whole ? { destination, source, tag, protocol: "udp", udp: udpIn(whole)! } : frame;
  }
}
