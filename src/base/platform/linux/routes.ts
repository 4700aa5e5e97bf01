// The computer's routes, and the table of our own through which a station's address sends.
import { type IpSettings, ipToNumber, netmaskOf, NO_ADDRESS, numberToIp, prefixOf } from "../../support/address.js";
import type { InterfaceAddress } from "../host.js";
import { errnoOf } from "./addon.js";
import { holderOf, Lock } from "./locks.js";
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

const Attribute = { destination: 1, source: 2, input: 3, output: 4, gateway: 5, priority: 6, table: 15, mark: 21 };
const Scope = { everywhere: 0, link: 253 };
const [UNICAST, LOCAL, TO_TABLE] = [1, 2, 1];
const [GATEWAY_ON_LINK, PERMANENT_NEIGHBOUR] = [4, 0x80];
const [ADDED_BY_KERNEL, LOCAL_TABLE] = [2, 255];
/** The "protocol" of our routes and rules. */
const MARK = 0xd8;
const FIRST_TABLE = 34_964_000;
/** The main table's rule has 32766. */
const Priority = { first: 100, last: 32_768 };

const tableOf = ({ attributes }: Message): number => wordIn(attributes[Attribute.table]);
const isOurRule = ({ attributes }: Message): boolean => attributes[Attribute.mark]?.[0] === MARK;
const protocolOf = ({ header }: Message): number => header[5]!;
const lockName = (table: number): string => `table/${table}`;

export interface Route extends InterfaceAddress {
  gateway: string | undefined;
  interfaceIndex: number;
}

function routeFrom({ header, attributes }: Message): Route {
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

/** Linux drops an interface's routes and fixed neighbours with its last address, even those that were there before. */
export function keepingRoutes(index: number, removeAddress: () => void): void {
  const routes = (): Message[] =>
    listOf("route").filter(
      (route) => routeFrom(route).interfaceIndex === index && ![ADDED_BY_KERNEL, MARK].includes(protocolOf(route)),
    );
  const neighbours = (): Message[] =>
    listOf("neighbour").filter(
      ({ header }) => wordIn(header, 4) === index && halfWordIn(header, 8) & PERMANENT_NEIGHBOUR,
    );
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

function dropTables(chosen: (table: number) => boolean): void {
  for (const rule of listOf("rule")) if (isOurRule(rule) && chosen(tableOf(rule))) objectionTo("delete", "rule", rule);
  for (const route of listOf("route"))
    if (protocolOf(route) === MARK && chosen(tableOf(route))) objectionTo("delete", "route", route);
}

export function dropLeftoverTables(): void {
  dropTables((table) => holderOf(lockName(table)) === undefined);
}

/** Packets from one address use this table, so that they find the station's subnet and router whatever the host's routes say. */
export class OwnTable {
  readonly #lock = new Lock();
  #number = FIRST_TABLE;

  constructor() {
    while (!this.#lock.take(lockName(this.#number))) this.#number++;
    if (this.#hasRule) this.clear();
  }

  /**
   * Adds whatever is missing, and returns the kernel's objection if it has one. An address that the host uses too
   * keeps the host's routes, and gets ours only for where those do not lead.
   */
  fill({ ip, netmask, gateway }: IpSettings, index: number, shared: boolean): string | undefined {
    const table = { [Attribute.table]: words(this.#number) };
    const route = (prefix: number, scope: number, flags: number, attributes: Message["attributes"]): Message => ({
      header: Buffer.concat([Buffer.of(AF_INET, prefix, 0, 0, 0, MARK, scope, UNICAST), words(flags)]),
      attributes: { ...table, [Attribute.output]: words(index), ...attributes },
    });
    const subnet = ipBytes(numberToIp(ipToNumber(ip) & ipToNumber(netmask)));
    const routes = [route(prefixOf(netmask), Scope.link, 0, { [Attribute.destination]: subnet })];
    if (gateway !== NO_ADDRESS)
      routes.push(route(0, Scope.everywhere, GATEWAY_ON_LINK, { [Attribute.gateway]: ipBytes(gateway) }));
    const objections = routes.map((one) => objectionTo("add", "route", one));
    if (!this.#hasRule) {
      const attributes = {
        ...table,
        [Attribute.source]: ipBytes(ip),
        [Attribute.priority]: words(shared ? Priority.last : Priority.first),
        [Attribute.mark]: Buffer.of(MARK),
      };
      objections.push(
        objectionTo("add", "rule", { header: Buffer.of(AF_INET, 0, 32, 0, 0, 0, 0, TO_TABLE), attributes }),
      );
    }
    // An interface that is switched off or gone takes no routes, and will tell us when it is back.
    return objections.find((errno) => errno && !["EEXIST", "ENETDOWN", "ENODEV"].includes(errno));
  }

  clear(): void {
    dropTables((table) => table === this.#number);
  }

  close(): void {
    this.clear();
    this.#lock.release();
  }

  get #hasRule(): boolean {
    return listOf("rule").some((rule) => tableOf(rule) === this.#number);
  }
}
