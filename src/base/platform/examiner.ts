// Says in a station's log what `doctor` would say about the computer, while that matters.
import type { Lifetime } from "../support/lifetime.js";
import type { Logger } from "../support/logger.js";
import { Countdown } from "./clock.js";
import type { Host, Needs } from "./host.js";

/** Time for the answers to a probe, and for the host to look at itself anew. */
const SETTLE_MS = 600;
const REPEAT_MS = 2000;

export class Examiner {
  #said = new Map<string, string>();
  #again: Countdown | undefined;
  #due = true;

  constructor(
    private readonly host: Host,
    private readonly log: Logger,
    private readonly lifetime: Lifetime,
  ) {}

  /** Logs each fault once, and again if it comes back. */
  async examine(needs: Needs): Promise<void> {
    try {
      const verdicts = await this.host.examine(needs);
      if (this.lifetime.ended) return;
      for (const { check, status, text, fix } of verdicts) {
        if (status === "ok") {
          if (this.#said.delete(check)) this.log.info({ check }, `mended: ${text}`);
        } else if (this.#said.get(check) !== text) {
          this.#said.set(check, text);
          this.log[status === "unknown" ? "info" : "warn"]({ check }, fix ? `${text}. Fix: ${fix}` : text);
        }
      }
    } catch (err) {
      this.log.debug({ err }, "cannot examine this computer");
    }
  }

  /** Examines now, and again and again while the station lacks a connection. One that runs is not disturbed. */
  watch(needs: () => Needs, connected: () => boolean): void {
    const { host, lifetime } = this;
    if (host.inMemory) return;
    let addressRemoved = false;
    const again = new Countdown(host.clock, "examine the computer", () => {
      if (this.#due || !connected()) void this.examine({ ...needs(), addressRemoved });
      this.#due = addressRemoved = false;
      again.start(REPEAT_MS);
    });
    this.#again = again;
    lifetime.defer(() => again.stop());
    lifetime.defer(host.addressRestored.subscribe(() => (this.#due = addressRemoved = true)));
    void this.examine(needs());
    this.soon();
  }

  /** The needs have changed. */
  soon(): void {
    this.#due = true;
    if (!this.lifetime.ended) this.#again?.start(SETTLE_MS);
  }
}
