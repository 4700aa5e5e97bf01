// What breaks soft devices, each with its fix.
import type { InterfaceAddress } from "../platform/host.js";
import { formatIpSettings, NO_ADDRESS, sameSubnet } from "../support/address.js";
import { listed } from "../support/text.js";
import { RPC_PORT } from "../wire/rpc.js";
import type { Facts } from "./facts.js";

export interface Verdict {
  status: "ok" | "warning" | "problem" | "unknown";
  text: string;
  fix?: string;
}

type Check = (facts: Facts, own: InterfaceAddress[], shellName: string) => Verdict;

const ok = (text: string): Verdict => ({ status: "ok", text });
const warning = (text: string, fix: string): Verdict => ({ status: "warning", text, fix });
const problem = (text: string, fix: string): Verdict => ({ status: "problem", text, fix });
const NO_ETHTOOL: Verdict = {
  status: "unknown",
  text: "ethtool is not installed",
  fix: "sudo apt-get install ethtool",
};

const CAPABILITIES = {
  CAP_NET_RAW: 13n,
  CAP_NET_ADMIN: 12n,
  CAP_SYS_NICE: 23n,
  CAP_NET_BIND_SERVICE: 10n,
  CAP_IPC_LOCK: 14n,
};
const SNMP_PORT = 161;

function isTaken({ udpSockets }: Facts, own: InterfaceAddress[], wanted: number): boolean {
  return udpSockets.some(
    ({ ip, port }) => port === wanted && (ip === NO_ADDRESS || own.some((address) => address.ip === ip)),
  );
}

function dhcpcdManages({ dhcpcdConfig = "", name }: Facts): boolean {
  const lists = (key: string): string[] =>
    [...dhcpcdConfig.matchAll(new RegExp(`^\\s*${key}\\s+([^#\\n]*)`, "gm"))].flatMap(([, names]) =>
      names!.trim().split(/[\s,]+/),
    );
  const matches = (pattern: string): boolean =>
    pattern.endsWith("*") ? name.startsWith(pattern.slice(0, -1)) : pattern === name;
  const allowed = lists("allowinterfaces");
  return !lists("denyinterfaces").some(matches) && (allowed.length === 0 || allowed.some(matches));
}

