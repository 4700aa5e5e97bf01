import { Lifetime } from "../support/lifetime.js";
import { type Logger, rateLimited, silentLogger } from "../support/logger.js";
import { decode, uuid } from "../wire/schema.js";
import type { Clock } from "./clock.js";
import { Examiner } from "./examiner.js";
import type { Host } from "./host.js";
import { Port } from "./port.js";

/** What every protocol machine of one station is handed. */
export interface Context {
  readonly host: Host;
  readonly clock: Clock;
  readonly port: Port;
  readonly log: Logger;
  /** Ends when the station closes, and closes the host last. */
  readonly lifetime: Lifetime;
  readonly examiner: Examiner;
}

export function createContext(host: Host, logger: Logger = silentLogger): Context {
  const log = rateLimited(logger, () => host.clock.now());
  const lifetime = new Lifetime();
  lifetime.defer(() => host.close());
  host.addressRestored.subscribe(({ ip }) =>
    log.warn({ ip }, `the address was gone from ${host.link.name}, and has been added again`),
  );
  host.notices.subscribe((text) => log.warn({}, text));
  const examiner = new Examiner(host, log, lifetime);
  return { host, clock: host.clock, port: new Port(host.link, log), log, lifetime, examiner };
}

export function randomUuid({ host }: Context): string {
  const bytes = host.random(16);
  bytes[6] = (bytes[6]! & 0x0f) | 0x40;
  bytes[8] = (bytes[8]! & 0x3f) | 0x80;
  return decode(uuid, bytes);
}
