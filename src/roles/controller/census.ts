// Asks every station for its name, for the devices that do not answer to theirs as we spell it.
import type { Context } from "../../base/platform/context.js";
import { Topic } from "../../base/support/events.js";
import { type DcpRequester, EVERYBODY, SCAN_DELAY_FACTOR } from "../../protocols/dcp/requester.js";
import type { Station } from "../../protocols/dcp/station.js";

/** The whole plant answers, so a device that stays away makes it ever rarer. */
const [FIRST_PAUSE_MS, LONGEST_PAUSE_MS] = [2500, 60_000];

export class Census {
  readonly heard = new Topic<[Station]>();
  #stop: (() => void) | undefined;
  #notBefore = -Infinity;
  #pauseMs = FIRST_PAUSE_MS;

  constructor(
    private readonly context: Context,
    private readonly dcp: DcpRequester,
  ) {
    context.lifetime.defer(() => this.#stop?.());
  }

  /** Does nothing if the last one was recent. */
  take(): void {
    const now = this.context.clock.now();
    if (now < this.#notBefore || !this.context.port.link.state.up) return;
    if (now > this.#notBefore + LONGEST_PAUSE_MS) this.#pauseMs = FIRST_PAUSE_MS;
    this.#notBefore = now + this.#pauseMs;
    this.#pauseMs = Math.min(2 * this.#pauseMs, LONGEST_PAUSE_MS);
    this.#stop?.();
    this.#stop = this.dcp.search(EVERYBODY, SCAN_DELAY_FACTOR, (station) => this.heard.publish(station));
  }
}
