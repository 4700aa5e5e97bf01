// What lets a station answer DCP and yet never connect. `doctor` and the running stations share these.
import { formatIpSettings, ipToNumber, NO_ADDRESS, numberToIp, sameSubnet } from "../../../support/address.js";
import { listed, shellWord } from "../../../support/text.js";
import { RPC_PORT } from "../../../wire/rpc.js";
import type { Verdict } from "../../host.js";
import { isStationAddress } from "../addresses.js";
import type { InterfaceDescription } from "../interfaces.js";
import type { NetworkFacts } from "./facts.js";
import { judgeFirewall } from "./firewall/judge.js";
import { judge, type Judgement, ok, problem, sysctl, warning } from "./verdict.js";

const ArpIgnore = { none: [0, 3], all: 8 };
const FULL_MTU = 1500;
const STRICT = 1;
const ARP_FOR_OWN_ONLY = "sudo sysctl net.ipv4.conf.all.arp_ignore=1 net.ipv4.conf.all.arp_announce=2";

export function secondDevice(name: string, pid: number): Judgement {
  return problem(
    `another device${pid ? ` (process ${pid})` : ""} is running on ${name}, and two would share one MAC address. ` +
      "End it, or give this one a port of its own and run it with -i pn2",
    `sudo ip link add pn2 link ${shellWord(name)} up type macvlan mode bridge && ${ARP_FOR_OWN_ONLY}`,
  );
}

function dhcpcdManages(config: string, name: string): boolean {
  const lists = (key: string): string[] =>
    [...config.matchAll(new RegExp(`^\\s*${key}\\s+([^#\\n]*)`, "gm"))].flatMap(([, names]) =>
      names!.trim().split(/[\s,]+/),
    );
  const matches = (pattern: string): boolean =>
    pattern.endsWith("*") ? name.startsWith(pattern.slice(0, -1)) : pattern === name;
  const allowed = lists("allowinterfaces");
  return !lists("denyinterfaces").some(matches) && (allowed.length === 0 || allowed.some(matches));
}

/** Linux drops a packet whose sender's address is one of its own, so its two ports cannot talk through a cable. */
function localPeers({ port, needs, interfaces, addresses, neighbours, udpSockets }: NetworkFacts): Judgement {
  const inSubnet = (ip: string): boolean =>
    needs.own.length === 0 || needs.own.some((own) => own.ip !== ip && sameSubnet(own.ip, ip, own.netmask));
  const addressesOn = ({ index }: InterfaceDescription): NetworkFacts["addresses"] =>
    addresses.filter(({ interfaceIndex, ip }) => interfaceIndex === index && inSubnet(ip));
  const hasPeer = (other: InterfaceDescription): boolean =>
    addressesOn(other).some(({ ip }) => needs.peers?.includes(ip));
  const hasStation = (other: InterfaceDescription): boolean =>
    addressesOn(other).some(
      (one) => isStationAddress(one) || udpSockets.some(({ ip, port }) => ip === one.ip && port === RPC_PORT),
    );
  const accepts = ({ settings }: InterfaceDescription): boolean =>
    settings.accept_local !== 0 && settings.rp_filter !== STRICT;
  // A macvlan and its parent do not hear each other at all, and devices on sibling macvlans have no wish to.
  const cabled = (other: InterfaceDescription): boolean =>
    neighbours.includes(other) && ![port, other].some(({ kind }) => kind.startsWith("macv"));
  const others = interfaces.filter((other) => other !== port && other.ethernet && !(accepts(port) && accepts(other)));
  const certain = others.find(hasPeer);
  const likely = (other: InterfaceDescription): boolean =>
    cabled(other) || (needs.own.length > 0 && hasStation(other) && !neighbours.includes(other));
  const other = certain ?? (needs.peers ? undefined : others.find(likely));
  if (!other) return ok("no peer on another port of this computer is shut out");
  const fix = sysctl(
    ...[port, other].flatMap(({ name, settings }): [string, string][] => [
      [name, "accept_local=1"],
      ...(settings.rp_filter === STRICT ? [[name, "rp_filter=2"] as [string, string]] : []),
    ]),
  );
  const cause = "Linux drops packets from its own addresses";
  return certain
    ? problem(`${addressesOn(other)[0]!.ip} is this computer's own address on ${other.name}, and ${cause}`, fix)
    : warning(`a station on ${other.name} of this computer cannot connect to one on ${port.name}, since ${cause}`, fix);
}

/** No answer proves nothing where no question went out. */
function unprobed({ unasked }: NetworkFacts, among: readonly { ip: string }[], what: string): Judgement | undefined {
  const open = unasked?.addresses.filter((address) => among.some(({ ip }) => ip === address)) ?? [];
  if (open.length === 0) return undefined;
  return { status: "unknown", text: `cannot ask who has ${listed(open)}, ${what}: ${unasked!.cause}` };
}

/** As when the Wi-Fi has leased the PLC's address. */
function twinAddress(facts: NetworkFacts): Judgement | undefined {
  const { port, interfaces, addresses, strangers } = facts;
  const { name, index, settings } = port;
  if (settings.accept_local !== 0 && settings.rp_filter !== STRICT) return undefined;
  for (const { ip, mac } of strangers) {
    const twin = addresses.find((one) => one.ip === ip && one.interfaceIndex !== index);
    const other = interfaces.find((one) => one.index === twin?.interfaceIndex);
    if (other)
      return problem(
        `the station ${mac} has ${ip}, which is this computer's own address on ${other.name}, and Linux drops packets from its own addresses. Change one of the two, or let them in`,
        sysctl([name, "accept_local=1"], [name, "rp_filter=2"]),
      );
  }
  const elsewhere = addresses.filter(({ interfaceIndex }) => interfaceIndex !== index);
  return unprobed(facts, elsewhere, "which this computer has on another interface");
}

