// The right to set outputs, which lasts only while its holder keeps asking for it.
import { randomUUID } from "node:crypto";
import { Countdown, sleep } from "../../base/platform/clock.js";
import { ProfinetError } from "../../base/support/errors.js";
import type { Remote } from "../../roles/controller/remote-device.js";

export const LEASE_MS = 2000;
const [MIN_ZERO_MS, MIN_ZERO_CYCLES] = [200, 3];
const SILENT = `the page was silent for ${LEASE_MS / 1000} s`;

export class Arming {
  /** Why the last lease ended. */
  reason: string | undefined;
  /** The zeros may not have arrived. They are not sent later, since nothing may move just because a cable is back. */
  mayBeOn = false;
  #lease: string | undefined;
  #heardAt = 0;
  #disarmedAt = -Infinity;
  #closed = false;
  readonly #silence: Countdown;
  readonly #zeros: Countdown;

  /** The device must be in STOP. */
  constructor(
    private readonly remote: Remote,
    private readonly note: (text: string) => void,
  ) {
    const { clock } = remote.context;
    this.#silence = new Countdown(clock, "arming lease", () => this.disarm(SILENT));
    this.#zeros = new Countdown(clock, "zeros before STOP", () => (remote.running = false));
    // Nothing may switch on again by itself when a device or a module comes back.
    remote.outputsLapsed.subscribe((why) => this.disarm(why));
    remote.on("disconnect", () => {
      this.disarm("the connection was lost");
      // A cut is noticed only when the watchdog expires.
      const noticeMs = remote.plan.watchdog * remote.cycleMs;
      if (!this.#closed && clock.now() - this.#disarmedAt <= noticeMs + this.#zeroMs) this.mayBeOn = true;
      remote.running = false;
    });
    remote.on("alarm", ({ type, slot }) => {
      if (type === "pull" || type === "pull-module") this.disarm(`a module was pulled from slot ${slot}`);
    });
  }

  get armed(): boolean {
    return this.#lease !== undefined;
  }

  arm(): string {
    const { remote } = this;
    if (!remote.connected) throw new ProfinetError("conflict", `${remote.name} is not connected`);
    if (this.armed) throw new ProfinetError("conflict", "another page has armed the outputs");
    this.#zeros.stop();
    remote.running = true;
    [this.#lease, this.reason, this.mayBeOn] = [randomUUID(), undefined, false];
    this.#renew();
    this.note("outputs armed");
    return this.#lease;
  }

  /** Renews the lease, or throws. One that has ended never comes back. */
  hold(lease: string | undefined): void {
    // After a stall, a request may be read before the timer has fired.
    if (this.remote.context.clock.now() - this.#heardAt > LEASE_MS) this.disarm(SILENT);
    if (!this.armed)
      throw new ProfinetError("conflict", `the outputs are not armed${this.reason ? `: ${this.reason}` : ""}`);
    if (lease !== this.#lease) throw new ProfinetError("conflict", "another page has armed the outputs");
    this.#renew();
  }

  /** Valid zeros go first, since a module may be set to hold its last value in STOP. */
  disarm(reason: string): void {
    if (!this.armed) return;
    [this.#lease, this.reason, this.#disarmedAt] = [undefined, reason, this.remote.context.clock.now()];
    this.#silence.stop();
    for (const { output } of this.remote.submodules) output.write(Buffer.alloc(output.length));
    this.#zeros.start(this.#zeroMs);
    this.note(`outputs disarmed: ${reason}`);
  }

  /** Resolves once the zeros have had their time. */
  async close(reason: string): Promise<void> {
    this.disarm(reason);
    if (this.#zeros.running) await sleep(this.remote.context.clock, this.#zeroMs);
    this.#zeros.stop();
    this.#closed = true;
  }

  get #zeroMs(): number {
    return Math.max(MIN_ZERO_MS, MIN_ZERO_CYCLES * this.remote.cycleMs);
  }

  #renew(): void {
    this.#heardAt = this.remote.context.clock.now();
    this.#silence.start(LEASE_MS);
  }
}
