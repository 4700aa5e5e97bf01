// Reads pcap and pcapng from a stream of chunks, holding no more than one record.
import { ProfinetError } from "../../base/support/errors.js";

export interface CapturedFrame {
  /** From 1, as Wireshark counts. */
  number: number;
  /** The time in two parts, since a double cannot hold nanoseconds since 1970. */
  seconds: number;
  nanoseconds: number;
  /** Which of the capture's interfaces saw it. */
  tap: number;
  linkType: number;
  data: Buffer;
  /** Above the length of `data` if the capture cut the frame short. */
  wireLength: number;
}

export const ETHERNET_LINK = 1;
export const PCAP_MICROSECONDS = 0xa1b2c3d4;
export const PCAP_NANOSECONDS = 0xa1b23c4d;
export const [SECTION, BYTE_ORDER] = [0x0a0d0d0a, 0x1a2b3c4d];
export const [INTERFACE, OLD_PACKET, SIMPLE_PACKET, ENHANCED_PACKET] = [1, 2, 3, 6];
export const [RESOLUTION_OPTION, OFFSET_OPTION] = [9, 14];
const MAX_RECORD_BYTES = 16 * 2 ** 20;
const MAX_TAPS = 4096;

/** What `subarray` constructs. */
const BufferView = Reflect.get(Buffer, Symbol.species) as new (
  of: ArrayBufferLike,
  at: number,
  length: number,
) => Buffer;

interface Tap {
  index: number;
  linkType: number;
  unitsPerSecond: bigint;
  offsetSeconds: number;
}

const OTHER_ARCHIVES = Object.entries({
  "7z": "377abcaf",
  RAR: "52617221",
  xz: "fd377a58",
  bzip2: "425a68",
  zstd: "28b52ffd",
  LZ4: "04224d18",
});

/** By its first four bytes. */
export function isCapture(head: Buffer): boolean {
  const magics = [head.readUInt32BE(), head.readUInt32LE()];
  return [SECTION, PCAP_MICROSECONDS, PCAP_NANOSECONDS].some((magic) => magics.includes(magic));
}

function whatElse(head: Buffer): string {
  const [archive] = OTHER_ARCHIVES.find(([, magic]) => head.toString("hex", 0, 4).startsWith(magic)) ?? [];
  return archive
    ? `it is packed with ${archive}. Unpack it first, or use zip or gzip`
    : "it is neither pcap nor pcapng";
}

export class CaptureParser {
  #buffer: Buffer = Buffer.alloc(0);
  /** Both are of `#buffer`. Its own methods are several times slower. */
  #view: DataView = new DataView(new ArrayBuffer(0));
  #memory: Pick<Buffer, "buffer" | "byteOffset"> = this.#buffer;
  #format: "unknown" | "pcap" | "pcapng" = "unknown";
  #littleEndian = true;
  #pcap = { linkType: 0, nanosecondsPerUnit: 1 };
  #taps: Tap[] = [];
  #tapCount = 0;
  #frames = 0;

  constructor(private readonly found: (frame: CapturedFrame) => void) {}

  push(chunk: Buffer): void {
    this.#buffer = this.#buffer.length > 0 ? Buffer.concat([this.#buffer, chunk]) : chunk;
    const { buffer, byteOffset, length } = this.#buffer;
    this.#view = new DataView(buffer, byteOffset, length);
    this.#memory = { buffer, byteOffset };
    let at = 0;
    for (let used = this.#step(at); used > 0; used = this.#step(at)) at += used;
    this.#buffer = this.#buffer.subarray(at);
  }

  /** Returns whether the capture ended in the middle of a record. */
  end(): boolean {
    if (this.#format === "unknown")
      throw this.#error(this.#buffer.length > 0 ? "it is too short for a capture" : "it is empty");
    return this.#buffer.length > 0;
  }

  #error(problem: string): ProfinetError {
    return new ProfinetError("invalid-file", this.#frames > 0 ? `after frame ${this.#frames}, ${problem}` : problem);
  }

  #u16(at: number): number {
    return this.#view.getUint16(at, this.#littleEndian);
  }

  #u32(at: number): number {
    return this.#view.getUint32(at, this.#littleEndian);
  }

  #bytes(at: number, length: number): Buffer {
    return new BufferView(this.#memory.buffer, this.#memory.byteOffset + at, length);
  }

