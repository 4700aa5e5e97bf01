// Streams the frames of a capture from a file or stdin, packed or not.
import { createReadStream } from "node:fs";
import { pipeline } from "node:stream";
import { constants, createGunzip } from "node:zlib";
import { messageOf, ProfinetError } from "../../base/support/errors.js";
import { whyUnusable } from "../../base/support/files.js";
import { asEthernet } from "./link-layers.js";
import { CaptureParser } from "./parser.js";
import { Unwrapper } from "./tunnels.js";
import { captureInZip, SeveralCaptures } from "./zip.js";

export interface RecordedFrame {
  /** From 1, as Wireshark counts. */
  number: number;
  /** Since the first frame. */
  timeMs: number;
  tap: number;
  data: Buffer;
  /** How many bytes the capture left off its end. */
  cut: number;
}

export interface CaptureSummary {
  /** Of the first frame, in ms since 1970. */
  startTime: number | undefined;
  warnings: string[];
}

/** Each read wakes another thread, so few and large ones are cheaper. */
const CHUNK_BYTES = 2 ** 18;
const GZIP_MAGIC = 0x1f8b;
const ZIP_MAGICS = ["504b0304", "504b0506"];
/** Up to the flags of a zip file's first entry. */
const HEAD_BYTES = 8;

async function* unpacked(source: AsyncIterable<Buffer>): AsyncGenerator<Buffer, void, undefined> {
  const chunks = source[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (head.length < HEAD_BYTES) {
    const next = await chunks.next();
    if (next.done) return yield head;
    head = Buffer.concat([head, next.value]);
  }
  async function* whole(): AsyncGenerator<Buffer, void, undefined> {
    yield head;
    yield* { [Symbol.asyncIterator]: () => chunks };
  }
  if (ZIP_MAGICS.includes(head.toString("hex", 0, 4))) return yield* unpacked(captureInZip(whole()));
  if (head.readUInt16BE() !== GZIP_MAGIC) return yield* whole();
  // With this flush, an archive that is cut short gives what it has. Errors surface through the iteration.
  yield* pipeline(whole(), createGunzip({ finishFlush: constants.Z_SYNC_FLUSH, chunkSize: 2 ** 16 }), () => {});
}

/** A capture that is damaged after its first frame gives what it has, and a warning. */
export async function readFrames(
  source: AsyncIterable<Buffer>,
  name: string,
  found: (frame: RecordedFrame) => void,
): Promise<CaptureSummary> {
  let first: { seconds: number; nanoseconds: number } | undefined;
  let [count, cutFrames, foreignFrames, foreignType] = [0, 0, 0, 0];
  const tunnels = new Unwrapper();
  const parser = new CaptureParser(({ number, seconds, nanoseconds, tap, linkType, data, wireLength }) => {
    first ??= { seconds, nanoseconds };
    count = number;
    const frame = asEthernet(linkType, data);
    if (!frame) return void ([foreignFrames, foreignType] = [foreignFrames + 1, linkType]);
    const timeMs = (seconds - first.seconds) * 1e3 + (nanoseconds - first.nanoseconds) / 1e6;
    const inner = tunnels.unwrap(frame, Math.max(wireLength - data.length, 0), timeMs);
    if (!inner) return;
    if (inner.cut > 0) cutFrames++;
    found({ number, timeMs, tap, data: inner.data, cut: inner.cut });
  });
  const warnings: string[] = [];
  try {
    for await (const chunk of unpacked(source)) parser.push(chunk);
    if (parser.end()) warnings.push(`${name} is cut short after frame ${count}`);
  } catch (cause) {
    if (!(cause instanceof ProfinetError) && !("errno" in Object(cause))) throw cause;
    if (count === 0 || cause instanceof SeveralCaptures)
      throw new ProfinetError("invalid-file", `cannot read ${name}: ${whyUnusable(cause)}`, { cause });
    warnings.push(`${name} is damaged, and the rest of it is left out: ${messageOf(cause)}`);
  }
  if (foreignFrames > 0) {
    const problem = `${name} has ${foreignFrames} frames of link type ${foreignType}, which is neither Ethernet nor Linux cooked`;
    if (foreignFrames === count) throw new ProfinetError("invalid-file", problem);
    warnings.push(problem);
  }
  if (tunnels.incomplete > 0)
    warnings.push(`${name} lacks IP fragments of ${tunnels.incomplete} tunnelled frames, which are left out`);
  if (cutFrames > 0)
    warnings.push(`${name} holds only the start of ${cutFrames} frames; record with a larger snapshot length`);
  return { startTime: first && first.seconds * 1e3 + first.nanoseconds / 1e6, warnings };
}

/** `-` is stdin. The next chunk waits for `pause`, which is told how many bytes have been read. */
export function readCapture(
  path: string,
  found: (frame: RecordedFrame) => void,
  pause?: (bytes: number) => Promise<void> | void,
): Promise<CaptureSummary> {
  async function* chunks(): AsyncGenerator<Buffer> {
    let bytes = 0;
    for await (const chunk of (path === "-"
      ? process.stdin
      : createReadStream(path, { highWaterMark: CHUNK_BYTES })) as AsyncIterable<Buffer>) {
      yield chunk;
      await pause?.((bytes += chunk.length));
    }
  }
  return readFrames(chunks(), path === "-" ? "stdin" : path, found);
}
