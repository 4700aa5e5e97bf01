// Reads what the doctor judges. Nothing here changes anything; it sends ARP probes on the port, and no more.
import { readdirSync, readlinkSync } from "node:fs";
import { createContext } from "../../base/platform/context.js";
import type { InterfaceAddress } from "../../base/platform/host.js";
import { addon } from "../../base/platform/linux/addon.js";
import { hostUseOf } from "../../base/platform/linux/addresses.js";
import { gatherNetworkFacts, type NetworkFacts } from "../../base/platform/linux/checks/facts.js";
import { attempt, file, tool } from "../../base/platform/linux/checks/system.js";
import { discoveryFilter } from "../../base/platform/linux/filters.js";
import { LinuxHost } from "../../base/platform/linux/host.js";
import {
  addressesOf,
  allInterfaces,
  type InterfaceDescription,
  requireInterface,
} from "../../base/platform/linux/interfaces.js";
import { LinuxLink } from "../../base/platform/linux/link.js";
import { deviceLockName, holderOf } from "../../base/platform/linux/locks.js";
import { type RingFacts, ringFactsOf } from "../../base/platform/linux/ring/support.js";
import { Port } from "../../base/platform/port.js";
import { NO_ADDRESS } from "../../base/support/address.js";
import { hasCode, ProfinetError } from "../../base/support/errors.js";
import { silentLogger } from "../../base/support/logger.js";
import { ownerOf, THOROUGH } from "../../protocols/dcp/arp.js";

export interface Facts extends NetworkFacts {
  capabilities: bigint;
  speed?: number;
  fullDuplex?: boolean;
  usb: boolean;
  /** The process of a device that is running on the port. */
  device?: number;
  /** Undefined where there is no address to probe, or no way to. */
  probe?: { ip: string; owner?: string };
  /** Undefined for a tool that is not there. */
  eee?: string;
  coalescing?: string;
  /** Only for a bridge of two ports, or one with a ring's rules. */
  ring?: RingFacts;
  governors: string[];
  realTimeKernel: boolean;
}

/** Link-local, and in the range that nobody may take. */
const NOBODYS_ADDRESS = "169.254.0.1";
const MAX_OTHER_PORTS = 32;

/** Probes for the address, while this computer's other ports listen: one that hears it is on the same network. */
async function probe(port: InterfaceDescription, ip: string): Promise<{ owner?: string; heard: string[] } | undefined> {
  if (!port.running) return undefined;
  const others = allInterfaces().filter(
    (one) => one.ethernet && one.running && !one.master && one.index !== port.index,
  );
  const heard = new Set<string>();
  const closing: (() => void)[] = [];
  try {
    const context = createContext(new LinuxHost(port.name));
    closing.push(() => context.lifetime.end());
    for (const { name, mac } of others.slice(0, MAX_OTHER_PORTS)) {
      const link = new LinuxLink(name, [discoveryFilter([NO_ADDRESS])]);
      closing.push(() => link.close());
      new Port(link, silentLogger).on("arp", ({ source }) => source === port.mac && heard.add(mac));
    }
    const owner = await ownerOf(context, ip, THOROUGH, (mac) => !others.some((other) => other.mac === mac));
    return { owner, heard: [...heard] };
  } catch (error) {
    if (hasCode(error, "permission")) return undefined;
    throw error;
  } finally {
    for (const close of closing) close();
  }
}

/** `planned` is the address that the device is going to get. */
export async function gatherFacts(given: string, planned?: InterfaceAddress): Promise<Facts> {
  const port = requireInterface(given);
  const { index, name } = port;
  const own = planned ? [planned] : addressesOf(index);
  const ip = own[0]?.ip;
  const probed = await probe(port, ip ?? NOBODYS_ADDRESS);
  const network = await gatherNetworkFacts(index, { own, addressRemoved: true }, probed?.heard ?? []);
  if (!network) throw new ProfinetError("interface", `${name} has gone`);
  const hostUse = ip && hostUseOf(ip, index);
  const policies = "/sys/devices/system/cpu/cpufreq";
  return {
    ...network,
    capabilities: BigInt(`0x${/CapEff:\s*(\w+)/.exec(file("/proc/self/status") ?? "")?.[1] ?? 0}`),
    ...addon().linkSettings(name),
    usb: attempt(() => readlinkSync(`/sys/class/net/${name}/device/subsystem`))?.endsWith("/usb") ?? false,
    device: holderOf(deviceLockName(index)),
    probe: ip && (probed ?? hostUse) ? { ip, owner: hostUse ?? probed?.owner } : undefined,
    eee: (await tool("ethtool", "--show-eee", name))?.output,
    coalescing: (await tool("ethtool", "--show-coalesce", name))?.output,
    ring: ringFactsOf(port),
    governors: (attempt(() => readdirSync(policies)) ?? []).flatMap(
      (policy) => file(`${policies}/${policy}/scaling_governor`) ?? [],
    ),
    realTimeKernel: file("/sys/kernel/realtime") === "1",
  };
}
