// After a Get or a Set, a device belongs to that station for three seconds, so that two tools cannot mix their changes.
import type { Context } from "../../base/platform/context.js";

export const LOCK_MS = 3000;

export class ClientLock {
  #holder: string | undefined;
  #until = -Infinity;
  #lastComplaint = -Infinity;

  constructor(private readonly context: Context) {}

  /** Whether this station may be served now. If so, the three seconds are its own, from the start. */
  admits(mac: string): boolean {
    const { clock, log } = this.context;
    const now = clock.now();
    if (mac === this.#holder || now >= this.#until) {
      [this.#holder, this.#until] = [mac, now + LOCK_MS];
      return true;
    }
    if (now - this.#lastComplaint >= LOCK_MS) {
      this.#lastComplaint = now;
      log.info({}, `ignoring DCP Get and Set from ${mac}, since ${this.#holder} has used them in the last 3 s`);
    }
    return false;
  }
}
