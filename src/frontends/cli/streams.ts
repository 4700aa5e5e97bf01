// stdout and stderr. While a command runs a station, no reader and no disk can make it wait.
import { fstatSync } from "node:fs";
import { hasAddon } from "../../base/platform/linux/addon.js";
import { Outlet } from "../../base/platform/linux/outlet.js";
import { whyUnusable } from "../../base/support/files.js";

const MAX_BACKLOG_BYTES = 2 ** 20;
const FLUSH_MS = 2000;

class Stream {
  outlet: Outlet | undefined;
  #error: string | undefined;

  constructor(private readonly name: "stdout" | "stderr") {}

  /** Lines for a reader who has stopped reading are to be dropped, so that they cannot fill memory. */
  get congested(): boolean {
    return this.backlog > MAX_BACKLOG_BYTES;
  }

  get backlog(): number {
    return this.outlet?.backlog ?? process[this.name].writableLength;
  }

  /** Why it takes nothing. A reader such as `head` may leave early, which is no failure. */
  get failure(): string | undefined {
    const failure = this.outlet?.failure;
    return failure && !failure.readerGone ? failure.reason : this.#error;
  }

  catchErrors(): void {
    process[this.name].on("error", (error: NodeJS.ErrnoException) => {
      if (error.code !== "EPIPE" && error.code !== "EIO") this.#error = whyUnusable(error);
    });
  }

  write(text: string): void {
    if (this.outlet) this.outlet.write(text);
    else process[this.name].write(text);
  }
}

export const [stdout, stderr] = [new Stream("stdout"), new Stream("stderr")];

/** From now on, both are written by threads of their own. */
export function detachStreams(): void {
  if (stdout.outlet || !hasAddon()) return;
  const [out, error] = [fstatSync(1), fstatSync(2)];
  stdout.outlet = new Outlet(1);
  // One terminal or file gets its lines in order.
  stderr.outlet = out.dev === error.dev && out.ino === error.ino ? stdout.outlet : new Outlet(2);
}

/** A reader that has stopped reading is not waited for. */
export async function flushStream(stream: Stream): Promise<void> {
  await stream.outlet?.drained(stream.failure ? 0 : FLUSH_MS);
  // Node tells of a failed write only in a later turn.
  await new Promise(setImmediate);
}
