// The interfaces and addresses of this network namespace, which /sys may not show.
import { readFileSync } from "node:fs";
import { hexToMac, netmaskOf } from "../../support/address.js";
import { ProfinetError } from "../../support/errors.js";
import { listed, quoted } from "../../support/text.js";
import type { InterfaceAddress, LinkCounters } from "../host.js";
import { errnoOf } from "./addon.js";
import {
  AF_INET,
  halfWordIn,
  ipIn,
  listOf,
  type Message,
  packed,
  request,
  textIn,
  unpacked,
  wordIn,
  words,
} from "./netlink.js";

const LinkAttribute = {
  mac: 1,
  name: 3,
  mtu: 4,
  lower: 5,
  counters: 7,
  master: 10,
  info: 18,
  families: 26,
  carrierChanges: 35,
  lowerNamespace: 37,
};
const [INFO_KIND, INFO_DATA, BRIDGE_STP, IPV4_SETTINGS] = [1, 2, 5, 1];
const Flag = { enabled: 0x1, running: 0x40, noArp: 0x80, carrier: 0x10000 };
/** Among the counters: rx_over_errors, rx_fifo_errors and rx_missed_errors. Drivers differ in which they use. */
const OVERRUN_COUNTERS = [11, 14, 15];
const ETHERNET = 1;
const PERMANENT = 0x80;
const MAX_NAME_BYTES = 15;
/** The numbers of the sysctls under net.ipv4.conf. */
const SETTINGS = { rp_filter: 8, arp_ignore: 19, promote_secondaries: 20, accept_local: 23 };

export const AddressAttribute = { peer: 1, local: 2, metric: 9, owner: 11 };

export type Setting = keyof typeof SETTINGS;

export interface InterfaceDescription {
  index: number;
  name: string;
  mac: string;
  ethernet: boolean;
  enabled: boolean;
  running: boolean;
  usesArp: boolean;
  carrierChanges: number;
  /** Frames that the card had no room for. */
  overruns: number;
  mtu: number;
  /** Such as "bridge" or "macvlan"; empty for a network card. */
  kind: string;
  /** Whether it is a bridge that runs the spanning tree protocol. */
  spanningTree: boolean;
  /** The indices, or 0, of what it is a member of, and of its parent or its other end in this namespace. */
  master: number;
  lower: number;
  settings: Record<Setting, number>;
}

function described({ header, attributes }: Message): InterfaceDescription {
  const flags = wordIn(header, 8);
  const values = unpacked(unpacked(attributes[LinkAttribute.families])[AF_INET])[IPV4_SETTINGS];
  const info = unpacked(attributes[LinkAttribute.info]);
  const kind = textIn(info[INFO_KIND]);
  const settings = Object.entries(SETTINGS).map(([name, number]) => [name, wordIn(values, 4 * (number - 1))]);
  return {
    index: wordIn(header, 4),
    name: textIn(attributes[LinkAttribute.name]),
    mac: hexToMac(attributes[LinkAttribute.mac]?.toString("hex") ?? ""),
    ethernet: halfWordIn(header, 2) === ETHERNET,
    enabled: (flags & Flag.enabled) !== 0,
    // "Running" follows the carrier up to a second late.
    running: (flags & Flag.running) !== 0 && (flags & Flag.carrier) !== 0,
    usesArp: (flags & Flag.noArp) === 0,
    carrierChanges: wordIn(attributes[LinkAttribute.carrierChanges]),
    overruns: Math.max(...OVERRUN_COUNTERS.map((at) => wordIn(attributes[LinkAttribute.counters], 4 * at))),
    mtu: wordIn(attributes[LinkAttribute.mtu]),
    kind,
    spanningTree: kind === "bridge" && wordIn(unpacked(info[INFO_DATA])[BRIDGE_STP]) !== 0,
    master: wordIn(attributes[LinkAttribute.master]),
    lower: attributes[LinkAttribute.lowerNamespace] ? 0 : wordIn(attributes[LinkAttribute.lower]),
    settings: Object.fromEntries(settings) as Record<Setting, number>,
  };
}

export function describeInterface(nameOrIndex: string | number): InterfaceDescription | undefined {
  const [index, name] = typeof nameOrIndex === "number" ? [nameOrIndex] : [0, Buffer.from(`${nameOrIndex}\0`)];
  if (name && name.length > MAX_NAME_BYTES + 1) return undefined;
  try {
    return described(request("get", "link", { header: words(0, index), attributes: { [LinkAttribute.name]: name } })!);
  } catch (error) {
    if (errnoOf(error) === "ENODEV") return undefined;
    throw error;
  }
}

export const allInterfaces = (): InterfaceDescription[] => listOf("link").map(described);

export function ethernetInterfaces(): string[] {
  return allInterfaces().flatMap(({ ethernet, name }) => (ethernet ? name : []));
}

export function requireInterface(name: string): InterfaceDescription {
  const description = describeInterface(name);
  if (description?.ethernet) return description;
  const problem = description
    ? `${quoted(name)} is not an Ethernet interface`
    : `there is no interface ${quoted(name)}`;
  throw new ProfinetError("interface", `${problem}. The candidates are: ${listed(ethernetInterfaces())}`);
}

/** Through netlink, since /proc/sys is often read-only for a service. */
export function changeSetting(index: number, setting: Setting, value: number): void {
  const families = packed({ [AF_INET]: packed({ [IPV4_SETTINGS]: packed({ [SETTINGS[setting]]: words(value) }) }) });
  request("set", "link", { header: words(0, index), attributes: { [LinkAttribute.families]: families } });
}

export interface OwnedAddress extends InterfaceAddress {
  interfaceIndex: number;
  /** The mark of whoever added it, or 0. Kernels before 5.18 keep none. */
  owner: number;
  metric: number;
  /** False for a lease. */
  permanent: boolean;
}

export function allAddresses(): OwnedAddress[] {
  return listOf("address").map(({ header, attributes }) => ({
    ip: ipIn(attributes[AddressAttribute.local])!,
    netmask: netmaskOf(header[1]!),
    interfaceIndex: wordIn(header, 4),
    owner: attributes[AddressAttribute.owner]?.[0] ?? 0,
    metric: wordIn(attributes[AddressAttribute.metric]),
    permanent: (header[2]! & PERMANENT) !== 0,
  }));
}

export function addressesOf(index: number): OwnedAddress[] {
  return allAddresses().filter(({ interfaceIndex }) => interfaceIndex === index);
}

export function countersOf(name: string): LinkCounters {
  const lines = readFileSync("/proc/self/net/dev", "latin1").split("\n");
  const line = lines.find((candidate) => candidate.trimStart().startsWith(`${name}:`)) ?? "";
  const columns = line
    .slice(line.indexOf(":") + 1)
    .trim()
    .split(/\s+/)
    .map(Number);
  const [inOctets = 0, inFrames = 0, inErrors = 0, inDiscards = 0] = columns;
  const [outOctets = 0, outFrames = 0, outErrors = 0, outDiscards = 0] = columns.slice(8);
  return { inOctets, inFrames, inErrors, inDiscards, outOctets, outFrames, outErrors, outDiscards };
}
