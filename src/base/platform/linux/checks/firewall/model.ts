// A firewall's rules, whichever tool wrote them, and what they would do to a packet.

/** Undefined where it cannot be told. */
export type Maybe = boolean | undefined;
export type Span = readonly [first: number, last: number];

/** A field that the packet lacks is absent, and then no test of it holds. One that is not known exactly is a span. */
export interface Packet {
  inward: boolean;
  fields: Partial<Record<Field, Span | string>>;
}

export type Field =
  | "input"
  | "output"
  | "etherType"
  | "ipVersion"
  | "protocol"
  | "source"
  | "destination"
  | "sourcePort"
  | "destinationPort"
  | "state"
  | "castType"
  | "sourceType"
  | "destinationType";

export type Action = "accept" | "drop" | "return" | "unknown" | { chain: string; returns: boolean };

export interface Rule {
  text: string;
  test: (packet: Packet) => Maybe;
  action: Action;
}

export interface Chain {
  family: string;
  table: string;
  name: string;
  /** The tool that owns it: nft, iptables or iptables-legacy. */
  tool: string;
  hook?: string;
  /** The interfaces of an ingress or egress hook. */
  devices?: string[];
  dropsByDefault: boolean;
  rules: Rule[];
}

const MAX_DEPTH = 16;
const MAX_STEPS = 100_000;

export const all = (results: Maybe[]): Maybe =>
  results.includes(false) ? false : results.includes(undefined) ? undefined : true;
export const any = (results: Maybe[]): Maybe => not(all(results.map(not)));
export const not = (result: Maybe): Maybe => (result === undefined ? undefined : !result);

/** A name that ends in `*` is a prefix. */
export function covers(wanted: Span | string | undefined, value: Span | string): Maybe {
  if (typeof wanted === "string" && typeof value === "string")
    return wanted.endsWith("*") ? value.startsWith(wanted.slice(0, -1)) : wanted === value;
  if (typeof wanted !== "object" || typeof value !== "object") return undefined;
  if (value[1] < wanted[0] || value[0] > wanted[1]) return false;
  return value[0] >= wanted[0] && value[1] <= wanted[1] ? true : undefined;
}

/** Addresses are translated at a conversation's first packet. Only calls matter: a reply's port is ours to choose. */
export function opensCall({ fields: { state, destinationPort } }: Packet): boolean {
  return state === "new" && typeof destinationPort === "object" && destinationPort[0] === destinationPort[1];
}

export interface Fate {
  mayPass: boolean;
  /** The rules that may drop it. */
  droppedBy: string[];
}

/** Follows a packet through a base chain, both ways at each test that cannot be told. */
export function fateIn(base: Chain, chains: readonly Chain[], packet: Packet): Fate {
  const fate: Fate = { mayPass: false, droppedBy: [] };
  const siblings = chains.filter(({ family, table, tool }) =>
    [family === base.family, table === base.table, tool === base.tool].every(Boolean),
  );
  let steps = 0;
  /** Returns whether the packet may come back from the chain. */
  const follow = (chain: Chain | undefined, depth: number): boolean => {
    let comesBack = false;
    for (const { test, action, text } of chain?.rules ?? []) {
      const beyondLimit = ++steps > MAX_STEPS || depth > MAX_DEPTH;
      const holds = beyondLimit || test(packet);
      if (holds === false) continue;
      let goesOn = false;
      if (beyondLimit || action === "unknown" || action === "drop") fate.droppedBy.push(text);
      if (beyondLimit || action === "unknown" || action === "accept") fate.mayPass = true;
      else if (action === "return") comesBack = true;
      else if (action !== "drop") {
        const target = siblings.find(({ name }) => name === action.chain);
        const returned = follow(target, depth + 1);
        if (action.returns) goesOn = returned;
        else comesBack ||= returned;
      }
      if (holds && !goesOn) return comesBack;
    }
    return true;
  };
  if (follow(base, 0)) {
    if (base.dropsByDefault) fate.droppedBy.push("policy drop");
    else fate.mayPass = true;
  }
  return fate;
}
