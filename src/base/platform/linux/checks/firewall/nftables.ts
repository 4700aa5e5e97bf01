// Reads what `nft --json list ruleset` prints.
import { ipToNumber, isIpv4 } from "../../../../support/address.js";
import type { Packet, Rule, Span } from "./model.js";
import { type Action, all, any, type Chain, covers, type Field, type Maybe, not, opensCall } from "./model.js";

type Json = Record<string, unknown>;
interface Named {
  family: string;
  table: string;
  name: string;
}

export interface NftEntry {
  chain?: Named & { hook?: string; policy?: string; handle: number };
  rule?: Omit<Named, "name"> & { chain: string; handle: number; expr: Json[] };
  set?: Named & { elem?: unknown[] };
  map?: Named & { elem?: unknown[] };
}

const FIELDS: Record<string, Field> = {
  ...{ "meta iif": "input", "meta iifname": "input", "meta oif": "output", "meta oifname": "output" },
  ...{ "meta protocol": "etherType", "ether type": "etherType", "meta nfproto": "ipVersion" },
  ...{ "meta l4proto": "protocol", "ip protocol": "protocol", "ip saddr": "source", "ip daddr": "destination" },
  ...{ "udp sport": "sourcePort", "th sport": "sourcePort", "udp dport": "destinationPort" },
  ...{ "th dport": "destinationPort", "ct state": "state", "meta pkttype": "castType" },
  ...{ "fib saddr type": "sourceType", "fib daddr type": "destinationType" },
};
/** Headers that none of our packets has, and the mark of a translation, which is judged where it is made. */
const FOREIGN = /^((tcp|icmp|icmpv6|igmp|ip6|sctp|dccp|udplite|esp|ah|gre|comp) |ct status)/;
const ALIASES: Partial<Record<Field, Record<string, string>>> = {
  etherType: { 2048: "ip", 2054: "arp" },
  protocol: { 17: "udp" },
  castType: { unicast: "host" },
};
/** Statements that neither test nor decide. */
const IDLE = ["counter", "log", "mangle", "notrack", "set", "ct helper", "flow", "dup"];

const json = (value: unknown): Json => Object(value) as Json;

function nameOf(expression: unknown): string {
  const [[kind, details] = []] = Object.entries(json(expression));
  const { key, protocol, field, flags, result } = json(details);
  return (kind === "payload" ? [protocol, field] : kind === "fib" ? [kind, flags, result] : [kind, key]).join(" ");
}

function numberOf(value: unknown): number {
  return typeof value === "string" && isIpv4(value) ? ipToNumber(value) : Number(value);
}

function spanOf(value: unknown): Span | undefined {
  const { prefix, range } = json(value) as { prefix?: { addr: string; len: number }; range?: [unknown, unknown] };
  const [first, last] = prefix
    ? [numberOf(prefix.addr), numberOf(prefix.addr) + 2 ** (32 - prefix.len) - 1]
    : (range ?? [value, value]).map(numberOf);
  return Number.isNaN(first! + last!) ? undefined : [first!, last!];
}

class Table {
  constructor(private readonly sets: Map<string, unknown[]>) {}

  /** A rule with a verdict map becomes one for each of its entries. */
  rulesOf(statements: Json[], text: string): Rule[] {
    const tests: Rule["test"][] = [];
    const rule = (action: Action, ...more: Rule["test"][]): Rule => ({
      text,
      action,
      test: (packet) => all([...tests, ...more].map((test) => test(packet))),
    });
    for (const statement of statements) {
      const action = actionOf(statement);
      if (action) return [rule(action)];
      if ("dnat" in statement || "redirect" in statement) return [rule("drop", opensCall)];
      if ("snat" in statement) return [rule("unknown", opensCall)];
      const { match, vmap, limit } = statement as Record<string, Json | undefined>;
      if (vmap)
        return (this.#elementsOf(vmap.data) ?? []).map((entry) => {
          const [key, verdict] = entry as [unknown, Json];
          return rule(actionOf(verdict) ?? "unknown", (packet) => this.#equals(vmap.key, key, packet));
        });
      if (match) tests.push((packet) => this.#holds(match, packet));
      // A few calls stay under any limit of rate.
      else if (limit) tests.push(() => !limit.inv);
      else if (!IDLE.some((name) => name in statement)) tests.push(() => undefined);
    }
    return [];
  }

  #elementsOf(value: unknown): unknown[] | undefined {
    if (typeof value === "string" && value.startsWith("@")) return this.sets.get(value.slice(1));
    const elements = json(value).set ?? value;
    return Array.isArray(elements) ? elements : undefined;
  }

