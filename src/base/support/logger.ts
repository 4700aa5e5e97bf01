import { rateLimit } from "./rate-limit.js";

/** The part of pino's interface that the stack uses. */
export interface Logger {
  debug: (details: object, message: string) => void;
  info: (details: object, message: string) => void;
  warn: (details: object, message: string) => void;
  error: (details: object, message: string) => void;
}

type Log = Logger["info"];

const ignore: Log = () => {};
export const silentLogger: Logger = { debug: ignore, info: ignore, warn: ignore, error: ignore };

const LINES_PER_SECOND = 100;

/** The network decides how often the stack logs, so cap it. The next line that passes counts what was dropped. */
export function rateLimited(logger: Logger, now: () => number): Logger {
  const limit = (level: keyof Logger): Log => {
    const allowed = rateLimit(LINES_PER_SECOND, now);
    let dropped = 0;
    return (details, message) => {
      if (!allowed()) return void dropped++;
      logger[level](dropped ? { ...details, dropped } : details, message);
      dropped = 0;
    };
  };
  return { debug: limit("debug"), info: limit("info"), warn: limit("warn"), error: limit("error") };
}
