// From what a user gives as `interface` to a host.
import { z } from "zod";
import type { Host } from "./host.js";
import { hasAddon } from "./linux/addon.js";
import { LinuxHost } from "./linux/host.js";
import { ethernetInterfaces } from "./linux/interfaces.js";
import { activeInterfaces, PcapHost } from "./pcap/host.js";

/** Stands in for a network interface while a capture is replayed. */
export interface Loopback {
  readonly mac: string;
}

const loopbacks = new WeakMap<object, Host>();

export function loopbackFor(host: Host): Loopback {
  const loopback = { mac: host.link.mac };
  loopbacks.set(loopback, host);
  return loopback;
}

export const interfaceOption = z.custom<string | Loopback>(
  (value) => typeof value === "string" || loopbacks.has(Object(value) as object),
  "must be the name of a network interface",
);

export function openInterface(target: string | Loopback): Host {
  return typeof target === "string" ? new LinuxHost(target) : loopbacks.get(target)!;
}

/** For work without cyclic data, which libpcap can carry where the addon is absent. */
export async function openForCommissioning(name: string): Promise<Host> {
  return hasAddon() ? new LinuxHost(name) : PcapHost.open(name);
}

export function interfaceNames(): string[] {
  return hasAddon() ? ethernetInterfaces() : activeInterfaces();
}
