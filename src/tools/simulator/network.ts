// A scenario's nodes and cables, with its extra traffic and its events.
import { type Clock, SYNCHRONOUS } from "../../base/platform/clock.js";
import { BROADCAST_MAC, numberToMac } from "../../base/support/address.js";
import { invalidArgument } from "../../base/support/errors.js";
import { Topic } from "../../base/support/events.js";
import { Random } from "../../base/support/random.js";
import { listed } from "../../base/support/text.js";
import { encodeEthernet } from "../../base/wire/ethernet.js";
import { Node } from "./node.js";
import type { Cable, Packet } from "./port.js";
import { joins, type Scenario, type TrafficSettings } from "./scenario.js";

/** Locally administered, and spaced out since a node's ports take the addresses after its own. */
const [FIRST_MAC, MAC_SPACING] = [0x0200_0000_0100, 0x100];
/** IEEE's EtherType for local experiments. */
const EXTRA_ETHER_TYPE = 0x88b5;
const [HEADER_AND_CHECKSUM, TAG_BYTES] = [18, 4];

export class Network {
  readonly nodes = new Map<string, Node>();
  readonly cables: (Cable & { between: [string, string] })[] = [];
  readonly #seeds: Random;

  constructor(
    readonly scenario: Scenario,
    readonly clock: Clock,
  ) {
    this.#seeds = new Random(scenario.seed);
    for (const [name, settings] of Object.entries(scenario.nodes)) {
      const mac = settings.mac ?? numberToMac(FIRST_MAC + MAC_SPACING * this.nodes.size);
      this.nodes.set(name, new Node(name, mac, settings, clock, this.newRandom()));
    }
    for (const link of scenario.links) {
      const cable = { ...link, up: true, tap: new Topic<[Packet]>() };
      const [one, other] = link.between.map((name) => this.node(name).addPort(cable));
      [one!.peer, other!.peer] = [other!, one!];
      this.cables.push(cable);
    }
    for (const traffic of scenario.traffic) this.#startTraffic(traffic);
    for (const event of scenario.events) clock.after(scenario.warmup + event.at, "event", () => this.#apply(event));
  }

  /** Each source of chance has its own, so that it does not depend on how often the others draw. */
  newRandom(): Random {
    return new Random(this.#seeds.below(2 ** 32));
  }

  node(name: string): Node {
    return this.nodes.get(name)!;
  }

  /** Without a choice, the first link of a controller. */
  cable(ends?: readonly [string, string]): Cable {
    const { cables } = this;
    if (!ends)
      return (
        cables.find(({ between }) => between.some((name) => this.node(name).settings.type === "controller")) ??
        cables[0]!
      );
    const found = cables.find(({ between }) => joins(between, ends));
    if (found) return found;
    throw invalidArgument(
      `there is no link ${listed([ends.join()])}. The links are: ${listed(cables.map(({ between }) => between.join()))}`,
    );
  }

  #apply({ connect, disconnect, link, up, rate, cableDelay }: Scenario["events"][number]): void {
    for (const cable of this.cables) {
      if (!(link ? joins(cable.between, link) : cable.between.includes(connect ?? disconnect!))) continue;
      cable.up = link ? (up ?? cable.up) : connect !== undefined;
      cable.rate = rate ?? cable.rate;
      cable.cableDelay = cableDelay ?? cable.cableDelay;
      for (const name of cable.between) this.node(name).cablesChanged();
    }
  }

  #startTraffic({
    name = "",
    from,
    to,
    bytes,
    priority,
    burst,
    every,
    random: range,
    onReceived,
    onSent,
    after,
  }: TrafficSettings): void {
    const node = this.node(from);
    const tag = priority > 0 || bytes > 1518 ? priority << 13 : undefined;
    const payload = Buffer.alloc(bytes - HEADER_AND_CHECKSUM - (tag === undefined ? 0 : TAG_BYTES));
    const destination = to === undefined ? BROADCAST_MAC : this.node(to).mac;
    const frame = encodeEthernet({ destination, source: node.mac, tag, etherType: EXTRA_ETHER_TYPE, payload }).subarray(
      0,
      bytes - 4,
    );
    const random = this.newRandom();
    const sendBurst = (): void => {
      for (let count = 0; count < burst; count++) node.send(frame, name);
      if (every ?? range) sendIn(every ?? random.between(range!.min, range!.max));
    };
    const sendIn = (ms: number): void => void this.clock.after(ms, "extra traffic", sendBurst, SYNCHRONOUS);
    if (every ?? range) sendIn(after);
    else (onSent ? node.sent : node.received).subscribe(({ kind }) => kind === (onSent ?? onReceived) && sendIn(after));
  }
}
