// A ring's passage on a Linux bridge.
import { messageOf, ProfinetError } from "../../../support/errors.js";
import { Topic } from "../../../support/events.js";
import { Lifetime } from "../../../support/lifetime.js";
import { MRP_ETHER_TYPE } from "../../../wire/mrp.js";
import { Countdown, systemClock } from "../../clock.js";
import type { Passage, RingGate } from "../../ring.js";
import { judgePassage } from "../checks/firewall/passage.js";
import { readFirewall } from "../checks/firewall/read.js";
import { deafFilter, memberFilter } from "../filters.js";
import { LinuxLink } from "../link.js";
import { Lock, ringLockName } from "../locks.js";
import { objectionTo, packed, words } from "../netlink.js";
import { orderFor, PLAIN_NAME, removal, rulesFor } from "./rules.js";
import { countRules, rulesGeneration, runNft } from "./table.js";

const [CHECK_MS, RETRY_MS] = [50, 1000];
const [AF_BRIDGE, NESTED_PORT_SETTINGS, PORT_FLUSH] = [7, 0x8000 | 12, 24];

export class LinuxRingGate implements RingGate {
  readonly links: [LinuxLink, LinuxLink];
  readonly disturbed = new Topic();
  readonly #lifetime = new Lifetime();
  readonly #bridge: LinuxLink;
  readonly #check = new Countdown(systemClock, "ring rules", () => void this.#keepRules());
  #installed = { ports: "", rules: 0, generation: 0 };
  #installing: Promise<void> | undefined;
  #judged: { generation: number; time: number; complaint?: string } = { generation: NaN, time: -Infinity };
  #judging = false;
  #passage: Passage;

  private constructor(
    private readonly name: string,
    members: readonly string[],
    private readonly notice: (text: string) => void,
  ) {
    const linkOn = (link: string, filter: Buffer): LinuxLink => {
      const opened = new LinuxLink(link, [filter]);
      this.#lifetime.defer(() => opened.close());
      return opened;
    };
    try {
      this.#bridge = linkOn(name, deafFilter());
      const lock = new Lock();
      if (!lock.take(ringLockName(this.#bridge.index)))
        throw new ProfinetError("conflict", `another station has a role in the ring on ${name}`);
      this.#lifetime.defer(() => lock.release());
      const [one, other] = members.map((member) => linkOn(member, memberFilter(MRP_ETHER_TYPE)));
      this.links = [one!, other!];
    } catch (error) {
      this.close();
      throw error;
    }
    const primary = this.links[0].state.up || !this.links[1].state.up ? 0 : 1;
    this.#passage = { primary, secondary: false, relay: false, lease: "short" };
  }

  static async open(name: string, members: readonly string[], notice: (text: string) => void): Promise<LinuxRingGate> {
    const gate = new LinuxRingGate(name, members, notice);
    try {
      await gate.#install();
    } catch (error) {
      gate.close();
      throw error;
    }
    gate.#check.start(CHECK_MS);
    return gate;
  }

  set(passage: Passage): void {
    this.#passage = passage;
    // Fresh rules get no lease before the machine has been told of them.
    if (!this.#installing) this.#bridge.send(orderFor(this.#bridge.mac, passage));
  }

  flush(): void {
    const attributes = { [NESTED_PORT_SETTINGS]: packed({ [PORT_FLUSH]: Buffer.alloc(0) }) };
    // A port that is gone has nothing to forget.
    for (const { index } of this.links)
      objectionTo("set", "link", { header: Buffer.concat([Buffer.of(AF_BRIDGE, 0, 0, 0), words(index)]), attributes });
  }

  close(): void {
    this.#check.stop();
    this.#lifetime.end();
  }

  async remove(): Promise<void> {
    this.close();
    await this.#installing?.catch(() => {});
    await runNft(removal(this.name));
  }

  get #ports(): string {
    return this.links.map(({ name, mac }) => `${name} ${mac}`).join();
  }

  async #install(): Promise<void> {
    const ports = this.#ports;
    const odd = this.links.find(({ name }) => !PLAIN_NAME.test(name));
    if (odd) throw new ProfinetError("interface", `a ring's rules cannot name the port ${JSON.stringify(odd.name)}`);
    const { script, count } = rulesFor(this.name, this.links, this.#passage.primary);
    try {
      await (this.#installing = runNft(script));
    } finally {
      this.#installing = undefined;
    }
    // They may have been changed again meanwhile, so the next check counts them.
    this.#installed = { ports, generation: NaN, rules: count };
  }

  #intact(): boolean {
    const installed = this.#installed;
    if (installed.ports !== this.#ports) return false;
    const generation = rulesGeneration();
    if (generation !== installed.generation && countRules(this.name) !== installed.rules) return false;
    installed.generation = generation;
    return true;
  }

  /** Reloading a firewall flushes every table, and a bridge without ours passes everything. */
  async #keepRules(): Promise<void> {
    let nextMs = CHECK_MS;
    try {
      if (!this.#intact()) {
        await this.#install();
        this.disturbed.publish();
        this.notice(`the ring's rules on ${this.name} were gone or out of date, and have been set again`);
      }
      if (!this.#judging) void this.#judgeFirewall();
    } catch (error) {
      this.notice(`${messageOf(error)}. The ring may loop`);
      nextMs = RETRY_MS;
    }
    if (!this.#lifetime.ended) this.#check.start(nextMs);
  }

  /** Reading the rules starts a tool, so it waits for a long lease. A manager's bridge passes no MRP frames anyway. */
  async #judgeFirewall(): Promise<void> {
    const { generation } = this.#installed;
    const last = this.#judged;
    const due = generation !== last.generation && systemClock.now() >= last.time + RETRY_MS;
    if (!due || Number.isNaN(generation) || this.#passage.lease !== "long") return;
    this.#judging = true;
    const ports = this.links.map(({ name }) => name);
    const verdict = await readFirewall().then(
      (firewall) => judgePassage(firewall, ports),
      () => undefined,
    );
    const complaint = verdict && `${verdict.text}. Fix: ${verdict.fix}`;
    if (complaint && complaint !== last.complaint && !this.#lifetime.ended) this.notice(complaint);
    this.#judged = { generation, time: systemClock.now(), complaint };
    this.#judging = false;
  }
}
