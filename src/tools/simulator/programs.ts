// A user's own program in a simulated node.
import { every, sleep } from "../../base/platform/clock.js";
import { type Closable, loopbackFor } from "../../base/platform/open.js";
import { asError, invalidArgument } from "../../base/support/errors.js";
import { Lifetime } from "../../base/support/lifetime.js";
import { parseDelay, parseDuration } from "../../base/support/quantities.js";
import { quoted, suggestion } from "../../base/support/text.js";
import type { SimulationClock } from "./clocks.js";
import type { Network } from "./network.js";
import type { NodeProgram, SimulatedNode } from "./program-api.js";
import type { Node } from "./node.js";
import { addressOf, type Stations } from "./stations.js";

/** Real time that a program has for loading, before virtual time begins without it. */
const LOADING_MS = 10_000;

export class Programs {
  /** Aborts with the first error of a program, or else when the simulation ends. */
  readonly #lifetime = new Lifetime();
  readonly #started: Closable[] = [];

  constructor(
    private readonly network: Network,
    private readonly clock: SimulationClock,
    private readonly stations: Stations,
  ) {}

  #node(name: string): Node {
    const { nodes } = this.network;
    if (nodes.has(name)) return nodes.get(name)!;
    throw invalidArgument(`there is no node ${quoted(name)}; ${suggestion(name, [...nodes.keys()])}`);
  }

  /** Resolves once the program has turned to its node, so that what it loads first takes no virtual time. */
  async start(name: string, program: NodeProgram): Promise<void> {
    const node = this.#node(name);
    node.clock.pacing = this.clock;
    for (const one of this.network.nodes.values()) one.keepsIdentity = false;
    const loading = new Promise<void>((loaded) => {
      Promise.resolve(this.#handleOf(node, loaded))
        .then(program)
        .catch((error: unknown) => this.#lifetime.end(asError(error)))
        .finally(loaded);
    });
    void this.clock.paused(loading, LOADING_MS);
    await this.clock.moveToward(0);
  }

  throwIfFailed(): void {
    this.#lifetime.signal.throwIfAborted();
  }

  /** A station's farewell takes virtual time. */
  async end(): Promise<void> {
    this.#lifetime.end();
    if (this.#started.length > 0) await this.clock.run(Promise.allSettled(this.#started.map((one) => one.close())));
  }

  #handleOf(node: Node, loaded: () => void): SimulatedNode {
    const { stations, clock: simulation } = this;
    const { clock } = node;
    const lifetime = this.#lifetime;
    const zero = clock.reading(this.network.scenario.warmup);
    const adopt = <Station extends Closable>(station: Station): Station => {
      lifetime.signal.throwIfAborted();
      this.#started.push(station);
      return station;
    };
    const begun = <T>(result: T): T => {
      loaded();
      return result;
    };
    const guarded = (callback: () => unknown) => (): void =>
      void new Promise((resolve) => resolve(callback())).catch((error: unknown) => lifetime.end(asError(error)));
    return {
      name: node.name,
      ip: addressOf(node),
      interface: loopbackFor(node.mac, {
        clock,
        open: () => begun(stations.hostOf(node)),
        adopt: (station) => stations.follow(node, adopt(station)),
      }),
      get now() {
        return clock.now() - zero;
      },
      signal: lifetime.signal,
      ipOf: (other) => addressOf(this.#node(other)),
      startDevice: () => begun(simulation.paused(stations.startDevice(node).then(adopt))),
      startController: () => begun(simulation.paused(stations.startController(node).then(adopt))),
      sleep: (time) => begun(sleep(clock, parseDelay(time), lifetime.signal)),
      every(period, callback) {
        const stop = every(clock, parseDuration(period), "a program's timer", guarded(callback));
        lifetime.defer(stop);
        return begun(stop);
      },
      outsideTime: (work) => simulation.paused(work),
    };
  }
}
