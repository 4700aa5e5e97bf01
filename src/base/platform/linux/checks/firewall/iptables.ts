// Reads what `iptables-save` prints. nft shows such rules without their matches.
import { ipToNumber, isIpv4 } from "../../../../support/address.js";
import {
  type Action,
  all,
  any,
  type Chain,
  covers,
  type Field,
  not,
  opensCall,
  type Rule,
  type Span,
} from "./model.js";

const FIELDS: Record<string, Field> = {
  ...{ "-i": "input", "-o": "output", "-p": "protocol", "-s": "source", "-d": "destination" },
  ...{ "--sport": "sourcePort", "--sports": "sourcePort", "--dport": "destinationPort" },
  ...{ "--dports": "destinationPort", "--state": "state", "--ctstate": "state", "--pkt-type": "castType" },
  ...{ "--src-type": "sourceType", "--dst-type": "destinationType", "--src-range": "source" },
  "--dst-range": "destination",
};
/** A few calls stay under any limit of rate. */
const IDLE = ["-m", "--comment", "--limit", "--limit-burst", "--invert", "--loose", "--validmark"];
const ACTIONS: Record<string, Action> = {
  ...{ ACCEPT: "accept", DROP: "drop", REJECT: "drop", RETURN: "return" },
  ...{ NFQUEUE: "unknown", QUEUE: "unknown" },
};
const TRANSLATIONS: Record<string, Action> = { DNAT: "drop", REDIRECT: "drop", SNAT: "unknown" };

function wantedIn(field: Field, word: string): Span | string | undefined {
  if (field === "input" || field === "output") return word.replace(/\+$/, "*");
  if (field.endsWith("Port")) {
    const [first, last = first] = word.split(":").map(Number);
    return [first!, last!];
  }
  if (field !== "source" && field !== "destination")
    return field === "castType" && word === "unicast" ? "host" : word.toLowerCase();
  const [, first = "", last, prefix = "32"] = /^([\d.]+)(?:-([\d.]+)|\/(\d+))?$/.exec(word) ?? [];
  if (!isIpv4(first)) return undefined;
  return [ipToNumber(first), last ? ipToNumber(last) : ipToNumber(first) + 2 ** (32 - Number(prefix)) - 1];
}

function ruleFrom(text: string): Rule | undefined {
  const tests: Rule["test"][] = [];
  const unquoted = text.replace(/"(\\.|[^"\\])*"/g, "text");
  for (const [, negated, option, value = ""] of unquoted.matchAll(/(?:^| )(! )?(-\S+)(?: ([^-!\s]\S*))?/g)) {
    // A target that is no chain, such as LOG, lets the packet go on, as an empty chain does.
    if (option === "-j" || option === "-g") {
      if (TRANSLATIONS[value]) tests.push(opensCall);
      const action = ACTIONS[value] ?? TRANSLATIONS[value] ?? { chain: value, returns: option === "-j" };
      return { text, action, test: (packet) => all(tests.map((test) => test(packet))) };
    }
    // Whether there is a route back is for the check of routes to say.
    if (option === "-m" && value === "rpfilter") tests.push(() => !unquoted.includes("--invert"));
    const field = FIELDS[option!];
    if (!field && !IDLE.includes(option!)) tests.push(() => undefined);
    if (!field) continue;
    const wanted = value.split(",").map((word) => wantedIn(field, word));
    tests.push(({ fields: { [field]: actual } }) => {
      const holds = actual !== undefined && any(wanted.map((one) => covers(one, actual)));
      return negated ? not(holds) : holds;
    });
  }
  return undefined;
}

export function iptablesChains(saved: string, tool: string): Chain[] {
  const chains = new Map<string, Chain>();
  let table = "";
  for (const line of saved.split("\n")) {
    if (line.startsWith("*")) table = line.slice(1);
    const [, name, policy] = /^:(\S+) (\S+)/.exec(line) ?? [];
    const hook = policy === "-" ? undefined : name?.toLowerCase();
    if (name)
      chains.set(`${table} ${name}`, {
        family: "ip",
        table,
        name,
        tool,
        hook,
        dropsByDefault: policy === "DROP",
        rules: [],
      });
    const [, chain, text] = /^-A (\S+) (.*)/.exec(line) ?? [];
    const rule = text && ruleFrom(text);
    if (rule) chains.get(`${table} ${chain}`)?.rules.push(rule);
  }
  return [...chains.values()];
}
