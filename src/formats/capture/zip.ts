// The one capture in a zip file, unpacked as it streams by.
import { messageOf, ProfinetError } from "../../base/support/errors.js";
import { listed, quoted } from "../../base/support/text.js";
import { isCapture } from "./parser.js";

/** Deflate expands a thousandfold at most, so this bounds what one step unpacks. */
const STEP_BYTES = 4096;
const MAX_ENTRIES = 10_000;
const [STORED, DEFLATED] = [0, 8];
const MAGIC_BYTES = 4;

/** Unlike damage, this makes the frames that were read so far no answer. */
export class SeveralCaptures extends ProfinetError {}

const unusable = (problem: string): ProfinetError => new ProfinetError("invalid-file", problem);

export async function* captureInZip(archive: AsyncIterable<Buffer>): AsyncGenerator<Buffer, void, undefined> {
  const { Unzip, UnzipInflate } = await import("fflate");
  const [names, ready]: [string[], Buffer[]] = [[], []];
  let chosen: string | undefined;
  const unzip = new Unzip((file) => {
    const { name, compression } = file;
    if (names.push(name) > MAX_ENTRIES) throw unusable(`the zip file has more than ${MAX_ENTRIES} entries`);
    if (compression !== STORED && compression !== DEFLATED)
      throw unusable(`${quoted(name)} is encrypted, or packed by a rare method (${compression}). Unpack it first`);
    let [head, wanted]: [Buffer, boolean | undefined] = [Buffer.alloc(0), undefined];
    file.ondata = (error, data) => {
      if (error) throw error;
      if (wanted !== undefined) return void (wanted && ready.push(Buffer.from(data)));
      head = Buffer.concat([head, data]);
      if (head.length < MAGIC_BYTES) return;
      wanted = isCapture(head) || (/cap(ng)?\.gz$/i.test(name) && head[0] === 0x1f);
      if (!wanted) return;
      if (chosen !== undefined) {
        const both = `${quoted(chosen)} and ${quoted(name)}`;
        throw new SeveralCaptures("invalid-file", `the zip file holds several captures, ${both}. Unpack one of them`);
      }
      chosen = name;
      ready.push(head);
    };
    file.start();
  });
  unzip.register(UnzipInflate);

  function* step(bytes: Buffer, last: boolean): Generator<Buffer, void, undefined> {
    try {
      unzip.push(bytes, last);
    } catch (error) {
      yield* ready.splice(0);
      throw error instanceof ProfinetError ? error : unusable(`the zip file is broken (${messageOf(error)})`);
    }
    yield* ready.splice(0);
  }
  let first = true;
  for await (const chunk of archive) {
    if (first && chunk[2] === 3 && chunk[6]! & 1) throw unusable("the zip file has a password. Unpack it first");
    first = false;
    for (let at = 0; at < chunk.length; at += STEP_BYTES) yield* step(chunk.subarray(at, at + STEP_BYTES), false);
  }
  yield* step(Buffer.alloc(0), true);
  if (chosen === undefined) throw unusable(`the zip file holds no pcap or pcapng file. It has: ${listed(names)}`);
}
