// What `device` and `controller` share: running until told to stop, event lines out, and value lines in.
import { formatPosition, type Position } from "../model/address.js";
import type { ReceivedData } from "../model/process-data.js";
import { invalidArgument, messageOf, ProfinetError } from "../support/errors.js";
import type { Logger } from "../support/logger.js";
import { parseDurationIn } from "../support/quantities.js";
import { LineSplitter, parseJson } from "../support/typed-json.js";
import { congested } from "./logging.js";
import { formatValues, printJson, printLines } from "./output.js";

const MAX_LINE_BYTES = 2 ** 16;
const PEOPLE_INTERVAL_MS = 250;
const FLUSH_MS = 2000;

export function parseSeconds(text: string): number {
  return parseDurationIn("s", text);
}

/** Catches the signals from now on, so that even an early one ends the command in good order. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  const stop = (): void => {
    // A second signal ends the process at once.
    for (const signal of signals) process.off(signal, stop);
    controller.abort();
  };
  const signals = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
  for (const signal of signals) process.on(signal, stop);
  return controller.signal;
}

/** Runs a command that lasts until it is stopped. Once it has ended, a reader that has stopped reading is not waited for. */
export async function withStopSignal(job: (stopped: AbortSignal) => Promise<void>): Promise<void> {
  try {
    await job(stopSignal());
  } finally {
    setTimeout(() => process.exit(), FLUSH_MS).unref();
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

/** Events as lines: all of them as JSON, or the data for people a few times a second. */
export class EventPrinter {
  readonly #latest = new Map<string, string>();
  #timer: NodeJS.Timeout | undefined;
  #dropped = 0;

  constructor(private readonly json: boolean) {}

  event(event: string, details: object): void {
    if (!this.json) return;
    if (congested(process.stdout)) return void this.#dropped++;
    printJson({ event, time: Date.now(), ...details, ...(this.#dropped > 0 && { dropped: this.#dropped }) });
    this.#dropped = 0;
  }

  data(event: "input" | "output", { slot, subslot }: Position, data: ReceivedData, device?: string): void {
    const { valid, reason } = data;
    if (this.json)
      return this.event(event, { device, slot, subslot, valid, reason, data: data.read(), values: data.values() });
    const where = `${device ? `${device} ` : ""}${event} ${formatPosition({ slot, subslot })}`;
    this.#latest.set(where, valid ? formatValues(data.values()) : `invalid (${reason})`);
    this.#timer ??= setTimeout(() => this.flush(), PEOPLE_INTERVAL_MS).unref();
  }

  flush(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    if (!congested(process.stdout)) printLines([...this.#latest].map(([where, text]) => `${where}  ${text}`));
    this.#latest.clear();
  }
}

/** Hands each JSON line on stdin to `apply`. A bad line is logged and skipped. Returns the function that stops it. */
export function readJsonLines(log: Logger, apply: (line: unknown) => void): () => void {
  // Reading a terminal would stop a process that runs in the background.
  if (process.stdin.isTTY) return () => {};
  let line = 0;
  const lines = new LineSplitter(MAX_LINE_BYTES, (bytes) => {
    line++;
    try {
      if (bytes.length > MAX_LINE_BYTES) throw invalidArgument(`it is longer than ${MAX_LINE_BYTES} bytes`);
      if (bytes.toString().trim() !== "") apply(parseJson(bytes));
    } catch (error) {
      if (!(error instanceof ProfinetError)) throw error;
      log.warn({ line }, `skipped line ${line} of stdin: ${messageOf(error)}`);
    }
  });
  process.stdin.on("data", (chunk: Buffer) => lines.push(chunk));
  process.stdin.on("end", () => lines.end()).on("error", () => {});
  return () => process.stdin.destroy();
}
