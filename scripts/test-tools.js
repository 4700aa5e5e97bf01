// The independent peers and tools that the tests need from Debian.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, rmSync, writeFileSync } from "node:fs";

export const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin:/sbin`, DEBIAN_FRONTEND: "noninteractive" };
export const isRoot = process.getuid?.() === 0;

/** Debian packages, each with a command that succeeds where it is installed. */
const PACKAGES = {
  iproute2: "ip -V",
  "util-linux": "unshare -V && nsenter -V",
  nftables: "nft -v",
  iptables: "iptables-legacy -V",
  procps: "sysctl -V",
  tshark: "tshark -v",
  tcpdump: "tcpdump --version",
  "python3-scapy": "/usr/bin/python3 -c 'import scapy'",
  snmp: "snmpwalk -V",
  lldpd: "lldpd -v",
  mosquitto: "command -v mosquitto",
  "mosquitto-clients": "command -v mosquitto_pub",
  openssl: "openssl version",
  chromium: "command -v chromium",
  systemd: "command -v systemd-analyze",
  "g++-aarch64-linux-gnu": "command -v aarch64-linux-gnu-g++",
  "g++-arm-linux-gnueabihf": "command -v arm-linux-gnueabihf-g++",
  "qemu-user": "command -v qemu-arm",
  "libpcap-dev": "test -f /usr/include/pcap.h",
};
const SERVICES = ["lldpd", "mosquitto"];

/** @param {string} line */
export const succeeds = (line) => spawnSync("sh", ["-c", line], { env, stdio: "ignore" }).status === 0;
export const missingPackages = () =>
  Object.entries(PACKAGES).flatMap(([name, probe]) => (succeeds(probe) ? [] : [name]));

/** Only root can. What is still missing afterwards shows as skipped groups. */
export async function installMissingPackages() {
  const packages = isRoot ? missingPackages() : [];
  if (packages.length === 0) return;
  // Debian starts a package's service at once, and lldpd would then talk on this computer's interfaces.
  const policy = "/usr/sbin/policy-rc.d";
  const ownPolicy = !existsSync(policy);
  if (ownPolicy) writeFileSync(policy, "#!/bin/sh\nexit 101\n", { mode: 0o755 });
  try {
    console.log(`Installing ${packages.join(", ")}...`);
    const line = `apt-get update -qq; apt-get install -y -qq --no-install-recommends ${packages.join(" ")}`;
    await once(spawn("sh", ["-c", line], { env, stdio: ["ignore", "ignore", "inherit"] }), "exit");
  } finally {
    if (ownPolicy) rmSync(policy);
  }
  for (const service of SERVICES) if (packages.includes(service)) succeeds(`systemctl disable ${service}`);
}
