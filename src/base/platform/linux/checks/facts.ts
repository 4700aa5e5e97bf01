// Reads what decides whether a station can connect. Nothing here changes anything.
import { readdirSync, readlinkSync } from "node:fs";
import { ipToNumber, numberToIp, prefixOf, sameSubnet } from "../../../support/address.js";
import type { InterfaceAddress, Needs } from "../../host.js";
import { isStationAddress } from "../addresses.js";
import { allAddresses, allInterfaces, type InterfaceDescription, type OwnedAddress } from "../interfaces.js";
import { fixedNeighbours, hostRoutes, type Path, pathBetween, rangesInRules, type Route } from "../routes.js";
import { type Firewall, readFirewall } from "./firewall/read.js";
import { type Census, type Owner, ownersOf } from "./owners.js";
import { attempt, file } from "./system.js";

const MAX_PATHS = 16;
/** The stations of one process share a look at the namespace. */
const FRESH_MS = 500;

interface Namespace {
  /** Their settings are those in force, with the ones for "all". */
  interfaces: InterfaceDescription[];
  addresses: OwnedAddress[];
  routes: Route[];
  rangesInRules: InterfaceAddress[];
  udpSockets: { ip: string; port: number }[];
}

export interface NetworkFacts extends Namespace {
  port: InterfaceDescription;
  needs: Needs;
  /** This computer's other interfaces that are on the same network as the port. */
  neighbours: InterfaceDescription[];
  paths: Path[];
  firewall: Firewall;
  /** The port's neighbours that were entered by hand. */
  fixed: Owner[];
  /** The other stations that answer for those, or for an address of this computer's other interfaces. */
  strangers: Owner[];
  unasked?: Census["unasked"];
  /** Only once something has removed an address, or for `doctor`. */
  managers?: {
    /** The names of the programs that share our network. */
    programs: string[];
    networkManagerState?: string;
    dhcpcdConfig?: string;
  };
}

function udpSockets(): Namespace["udpSockets"] {
  const rows = ["udp", "udp6"].flatMap((name) => (file(`/proc/self/net/${name}`) ?? "").split("\n"));
  return rows.flatMap((row) => {
    const [, ip, port] = /^\s*\d+: (?:0{24})?(\w{8}):(\w{4}) /.exec(row) ?? [];
    return ip ? { ip: numberToIp(Buffer.from(ip, "hex").readUInt32LE()), port: parseInt(port!, 16) } : [];
  });
}

function readNamespace(): Namespace {
  const interfaces = allInterfaces();
  for (const name of ["rp_filter", "arp_ignore", "accept_local"] as const) {
    const forAll = Number(file(`/proc/sys/net/ipv4/conf/all/${name}`) ?? 0);
    for (const { settings } of interfaces) settings[name] = Math.max(settings[name], forAll);
  }
  const [addresses, routes] = [allAddresses(), hostRoutes()];
  return { interfaces, addresses, routes, rangesInRules: rangesInRules(), udpSockets: udpSockets() };
}

let latest: { time: number; namespace: Namespace } | undefined;

function recentNamespace(index: number): Namespace {
  if (!latest?.namespace.interfaces.some((one) => one.index === index) || performance.now() - latest.time > FRESH_MS)
    latest = { namespace: readNamespace(), time: performance.now() };
  return latest.namespace;
}

function programs(): string[] {
  const networkOf = (pid: string): string | undefined => attempt(() => readlinkSync(`/proc/${pid}/ns/net`));
  const ours = networkOf("self");
  // Only root may ask where other users' programs are, so those count as here.
  return readdirSync("/proc").flatMap((pid) =>
    /^\d+$/.test(pid) && (networkOf(pid) ?? ours) === ours ? (file(`/proc/${pid}/comm`) ?? []) : [],
  );
}

