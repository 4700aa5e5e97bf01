// What breaks soft devices, each with its fix: the checks that running stations make, and those that only `doctor` does.
import type { Verdict } from "../../base/platform/host.js";
import { judgeNetwork, rpcPortTaken, secondDevice } from "../../base/platform/linux/checks/checks.js";
import { judgePassage } from "../../base/platform/linux/checks/firewall/passage.js";
import { judge, type Judgement, ok, problem, warning } from "../../base/platform/linux/checks/verdict.js";
import { formatIpSettings, NO_ADDRESS, sameSubnet } from "../../base/support/address.js";
import { listed, shellWord } from "../../base/support/text.js";
import { RPC_PORT } from "../../base/wire/rpc.js";
import type { Facts } from "./facts.js";

const NO_ETHTOOL: Judgement = {
  status: "unknown",
  text: "ethtool is not installed",
  fix: "sudo apt-get install ethtool",
};
const NO_ADDRESS_YET: Judgement = {
  status: "unknown",
  text: "the port has no address yet",
  fix: "give --ip the address that the PLC will assign",
};

const CAPABILITIES = {
  CAP_NET_RAW: 13n,
  CAP_NET_ADMIN: 12n,
  CAP_SYS_NICE: 23n,
  CAP_NET_BIND_SERVICE: 10n,
  CAP_IPC_LOCK: 14n,
};
const SNMP_PORT = 161;
const MAX_COALESCING_US = 10;

function isTaken({ udpSockets, needs }: Facts, wanted: number): boolean {
  return udpSockets.some(
    ({ ip, port }) => port === wanted && (ip === NO_ADDRESS || needs.own.some((address) => address.ip === ip)),
  );
}

/** A driver refuses the whole command for one setting that it lacks, or for neither a time nor a count of frames. */
function coalescing({ coalescing, port }: Facts): Judgement {
  if (coalescing === undefined) return NO_ETHTOOL;
  const valueOf = (key: string): number => Number(new RegExp(`^${key}:\\s*(\\d+)`, "m").exec(coalescing)?.[1]);
  const slow = ["rx", "tx"].filter((way) => valueOf(`${way}-usecs`) > MAX_COALESCING_US);
  if (slow.length === 0) return ok(`${MAX_COALESCING_US} µs or less, or not supported`);
  const changes = slow.flatMap((way) => [
    ...(new RegExp(`^Adaptive.*\\b${way}: on`, "im").test(coalescing) ? [`adaptive-${way} off`] : []),
    `${way}-usecs 0`,
    ...(valueOf(`${way}-frames`) === 0 ? [`${way}-frames 1`] : []),
  ]);
  return warning(
    `the driver holds frames back for up to ${Math.max(...slow.map((way) => valueOf(`${way}-usecs`)))} µs`,
    `sudo ethtool --coalesce ${shellWord(port.name)} ${changes.join(" ")}`,
  );
}

