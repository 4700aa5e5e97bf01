import { readFileSync } from "node:fs";
import { netmaskOf, numberToIp } from "../../support/address.js";
import { ProfinetError } from "../../support/errors.js";
import { listed, quoted } from "../../support/text.js";
import type { InterfaceAddress, LinkCounters } from "../host.js";
import { addon, errnoOf, type InterfaceDescription } from "./addon.js";

export function describeInterface(name: string): InterfaceDescription | undefined {
  try {
    const description = addon().describeInterface(name);
    return { ...description, running: addon().isRunning(description.index) };
  } catch (error) {
    if (errnoOf(error) === "ENODEV") return undefined;
    throw error;
  }
}

export function ethernetInterfaces(): string[] {
  return addon()
    .listInterfaces()
    .filter((name) => describeInterface(name)?.ethernet);
}

export function requireInterface(name: string): InterfaceDescription {
  const description = describeInterface(name);
  if (description?.ethernet) return description;
  const problem = description
    ? `${quoted(name)} is not an Ethernet interface`
    : `there is no interface ${quoted(name)}`;
  throw new ProfinetError("interface", `${problem}. The candidates are: ${listed(ethernetInterfaces())}`);
}

export interface OwnedAddress extends InterfaceAddress {
  /** The mark of whoever added it, or 0. */
  owner: number;
}

export function addressesOf(interfaceIndex: number): OwnedAddress[] {
  return addon()
    .listAddresses(interfaceIndex)
    .map(({ ip, prefix, owner = 0 }) => ({ ip: numberToIp(ip), netmask: netmaskOf(prefix), owner }));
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