/** A macvlan is on its parent's network, a veth on its other end's, and a bridge's member speaks as the bridge. */
function neighboursOf(port: InterfaceDescription, { interfaces }: Namespace, heard: string[]): InterfaceDescription[] {
  const byIndex = new Map(interfaces.map((one) => [one.index, one]));
  const wireOf = ({ index, kind, lower, master }: InterfaceDescription): number[] => [
    index,
    ...(["macvlan", "macvtap", "veth"].includes(kind) && lower ? [lower] : []),
    ...(byIndex.get(master)?.kind === "bridge" ? [master] : []),
  ];
  const wire = new Set(wireOf(port));
  for (let size = 0; size < wire.size;) {
    size = wire.size;
    for (const parts of interfaces.map(wireOf))
      if (parts.some((index) => wire.has(index))) parts.forEach((index) => wire.add(index));
  }
  return interfaces.filter(
    ({ index, mac, enabled, master }) =>
      index !== port.index && index !== port.master && enabled && !master && (wire.has(index) || heard.includes(mac)),
  );
}

/** Where the peers are not known: one address of the subnet, and one of each part that a route or a rule singles out. */
function samplePeers(own: InterfaceAddress, namespace: Namespace): string[] {
  const parts = [...namespace.routes, ...namespace.rangesInRules].filter(
    ({ ip, netmask }) => prefixOf(netmask) > prefixOf(own.netmask) && sameSubnet(ip, own.ip, own.netmask),
  );
  const [subnet, hostBits] = [ipToNumber(own.ip) & ipToNumber(own.netmask), ~ipToNumber(own.netmask)];
  const usable = (ip: string): boolean =>
    ![subnet, subnet | hostBits].includes(ipToNumber(ip) | 0) && !namespace.addresses.some((one) => one.ip === ip);
  return [own, ...parts].flatMap(
    ({ ip, netmask }) =>
      [0, 1, 2, 3]
        .map((step) => numberToIp((ipToNumber(ip) & ipToNumber(netmask)) + step))
        .find((peer) => sameSubnet(peer, ip, netmask) && usable(peer)) ?? [],
  );
}

function pathsOf(port: InterfaceDescription, { own, peers }: Needs, namespace: Namespace): Path[] {
  const isLocal = (ip: string): boolean => namespace.addresses.some((one) => one.ip === ip);
  const present = own.filter(({ ip }) =>
    namespace.addresses.some((one) => one.ip === ip && one.interfaceIndex === port.index),
  );
  return (port.running ? present : [])
    .flatMap((address) =>
      (peers ?? samplePeers(address, namespace))
        .filter((peer) => sameSubnet(peer, address.ip, address.netmask) && !isLocal(peer))
        .map((peer) => [address.ip, peer] as const),
    )
    .slice(0, MAX_PATHS)
    .map(([ip, peer]) => pathBetween(ip, peer, port.index));
}

async function strangersOn(
  port: InterfaceDescription,
  needs: Needs,
  namespace: Namespace,
  fixed: Owner[],
): Promise<Pick<NetworkFacts, "strangers" | "unasked">> {
  const elsewhere = namespace.addresses.filter((one) => one.interfaceIndex !== port.index && !isStationAddress(one));
  const doubtful = [...elsewhere, ...fixed]
    .map(({ ip }) => ip)
    .filter((ip) => needs.peers?.includes(ip) ?? needs.own.some((own) => sameSubnet(ip, own.ip, own.netmask)));
  const { owners, unasked } = await ownersOf(port, doubtful);
  return { strangers: owners.filter(({ mac }) => !namespace.interfaces.some((one) => one.mac === mac)), unasked };
}

/** `heard` are MAC addresses whose frames have reached the port. Undefined while the port is gone. */
export async function gatherNetworkFacts(
  index: number,
  needs: Needs,
  heard: string[],
): Promise<NetworkFacts | undefined> {
  const firewall = await readFirewall();
  const namespace = recentNamespace(index);
  const port = namespace.interfaces.find((one) => one.index === index);
  if (!port) return undefined;
  const managers = needs.addressRemoved
    ? {
        programs: programs(),
        networkManagerState: file(`/run/NetworkManager/devices/${index}`),
        dhcpcdConfig: file("/etc/dhcpcd.conf"),
      }
    : undefined;
  const [neighbours, paths] = [neighboursOf(port, namespace, heard), pathsOf(port, needs, namespace)];
  const fixed = fixedNeighbours(index);
  const census = await strangersOn(port, needs, namespace, fixed);
  return { ...namespace, port, needs, neighbours, paths, firewall, fixed, ...census, managers };
}
