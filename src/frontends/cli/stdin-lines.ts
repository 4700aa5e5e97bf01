// Values as JSON lines on stdin.
import { setImmediate as nextTurn } from "node:timers/promises";
import { isatty } from "node:tty";
import { invalidArgument, messageOf, ProfinetError } from "../../base/support/errors.js";
import type { Logger } from "../../base/support/logger.js";
import { LineSplitter, parseJson } from "../../base/support/typed-json.js";

const MAX_LINE_BYTES = 2 ** 16;
/** A writer that is faster than we are has to wait, and the network gets its turn. */
const TURN_MS = 2;

/** Hands each line to `apply`. A bad line is logged and skipped. Returns the function that stops it. */
export function readJsonLines(log: Logger, apply: (line: unknown) => void | Promise<void>): () => void {
  // Reading a terminal would stop a process that runs in the background.
  if (isatty(0)) return () => {};
  let [line, stopped] = [0, false];
  const skipped = (line: number, error: unknown): void => {
    if (error instanceof ProfinetError) log.warn({ line }, `skipped line ${line} of stdin: ${messageOf(error)}`);
    else log.error({ line, err: error }, `failed to handle line ${line} of stdin`);
  };
  const handle = (bytes: Buffer): void => {
    const number = ++line;
    try {
      if (bytes.length > MAX_LINE_BYTES) throw invalidArgument(`it is longer than ${MAX_LINE_BYTES} bytes`);
      if (bytes.toString().trim() !== "") apply(parseJson(bytes))?.catch((error: unknown) => skipped(number, error));
    } catch (error) {
      skipped(number, error);
    }
  };
  const read = async (): Promise<void> => {
    const lines: Buffer[] = [];
    const splitter = new LineSplitter(MAX_LINE_BYTES, (bytes) => lines.push(bytes));
    for await (const chunk of process.stdin) {
      splitter.push(chunk as Buffer);
      let turnEnd = performance.now() + TURN_MS;
      for (const bytes of lines.splice(0)) {
        if (performance.now() > turnEnd) turnEnd = await nextTurn().then(() => performance.now() + TURN_MS);
        if (stopped) return;
        handle(bytes);
      }
      await nextTurn();
    }
    splitter.end();
    lines.forEach(handle);
  };
  read().catch((error: unknown) => stopped || log.warn({}, `cannot read stdin any more: ${messageOf(error)}`));
  return () => {
    stopped = true;
    process.stdin.destroy();
  };
}
