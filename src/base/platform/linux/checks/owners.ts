// Asks the network who has the addresses about which the computer's settings may be wrong.
import { setTimeout as sleep } from "node:timers/promises";
import { NO_ADDRESS } from "../../../support/address.js";
import { messageOf } from "../../../support/errors.js";
import { silentLogger } from "../../../support/logger.js";
import { Port } from "../../port.js";
import { discoveryFilter } from "../filters.js";
import { LinuxLink } from "../link.js";
import type { InterfaceDescription } from "../interfaces.js";

export interface Owner {
  ip: string;
  mac: string;
}

export interface Census {
  owners: Owner[];
  /** The addresses that nobody could be asked about, and why. */
  unasked?: { addresses: string[]; cause: string };
}

const MAX_ADDRESSES = 8;
const MAX_OWNERS = 4 * MAX_ADDRESSES;
const [WAIT_MS, FRESH_MS] = [200, 10_000];

async function probe(name: string, addresses: string[]): Promise<Owner[]> {
  const link = new LinuxLink(name, [discoveryFilter(addresses)]);
  try {
    const owners: Owner[] = [];
    const port = new Port(link, silentLogger);
    port.on("arp", ({ arp: { senderIp: ip, senderMac: mac } }) => {
      if (addresses.includes(ip) && owners.length < MAX_OWNERS) owners.push({ ip, mac });
    });
    for (const ip of addresses) port.askArp(NO_ADDRESS, ip);
    await sleep(WAIT_MS);
    link.drain(MAX_OWNERS);
    return owners;
  } finally {
    link.close();
  }
}

const latest = new Map<string, { asked: string; time: number; owners: Promise<Owner[]> }>();

function recentOwners(name: string, addresses: string[]): Promise<Owner[]> {
  const [asked, time, last] = [addresses.join(), performance.now(), latest.get(name)];
  if (last?.asked !== asked || time - last.time > FRESH_MS)
    latest.set(name, { asked, time, owners: probe(name, addresses) });
  return latest.get(name)!.owners;
}

/** On a computer without such addresses, nothing is sent. */
export async function ownersOf({ name, running }: InterfaceDescription, doubtful: string[]): Promise<Census> {
  const addresses = [...new Set(doubtful)];
  if (addresses.length === 0) return { owners: [] };
  if (!running) return { owners: [], unasked: { addresses, cause: `the link of ${name} is down` } };
  try {
    const owners = await recentOwners(name, addresses.slice(0, MAX_ADDRESSES));
    const rest = { addresses: addresses.slice(MAX_ADDRESSES), cause: `only ${MAX_ADDRESSES} addresses are probed` };
    return { owners, unasked: rest.addresses.length > 0 ? rest : undefined };
  } catch (error) {
    return { owners: [], unasked: { addresses, cause: messageOf(error) } };
  }
}