  /** Returns how many bytes it used: 0 if it needs more. */
  #step(at: number): number {
    const available = this.#buffer.length - at;
    if (this.#format === "pcap") return available >= 16 ? this.#pcapRecord(at, available) : 0;
    if (this.#format === "pcapng") return available >= 12 ? this.#block(at, available) : 0;
    if (available < 24) return 0;
    if (this.#u32(0) === SECTION) {
      this.#format = "pcapng";
      return this.#step(at);
    }
    this.#littleEndian = this.#buffer[0] !== 0xa1;
    const magic = this.#u32(0);
    if (magic !== PCAP_MICROSECONDS && magic !== PCAP_NANOSECONDS) throw this.#error(whatElse(this.#buffer));
    this.#format = "pcap";
    this.#pcap = { linkType: this.#u32(20) & 0xffff, nanosecondsPerUnit: magic === PCAP_MICROSECONDS ? 1000 : 1 };
    return 24;
  }

  #pcapRecord(at: number, available: number): number {
    const length = this.#u32(at + 8);
    if (length > MAX_RECORD_BYTES) throw this.#error(`a record claims ${length} bytes`);
    if (available < 16 + length) return 0;
    this.found({
      number: ++this.#frames,
      seconds: this.#u32(at),
      nanoseconds: this.#u32(at + 4) * this.#pcap.nanosecondsPerUnit,
      tap: 0,
      linkType: this.#pcap.linkType,
      data: this.#bytes(at + 16, length),
      wireLength: this.#u32(at + 12),
    });
    return 16 + length;
  }

  #block(at: number, available: number): number {
    const type = this.#u32(at);
    if (type === SECTION) this.#littleEndian = this.#buffer.readUInt32LE(at + 8) === BYTE_ORDER;
    const length = this.#u32(at + 4);
    if (length < 12 || length % 4 !== 0 || length > MAX_RECORD_BYTES)
      throw this.#error(`a block claims ${length} bytes`);
    if (available < length) return 0;
    const end = at + length - 4;
    if (type === SECTION) this.#taps = [];
    else if (type === INTERFACE) this.#addTap(at + 8, end);
    else if (type === ENHANCED_PACKET || type === OLD_PACKET || type === SIMPLE_PACKET) this.#packet(type, at + 8, end);
    return length;
  }

  #addTap(start: number, end: number): void {
    if (end - start < 8 || this.#tapCount >= MAX_TAPS)
      throw this.#error("an interface block is damaged, or one too many");
    const tap: Tap = {
      index: this.#tapCount++,
      linkType: this.#u16(start),
      unitsPerSecond: 1_000_000n,
      offsetSeconds: 0,
    };
    for (let at = start + 8; at + 8 <= end; at += 4 + Math.ceil(this.#u16(at + 2) / 4) * 4) {
      const value = this.#buffer[at + 4]!;
      if (this.#u16(at) === RESOLUTION_OPTION) tap.unitsPerSecond = (value & 0x80 ? 2n : 10n) ** BigInt(value & 0x7f);
      if (this.#u16(at) === OFFSET_OPTION && at + 12 <= end) {
        tap.offsetSeconds = Number(
          this.#littleEndian ? this.#buffer.readBigInt64LE(at + 4) : this.#buffer.readBigInt64BE(at + 4),
        );
      }
    }
    this.#taps.push(tap);
  }

  #packet(type: number, start: number, end: number): void {
    const simple = type === SIMPLE_PACKET;
    const dataStart = start + (simple ? 4 : 20);
    if (dataStart > end) throw this.#error("a packet block is too short");
    const tap = this.#taps[simple ? 0 : type === OLD_PACKET ? this.#u16(start) : this.#u32(start)];
    const wireLength = this.#u32(dataStart - 4);
    const length = simple ? Math.min(wireLength, end - dataStart) : this.#u32(start + 12);
    if (!tap || dataStart + length > end) throw this.#error("a packet block is damaged");
    const units = simple ? 0n : (BigInt(this.#u32(start + 4)) << 32n) | BigInt(this.#u32(start + 8));
    this.found({
      number: ++this.#frames,
      seconds: Number(units / tap.unitsPerSecond) + tap.offsetSeconds,
      nanoseconds: Number(((units % tap.unitsPerSecond) * 1_000_000_000n) / tap.unitsPerSecond),
      tap: tap.index,
      linkType: tap.linkType,
      data: this.#bytes(dataStart, length),
      wireLength,
    });
  }
}
