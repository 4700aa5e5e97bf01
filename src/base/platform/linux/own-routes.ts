// The routes of a station's address: a table of its own, and a subnet route that gives way to the computer's.
import { type IpSettings, ipToNumber, NO_ADDRESS, numberToIp, prefixOf, sameSubnet } from "../../support/address.js";
import type { InterfaceAddress } from "../host.js";
import { holderOf, Lock } from "./locks.js";
import { AF_INET, type Attributes, ipBytes, listOf, type Message, objectionTo, wordIn, words } from "./netlink.js";
import {
  ADDED_BY_KERNEL,
  Attribute,
  GATEWAY_ON_LINK,
  isOurRule,
  MARK,
  protocolOf,
  routeFrom,
  tableOf,
  UNICAST,
} from "./routes.js";

/** Above any network manager's, so that the computer goes on reaching a subnet of the same number as it did. */
export const SUBNET_METRIC = 34_964;
const Scope = { everywhere: 0, link: 253 };
const [TO_TABLE, MAIN_TABLE, FIRST_TABLE] = [1, 254, 34_964_000];
/** The main table's rule has 32766. */
const Priority = { first: 100, last: 32_768 };
/** Anything wider is a default route, or a VPN's half of one. */
const WIDEST_NETWORK = 8;

const lockName = (table: number): string => `table/${table}`;
const priorityOf = ({ attributes }: Message): number => wordIn(attributes[Attribute.priority]);

/** One look at the kernel, which many stations can share. */
export interface Routing {
  readonly rules: readonly Message[];
  /** Those of the main table that are not a station's. */
  readonly networks: readonly (InterfaceAddress & { interfaceIndex: number })[];
}

export function readRouting(): Routing {
  const hosts = listOf("route").filter((route) => tableOf(route) === MAIN_TABLE && priorityOf(route) !== SUBNET_METRIC);
  const networks = hosts.map(routeFrom).filter(({ netmask }) => prefixOf(netmask) >= WIDEST_NETWORK);
  return { rules: listOf("rule"), networks };
}

function subnetRoute({ ip, netmask }: InterfaceAddress, protocol: number, attributes: Attributes): Message {
  return {
    header: Buffer.of(AF_INET, prefixOf(netmask), 0, 0, 0, protocol, Scope.link, UNICAST),
    attributes: { [Attribute.destination]: ipBytes(numberToIp(ipToNumber(ip) & ipToNumber(netmask))), ...attributes },
  };
}

/** A longer prefix wins whatever its metric, so our subnet would take a part of such a network away. */
export function cutsIntoNetwork({ ip, netmask }: InterfaceAddress, index: number, { networks }: Routing): boolean {
  return networks.some(
    (wider) =>
      wider.interfaceIndex !== index &&
      prefixOf(wider.netmask) < prefixOf(netmask) &&
      sameSubnet(ip, wider.ip, wider.netmask),
  );
}

/** The route that the kernel adds to the main table along with our address. */
export function changeSubnetRoute(verb: "add" | "delete", address: InterfaceAddress, index: number): void {
  const attributes = {
    [Attribute.table]: words(MAIN_TABLE),
    [Attribute.output]: words(index),
    [Attribute.priority]: words(SUBNET_METRIC),
    [Attribute.preferredSource]: ipBytes(address.ip),
  };
  objectionTo(verb, "route", subnetRoute(address, ADDED_BY_KERNEL, attributes));
}

/**
 * A rule that is added without a priority, as by wg-quick, is numbered just ahead of the first, which may be ours.
 * We step ahead of those. A rule that was given an earlier number on purpose stays ahead.
 */
function aheadOfNewcomers(priority: number, rules: Message[]): number {
  const foreign = new Set(rules.filter((rule) => !isOurRule(rule)).map(priorityOf));
  const ours = new Set(rules.filter(isOurRule).map(priorityOf));
  for (let at = priority - 1; at > 1 && (foreign.has(at) || ours.has(at) || at === priority); at--)
    if (foreign.has(at)) priority = at - 1;
  return priority;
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
  #priority = Priority.first;
  /** Those of an earlier holder of the number. They are gone, but a shared look at the kernel still has them. */
  readonly #dropped: WeakSet<Message>;

  constructor({ rules }: Routing) {
    while (!this.#lock.take(lockName(this.#number))) this.#number++;
    const leftovers = rules.filter((rule) => this.#owns(rule));
    if (leftovers.length > 0) this.clear();
    this.#dropped = new WeakSet(leftovers);
  }

  /**
   * Adds whatever is missing, and returns the kernel's objection if it has one. An address that the host uses too
   * keeps the host's routes, and gets ours only for where those do not lead.
   */
  fill(settings: IpSettings, index: number, shared: boolean, routing: Routing): string | undefined {
    const rules = routing.rules.filter((rule) => !this.#dropped.has(rule));
    const table = { [Attribute.table]: words(this.#number) };
    const onPort = { ...table, [Attribute.output]: words(index) };
    const routes = [subnetRoute(settings, MARK, onPort)];
    if (settings.gateway !== NO_ADDRESS)
      routes.push({
        header: Buffer.concat([
          Buffer.of(AF_INET, 0, 0, 0, 0, MARK, Scope.everywhere, UNICAST),
          words(GATEWAY_ON_LINK),
        ]),
        attributes: { ...onPort, [Attribute.gateway]: ipBytes(settings.gateway) },
      });
    const objections = routes.map((route) => objectionTo("add", "route", route));
    this.#priority = aheadOfNewcomers(this.#priority, rules);
    const priority = shared ? Priority.last : this.#priority;
    const present = rules.filter((rule) => this.#owns(rule));
    if (!present.some((rule) => priorityOf(rule) === priority)) {
      const attributes = {
        ...table,
        [Attribute.source]: ipBytes(settings.ip),
        [Attribute.priority]: words(priority),
        [Attribute.mark]: Buffer.of(MARK),
      };
      objections.push(
        objectionTo("add", "rule", { header: Buffer.of(AF_INET, 0, 32, 0, 0, 0, 0, TO_TABLE), attributes }),
      );
    }
    for (const rule of present) if (priorityOf(rule) !== priority) objectionTo("delete", "rule", rule);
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

  #owns(rule: Message): boolean {
    return isOurRule(rule) && tableOf(rule) === this.#number;
  }
}
