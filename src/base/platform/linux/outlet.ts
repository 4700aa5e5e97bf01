// A terminal, pipe or file that never makes its writer wait, and never throws at it.
import { fstatSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { getSystemErrorMap } from "node:util";
import { whyUnusable } from "../../support/files.js";
import { addon, type NativeOutlet } from "./addon.js";

const POLL_MS = 5;

export class Outlet {
  /** Somebody is waiting in `drained`. */
  draining = false;
  readonly #native: NativeOutlet;
  /** The errors that say that the reader has left, which is its right. From a disk, EIO says something else. */
  readonly #readerGone: string[];

  constructor(descriptor: number) {
    this.#readerGone = fstatSync(descriptor).isFile() ? [] : ["EPIPE", "EIO", "ECONNRESET"];
    this.#native = new (addon().Outlet)(descriptor);
  }

  /** The bytes that wait. Limiting them is the writer's job. */
  get backlog(): number {
    return this.#native.backlog();
  }

  /** Why the last write failed. It is tried again and again. */
  get failure(): { reason: string; readerGone: boolean } | undefined {
    const errno = this.#native.error();
    if (errno === 0) return undefined;
    const [code, message] = getSystemErrorMap().get(-errno) ?? ["", `error ${errno}`];
    return {
      reason: whyUnusable(Object.assign(new Error(message), { code })),
      readerGone: this.#readerGone.includes(code),
    };
  }

  write(data: Buffer | string): void {
    this.#native.write(typeof data === "string" ? Buffer.from(data) : data);
  }

  /** Waits as long as bytes keep leaving, and for `patienceMs` more. Resolves to whether all have left. */
  async drained(patienceMs: number): Promise<boolean> {
    let [least, deadline] = [Infinity, 0];
    this.draining = true;
    while (this.backlog > 0 && !this.failure?.readerGone) {
      if (this.backlog < least) [least, deadline] = [this.backlog, performance.now() + patienceMs];
      if (performance.now() > deadline) break;
      await sleep(POLL_MS);
    }
    this.draining = false;
    return this.backlog === 0;
  }

  close(): void {
    this.#native.close();
  }
}
