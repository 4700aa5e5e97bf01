// Reads what the doctor judges. Nothing here changes anything.
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, readlinkSync } from "node:fs";
import type { InterfaceAddress } from "../platform/host.js";
import { addon } from "../platform/linux/addon.js";
import { addressesOf, describeInterface, requireInterface } from "../platform/linux/interfaces.js";
import { numberToIp } from "../support/address.js";
import { systemPath } from "../support/tools.js";

export interface Facts {
  name: string;
  capabilities: bigint;
  link: { enabled: boolean; running: boolean; speed?: number; fullDuplex?: boolean };
  usb: boolean;
  addresses: InterfaceAddress[];
  otherAddresses: (InterfaceAddress & { name: string })[];
  defaultRoutes: string[];
  reversePathFilter: number;
  arpIgnore: number;
  udpSockets: { ip: string; port: number }[];
  /** The names of the programs that share our network. */
  programs: string[];
  /** Undefined for a file or a tool that is not there. */
  networkManagerState?: string;
  dhcpcdConfig?: string;
  firewall?: string;
  eee?: string;
  coalescing?: string;
  governors: string[];
  realTimeKernel: boolean;
}

function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

const file = (path: string): string | undefined => attempt(() => readFileSync(path, "latin1").trim());
const rows = (path: string): string[][] =>
  (file(path) ?? "")
    .split("\n")
    .slice(1)
    .map((line) => line.trim().split(/\s+/));

function tool(program: string, ...args: string[]): string | undefined {
  const { error, stdout } = spawnSync(program, args, {
    encoding: "utf8",
    timeout: 3000,
    env: { PATH: systemPath(), LC_ALL: "C" },
  });
  return error ? undefined : stdout;
}

function programs(): string[] {
  const networkOf = (pid: string): string | undefined => attempt(() => readlinkSync(`/proc/${pid}/ns/net`));
  const ours = networkOf("self");
  // Only root may ask where other users' programs are, so those count as here.
  return readdirSync("/proc").flatMap((pid) =>
    /^\d+$/.test(pid) && (networkOf(pid) ?? ours) === ours ? (file(`/proc/${pid}/comm`) ?? []) : [],
  );
}

export function gatherFacts(name: string): Facts {
  const { index, enabled, running } = requireInterface(name);
  const setting = (key: string): number =>
    Math.max(...["all", name].map((scope) => Number(file(`/proc/sys/net/ipv4/conf/${scope}/${key}`) ?? 0)));
  const policies = "/sys/devices/system/cpu/cpufreq";
  return {
    name,
    capabilities: BigInt(`0x${/CapEff:\s*(\w+)/.exec(file("/proc/self/status") ?? "")?.[1] ?? 0}`),
    link: { enabled, running, ...addon().linkSettings(name) },
    usb: attempt(() => readlinkSync(`/sys/class/net/${name}/device/subsystem`))?.endsWith("/usb") ?? false,
    addresses: addressesOf(index),
    otherAddresses: addon()
      .listInterfaces()
      .filter((other) => other !== name && other !== "lo")
      .flatMap((other) =>
        addressesOf(describeInterface(other)?.index ?? -1).map((address) => ({ ...address, name: other })),
      ),
    defaultRoutes: rows("/proc/self/net/route").flatMap(([device, destination, , , , , , mask]) =>
      destination === "00000000" && mask === "00000000" ? device! : [],
    ),
    reversePathFilter: setting("rp_filter"),
    arpIgnore: setting("arp_ignore"),
    udpSockets: [...rows("/proc/self/net/udp"), ...rows("/proc/self/net/udp6")].flatMap(([, local = ""]) => {
      const [, ip, port] = /^(?:0{24})?(\w{8}):(\w{4})$/.exec(local) ?? [];
      return ip ? { ip: numberToIp(Buffer.from(ip, "hex").readUInt32LE()), port: parseInt(port!, 16) } : [];
    }),
    programs: programs(),
    networkManagerState: file(`/run/NetworkManager/devices/${index}`),
    dhcpcdConfig: file("/etc/dhcpcd.conf"),
    firewall: tool("nft", "list", "ruleset"),
    eee: tool("ethtool", "--show-eee", name),
    coalescing: tool("ethtool", "--show-coalesce", name),
    governors: (attempt(() => readdirSync(policies)) ?? []).flatMap(
      (policy) => file(`${policies}/${policy}/scaling_governor`) ?? [],
    ),
    realTimeKernel: file("/sys/kernel/realtime") === "1",
  };
}
