// Which node of a scenario an address belongs to.
import { BROADCAST_MAC, ZERO_MAC } from "../../base/support/address.js";
import { isAddressOf } from "../analysis/connections.js";
import { FURTHER_SENDERS } from "./flow-sorter.js";
import { macsOf } from "./network.js";
import type { FlowProtocol } from "./protocols.js";
import type { Scenario, TrafficSettings } from "./scenario.js";
import { isForGroup } from "./traffic-frames.js";

/** The frames of one protocol from one node to another. */
export interface Route {
  protocol: FlowProtocol;
  from: string;
  to: string;
}

/** No station can have these names. */
export const [TO_ALL, TO_UNKNOWN] = ["(all)", "(unknown)"];

export const routeKey = ({ protocol, from, to }: Route): string => `${protocol} ${from} ${to}`;

export function routeOfTraffic({ protocol, from, to }: TrafficSettings): Route {
  return { protocol, from, to: to === undefined || isForGroup(protocol) ? TO_ALL : to };
}

export class Naming {
  readonly #nodes: Map<string, string>;

  constructor(private readonly scenario: Scenario) {
    this.#nodes = new Map([...macsOf(scenario)].map(([name, mac]) => [mac, name]));
  }

  /** By the `mac` of a node, or else by the name that the station has in the capture. */
  route(protocol: FlowProtocol, from: string, to: string, nameOf?: (mac: string) => string | undefined): Route {
    const node = (mac: string): string => this.#nodes.get(mac) ?? this.#guess(mac, nameOf?.(mac));
    return {
      protocol,
      from: from === FURTHER_SENDERS && !this.#nodes.has(from) ? "(others)" : node(from),
      to: to === BROADCAST_MAC ? TO_ALL : to === ZERO_MAC ? TO_UNKNOWN : node(to),
    };
  }

  #guess(mac: string, name: string | undefined): string {
    const lowered = name?.toLowerCase();
    if (lowered !== undefined && Object.hasOwn(this.scenario.nodes, lowered)) return lowered;
    return [...this.#nodes].findLast(([station]) => isAddressOf(station, mac))?.[1] ?? name ?? mac;
  }
}