const CHECKS: Record<string, Check> = {
  capabilities({ capabilities }) {
    const missing = Object.entries(CAPABILITIES).flatMap(([name, bit]) => ((capabilities >> bit) & 1n ? [] : name));
    if (missing.length === 0) return ok("all are there");
    const vital = missing.includes("CAP_NET_RAW") || missing.includes("CAP_NET_ADMIN");
    return (vital ? problem : warning)(
      `this process lacks ${listed(missing)}`,
      "run with sudo, or as the service that `profinet unit` prints",
    );
  },
  link({ link: { enabled, running, speed = 0, fullDuplex = true } }, _, name) {
    if (!enabled) return problem("the interface is switched off", `sudo ip link set ${name} up`);
    if (!running) return problem("there is no carrier", "check the cable, and the power of the other end");
    if (speed > 0 && (speed < 100 || !fullDuplex))
      return problem(
        `${speed} Mbit/s, ${fullDuplex ? "full" : "half"} duplex; PROFINET needs 100 and full`,
        `sudo ethtool -s ${name} autoneg on, and try another cable`,
      );
    return ok(speed > 0 ? `up, ${speed} Mbit/s` : "up");
  },
  adapter: ({ usb }) =>
    usb
      ? warning(
          "it is on USB, which adds delay and jitter",
          "use a built-in port (Raspberry Pi 4 or 5), or a cycle of 8 ms or more",
        )
      : ok("not on USB"),
  "network-manager": ({ programs, networkManagerState }, _, name) =>
    programs.includes("NetworkManager") && networkManagerState?.includes("managed=true") !== false
      ? warning(
          "NetworkManager may own the port, and would remove the device's address",
          `put "[keyfile]" and "unmanaged-devices=interface-name:${name}" on two lines into /etc/NetworkManager/conf.d/profinet.conf, then: sudo systemctl restart NetworkManager`,
        )
      : ok("it does not own the port"),
  dhcpcd: (facts, _, name) =>
    facts.programs.includes("dhcpcd") && dhcpcdManages(facts)
      ? warning(
          "dhcpcd owns the port, and would override the device's address",
          `add "denyinterfaces ${name}" at the top of /etc/dhcpcd.conf, then: sudo systemctl restart dhcpcd`,
        )
      : ok("it does not own the port"),
  "default-route": ({ defaultRoutes, name }) =>
    defaultRoutes.includes(name)
      ? warning(
          "the port carries the default route, so office traffic shares it with PROFINET",
          "log in over Wi-Fi or a second port, and leave this one to PROFINET",
        )
      : ok("it is not on this port"),
  subnets({ otherAddresses, reversePathFilter, arpIgnore }, own, name) {
    if (own.length === 0)
      return {
        status: "unknown",
        text: "the port has no address yet",
        fix: "give --ip the address that the PLC will assign",
      };
    const rival = otherAddresses.find((other) =>
      own.some(({ ip, netmask }) => sameSubnet(ip, other.ip, netmask) || sameSubnet(ip, other.ip, other.netmask)),
    );
    if (!rival) return ok("no other interface overlaps");
    const overlap = `${rival.name} has ${formatIpSettings(rival)} in the same subnet`;
    const fix = `move one of them to another subnet, or: sudo sysctl net/ipv4/conf/${name}/rp_filter=2 net.ipv4.conf.all.arp_ignore=1 net.ipv4.conf.all.arp_announce=2`;
    if (reversePathFilter === 1)
      return problem(`${overlap}, and rp_filter is strict: DCP will work, but a Connect may not`, fix);
    return arpIgnore === 0
      ? warning(`${overlap}, and either may answer ARP for both`, fix)
      : ok(`${overlap}, but rp_filter and arp_ignore allow that`);
  },
  "rpc-port": (facts, own) =>
    isTaken(facts, own, RPC_PORT)
      ? problem(
          `UDP ${RPC_PORT} is in use`,
          `end the other PROFINET program; this names it: sudo ss -ulpn sport = ${RPC_PORT}`,
        )
      : ok(`UDP ${RPC_PORT} is free`),
  "snmp-port": (facts, own) =>
    isTaken(facts, own, SNMP_PORT)
      ? warning(`UDP ${SNMP_PORT} is in use`, "sudo systemctl disable --now snmpd, or run the device with --no-snmp")
      : ok(`UDP ${SNMP_PORT} is free`),
  firewall({ firewall, capabilities }) {
    if (firewall === undefined || !((capabilities >> CAPABILITIES.CAP_NET_ADMIN) & 1n))
      return { status: "unknown", text: "reading the rules needs root and nft" };
    return /hook input.*policy drop/.test(firewall) && !firewall.includes(String(RPC_PORT))
      ? warning(
          "incoming packets are dropped by default: DCP will work, but a Connect may not",
          `allow UDP ${RPC_PORT} and 49152 to 65535 on this port`,
        )
      : ok("it does not drop by default, or it names the RPC port");
  },
  lldp({ programs }) {
    const sender = ["lldpd", "lldpad", "ladvd"].find((program) => programs.includes(program));
    return sender
      ? warning(
          `${sender} sends LLDP too, so the neighbour would see two stations`,
          `sudo systemctl disable --now ${sender}`,
        )
      : ok("no other sender is running");
  },
  eee({ eee }, _, name) {
    if (eee === undefined) return NO_ETHTOOL;
    return /EEE status: enabled/.test(eee)
      ? warning(
          "energy-efficient Ethernet is on, and can drop the link",
          `sudo ethtool --set-eee ${name} eee off (on a Raspberry Pi 4, dtparam=eee=off in config.txt), then check again`,
        )
      : ok("off, or not supported");
  },
  coalescing({ coalescing }, _, name) {
    if (coalescing === undefined) return NO_ETHTOOL;
    const us = Math.max(0, ...[...coalescing.matchAll(/^[rt]x-usecs:\s*(\d+)/gm)].map(([, value]) => Number(value)));
    return us > 10
      ? warning(
          `the driver holds frames back for up to ${us} µs`,
          `sudo ethtool --coalesce ${name} rx-usecs 0 tx-usecs 0`,
        )
      : ok("10 µs or less, or not supported");
  },
  governor({ governors }) {
    const saving = governors.find((governor) => governor !== "performance");
    return saving
      ? warning(
          `"${saving}" slows the CPU down between frames`,
          "echo performance | sudo tee /sys/devices/system/cpu/cpufreq/policy*/scaling_governor",
        )
      : ok(governors.length > 0 ? "performance" : "this system has none");
  },
};

/** `planned` is the address that the device is going to get. */
export function runChecks(facts: Facts, planned?: InterfaceAddress): ({ check: string } & Verdict)[] {
  // Fixes get pasted into a shell.
  const shellName = /^[\w.-]+$/.test(facts.name) ? facts.name : `'${facts.name.replaceAll("'", "'\\''")}'`;
  return Object.entries(CHECKS).map(([check, judge]) => ({
    check,
    ...judge(facts, planned ? [planned] : facts.addresses, shellName),
  }));
}
