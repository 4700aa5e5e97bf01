import { once } from "node:events";
import type { WriteStream } from "node:fs";
import { open } from "node:fs/promises";
import { finished } from "node:stream/promises";
import { cannotWrite } from "../../base/support/files.js";
import { pcapHeader, pcapRecord } from "./pcap.js";

const [BATCH_FRAMES, BATCH_MS] = [1000, 200];

/** A pcap file that is written in batches. Its caller waits with `drained`. */
export class PcapWriter {
  readonly #batch: Buffer[] = [];
  #timer: NodeJS.Timeout | undefined;

  private constructor(
    private readonly path: string,
    private readonly stream: WriteStream,
  ) {
    // `close` reports it.
    stream.on("error", () => {});
    stream.write(pcapHeader());
  }

  static async open(path: string): Promise<PcapWriter> {
    const file = await open(path, "w").catch(cannotWrite(path));
    return new PcapWriter(path, file.createWriteStream({ highWaterMark: 2 ** 20 }));
  }

  write(frame: Buffer, timeMs: number): void {
    if (this.#batch.push(pcapRecord(frame, timeMs)) === 1) this.#timer = setTimeout(() => this.#flush(), BATCH_MS);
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
