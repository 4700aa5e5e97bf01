// Finds the rules that are in force. Starting a tool stalls the process, so that is done only when they have changed.
import { existsSync } from "node:fs";
import { errnoOf } from "../../addon.js";
import { askNftables, textIn, wordIn } from "../../netlink.js";
import { TABLE_PREFIX } from "../../ring/rules.js";
import { file, tool } from "../system.js";
import { iptablesChains } from "./iptables.js";
import type { Chain } from "./model.js";
import { nftablesChains, type NftEntry } from "./nftables.js";

export interface Firewall {
  chains: Chain[];
  /** Why some rules could not be read. */
  unread?: { text: string; fix?: string };
}

const [GET_TABLES, GET_GENERATION] = [1, 16];
const [TABLE_NAME, GENERATION] = [1, 1];
const IPTABLES_TABLES = ["filter", "mangle", "raw", "nat", "security"];
const LEGACY_TABLES = "/proc/self/net/ip_tables_names";
/** The older iptables does not say when its rules change. */
const LEGACY_FRESH_MS = 10_000;

/** Our own rules block a port on purpose. */
const isRingTable = (name: string): boolean => name.startsWith(TABLE_PREFIX);

async function readNftables(tables: string[]): Promise<Firewall> {
  const [json, listing, saved] = await Promise.all([
    tool("nft", "--json", "list", "ruleset"),
    tool("nft", "--handle", "--stateless", "--terse", "list", "ruleset"),
    tables.some((name) => IPTABLES_TABLES.includes(name)) ? tool("iptables-nft-save") : undefined,
  ]);
  // A table of nft's own making may have such a name too. iptables then lists it without its chains, or not at all.
  const fromIptables = iptablesChains(saved?.output ?? "", "iptables-nft");
  const sameChain = (one: Chain) => (other: Chain) =>
    one.family === other.family && one.table === other.table && one.name === other.name;
  if (!json?.ok) {
    const complete = saved?.ok && tables.every((name) => fromIptables.some(({ table }) => table === name));
    const unread = json
      ? { text: "nft cannot list the firewall's rules, or they are over 4 MiB" }
      : { text: "there are firewall rules, and reading them needs nft", fix: "sudo apt-get install nftables" };
    return { chains: fromIptables, unread: complete ? undefined : unread };
  }
  const fromNft = nftablesChains((JSON.parse(json.output) as { nftables: NftEntry[] }).nftables, listing?.output ?? "");
  const foreign = new Set(
    fromNft.filter((chain) => chain.family === "ip" && !fromIptables.some(sameChain(chain))).map(({ table }) => table),
  );
  const byIptables = fromIptables.filter(({ table }) => !foreign.has(table));
  return { chains: [...fromNft.filter((chain) => !byIptables.some(sameChain(chain))), ...byIptables] };
}

async function readLegacy(): Promise<Firewall> {
  const saved = await tool("iptables-legacy-save");
  return saved?.ok
    ? { chains: iptablesChains(saved.output, "iptables-legacy") }
    : { chains: [], unread: { text: "there are rules of iptables-legacy, and reading them needs root and that tool" } };
}

const latest = new Map<string, { version: number; rules: Promise<Firewall> }>();

function unlessKnown(kind: string, version: number, read: () => Promise<Firewall>): Promise<Firewall> {
  if (latest.get(kind)?.version !== version) latest.set(kind, { version, rules: read() });
  return latest.get(kind)!.rules;
}

async function currentNftables(): Promise<Firewall> {
  try {
    const tables = askNftables(GET_TABLES, true).map((table) => textIn(table[TABLE_NAME]));
    if (tables.every(isRingTable)) return { chains: [] };
    const generation = wordIn(askNftables(GET_GENERATION, false)[0]?.[GENERATION]);
    return await unlessKnown("nftables", generation, () => readNftables(tables));
  } catch (error) {
    if (!errnoOf(error)) throw error;
    // Any other objection says that this kernel has no nftables.
    return { chains: [], unread: errnoOf(error) === "EPERM" ? { text: "reading the firewall needs root" } : undefined };
  }
}

export async function readFirewall(): Promise<Firewall> {
  const period = Math.floor(performance.now() / LEGACY_FRESH_MS);
  const legacyTables = file(LEGACY_TABLES);
  const parts = await Promise.all([
    currentNftables(),
    ...(legacyTables ? [unlessKnown("legacy", period, readLegacy)] : []),
  ]);
  if (legacyTables === undefined && existsSync(LEGACY_TABLES))
    parts.push({ chains: [], unread: { text: "only root can see whether there are rules of iptables-legacy" } });
  const chains = parts.flatMap((part) => part.chains).filter(({ table }) => !isRingTable(table));
  return { chains, unread: parts.find(({ unread }) => unread)?.unread };
}
