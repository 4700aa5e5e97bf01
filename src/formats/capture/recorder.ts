// Records a live interface. The kernel shows it the engine's frames too, which never pass through JavaScript.
import { constants, open } from "node:fs/promises";
import { addon, errnoOf } from "../../base/platform/linux/addon.js";
import { recordingFilter } from "../../base/platform/linux/filters.js";
import { LinuxLink } from "../../base/platform/linux/link.js";
import { Outlet } from "../../base/platform/linux/outlet.js";
import { ProfinetError } from "../../base/support/errors.js";
import { cannotWrite } from "../../base/support/files.js";
import type { Logger } from "../../base/support/logger.js";
import { EtherType } from "../../base/wire/ethernet.js";
import { decodeFrame } from "../../base/wire/frame.js";
import { cyclicIdOffset } from "../../base/wire/peek.js";
import { isProfinetRpc } from "../../base/wire/rpc.js";
import { unlessMalformed } from "../../base/wire/schema.js";
import { pcapHeader, pcapRecord } from "./pcap.js";

const MAX_WAITING_FRAMES = 100_000;
const MAX_BACKLOG_BYTES = 32 * 2 ** 20;
const [BATCH_MS, CLOSE_PATIENCE_MS] = [200, 2000];
/** Losses that go on are summed up. */
const REPORT_MS = 5000;

/** Captures get passed around, so the machine's other UDP traffic stays out of them. */
function belongs(data: Buffer): boolean {
  if (cyclicIdOffset(data)) return true;
  const frame = unlessMalformed(() => decodeFrame(data));
  if (frame?.protocol === "udp") return isProfinetRpc(frame.udp.data);
  return frame?.protocol !== "other" || frame.etherType === EtherType.profinet;
}

/** It empties the file only once it knows that nobody else is recording into it. */
async function openOutlet(path: string): Promise<Outlet> {
  // A pipe that has no reader yet is held open by ourselves.
  const file = await open(path, constants.O_WRONLY | constants.O_CREAT | constants.O_NONBLOCK)
    .catch((error: NodeJS.ErrnoException) =>
      error.code === "ENXIO" ? open(path, constants.O_RDWR) : Promise.reject(error),
    )
    .catch(cannotWrite(path));
  try {
    if ((await file.stat()).isFile()) {
      try {
        addon().lockFile(file.fd);
      } catch (error) {
        if (errnoOf(error) === "EAGAIN")
          throw new ProfinetError("conflict", `another process is recording into ${path}`);
      }
      await file.truncate().catch(cannotWrite(path));
    }
    return new Outlet(file.fd);
  } finally {
    await file.close();
  }
}

class Recording {
  readonly #batch = [pcapHeader()];
  readonly #timer = setInterval(() => this.#tick(), BATCH_MS);
  readonly #lost = { kernel: 0, disk: 0 };
  #nextReport = 0;
  #failure: string | undefined;
  #full = false;

  constructor(
    private readonly link: LinuxLink,
    private readonly outlet: Outlet,
    private readonly path: string,
    private readonly log: Logger,
  ) {
    link.received.subscribe((frame, time) => {
      if (!belongs(frame)) return;
      if (this.#full) this.#lost.disk++;
      else this.#batch.push(pcapRecord(frame, time));
    });
  }

  async close(): Promise<void> {
    clearInterval(this.#timer);
    this.link.drain(MAX_WAITING_FRAMES);
    this.#nextReport = 0;
    this.#tick();
    this.link.close();
    await this.outlet.drained(CLOSE_PATIENCE_MS);
    const { backlog, failure } = this.outlet;
    this.outlet.close();
    if (backlog === 0 || failure?.readerGone) return;
    const cause = failure?.reason ?? "it takes nothing";
    throw new ProfinetError(
      "invalid-file",
      `cannot write ${this.path}: ${cause}. Its last ${backlog} bytes are missing`,
    );
  }

  #tick(): void {
    const { outlet, log, path } = this;
    if (this.#batch.length > 0) outlet.write(Buffer.concat(this.#batch.splice(0)));
    this.#full = outlet.backlog > MAX_BACKLOG_BYTES;
    const failure = outlet.failure?.reason;
    if (failure !== this.#failure) {
      if (failure)
        log.warn({ path }, `cannot write the recording: ${failure}. Frames wait, and past a limit are dropped`);
      else log.info({ path }, "the recording is being written again");
    }
    this.#failure = failure;
    this.#lost.kernel += this.link.takeDrops();
    this.#reportLosses();
  }

  #reportLosses(): void {
    const { kernel, disk } = this.#lost;
    if (kernel + disk === 0 || performance.now() < this.#nextReport) return;
    this.#nextReport = performance.now() + REPORT_MS;
    this.#lost.kernel = this.#lost.disk = 0;
    const report = (frames: number, cause: string): void =>
      this.log.warn({ path: this.path, frames }, `${frames} frames are missing from the recording: ${cause}`);
    if (kernel > 0) report(kernel, "the kernel dropped them, since this process did not keep up");
    if (disk > 0) report(disk, this.#failure ?? "the disk or the pipe's reader is too slow");
  }
}

/** Returns the function that ends the recording. */
export async function record(interfaceName: string, path: string, log: Logger): Promise<() => Promise<void>> {
  const link = new LinuxLink(interfaceName, [recordingFilter()], true);
  const opening = openOutlet(path);
  opening.catch(() => link.close());
  const recording = new Recording(link, await opening, path, log);
  return () => recording.close();
}
