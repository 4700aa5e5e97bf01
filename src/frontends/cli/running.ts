// Running until told to stop.
import { ProfinetError } from "../../base/support/errors.js";
import { parseDurationIn } from "../../base/support/quantities.js";
import { detachStreams, stderr, stdout } from "./streams.js";

const LINGER_MS = 2000;

export function parseSeconds(text: string): number {
  return parseDurationIn("s", text);
}

/** Catches the signals from now on, so that even an early one ends the command in good order. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  const stop = (): void => {
    // A second signal ends the process at once.
    for (const signal of signals) process.off(signal, stop);
    controller.abort(new ProfinetError("closed", "interrupted"));
  };
  const signals = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
  for (const signal of signals) process.on(signal, stop);
  return controller.signal;
}

/** Runs a command that lasts until it is stopped. Once it has ended, a reader that has stopped reading is not waited for. */
export async function withStopSignal(job: (stopped: AbortSignal) => Promise<void>): Promise<void> {
  detachStreams();
  try {
    await job(stopSignal());
  } finally {
    // An outlet that is still being read is waited for elsewhere, and has its own limit.
    const busy = (): boolean => [stdout, stderr].some(({ outlet }) => outlet?.draining);
    setInterval(() => busy() || process.exit(), LINGER_MS).unref();
  }
}

/** Resolves to whether the time ran out. */
export function runUntil(stopped: AbortSignal, ms: number | undefined): Promise<boolean> {
  return new Promise((resolve) => {
    const end = (timedOut: boolean): void => {
      clearTimeout(timer);
      resolve(timedOut);
    };
    const timer = ms === undefined ? undefined : setTimeout(end, ms, true);
    if (stopped.aborted) end(false);
    else stopped.addEventListener("abort", () => end(false));
  });
}
