// A station's two ports in a ring, as the client's and the manager's machine both use them.
import { type Clock, Countdown, SYNCHRONOUS } from "../../base/platform/clock.js";
import { LEASE_MS, type RingGate, type RingPort } from "../../base/platform/ring.js";
import { Topic } from "../../base/support/events.js";
import { encodeEthernet } from "../../base/wire/ethernet.js";
import { MRP_ETHER_TYPE, MRP_MACS, MRP_VERSION, mrpMessage, type MrpTlv } from "../../base/wire/mrp.js";
import { encode } from "../../base/wire/schema.js";
import type { RingSettings } from "./settings.js";

/** The kernel counts a lease in ticks, which may be this long. */
const TICK_MS = 10;
export const [PRIMARY, SECONDARY] = [0, 1];

export interface Candidate {
  priority: number;
  station: string;
}

export const outranks = (one: Candidate, other: Candidate): boolean =>
  one.priority === other.priority ? one.station < other.station : one.priority < other.priority;

export class RingPorts {
  /** The passage may have been shut meanwhile, so what a machine knows of the ring is void. */
  readonly lapsed = new Topic();
  readonly stepped = new Topic();
  readonly self: Candidate;
  primary: RingPort = 0;
  secondaryOpen = false;
  /** How many ports have a link. */
  linked = 0;
  #relay = false;
  #leasedUntil = Infinity;
  #sequence = 0;

  constructor(
    readonly clock: Clock,
    readonly gate: RingGate,
    station: string,
    public settings: RingSettings,
  ) {
    this.self = { station, priority: settings.priority };
  }

  get secondary(): RingPort {
    return this.primary === 0 ? 1 : 0;
  }

  /** Every event goes through here, so that none renews a lease that has run out. */
  step(act: () => void): void {
    this.#noteLapse();
    act();
    this.#noteLapse();
    this.stepped.publish();
  }

  countdown(name: string, expired: () => void): Countdown {
    return new Countdown(this.clock, name, () => this.step(expired), SYNCHRONOUS);
  }

  readLinks(): void {
    const up = this.gate.links.map(({ state }) => state.up);
    if (!up[this.primary] && up[this.secondary]) this.primary = this.secondary;
    this.linked = up.filter(Boolean).length;
  }

  pass({ data, relay }: { data: boolean; relay: boolean }): void {
    [this.secondaryOpen, this.#relay] = [data, relay];
    this.renew();
  }

  renew(): void {
    const { clock, primary, secondaryOpen: secondary } = this;
    const relay = this.#relay;
    // Only where tests and data pass alike does the manager see the truth without us.
    const lease = secondary && relay ? "long" : "short";
    const begun = clock.now();
    this.gate.set({ primary, secondary, relay, lease });
    if (clock.now() < this.#leasedUntil)
      this.#leasedUntil = secondary || relay ? begun + LEASE_MS[lease] - TICK_MS : Infinity;
  }

  voidLease(): void {
    this.step(() => (this.#leasedUntil = -Infinity));
  }

  send(port: RingPort, tlv: MrpTlv): void {
    const link = this.gate.links[port];
    if (!link.state.up) return;
    this.#sequence = (this.#sequence + 1) & 0xffff;
    const common = { kind: "common", value: { sequence: this.#sequence, domain: this.settings.domain.uuid } } as const;
    const destination = tlv.kind.startsWith("test") ? MRP_MACS.test : MRP_MACS.control;
    const payload = encode(mrpMessage, { version: MRP_VERSION, tlvs: [tlv, common] });
    link.send(encodeEthernet({ destination, source: link.mac, etherType: MRP_ETHER_TYPE, payload }));
  }

  sendBothWays(tlv: MrpTlv): void {
    for (const port of [this.primary, this.secondary]) this.send(port, tlv);
  }

  sendTests(closed: boolean, transitions: number): void {
    const value = { ...this.self, closed: Number(closed), transitions, timeMs: this.clock.now() >>> 0 };
    this.send(this.primary, { kind: "test", value: { ...value, portRole: PRIMARY } });
    this.send(this.secondary, { kind: "test", value: { ...value, portRole: SECONDARY } });
  }

  sendElection(kind: "testNack" | "testPropagate", other: Candidate): void {
    this.sendBothWays({ kind, value: { ...this.self, otherPriority: other.priority, otherStation: other.station } });
  }

  #noteLapse(): void {
    if (this.clock.now() < this.#leasedUntil) return;
    this.#leasedUntil = Infinity;
    this.lapsed.publish();
  }
}