const CHECKS: Record<string, (facts: NetworkFacts) => Judgement | undefined> = {
  bridge({ port, interfaces }) {
    const master = interfaces.find(({ index, kind }) => index === port.master && kind !== "vrf");
    return master
      ? problem(
          `${port.name} is a member of the ${master.kind} ${master.name}, which takes its packets: DCP will work, but a Connect will not. ` +
            `Use -i ${master.name}, or take the port out`,
          `sudo ip link set ${shellWord(port.name)} nomaster`,
        )
      : ok("the port is no member of a bridge or a bond");
  },
  arp({ port: { name, usesArp, settings }, neighbours }) {
    if (!usesArp) return problem(`ARP is off on ${name}`, `sudo ip link set ${shellWord(name)} arp on`);
    if (settings.arp_ignore === ArpIgnore.all)
      return problem(
        `${name} answers no ARP (arp_ignore is 8)`,
        sysctl(["all", "arp_ignore=1"], [name, "arp_ignore=1"]),
      );
    const rivals = neighbours.filter((other) => other.usesArp && ArpIgnore.none.includes(other.settings.arp_ignore));
    return rivals.length > 0
      ? problem(
          `${listed(rivals.map((rival) => rival.name))} of this computer is on the same network as ${name}, and answers ARP for its addresses too (arp_ignore is 0), so a peer sees an address conflict or talks to the wrong port`,
          ARP_FOR_OWN_ONLY,
        )
      : ok(`no other interface is known to answer ARP for ${name}`);
  },
  neighbours(facts) {
    const { port, fixed, strangers } = facts;
    for (const { ip, mac } of fixed) {
      const answers = strangers.filter((stranger) => stranger.ip === ip).map((stranger) => stranger.mac);
      if (answers.length > 0 && !answers.includes(mac))
        return problem(
          `a fixed ARP entry sends packets for ${ip} to ${mac}, but ${answers[0]} has that address`,
          `sudo ip neighbour delete ${ip} dev ${shellWord(port.name)}`,
        );
    }
    if (fixed.length === 0) return ok("there are no fixed ARP entries");
    return (
      unprobed(facts, fixed, "for which there is a fixed ARP entry") ?? ok("no station contradicts a fixed ARP entry")
    );
  },
  "local-peers"(facts) {
    const [twin, local] = [twinAddress(facts), localPeers(facts)];
    return twin?.status === "unknown" && local.status !== "ok" ? local : (twin ?? local);
  },
  routes({ port, paths, needs }) {
    const path = paths.find(({ accepted, reply }) => !accepted || !reply || reply.gateway);
    if (!path) return ok(paths.length > 0 ? "the subnet is reached through the port" : "a station brings its own");
    const { own, peer, accepted, reply } = path;
    const { netmask } = needs.own.find(({ ip }) => ip === own)!;
    const subnet = formatIpSettings({ ip: numberToIp(ipToNumber(own) & ipToNumber(netmask)), netmask });
    return problem(
      accepted
        ? `a route or a rule of this computer sends packets for ${peer} ${reply ? `to the router ${reply.gateway}` : "elsewhere"}`
        : `this computer drops packets from ${peer} to ${own}, since its route back does not lead through ${port.name} (rp_filter)`,
      `sudo ip route replace ${subnet} dev ${shellWord(port.name)} table ${RPC_PORT} && sudo ip rule add from ${own} table ${RPC_PORT} priority 1`,
    );
  },
  mtu: ({ port: { name, mtu } }) =>
    mtu < FULL_MTU
      ? warning(
          `the MTU of ${name} is ${mtu}, so large calls and frames are lost`,
          `sudo ip link set ${shellWord(name)} mtu ${FULL_MTU}`,
        )
      : ok(`${mtu} bytes`),
  // A station's own socket is never on all addresses.
  "rpc-port": ({ udpSockets, needs }) =>
    !needs.callsOnly && udpSockets.some(({ ip, port }) => ip === NO_ADDRESS && port === RPC_PORT)
      ? rpcPortTaken()
      : ok(`UDP ${RPC_PORT} is free`),
  firewall: judgeFirewall,
  "network-manager": ({ managers, port: { name } }) =>
    managers &&
    (managers.programs.includes("NetworkManager") && managers.networkManagerState?.includes("managed=true") !== false
      ? warning(
          "NetworkManager may own the port, and would remove the device's address",
          `printf '%s\\n' '[keyfile]' ${shellWord(`unmanaged-devices=interface-name:${name}`)} | sudo tee /etc/NetworkManager/conf.d/profinet.conf && sudo systemctl restart NetworkManager`,
        )
      : ok("it does not own the port")),
  dhcpcd: ({ managers, port: { name } }) =>
    managers &&
    (managers.programs.includes("dhcpcd") && dhcpcdManages(managers.dhcpcdConfig ?? "", name)
      ? warning(
          "dhcpcd owns the port, and would override the device's address",
          `sudo sed -i ${shellWord(`1i denyinterfaces ${name}`)} /etc/dhcpcd.conf && sudo systemctl restart dhcpcd`,
        )
      : ok("it does not own the port")),
};

export function rpcPortTaken(): Judgement {
  return problem(
    `UDP ${RPC_PORT} is in use. End the other PROFINET program, which this names`,
    `sudo ss -ulpn sport = ${RPC_PORT}`,
  );
}

export const judgeNetwork = (facts: NetworkFacts): Verdict[] => judge(CHECKS, facts);
