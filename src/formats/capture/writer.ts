import { once } from "node:events";
import type { WriteStream } from "node:fs";
import { open } from "node:fs/promises";
import { finished } from "node:stream/promises";
import { cannotWrite } from "../../base/support/files.js";
import { type CaptureFormat, MICROSECOND_PCAP } from "./pcap.js";

const [BATCH_FRAMES, BATCH_MS] = [1000, 200];

/** A pcap file that is written in batches. Its caller waits with `drained`. */
export class PcapWriter {
  readonly #batch: Buffer[] = [];
  #timer: NodeJS.Timeout | undefined;

  private constructor(
    private readonly path: string,
    private readonly stream: WriteStream,
    private readonly format: CaptureFormat,
  ) {
    // `close` reports it.
    stream.on("error", () => {});
    stream.write(format.header());
  }

  static async open(path: string, format = MICROSECOND_PCAP): Promise<PcapWriter> {
    const file = await open(path, "w").catch(cannotWrite(path));
    return new PcapWriter(path, file.createWriteStream({ highWaterMark: 2 ** 20 }), format);
  }

  write(frame: Buffer, timeMs: number, tap = 0): void {
    if (this.#batch.push(this.format.record(frame, timeMs, tap)) === 1)
      this.#timer = setTimeout(() => this.#flush(), BATCH_MS);
    else if (this.#batch.length >= BATCH_FRAMES) this.#flush();
  }

  async drained(): Promise<void> {
    if (this.stream.writableNeedDrain) await once(this.stream, "drain").catch(cannotWrite(this.path));
  }

  async close(): Promise<void> {
    this.#flush();
    await finished(this.stream.end()).catch(cannotWrite(this.path));
  }

  #flush(): void {
    clearTimeout(this.#timer);
    const bytes = Buffer.concat(this.#batch.splice(0));
    if (this.stream.writable) this.stream.write(bytes);
  }
}
