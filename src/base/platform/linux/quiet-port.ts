// What the kernel may send by itself on a port that is meant only for listening.
import { readFileSync } from "node:fs";
import { shellWord } from "../../support/text.js";
import { addressesOf, requireInterface } from "./interfaces.js";

function speaksIpv6(name: string): boolean {
  try {
    return readFileSync(`/proc/sys/net/ipv6/conf/${name}/disable_ipv6`, "latin1").trim() === "0";
  } catch {
    return false;
  }
}

/** A warning for each cause, with its cure. Nothing is changed. */
export function kernelTalkOn(interfaceName: string): string[] {
  const { name, index, usesArp, master } = requireInterface(interfaceName);
  const port = shellWord(name);
  const causes: [present: boolean, what: string, cure: string][] = [
    [
      speaksIpv6(name),
      "IPv6 neighbour and router solicitations",
      `sudo sysctl ${shellWord(`net/ipv6/conf/${name}/disable_ipv6=1`)}`,
    ],
    [usesArp, "ARP replies for any address of this computer", `sudo ip link set ${port} arp off`],
    [addressesOf(index).length > 0, "IP traffic, since it has an address", `sudo ip -4 address flush dev ${port}`],
    [master !== 0, "whatever its bridge or bond passes on", `sudo ip link set ${port} nomaster`],
  ];
  return causes.flatMap(([present, what, cure]) =>
    present ? `the kernel may send ${what} on ${name}. If that port is only for listening: ${cure}` : [],
  );
}
