// A station's place in a ring over its whole run: it joins, changes its role and leaves, and logs what happens.
import { isDeepStrictEqual } from "node:util";
import type { Context } from "../../base/platform/context.js";
import { sleep } from "../../base/platform/clock.js";
import type { RingGate } from "../../base/platform/ring.js";
import { messageOf, ProfinetError } from "../../base/support/errors.js";
import { Topic } from "../../base/support/events.js";
import { RingNode, type RingStatus } from "./node.js";
import type { RingSettings } from "./settings.js";

const ROLE_WORDS = { client: "a ring client", manager: "the ring's manager", auto: "an automatic ring manager" };
const FAULT_WORDS = {
  "several-managers": "the ring has several managers. Make all but one a client, or make them all automatic",
  "no-manager": "the ring is closed and has no manager, so this client blocks a port. Give the ring a manager",
};

const LAPSE_LOG_MS = 5000;

export function ringObstacle({ host }: Context): string | undefined {
  return host.ring ? host.ring.obstacle() : `${host.link.name} is not a Linux bridge of two ports`;
}

export class RingMember {
  /** Its status has changed. */
  readonly changed = new Topic();
  /** Other settings are in force, or have failed. */
  readonly configured = new Topic();
  /** It has a role, but could not take it up. */
  failed = false;
  #wanted: RingSettings | undefined;
  #joined: { gate: RingGate; node: RingNode } | undefined;
  #work = Promise.resolve();
  #waiting = false;
  #lapses = 0;
  #lapseLogged = -Infinity;

  private constructor(private readonly context: Context) {
    context.lifetime.defer(() => {
      this.#joined?.node.stop();
      this.#joined?.gate.close();
      this.#joined = undefined;
    });
  }

  /** A role that is `required` stops the start if it cannot be taken up. Resolves once the ports have settled. */
  static async start(context: Context, settings: RingSettings | undefined, required: boolean): Promise<RingMember> {
    const { host, clock, log, lifetime } = context;
    const member = new RingMember(context);
    member.#wanted = settings;
    if (settings) await (required ? member.#follow() : member.#follow().catch((error) => member.#fail(error)));
    const leftover = member.#joined ? undefined : host.ring?.leftover();
    if (leftover) log.warn({}, leftover);
    // The probe for the station's address must reach both sides.
    if (settings && member.status?.blockedPort && !host.inMemory) {
      const { linkUpMs, linkRepeats, testMs } = settings.timers;
      await sleep(clock, linkUpMs * (linkRepeats + 1) + testMs, lifetime.signal);
    }
    return member;
  }

  get status(): RingStatus | undefined {
    return this.#joined?.node.status;
  }

  /** Those in force. */
  get settings(): RingSettings | undefined {
    return this.#joined?.node.settings;
  }

  /** Without settings, it leaves the ring as soon as that makes no loop. */
  configure(settings: RingSettings | undefined): void {
    if (isDeepStrictEqual(settings, this.#wanted)) return;
    if (!settings && this.status?.blockedPort)
      this.context.log.warn({}, "the station has no role in the ring any more, but keeps it while the ring is closed");
    this.#wanted = settings;
    this.#followSoon();
  }

  #followSoon(): void {
    if (this.#waiting) return;
    this.#waiting = true;
    this.#work = this.#work.then(async () => {
      this.#waiting = false;
      const { settings, status, failed } = this;
      await this.#follow().catch((error) => this.#fail(error));
      if (this.context.lifetime.ended) return;
      if (settings !== this.settings || failed !== this.failed) this.configured.publish();
      if (!status !== !this.status) this.changed.publish();
    });
  }

  #fail(error: unknown): void {
    this.failed = this.#wanted !== undefined;
    this.context.log.error({}, `${messageOf(error)}${this.failed ? ". Nothing here keeps a ring from looping" : ""}`);
  }

  async #follow(): Promise<void> {
    const { lifetime, log } = this.context;
    const [wanted, joined] = [this.#wanted, this.#joined];
    if (lifetime.ended) return;
    if (wanted && !joined) await this.#join(wanted);
    else if (wanted) joined!.node.configure(wanted);
    else if (joined && !joined.node.status.blockedPort) {
      this.#joined = undefined;
      joined.node.stop();
      await joined.gate.remove();
      log.info({}, "the station has left the ring, and its bridge passes everything");
    }
    this.failed = false;
  }

  async #join(settings: RingSettings): Promise<void> {
    const { host, clock, log, lifetime } = this.context;
    const obstacle = ringObstacle(this.context);
    if (obstacle) throw new ProfinetError("unsupported", `cannot be ${ROLE_WORDS[settings.role]}: ${obstacle}`);
    // A plain bridge passes the tests too, so it does no harm in a client's place.
    const unguarded = settings.role === "client" ? undefined : host.ring!.unguarded();
    const gate = await host.ring!.open();
    if (lifetime.ended) return gate.close();
    const node = new RingNode(clock, gate, host.link.mac, settings);
    this.#joined = { gate, node };
    log.info({ domain: settings.domain.name }, `the station is ${ROLE_WORDS[settings.role]}`);
    if (unguarded) log.warn({}, unguarded);
    node.lapsed.subscribe(() => this.#logLapse());
    node.changed.subscribe((before) => {
      this.#log(node.status, before);
      this.changed.publish();
      if (!this.#wanted) this.#followSoon();
    });
  }

  /** An overloaded computer has several in each second. */
  #logLapse(): void {
    const { clock, log } = this.context;
    this.#lapses++;
    if (clock.now() < this.#lapseLogged + LAPSE_LOG_MS) return;
    this.#lapseLogged = clock.now();
    log.warn({ total: this.#lapses }, "the lease of the ring's ports ran out, so nothing passed between them");
  }

  #log({ role, state, managing, manager, fault }: RingStatus, before: RingStatus): void {
    const { log } = this.context;
    if (role !== before.role) log.info({}, `the station is ${ROLE_WORDS[role]}`);
    if (fault && fault !== before.fault) log.warn({}, FAULT_WORDS[fault]);
    if (role === "auto" && managing !== before.managing)
      log.info({}, managing ? "this station manages the ring" : "another station manages the ring");
    if (state === before.state) return;
    if (state === "closed") log.info({ manager }, "the ring is closed");
    else if (state === "open") log.warn({ manager }, "the ring is open, so one more fault would split it");
    else if (before.manager && !managing && role === "client") log.warn({}, "the ring's manager is not heard");
  }
}
