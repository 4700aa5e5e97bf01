// A ring client (MRC): it reports its links, and keeps a returning one blocked until the manager has had its turn.
import type { Countdown } from "../../base/platform/clock.js";
import type { MrpTlv } from "../../base/wire/mrp.js";
import { type Candidate, outranks, PRIMARY, type RingPorts } from "./ring-ports.js";

/** Twice what a manager waits for its own tests, so that a slow one is not deposed. */
const PATIENCE = 2;
/** A test may arrive this long after a later one that took the other way round. */
const OVERTAKEN_MS = 200;

export class RingClient {
  /** The best one whose tests arrive. */
  manager: (Candidate & { closed: boolean; transitions: number; timeMs: number }) | undefined;
  #report: "linkUp" | "linkDown" = "linkUp";
  #repeatsLeft = 0;
  #changeAnnounced = false;
  #silentTests = 0;
  readonly #repeat: Countdown;
  readonly #watch: Countdown;

  /** `unmanaged` is told when no manager is heard, and whether the ring is then known to be closed. */
  constructor(
    private readonly ports: RingPorts,
    private readonly unmanaged: (closed: boolean) => void,
  ) {
    this.#repeat = ports.countdown("MRP link", () => this.#repeatDue());
    this.#watch = ports.countdown("MRP watch", () => this.#watchDue());
    this.#watch.start(ports.settings.timers.testMs);
  }

  /** For a manager that steps down. An open passage can stay open, since the tests now pass too. */
  takeUp(): void {
    if (this.ports.secondaryOpen) this.ports.pass({ data: true, relay: true });
    else this.restart();
  }

  /** After a change of the links, and after a lapse. */
  restart(linkLost = false): void {
    const { ports } = this;
    const whole = ports.linked === 2;
    ports.pass({ data: false, relay: whole });
    this.#repeat.stop();
    this.#changeAnnounced = false;
    this.#report = whole ? "linkUp" : "linkDown";
    this.#repeatsLeft = ports.settings.timers.linkRepeats;
    if (whole || (linkLost && ports.linked === 1)) this.#sendReport();
  }

  hear(tlv: MrpTlv): void {
    const { ports, manager } = this;
    if (tlv.kind === "topologyChange") {
      this.#changeAnnounced = true;
      if (this.#report === "linkDown") this.#repeat.stop();
    } else if (tlv.kind === "linkUp") {
      // No manager passes it on, so it has been all round a ring of clients.
      if (tlv.value.station === ports.self.station && !ports.secondaryOpen) this.unmanaged(true);
    } else if (tlv.kind === "test") {
      const { priority, station, closed, transitions, timeMs } = tlv.value;
      const rank = manager ?? (ports.settings.role === "client" ? undefined : ports.self);
      if (station === ports.self.station) return;
      if (rank && station !== rank.station && !outranks(tlv.value, rank)) return;
      this.#silentTests = 0;
      const age = station === manager?.station ? (manager.timeMs - timeMs) | 0 : 0;
      if (age > 0 && age < OVERTAKEN_MS) return;
      this.manager = { priority, station, closed: closed === 1, transitions, timeMs };
    }
  }

  stop(): void {
    this.#repeat.stop();
    this.#watch.stop();
  }

  #sendReport(): void {
    const { ports } = this;
    const stepMs = ports.settings.timers[`${this.#report}Ms`];
    const intervalMs = this.#repeatsLeft * stepMs;
    this.#repeat.start(stepMs);
    ports.send(ports.primary, {
      kind: this.#report,
      value: { station: ports.self.station, portRole: PRIMARY, intervalMs, blocked: 1 },
    });
  }

  #repeatDue(): void {
    // A topology change alone may be the late news that the manager has opened its port.
    const managerBlocks = this.#report === "linkUp" && this.#changeAnnounced && this.manager?.closed;
    if (!managerBlocks && this.#repeatsLeft-- > 0) this.#sendReport();
    else if (this.#report === "linkUp") this.ports.pass({ data: true, relay: true });
  }

  #watchDue(): void {
    const { ports, manager } = this;
    const { role, timers } = ports.settings;
    this.#watch.start(timers.testMs);
    if (++this.#silentTests > PATIENCE * timers.testMisses) {
      this.manager = undefined;
      this.unmanaged(false);
    } else if (role === "manager" && manager) {
      // It has given way, but the other manager and any analyser should still see the mistake.
      ports.sendTests(manager.closed, manager.transitions);
    }
  }
}
