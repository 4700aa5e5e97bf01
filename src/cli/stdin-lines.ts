// Values as JSON lines on stdin.
import { setImmediate as nextTurn } from "node:timers/promises";
import { isatty } from "node:tty";
import { invalidArgument, messageOf, ProfinetError } from "../support/errors.js";
import type { Logger } from "../support/logger.js";

const MAX_LINE_CHARACTERS = 2 ** 16;
/** A writer that is faster than we are has to wait, and the network gets its turn. */
const TURN_MS = 2;

/** Hands each line to `apply`. A bad line is logged and skipped. Returns the function that stops it. */
export function readJsonLines(log: Logger, apply: (line: unknown) => void): () => void {
  // Reading a terminal would stop a process that runs in the background.
  if (isatty(0)) return () => {};
  let [line, stopped] = [0, false];
  const handle = (text: string): void => {
    line++;
    try {
      if (text.length > MAX_LINE_CHARACTERS)
        throw invalidArgument(`it is longer than ${MAX_LINE_CHARACTERS} characters`);
      if (text.trim() !== "") apply(JSON.parse(text.trim()));
    } catch (error) {
      if (error instanceof ProfinetError || error instanceof SyntaxError)
        log.warn({ line }, `skipped line ${line} of stdin: ${messageOf(error)}`);
      else log.error({ line, err: error }, `failed to handle line ${line} of stdin`);
    }
  };
  const read = async (): Promise<void> => {
    let pending = "";
    for await (const chunk of process.stdin.setEncoding("utf8")) {
      const lines = (pending + String(chunk)).split("\n");
      pending = lines.pop()!.slice(0, MAX_LINE_CHARACTERS + 1);
      let turnEnd = performance.now() + TURN_MS;
      for (const text of lines) {
        if (performance.now() > turnEnd) turnEnd = await nextTurn().then(() => performance.now() + TURN_MS);
        if (stopped) return;
        handle(text);
      }
      await nextTurn();
    }
    handle(pending);
  };
  read().catch((error: unknown) => stopped || log.warn({}, `cannot read stdin any more: ${messageOf(error)}`));
  return () => {
    stopped = true;
    process.stdin.destroy();
  };
}