const CHECKS: Record<string, (facts: Facts) => Judgement | undefined> = {
  capabilities({ capabilities }) {
    const missing = Object.entries(CAPABILITIES).flatMap(([name, bit]) => ((capabilities >> bit) & 1n ? [] : name));
    if (missing.length === 0) return ok("all are there");
    const vital = missing.includes("CAP_NET_RAW") || missing.includes("CAP_NET_ADMIN");
    return (vital ? problem : warning)(
      `this process lacks ${listed(missing)}`,
      "run with sudo, or as the service that `profinet unit` prints",
    );
  },
  link({ port: { enabled, running, name }, speed = 0, fullDuplex = true }) {
    if (!enabled) return problem("the interface is switched off", `sudo ip link set ${shellWord(name)} up`);
    if (!running) return problem("there is no carrier", "check the cable, and the power of the other end");
    if (speed > 0 && (speed < 100 || !fullDuplex))
      return problem(
        `${speed} Mbit/s, ${fullDuplex ? "full" : "half"} duplex; PROFINET needs 100 and full. Try another cable too`,
        `sudo ethtool -s ${shellWord(name)} autoneg on`,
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
  instance: ({ device, port }) =>
    device === undefined ? ok("no device is running on the port") : secondDevice(port.name, device),
  address({ probe, needs }) {
    if (needs.own.length === 0) return NO_ADDRESS_YET;
    if (!probe) return { status: "unknown", text: "probing for it needs root and a link" };
    return probe.owner
      ? problem(`${probe.ip} is in use by ${probe.owner}`, "choose another address")
      : ok(`nobody else answers for ${probe.ip}`);
  },
  "default-route": ({ routes, port }) =>
    routes.some(({ netmask, interfaceIndex }) => netmask === NO_ADDRESS && interfaceIndex === port.index)
      ? warning(
          "the port carries the default route, so office traffic shares it with PROFINET",
          "log in over Wi-Fi or a second port, and leave this one to PROFINET",
        )
      : ok("it is not on this port"),
  subnets({ addresses, interfaces, port, needs: { own } }) {
    if (own.length === 0) return NO_ADDRESS_YET;
    const rival = addresses.find(
      (other) =>
        other.interfaceIndex !== port.index &&
        own.some(({ ip, netmask }) => sameSubnet(ip, other.ip, netmask) || sameSubnet(ip, other.ip, other.netmask)),
    );
    if (!rival) return ok("no other interface overlaps");
    const rivalName = interfaces.find(({ index }) => index === rival.interfaceIndex)?.name;
    const overlap = `${rivalName} has ${formatIpSettings(rival)} in the same subnet`;
    const otherwise = "Move one of them to another subnet, or";
    const fix = `sudo sysctl ${shellWord(`net/ipv4/conf/${port.name}/rp_filter=2`)} net.ipv4.conf.all.arp_ignore=1 net.ipv4.conf.all.arp_announce=2`;
    // Under a strict rp_filter, the table that a station brings for an address of its own is the way back.
    const strict = port.settings.rp_filter === 1;
    if (port.settings.arp_ignore !== 0) return ok(`${overlap}, but arp_ignore allows that`);
    return (strict ? problem : warning)(
      `${overlap}, ${strict ? "rp_filter is strict, " : ""}and either may answer ARP for both. ${otherwise}`,
      fix,
    );
  },
  // It takes the place of the stations' check, which cannot count a socket on their own address.
  "rpc-port": (facts) => (isTaken(facts, RPC_PORT) ? rpcPortTaken() : ok(`UDP ${RPC_PORT} is free`)),
  "snmp-port": (facts) =>
    facts.device !== undefined && isTaken(facts, SNMP_PORT)
      ? { status: "unknown", text: "the running device may be the one that has it" }
      : isTaken(facts, SNMP_PORT)
        ? warning(
            `UDP ${SNMP_PORT} is in use. Run the device with --no-snmp, or end the other agent`,
            "sudo systemctl disable --now snmpd",
          )
        : ok(`UDP ${SNMP_PORT} is free`),
  lldp({ managers }) {
    const sender = ["lldpd", "lldpad", "ladvd"].find((program) => managers?.programs.includes(program));
    return sender
      ? warning(
          `${sender} sends LLDP too, so the neighbour would see two stations`,
          `sudo systemctl disable --now ${sender}`,
        )
      : ok("no other sender is running");
  },
  eee({ eee, port }) {
    if (eee === undefined) return NO_ETHTOOL;
    return /EEE status: enabled/.test(eee)
      ? warning(
          "energy-efficient Ethernet is on, and can drop the link. Check again after the fix: a Raspberry Pi 4 may need dtparam=eee=off in config.txt",
          `sudo ethtool --set-eee ${shellWord(port.name)} eee off`,
        )
      : ok("off, or not supported");
  },
  ring({ ring, firewall }) {
    if (!ring) return undefined;
    const { ports, obstacle, inUse, leftover } = ring;
    const fault: Judgement | undefined = obstacle ? { status: "problem", ...obstacle } : judgePassage(firewall, ports);
    if (inUse) return fault ?? ok("a station has a role in a ring (MRP)");
    if (leftover) {
      const rules = "a ring's rules keep the ports apart until a station has a role";
      if (!fault) return warning(`${rules}, as they should in a ring. Only if this is no ring`, leftover);
      return {
        ...fault,
        text: `${rules}, but ${fault.text}`,
        fix: fault.fix ?? `only if this is no ring: ${leftover}`,
      };
    }
    // Most bridges are in a line, and need none of this.
    return fault
      ? { ...fault, status: "unknown", text: `if it is to be in a ring (MRP): ${fault.text}` }
      : ok("the bridge passes everything, as in a line. For a ring (MRP), first add the manual's rules");
  },
  coalescing,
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

export function runChecks(facts: Facts): Verdict[] {
  return [...judge(CHECKS, facts), ...judgeNetwork(facts).filter(({ check }) => !(check in CHECKS))];
}
