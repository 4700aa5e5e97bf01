// A ring manager (MRM): it keeps its secondary port blocked for as long as its tests come round.
import type { Countdown } from "../../base/platform/clock.js";
import { LEASE_MS, type RingPort } from "../../base/platform/ring.js";
import { Recent } from "../../base/support/recent.js";
import type { MrpTlv } from "../../base/wire/mrp.js";
import { type Candidate, outranks, type RingPorts } from "./ring-ports.js";

/** A rival that goes on for longer is not going to step down. */
const ELECTION_MS = 1000;
const RIVAL_GONE_MS = 300;
const MAX_RIVALS = 64;

interface Rival {
  since: number;
  /** When it was last heard on each port. */
  heard: [number, number];
  answered: number;
}

export class RingManager {
  ring: "open" | "closed" | "unknown" = "unknown";
  #transitions = 0;
  #misses = 0;
  #hurried = false;
  #announcementsLeft = 0;
  /** A rival swallows our tests, but may pass data. So their absence proves nothing until it has stepped down. */
  #undecidedUntil = -Infinity;
  #rivalledUntil = -Infinity;
  readonly #rivals = new Recent<string, Rival>(MAX_RIVALS);
  readonly #test: Countdown;
  readonly #announcement: Countdown;

  constructor(
    private readonly ports: RingPorts,
    private readonly outranked: (by: Candidate) => void,
  ) {
    this.#test = ports.countdown("MRP test", () => this.#testDue());
    this.#announcement = ports.countdown("MRP topology", () => this.#sendAnnouncement());
  }

  get rivalled(): boolean {
    return this.ports.clock.now() < this.#rivalledUntil;
  }

  /** For a client that takes over. An open passage stays open: the tests stopped where the data does. */
  takeUp(): void {
    if (!this.ports.secondaryOpen) return this.restart();
    this.ring = "open";
    this.ports.pass({ data: true, relay: false });
    this.#sendTests();
  }

  /** After a change of the links, and after a lapse. */
  restart(linkLost = false): void {
    const { ports } = this;
    ports.pass({ data: false, relay: false });
    this.#misses = 0;
    if (ports.linked < 2) this.#become("open");
    if (linkLost) this.#announce();
    this.#sendTests();
  }

  hear(tlv: MrpTlv, port: RingPort): void {
    const { self } = this.ports;
    if (tlv.kind === "linkUp" || tlv.kind === "linkDown") this.#hurry();
    else if (tlv.kind === "testNack") {
      if (tlv.value.otherStation === self.station && outranks(tlv.value, self)) this.outranked(tlv.value);
    } else if (tlv.kind === "test") {
      if (tlv.value.station === self.station) this.#cameRound();
      else if (outranks(tlv.value, self)) this.outranked(tlv.value);
      else this.#hearRival(tlv.value, port);
    }
  }

  stop(): void {
    this.#test.stop();
    this.#announcement.stop();
  }

  #become(ring: "open" | "closed"): void {
    if (ring !== this.ring && this.ring !== "unknown") this.#transitions = (this.#transitions + 1) & 0xffff;
    this.ring = ring;
  }

  #sendTests(nextMs = this.ports.settings.timers.testMs): void {
    this.#test.start(nextMs);
    this.ports.sendTests(this.ring === "closed", this.#transitions);
  }

  #hurry(): void {
    if (this.#hurried) return;
    this.#hurried = true;
    this.#sendTests(this.ports.settings.timers.shortTestMs);
  }

  #testDue(): void {
    const { ports } = this;
    this.#hurried = false;
    const missing = ++this.#misses >= ports.settings.timers.testMisses && ports.clock.now() >= this.#undecidedUntil;
    if (missing && ports.linked === 2 && !ports.secondaryOpen) {
      ports.pass({ data: true, relay: false });
      this.#become("open");
      this.#announce();
    }
    this.#sendTests();
  }

  #cameRound(): void {
    const { ports } = this;
    this.#misses = 0;
    if (this.ring === "closed" || ports.linked < 2) return;
    ports.pass({ data: false, relay: false });
    this.#become("closed");
    this.#announce();
    this.#sendTests();
  }

  #hearRival(other: Candidate, port: RingPort): void {
    const { ports } = this;
    const { testMs, shortTestMs } = ports.settings.timers;
    const now = ports.clock.now();
    let rival = this.#rivals.get(other.station);
    if (!rival || now - Math.max(...rival.heard) > RIVAL_GONE_MS) {
      rival = { since: now, heard: [-Infinity, -Infinity], answered: -Infinity };
      this.#rivals.set(other.station, rival);
    }
    rival.heard[port] = now;
    if (now - rival.since > ELECTION_MS) this.#rivalledUntil = now + RIVAL_GONE_MS;
    else {
      this.#undecidedUntil = now + LEASE_MS.short + 2 * testMs;
      if (now - rival.answered >= shortTestMs) {
        rival.answered = now;
        ports.sendElection("testNack", other);
      }
    }
    // Heard from both sides at once, it is the only thing between our tests and us.
    if (now - Math.min(...rival.heard) < shortTestMs) this.#cameRound();
  }

  #announce(): void {
    this.#announcementsLeft = this.ports.settings.timers.topologyRepeats;
    this.#sendAnnouncement();
  }

  #sendAnnouncement(): void {
    const { ports } = this;
    const { topologyMs } = ports.settings.timers;
    const left = this.#announcementsLeft--;
    if (left > 0) this.#announcement.start(topologyMs);
    else ports.gate.flush();
    ports.sendBothWays({ kind: "topologyChange", value: { ...ports.self, intervalMs: left * topologyMs } });
  }
}
