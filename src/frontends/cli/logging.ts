import { pino } from "pino";
import { toJson } from "../../base/support/json.js";
import type { Logger } from "../../base/support/logger.js";
import { printable } from "../../base/support/text.js";
import { stderr } from "./streams.js";

function forPeople(line: string): string {
  const { level, time, msg, err, ...details } = JSON.parse(line) as {
    level: number;
    time: number;
    msg: string;
    err?: { stack?: string };
  };
  const pairs = Object.entries(details).map(
    ([key, value]) => ` ${key}=${typeof value === "string" ? value : toJson(value)}`,
  );
  const label = { 20: "debug", 30: "info ", 40: "warn " }[level] ?? "error";
  const first = `${new Date(time).toTimeString().slice(0, 8)} ${label} ${msg}${pairs.length > 0 ? " " : ""}${pairs.join("")}`;
  return [first, ...(err?.stack?.split("\n") ?? [])].map(printable).join("\n");
}

export interface LogOptions {
  json?: boolean;
  verbose?: boolean;
}

/** pino to stderr, or to `sink`: its JSON lines with `--json`, and otherwise short lines for people. */
export function createLogger({ json, verbose }: LogOptions, sink?: (line: string) => void): Logger {
  let dropped = 0;
  const write = (line: string): void => {
    if (stderr.congested) return void dropped++;
    const whole = dropped > 0 ? JSON.stringify({ ...(JSON.parse(line) as object), dropped }) : line;
    dropped = 0;
    const text = json ? printable(whole.trimEnd()) : forPeople(whole);
    if (sink) sink(text);
    else stderr.write(`${text}\n`);
  };
  return pino({ level: verbose ? "debug" : "info", base: undefined }, { write });
}

export function warn(flags: LogOptions, warnings: readonly string[]): void {
  const log = createLogger(flags);
  for (const warning of warnings) log.warn({}, warning);
}
