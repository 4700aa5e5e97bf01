// Sends what a ring passes from one port of a bridge to the other through the rules, on paper.
import { quoted, shellWord } from "../../../../support/text.js";
import { EtherType } from "../../../../wire/ethernet.js";
import { MRP_ETHER_TYPE } from "../../../../wire/mrp.js";
import { type Judgement, problem, warning } from "../verdict.js";
import { type Chain, fateIn, type Packet } from "./model.js";
import type { Firewall } from "./read.js";

const TRAFFIC = [
  { what: "MRP frames", etherType: MRP_ETHER_TYPE, castType: "multicast" },
  { what: "cyclic frames", etherType: EtherType.profinet, castType: "other" },
];

function sees({ family, hook = "", devices }: Chain, input: string, output: string): boolean {
  if (family === "bridge") return ["prerouting", "forward", "postrouting"].includes(hook);
  return family === "netdev" && hook !== "" && devices?.includes(hook === "ingress" ? input : output) !== false;
}

/** Undefined where nothing is in the way. */
export function judgePassage({ chains }: Firewall, ports: readonly string[]): Judgement | undefined {
  const blocks = TRAFFIC.flatMap(({ what, etherType, castType }) =>
    [ports, ports.toReversed()].flatMap(([input = "", output = ""]) => {
      const packet: Packet = { inward: true, fields: { input, output, castType, etherType: String(etherType) } };
      return chains
        .filter((chain) => sees(chain, input, output))
        .map((chain) => ({ what, etherType, chain, ...fateIn(chain, chains, packet) }))
        .filter(({ droppedBy }) => droppedBy.length > 0);
    }),
  );
  const worst = blocks.find(({ mayPass }) => !mayPass) ?? blocks[0];
  if (!worst) return undefined;
  const { what, chain, droppedBy, mayPass } = worst;
  const text =
    `the firewall ${mayPass ? "may drop" : "drops"} a ring's ${what} between ${ports.join(" and ")}: ` +
    `${quoted(droppedBy.at(-1)!)} in table ${chain.family} ${chain.table}, from chain ${chain.name}`;
  const exemptions = blocks.map(({ etherType, chain: { family, table, name } }) => {
    const rule = `insert rule ${family} ${table} ${name} meta protocol 0x${etherType.toString(16)} accept`;
    return `sudo nft ${shellWord(rule)}`;
  });
  return (mayPass ? warning : problem)(text, [...new Set(exemptions)].join(" && "));
}
