// Sends each kind of packet that a connection needs through the rules, on paper.
import { ipToNumber } from "../../../../support/address.js";
import { quoted, shellWord } from "../../../../support/text.js";
import { EtherType } from "../../../../wire/ethernet.js";
import { RPC_PORT } from "../../../../wire/rpc.js";
import type { NetworkFacts } from "../facts.js";
import { type Judgement, ok, problem, warning } from "../verdict.js";
import { type Chain, fateIn, type Packet, type Span } from "./model.js";

interface Traffic extends Packet {
  what: string;
  /** Only some peers send it. */
  rare?: boolean;
}

const RPC: Span = [RPC_PORT, RPC_PORT];
const CLIENT: Span = [49_152, 65_535];
const ANY_ADDRESS: Span = [0, 2 ** 32 - 1];
const MAX_PEERS = 4;
const HOOKS = { inward: ["ingress", "prerouting", "input"], outward: ["output", "postrouting", "egress"] };

const exactly = (ip: string): Span => [ipToNumber(ip), ipToNumber(ip)];

function trafficOf({ port, needs }: NetworkFacts, own: Span, peer: Span): Traffic[] {
  const frame = (what: string, inward: boolean, fields: Packet["fields"]): Traffic => ({
    what: `${inward ? "incoming" : "outgoing"} ${what}`,
    inward,
    fields: { [inward ? "input" : "output"]: port.name, castType: "host", ...fields },
  });
  const udp = (what: string, inward: boolean, ours: Span, theirs: Span, state: string): Traffic =>
    frame(what, inward, {
      ...{ etherType: "ip", ipVersion: "ipv4", protocol: "udp", state },
      ...(inward
        ? { source: peer, destination: own, sourcePort: theirs, destinationPort: ours }
        : { source: own, destination: peer, sourcePort: ours, destinationPort: theirs }),
      ...{ sourceType: inward ? "unicast" : "local", destinationType: inward ? "local" : "unicast" },
    });
  const serving = [
    udp(`calls to UDP ${RPC_PORT}`, true, RPC, CLIENT, "new"),
    udp(`replies from UDP ${RPC_PORT}`, false, RPC, CLIENT, "established"),
    ...[true, false].map((inward) => frame("cyclic frames", inward, { etherType: String(EtherType.profinet) })),
  ];
  return [
    ...(needs.callsOnly ? [] : serving),
    udp(`calls to UDP ${RPC_PORT}`, false, CLIENT, RPC, "new"),
    udp(`replies to UDP ${CLIENT.join(" to ")}`, true, CLIENT, RPC, "established"),
    ...[true, false].map((inward) => frame("ARP", inward, { etherType: "arp" })),
    {
      ...udp("replies from another port than the one called, as Siemens PLCs send them", true, CLIENT, CLIENT, "new"),
      rare: true,
    },
  ];
}

function sees({ family, hook = "", devices }: Chain, { inward, fields }: Packet, { port }: NetworkFacts): boolean {
  if (!HOOKS[inward ? "inward" : "outward"].includes(hook) || devices?.includes(port.name) === false) return false;
  if (family === "netdev" || family === "bridge") return family === "netdev" || port.kind === "bridge";
  return family === "arp" ? fields.etherType === "arp" : family !== "ip6" && fields.etherType === "ip";
}

/** The command that puts a rule for our traffic at the top of a chain. */
function exemption({ tool, family, table, name }: Chain, { inward, fields }: Packet, port: string): string {
  const [side, end] = inward ? ["i", "d"] : ["o", "s"];
  const ports = `${RPC_PORT},${CLIENT.join(tool === "nft" ? "-" : ":")}`;
  if (tool !== "nft")
    return `sudo ${tool} -t ${shellWord(table)} -I ${name} -${side} ${shellWord(port)} -p udp -m multiport --${end}ports ${ports} -j ACCEPT`;
  // Cyclic frames leave with a priority tag.
  const cyclic = `meta protocol { 0x8892${inward ? "" : ", 0x8100"} } `;
  const arp = family === "arp" ? "" : "meta protocol arp ";
  const kind = fields.etherType === "ip" ? `udp ${end}port { ${ports} } ` : fields.etherType === "arp" ? arp : cyclic;
  const test = (["netdev", "bridge"].includes(family) ? "" : `${side}ifname "${port}" `) + kind;
  return `sudo nft ${shellWord(`insert rule ${family} ${table} ${name} ${test}accept`)}`;
}

export function judgeFirewall(facts: NetworkFacts): Judgement {
  const { firewall, needs, port } = facts;
  const ends = needs.own.flatMap(({ ip, netmask }): [Span, Span][] => {
    const first = (ipToNumber(ip) & ipToNumber(netmask)) >>> 0;
    const subnet: Span = [first, first + (~ipToNumber(netmask) >>> 0)];
    const peers = needs.peers?.map(exactly).filter(([peer]) => peer >= subnet[0] && peer <= subnet[1]);
    return (peers?.slice(0, MAX_PEERS) ?? [subnet]).map((peer) => [exactly(ip), peer]);
  });
  const traffic = (ends.length > 0 ? ends : [[ANY_ADDRESS, ANY_ADDRESS] as const]).flatMap(([own, peer]) =>
    trafficOf(facts, own, peer),
  );
  const blocks = traffic.flatMap((packet) =>
    firewall.chains
      .filter((chain) => sees(chain, packet, facts))
      .map((chain) => ({ chain, packet, ...fateIn(chain, firewall.chains, packet) }))
      // Before the address is known, any rule about some address "may" apply.
      .filter(({ droppedBy, mayPass }) => droppedBy.length > 0 && (ends.length > 0 || !mayPass)),
  );
  const certain = blocks.find(({ mayPass, packet }) => !mayPass && !packet.rare);
  const worst = certain ?? blocks[0];
  if (!worst) return firewall.unread ? { status: "unknown", ...firewall.unread } : ok("no firewall rule is in the way");
  const { chain, packet, droppedBy, mayPass } = worst;
  const verb = /\b([ds]nat|redirect)\b/i.test(droppedBy.at(-1)!) ? "rewrite" : "drop";
  const text =
    `the firewall ${mayPass ? `may ${verb}` : `${verb}s`} ${packet.what}: ` +
    `${quoted(droppedBy.at(-1)!)} in table ${chain.family} ${chain.table}, from chain ${chain.name}`;
  const fix = [...new Set(blocks.map((block) => exemption(block.chain, block.packet, port.name)))].join(" && ");
  return (certain ? problem : warning)(text, fix);
}
