// The computer's routes, rules and fixed neighbours.
import { hexToMac, netmaskOf, NO_ADDRESS } from "../../support/address.js";
import type { InterfaceAddress } from "../host.js";
import { errnoOf } from "./addon.js";
import {
  AF_INET,
  halfWordIn,
  ipBytes,
  ipIn,
  listOf,
  type Message,
  objectionTo,
  request,
  wordIn,
  words,
} from "./netlink.js";

export const Attribute = {
  ...{ destination: 1, source: 2, input: 3, output: 4, gateway: 5, priority: 6 },
  ...{ preferredSource: 7, table: 15, mark: 21 },
};
export const [UNICAST, GATEWAY_ON_LINK, ADDED_BY_KERNEL] = [1, 4, 2];
/** The "protocol" of our routes and rules. */
export const MARK = 0xd8;
const [LOCAL, LOCAL_TABLE] = [2, 255];
const Neighbour = { ip: 1, mac: 2, permanent: 0x80 };

export const tableOf = ({ attributes }: Message): number => wordIn(attributes[Attribute.table]);
export const isOurRule = ({ attributes }: Message): boolean => attributes[Attribute.mark]?.[0] === MARK;
export const protocolOf = ({ header }: Message): number => header[5]!;

export interface Route extends InterfaceAddress {
  gateway: string | undefined;
  interfaceIndex: number;
}

export function routeFrom({ header, attributes }: Message): Route {
  return {
    ip: ipIn(attributes[Attribute.destination]) ?? NO_ADDRESS,
    netmask: netmaskOf(header[1]!),
    gateway: ipIn(attributes[Attribute.gateway]),
    interfaceIndex: wordIn(attributes[Attribute.output]),
  };
}

/** Of all tables but ours and the kernel's list of local addresses. */
export function hostRoutes(): Route[] {
  return listOf("route").flatMap((route) =>
    protocolOf(route) === MARK || tableOf(route) === LOCAL_TABLE ? [] : routeFrom(route),
  );
}

/** The ranges of addresses that the computer's policy rules single out. */
export function rangesInRules(): InterfaceAddress[] {
  return listOf("rule").flatMap((rule) =>
    [Attribute.destination, Attribute.source].flatMap((type) => {
      const ip = isOurRule(rule) ? undefined : ipIn(rule.attributes[type]);
      return ip ? { ip, netmask: netmaskOf(rule.header[type]!) } : [];
    }),
  );
}

function lookUp(from: string, to: string, way: "input" | "output", index: number): Message | undefined {
  try {
    return request("get", "route", {
      header: Buffer.of(AF_INET, 32, 32),
      attributes: {
        [Attribute.destination]: ipBytes(to),
        [Attribute.source]: ipBytes(from),
        [Attribute[way]]: words(index),
      },
    });
  } catch (error) {
    if (!errnoOf(error)) throw error;
    return undefined;
  }
}

export interface Path {
  own: string;
  peer: string;
  /** Whether the peer's packets are taken when they arrive on our interface. */
  accepted: boolean;
  /** Undefined where ours do not leave through it. */
  reply: Route | undefined;
}

/** What the kernel would do with packets between two addresses. It sends none. */
export function pathBetween(own: string, peer: string, index: number): Path {
  const reply = lookUp(own, peer, "output", index);
  return {
    own,
    peer,
    accepted: lookUp(peer, own, "input", index)?.header[7] === LOCAL,
    reply: reply?.header[7] === UNICAST ? routeFrom(reply) : undefined,
  };
}

function permanentNeighbours(index: number): Message[] {
  return listOf("neighbour").filter(
    ({ header }) => wordIn(header, 4) === index && halfWordIn(header, 8) & Neighbour.permanent,
  );
}

/** The addresses for which the computer does not ask ARP. */
export function fixedNeighbours(index: number): { ip: string; mac: string }[] {
  return permanentNeighbours(index).map(({ attributes }) => ({
    ip: ipIn(attributes[Neighbour.ip])!,
    mac: hexToMac(attributes[Neighbour.mac]?.toString("hex") ?? ""),
  }));
}

/** Linux drops an interface's routes and fixed neighbours with its last address, even those that were there before. */
export function keepingRoutes(index: number, removeAddress: () => void): void {
  const routes = (): Message[] =>
    listOf("route").filter(
      (route) => routeFrom(route).interfaceIndex === index && ![ADDED_BY_KERNEL, MARK].includes(protocolOf(route)),
    );
  const neighbours = (): Message[] => permanentNeighbours(index);
  const before = { routes: routes(), neighbours: neighbours() };
  removeAddress();
  // A route that needed the address is refused. Those with a gateway may need the others first.
  const viaGateway = (route: Message): number => Number(routeFrom(route).gateway !== undefined);
  if (routes().length < before.routes.length)
    for (const { header, attributes } of before.routes.sort((a, b) => viaGateway(a) - viaGateway(b))) {
      const flags = words(wordIn(header, 8) & GATEWAY_ON_LINK);
      objectionTo("add", "route", { header: Buffer.concat([header.subarray(0, 8), flags]), attributes });
    }
  if (neighbours().length < before.neighbours.length)
    for (const neighbour of before.neighbours) objectionTo("add", "neighbour", neighbour);
}
