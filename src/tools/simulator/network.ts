// A scenario's nodes and cables, with its extra traffic and its events.
import type { Clock } from "../../base/platform/clock.js";
import { ipToNumber, macToNumber, numberToIp, numberToMac } from "../../base/support/address.js";
import { invalidArgument } from "../../base/support/errors.js";
import { Topic } from "../../base/support/events.js";
import { Random } from "../../base/support/random.js";
import { listed } from "../../base/support/text.js";
import { ringLinksOf } from "./loops.js";
import { Node } from "./node.js";
import type { Cable, Packet } from "./port.js";
import { joins, MAX_NODES, type Scenario } from "./scenario.js";
import { startTraffic } from "./traffic.js";

/** Locally administered, and spaced out since a node's ports take the addresses after its own. */
const [FIRST_MAC, MAC_SPACING] = [0x0200_0000_0100, 0x100];
const FIRST_IP = ipToNumber("10.0.0.1");

export interface Tap {
  name: string;
  frames: Topic<[Packet]>;
}

/** Each node's address, by its name. */
export function macsOf({ nodes }: Scenario): Map<string, string> {
  const given = new Set(Object.values(nodes).flatMap(({ mac }) => (mac ? macToNumber(mac) : [])));
  return new Map(
    Object.entries(nodes).map(([name, { mac }], at) => {
      let madeUp = FIRST_MAC + MAC_SPACING * at;
      while (given.has(madeUp)) madeUp += MAC_SPACING * MAX_NODES;
      return [name, mac ?? numberToMac(madeUp)];
    }),
  );
}

export class Network {
  readonly nodes = new Map<string, Node>();
  readonly cables: (Cable & { between: [string, string] })[] = [];
  /** For each entry of the scenario's traffic, whether it has sent anything since the warm-up. */
  readonly trafficUsed: (() => boolean)[];
  readonly #everyFrame = new Topic<[Packet]>();
  readonly #seeds: Random;

  constructor(
    readonly scenario: Scenario,
    readonly clock: Clock,
  ) {
    const { seed, nodes, links, traffic, events, warmup } = scenario;
    this.#seeds = new Random(seed);
    const macs = macsOf(scenario);
    for (const [name, settings] of Object.entries(nodes)) {
      const identity = { name, mac: macs.get(name)!, ip: numberToIp(FIRST_IP + this.nodes.size) };
      this.nodes.set(name, new Node(identity, settings, clock, this.newRandom(), this.#everyFrame));
    }
    const lossSeeds = new Random(~seed);
    // LLDP traffic to a neighbour takes the place of what the station would send to it.
    const givenLldp = new Set(
      traffic.flatMap(({ protocol, from, to }) => (protocol === "lldp" ? `${from} ${to}` : [])),
    );
    for (const link of links) {
      const cable = { ...link, up: true, tap: new Topic<[Packet]>(), random: new Random(lossSeeds.below(2 ** 32)) };
      const [one, other] = link.between.map((name, side) =>
        this.node(name).addPort(cable, !givenLldp.has(`${name} ${link.between[1 - side]}`)),
      );
      [one!.peer, other!.peer] = [other!, one!];
      this.cables.push(cable);
    }
    for (const [name, ends] of ringLinksOf(scenario)) this.node(name).joinRing(ends.map((at) => this.cables[at]!));
    this.trafficUsed = traffic.map((one) =>
      startTraffic(one, [this.node(one.from), this.nodes.get(one.to ?? "")], warmup, this.newRandom()),
    );
    for (const event of events) clock.after(warmup + event.at, "event", () => this.#apply(event));
  }

  /** Each source of chance has its own, so that it does not depend on how often the others draw. */
  newRandom(): Random {
    return new Random(this.#seeds.below(2 ** 32));
  }

  node(name: string): Node {
    return this.nodes.get(name)!;
  }

  /** Without a choice here or in the scenario, the first link of a controller. */
  tap(choice: readonly [string, string] | "all" | undefined = this.scenario.tap): Tap {
    if (choice === "all") return { name: "all", frames: this.#everyFrame };
    const { cables } = this;
    const isController = (name: string): boolean => this.node(name).settings.type === "controller";
    const cable = choice
      ? cables.find(({ between }) => joins(between, choice))
      : (cables.find(({ between }) => between.some(isController)) ?? cables[0]);
    if (cable) return { name: cable.between.join(), frames: cable.tap };
    throw invalidArgument(
      `there is no link ${listed([choice!.join()])}. The links are: ${listed(cables.map(({ between }) => between.join()))}`,
    );
  }

  #apply({ connect, disconnect, link, up, rate, cableDelay, loss }: Scenario["events"][number]): void {
    for (const cable of this.cables) {
      if (!(link ? joins(cable.between, link) : cable.between.includes(connect ?? disconnect!))) continue;
      cable.up = link ? (up ?? cable.up) : connect !== undefined;
      cable.rate = rate ?? cable.rate;
      cable.cableDelay = cableDelay ?? cable.cableDelay;
      cable.loss = loss ?? cable.loss;
      for (const name of cable.between) this.node(name).cablesChanged();
    }
  }
}
