// Whether an interface can be in a ring.
import { Lifetime } from "../../../support/lifetime.js";
import { quoted } from "../../../support/text.js";
import { MRP_ETHER_TYPE } from "../../../wire/mrp.js";
import type { RingSupport } from "../../ring.js";
import { addon } from "../addon.js";
import { memberFilter } from "../filters.js";
import { describeInterface } from "../interfaces.js";
import { LinuxLink } from "../link.js";
import { holderOf, ringLockName } from "../locks.js";
import { LinuxRingGate } from "./gate.js";
import { PLAIN_NAME, tableOf } from "./rules.js";
import { countRules, hasNft } from "./table.js";

interface RingObstacle {
  text: string;
  fix?: string;
}

const isTwoPortBridge = (name: string): boolean => addon().bridgeMembers(name).length === 2;

function ringObstacleOn(name: string): RingObstacle | undefined {
  const bridge = describeInterface(name);
  if (!bridge || !isTwoPortBridge(name)) return { text: `${name} is not a Linux bridge of two ports` };
  const members = addon().bridgeMembers(name);
  const odd = [name, ...members].find((one) => !PLAIN_NAME.test(one));
  if (odd) return { text: `the name ${quoted(odd)} must have only letters, digits, "_", "." and "-"` };
  if (!hasNft()) return { text: "blocking a port needs nft", fix: "sudo apt-get install nftables" };
  if (bridge.spanningTree)
    return { text: `${name} runs the spanning tree protocol`, fix: `sudo ip link set ${name} type bridge stp_state 0` };
  // Frames from a blocked port's address would teach the other bridges a way to us that is shut.
  const lender = members.find((member) => describeInterface(member)?.mac === bridge.mac);
  if (!lender) return undefined;
  const own = `${bridge.mac.startsWith("02") ? "06" : "02"}${bridge.mac.slice(2)}`;
  return { text: `${name} has the MAC address of its port ${lender}`, fix: `sudo ip link set ${name} address ${own}` };
}

export interface RingFacts {
  ports: string[];
  obstacle: RingObstacle | undefined;
  /** A station has a role there. */
  inUse: boolean;
  /** The command that removes rules which no station is using. */
  leftover: string | undefined;
}

/** Undefined for what has neither two ports nor a ring's rules. */
export function ringFactsOf({ name, index }: { name: string; index: number }): RingFacts | undefined {
  const ports = addon().bridgeMembers(name);
  const hasRules = ports.length > 0 && countRules(name) > 0;
  if (!hasRules && ports.length !== 2) return undefined;
  const inUse = holderOf(ringLockName(index)) !== undefined;
  const leftover = hasRules && !inUse ? `sudo nft delete table bridge ${tableOf(name)}` : undefined;
  return { ports, obstacle: ringObstacleOn(name), inUse, leftover };
}

export function linuxRing(link: { name: string; index: number }, notice: (text: string) => void): RingSupport {
  return {
    obstacle() {
      const found = ringObstacleOn(link.name);
      return found && (found.fix ? `${found.text}. Fix: ${found.fix}` : found.text);
    },
    leftover() {
      const removal = ringFactsOf(link)?.leftover;
      return (
        removal &&
        `${link.name} has a ring's rules, and passes nothing between its ports unless a station has a role there. ` +
          `If it is in no ring: ${removal}`
      );
    },
    overhear(heard) {
      if (!isTwoPortBridge(link.name)) return undefined;
      const lifetime = new Lifetime();
      try {
        for (const member of addon().bridgeMembers(link.name)) {
          const port = new LinuxLink(member, [memberFilter(MRP_ETHER_TYPE)]);
          lifetime.defer(() => port.close());
          port.received.subscribe(heard);
        }
      } catch (error) {
        lifetime.end();
        throw error;
      }
      return () => lifetime.end();
    },
    unguarded: () =>
      countRules(link.name) > 0
        ? undefined
        : `${link.name} passes everything until a station starts, so a ring may loop after each boot. ` +
          "The manual's page on rings has the rules that prevent it",
    open: () => LinuxRingGate.open(link.name, addon().bridgeMembers(link.name), notice),
  };
}
