// Measures what follows a simulation's warm-up.
import { Moments, rounded } from "../analysis/distribution.js";
import type { Network } from "./network.js";
import type { Node } from "./node.js";
import { noCounts } from "./port.js";
import type { SimulatedConnection, Stations } from "./stations.js";
import { warningsOf } from "./warnings.js";

export interface SimulationResult {
  durationMs: number;
  /** From the sending station to the receiving one. */
  delays: { priority: number; count: number; meanUs: number; minUs: number; maxUs: number }[];
  /** What leaves `node` toward `to`. `load` is the share of the time that the link was busy. */
  ports: {
    node: string;
    to: string;
    frames: number;
    cyclicFrames: number;
    load: number;
    /** For want of room in a queue. */
    drops: number;
    /** To the link's `loss`. */
    lost: number;
    longestQueue: number;
  }[];
  /** `marginMs` is the watchdog less the longest gap in either direction, and 0 if it ran out. */
  connections: {
    controller: string;
    device: string;
    cycleMs: number;
    watchdogMs: number;
    longestGapMs: number;
    marginMs: number;
    connected: boolean;
    /** It was set up, but one side got no frame for longer than the watchdog, which starts only with the first. */
    starved: boolean;
    aborts: { timeMs: number; reason: string }[];
  }[];
  /** Lost and starved devices, queues that overflowed, and parts of the scenario that had no effect. */
  warnings: string[];
}

type ConnectionResult = SimulationResult["connections"][number];

const MAX_ABORTS = 100;

/** The cyclic frames that reach one node from another. */
interface Arrivals {
  last: number | undefined;
  longestGap: number;
  /** When the connection was set up, for as long as no frame has followed. */
  awaitedSince: number | undefined;
  longestWait: number;
}

export class Outcome {
  readonly #delays = Array.from({ length: 8 }, () => new Moments());
  readonly #arrivals = new Map<Node, Map<number, Arrivals>>();
  readonly #connections: (() => ConnectionResult)[] = [];
  #measuring = false;

  constructor(
    private readonly network: Network,
    private readonly stations: Stations,
  ) {
    for (const node of network.nodes.values()) this.#watchNode(node);
    stations.added.subscribe((connection) => this.#watchConnection(connection));
  }

  /** The warm-up is over. */
  begin(): void {
    this.#measuring = true;
    for (const { ports } of this.network.nodes.values()) for (const port of ports) port.counters = noCounts();
  }

  result(): SimulationResult {
    const { network } = this;
    const { duration } = network.scenario;
    const delays = this.#delays.flatMap((moments, priority) => {
      const summary = moments.summary();
      return summary
        ? { priority, count: summary.count, meanUs: summary.mean, minUs: summary.min, maxUs: summary.max }
        : [];
    });
    const ports = network.cables.flatMap((cable) =>
      cable.between.map((node, side) => {
        const { busyMs, ...counters } = network.node(node).ports.find((one) => one.cable === cable)!.counters;
        return { node, to: cable.between[1 - side]!, ...counters, load: Math.min(busyMs / duration, 1) };
      }),
    );
    const connections = this.#connections.map((result) => result());
    const warnings = warningsOf(network, { ports, connections }, this.stations);
    return { durationMs: duration, delays, ports, connections, warnings };
  }

  #watchNode(node: Node): void {
    const { clock, scenario } = this.network;
    const bySource = new Map<number, Arrivals>();
    this.#arrivals.set(node, bySource);
    node.received.subscribe(({ kind, source, priority, sentAt }) => {
      const now = clock.now();
      if (this.#measuring) this.#delays[priority]!.add((now - sentAt) * 1000);
      const arrivals = kind === "cyclic" ? bySource.get(source) : undefined;
      if (!arrivals) return;
      const { last = now, awaitedSince = now } = arrivals;
      if (last >= scenario.warmup) arrivals.longestGap = Math.max(arrivals.longestGap, now - last);
      if (this.#measuring) arrivals.longestWait = Math.max(arrivals.longestWait, now - awaitedSince);
      arrivals.last = now;
      arrivals.awaitedSince = undefined;
    });
  }

  #watchConnection({ controller, device, remote }: SimulatedConnection): void {
    const { clock, scenario } = this.network;
    const watch = (from: Node, to: Node): Arrivals => {
      const arrivals = { last: undefined, longestGap: 0, awaitedSince: undefined, longestWait: 0 };
      this.#arrivals.get(to)!.set(from.address, arrivals);
      return arrivals;
    };
    const both = [watch(controller, device), watch(device, controller)];
    const aborts: ConnectionResult["aborts"] = [];
    remote.on("connect", () => both.forEach((arrivals) => (arrivals.awaitedSince = clock.now())));
    remote.on("disconnect", ({ reason }) => {
      for (const arrivals of both) arrivals.awaitedSince = undefined;
      if (this.#measuring && aborts.length < MAX_ABORTS)
        aborts.push({ timeMs: rounded(clock.now() - scenario.warmup), reason });
    });
    this.#connections.push(() => {
      const { cycleMs, watchdogMs } = remote;
      const now = clock.now();
      const gapMs = Math.max(
        ...both.map(({ longestGap, last = 0 }) => Math.max(longestGap, now - Math.max(last, scenario.warmup))),
      );
      const starving = both.some(({ awaitedSince = now }) => now - awaitedSince > watchdogMs);
      const starved = starving || both.some(({ longestWait }) => longestWait > watchdogMs);
      return {
        controller: controller.name,
        device: device.name,
        cycleMs,
        watchdogMs,
        longestGapMs: rounded(gapMs),
        marginMs: starved ? 0 : rounded(Math.max(watchdogMs - gapMs, 0)),
        connected: remote.connected && !starving,
        starved,
        aborts: [...aborts],
      };
    });
  }
}