  #holds({ op, left, right }: Json, packet: Packet): Maybe {
    const name = nameOf(left);
    const field = FIELDS[name];
    if (FOREIGN.test(name) || (field && packet.fields[field] === undefined)) return false;
    // Whether there is a route back is for the check of routes to say.
    if (/^fib saddr.* oif$/.test(name) && [false, true, 0, "0"].includes(right as boolean))
      return (right === true) === (op !== "!=");
    if (op === "==" || op === "in") return this.#equals(left, right, packet);
    if (op === "!=") return not(this.#equals(left, right, packet));
    const bound = numberOf(right);
    const spans = { "<": [0, bound - 1], "<=": [0, bound], ">": [bound + 1, Infinity], ">=": [bound, Infinity] };
    return op === "<" || op === "<=" || op === ">" || op === ">="
      ? this.#equals(left, { range: spans[op] }, packet)
      : undefined;
  }

  #equals(left: unknown, right: unknown, packet: Packet): Maybe {
    const elements = this.#elementsOf(right);
    if (elements) return any(elements.map((element) => this.#equals(left, element, packet)));
    if (json(right).elem) return this.#equals(left, json(json(right).elem).val, packet);
    const [parts, values] = [json(left).concat, json(right).concat];
    if (Array.isArray(parts) && Array.isArray(values))
      return all(parts.map((part, at) => this.#equals(part, values[at], packet)));
    const name = nameOf(left);
    const field = FIELDS[name];
    if (!field) return FOREIGN.test(name) ? false : undefined;
    const value = packet.fields[field];
    if (value === undefined) return false;
    if (typeof value !== "string") return covers(spanOf(right), value);
    const word = typeof right === "string" || typeof right === "number" ? String(right) : undefined;
    return covers(word && (ALIASES[field]?.[word] ?? word), value);
  }
}

function actionOf(statement: Json): Action | undefined {
  if ("accept" in statement) return "accept";
  if ("drop" in statement || "reject" in statement) return "drop";
  if ("return" in statement) return "return";
  if ("queue" in statement || "fwd" in statement || json(statement.xt).type === "target") return "unknown";
  const { target } = json(statement.jump ?? statement.goto);
  return typeof target === "string" ? { chain: target, returns: "jump" in statement } : undefined;
}

/** The lines of `nft --handle list ruleset` by "family table handle". A chain's has the line with its hook. */
function linesIn(listing: string): Map<string, string> {
  const lines = new Map<string, string>();
  let table = "";
  listing.split("\n").forEach((line, at, others) => {
    const [, text = "", handle] = /^\s*(.*) # handle (\d+)$/.exec(line) ?? [];
    if (text.startsWith("table ")) table = text.split(" ").slice(1, 3).join(" ");
    else if (handle) lines.set(`${table} ${handle}`, text.startsWith("chain ") ? others[at + 1]! : text);
  });
  return lines;
}

/** `listing` is the same rules as text. It has their wording, and the interfaces that some versions leave out of JSON. */
export function nftablesChains(entries: readonly NftEntry[], listing: string): Chain[] {
  const lines = linesIn(listing);
  const sets = new Map<string, Map<string, unknown[]>>();
  const setsOf = ({ family, table }: Omit<Named, "name">): Map<string, unknown[]> =>
    sets.get(`${family} ${table}`) ?? sets.set(`${family} ${table}`, new Map()).get(`${family} ${table}`)!;
  const chains = new Map<string, Chain>();
  for (const { chain, set, map } of entries) {
    const named = set ?? map;
    if (named) setsOf(named).set(named.name, named.elem ?? []);
    if (!chain) continue;
    const { family, table, name, hook, policy, handle } = chain;
    const devices = / devices? (?:= \{(.*)\}|(\S+))/.exec(lines.get(`${family} ${table} ${handle}`) ?? "");
    chains.set(`${family} ${table} ${name}`, {
      ...{ family, table, name, hook, tool: "nft", dropsByDefault: policy === "drop", rules: [] },
      devices: (devices?.[1] ?? devices?.[2])?.match(/[^\s",]+/g) ?? undefined,
    });
  }
  for (const { rule } of entries) {
    if (!rule) continue;
    const text = lines.get(`${rule.family} ${rule.table} ${rule.handle}`) ?? `handle ${rule.handle}`;
    const rules = new Table(setsOf(rule)).rulesOf(rule.expr, text);
    chains.get(`${rule.family} ${rule.table} ${rule.chain}`)?.rules.push(...rules);
  }
  return [...chains.values()];
}
