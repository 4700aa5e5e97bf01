// This computer as a station. It only listens to LLDP: announcing itself could upset a PLC that checks its neighbours.
import { speedWords } from "../../base/model/port-speed.js";
import { sleep } from "../../base/platform/clock.js";
import type { Context } from "../../base/platform/context.js";
import type { Link, LinkState } from "../../base/platform/host.js";
import { Port } from "../../base/platform/port.js";
import { formatIpSettings } from "../../base/support/address.js";
import { LLDP_MAC } from "../../base/wire/lldp.js";
import { valueOf } from "../../base/wire/schema.js";
import { mauTypeOf } from "../../protocols/lldp/agent.js";
import { macAsName, neighbourFrom, portName } from "../../protocols/lldp/neighbour.js";
import type { SurveyedPort, SurveyingComputer } from "./api.js";

export type Heard = NonNullable<SurveyedPort["neighbour"]>;

/** PROFINET stations announce themselves every five seconds. */
const LISTEN_MS = 5300;
const MAX_NEIGHBOURS = 256;

class Listener {
  readonly #heard = new Map<string, { neighbour: Heard; until: number }>();
  /** When every neighbour has had its turn. */
  completeAt: number;

  constructor(
    private readonly context: Context,
    readonly link: Link,
  ) {
    const { clock, lifetime } = context;
    this.completeAt = clock.now() + LISTEN_MS;
    link.join(LLDP_MAC);
    const port = link === context.port.link ? context.port : new Port(link, context.log);
    lifetime.defer(
      port.on("lldp", ({ destination, source, lldp }) => {
        if (destination !== LLDP_MAC || (!this.#heard.has(source) && this.neighbours().length >= MAX_NEIGHBOURS))
          return;
        const { station, port, mac } = neighbourFrom(source, lldp);
        const until = clock.now() + valueOf(lldp, "timeToLive")! * 1000;
        this.#heard.set(source, { neighbour: { station, port, mac }, until });
      }),
    );
    lifetime.defer(
      link.stateChanged.subscribe(() => {
        this.#heard.clear();
        this.completeAt = clock.now() + LISTEN_MS;
      }),
    );
  }

  neighbours(): Heard[] {
    for (const [mac, { until }] of this.#heard) if (until <= this.context.clock.now()) this.#heard.delete(mac);
    return [...this.#heard.values()].map(({ neighbour }) => neighbour);
  }
}

function speedOf(state: LinkState): string | undefined {
  if (!state.up || state.speed === undefined) return undefined;
  return state.speed > 1000 ? `${state.speed / 1000} Gbit/s` : speedWords(mauTypeOf(state));
}

const listeners = new WeakMap<Context, Listener[]>();

/** It goes on until the station closes, so only the first survey has to wait for it. */
export function listenForNeighbours(context: Context): Listener[] {
  if (!listeners.has(context))
    listeners.set(
      context,
      context.host.ports().map((link) => new Listener(context, link)),
    );
  return listeners.get(context)!;
}

/** With all that each of its ports has heard. */
export async function surveyComputer(context: Context): Promise<{ computer: SurveyingComputer; heard: Heard[][] }> {
  const { clock, host, port } = context;
  const all = listenForNeighbours(context);
  const left = Math.max(0, ...all.map(({ link, completeAt }) => (link.state.up ? completeAt - clock.now() : 0)));
  if (left > 0) await sleep(clock, left, context.lifetime.signal);
  const heard = all.map((listener) => listener.neighbours());
  const ports = all.map(({ link }, at): SurveyedPort => {
    const { inErrors, outErrors, inDiscards, outDiscards } = link.counters();
    return {
      number: at + 1,
      name: portName(at + 1),
      up: link.state.up,
      mauType: mauTypeOf(link.state),
      speed: speedOf(link.state),
      neighbour: heard[at]!.length === 1 ? heard[at]![0] : undefined,
      counters: { value: { inErrors, outErrors, inDiscards, outDiscards } },
    };
  });
  const addresses = host.addresses().map(formatIpSettings);
  return {
    computer: {
      id: macAsName(port.mac),
      interface: port.link.name,
      mac: port.mac,
      portMacs: all.map(({ link }) => link.mac),
      addresses,
      ports,
    },
    heard,
  };
}
