// The last seconds of a tap's frames, in bounded memory.

interface Chunk {
  bytes: Buffer;
  used: number;
  /** How many bytes the ring had been given before it. */
  position: number;
  lastMs: number;
}

export interface Excerpt {
  /** Records of a pcap file with microseconds. */
  bytes: Buffer;
  frames: number;
  /** Where to read on. */
  next: number;
  /** Frames were forgotten before they were read. */
  overtaken: boolean;
  /** The next frame did not fit. */
  full: boolean;
}

const CHUNK_BYTES = 2 ** 18;
/** As in pcap, but with the time as one number. */
const HEADER_BYTES = 16;

const sizeAt = (bytes: Buffer, at: number): number => HEADER_BYTES + bytes.readUInt32LE(at + 8);

export class FrameRing {
  readonly #chunks: Chunk[] = [];
  #end = 0;

  constructor(
    private readonly keepMs: number,
    private readonly maxBytes: number,
  ) {}

  get end(): number {
    return this.#end;
  }

  add(data: Buffer, timeMs: number, cut: number): void {
    const size = HEADER_BYTES + data.length;
    const last = this.#chunks[this.#chunks.length - 1];
    const chunk = last && last.used + size <= CHUNK_BYTES ? last : this.#nextChunk(timeMs);
    const { bytes, used } = chunk;
    bytes.writeDoubleLE(timeMs, used);
    bytes.writeUInt32LE(data.length, used + 8);
    bytes.writeUInt32LE(data.length + cut, used + 12);
    bytes.set(data, used + HEADER_BYTES);
    chunk.used += size;
    chunk.lastMs = timeMs;
    this.#end += size;
  }

  /** The position of the first frame that is neither earlier than `timeMs` nor before `least`. */
  seek(timeMs: number, least = 0): number {
    const chunk = this.#chunks.find(({ lastMs, position, used }) => lastMs >= timeMs && position + used > least);
    if (!chunk) return this.#end;
    const { bytes, used, position } = chunk;
    let at = 0;
    while (at < used && (bytes.readDoubleLE(at) < timeMs || position + at < least)) at += sizeAt(bytes, at);
    return position + at;
  }

  /** The next piece from `from` on. `startTime` is added to the times, and `wanted` picks frames. */
  read(
    from: number,
    limits: { untilMs: number; maxBytes: number; startTime: number; wanted?: (frame: Buffer) => boolean },
  ): Excerpt {
    const chunk = this.#chunks.find(({ position, used }) => position + used > from);
    if (!chunk) return { bytes: Buffer.alloc(0), frames: 0, next: from, overtaken: false, full: false };
    const { bytes, used, position } = chunk;
    let at = Math.max(from - position, 0);
    const copy = Buffer.allocUnsafe(used - at);
    let [length, frames, full] = [0, 0, false];
    for (; at < used && bytes.readDoubleLE(at) <= limits.untilMs; at += sizeAt(bytes, at)) {
      const end = at + sizeAt(bytes, at);
      if (limits.wanted && !limits.wanted(bytes.subarray(at + HEADER_BYTES, end))) continue;
      if ((full = length + end - at > limits.maxBytes)) break;
      const microseconds = Math.round(limits.startTime * 1000) + Math.round(bytes.readDoubleLE(at) * 1000);
      bytes.copy(copy, length, at, end);
      copy.writeUInt32LE(Math.floor(microseconds / 1e6) >>> 0, length);
      copy.writeUInt32LE((microseconds % 1e6) >>> 0, length + 4);
      length += end - at;
      frames++;
    }
    return { bytes: copy.subarray(0, length), frames, next: position + at, overtaken: position > from, full };
  }

  /** The oldest chunk is used again, so that a fast link makes no garbage. */
  #nextChunk(timeMs: number): Chunk {
    const chunks = this.#chunks;
    let bytes: Buffer | undefined;
    while (chunks[0] && (chunks[0].lastMs < timeMs - this.keepMs || (chunks.length + 1) * CHUNK_BYTES > this.maxBytes))
      bytes = chunks.shift()!.bytes;
    const chunk = { bytes: bytes ?? Buffer.allocUnsafe(CHUNK_BYTES), used: 0, position: this.#end, lastMs: timeMs };
    chunks.push(chunk);
    return chunk;
  }
}
