// Asks the network who has the addresses about which the computer's settings may be wrong.
import { setTimeout as sleep } from "node:timers/promises";
import { BROADCAST_MAC, NO_ADDRESS, ZERO_MAC } from "../../../support/address.js";
import { silentLogger } from "../../../support/logger.js";
import { ArpOperation } from "../../../wire/ip.js";
import { Port } from "../../port.js";
import { discoveryFilter } from "../filters.js";
import { LinuxLink } from "../link.js";
import { attempt } from "./system.js";

export interface Owner {
  ip: string;
  mac: string;
}

const MAX_ADDRESSES = 8;
const [WAIT_MS, FRESH_MS] = [200, 10_000];

async function probe(name: string, addresses: string[]): Promise<Owner[]> {
  const link = attempt(() => new LinuxLink(name, [discoveryFilter(addresses)]));
  if (!link) return [];
  const owners: Owner[] = [];
  const port = new Port(link, silentLogger);
  port.on("arp", ({ arp: { senderIp: ip, senderMac: mac } }) => {
    if (addresses.includes(ip) && owners.length < 4 * MAX_ADDRESSES) owners.push({ ip, mac });
  });
  const question = { operation: ArpOperation.request, senderMac: port.mac, senderIp: NO_ADDRESS, targetMac: ZERO_MAC };
  for (const targetIp of addresses) port.send(BROADCAST_MAC, { protocol: "arp", arp: { ...question, targetIp } });
  await sleep(WAIT_MS);
  link.drain();
  link.close();
  return owners;
}

const latest = new Map<string, { asked: string; time: number; owners: Promise<Owner[]> }>();

/** On a computer without such addresses, nothing is sent. */
export async function ownersOf(name: string, doubtful: string[]): Promise<Owner[]> {
  const addresses = [...new Set(doubtful)].slice(0, MAX_ADDRESSES);
  if (addresses.length === 0) return [];
  const [asked, time, last] = [addresses.join(), performance.now(), latest.get(name)];
  if (last?.asked !== asked || time - last.time > FRESH_MS)
    latest.set(name, { asked, time, owners: probe(name, addresses) });
  return latest.get(name)!.owners;
}
