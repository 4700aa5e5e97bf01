// Runs the tests inside a network namespace of their own, so that none of them can reach a real interface.
// Arguments go to vitest. As root it first installs the independent peers that are missing.
import { spawnSync } from "node:child_process";
import { existsSync, rmSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin:/sbin`, DEBIAN_FRONTEND: "noninteractive" };
const isRoot = process.getuid?.() === 0;

/** Debian packages, each with a command that succeeds where it is installed. */
const PACKAGES = {
  iproute2: "ip -V",
  "util-linux": "unshare -V && nsenter -V",
  tshark: "tshark -v",
  tcpdump: "tcpdump --version",
  "python3-scapy": "/usr/bin/python3 -c 'import scapy'",
  snmp: "snmpwalk -V",
  lldpd: "lldpd -v",
  mosquitto: "command -v mosquitto",
  "mosquitto-clients": "command -v mosquitto_pub",
  chromium: "command -v chromium",
  systemd: "command -v systemd-analyze",
  "g++-aarch64-linux-gnu": "command -v aarch64-linux-gnu-g++",
  "g++-arm-linux-gnueabihf": "command -v arm-linux-gnueabihf-g++",
  "qemu-user": "command -v qemu-arm",
  "libpcap-dev": "test -f /usr/include/pcap.h",
};
const SERVICES = ["lldpd", "mosquitto"];

/** @param {string} line */
const succeeds = (line) => spawnSync("sh", ["-c", line], { env, stdio: "ignore" }).status === 0;
const missingPackages = () => Object.entries(PACKAGES).flatMap(([name, probe]) => (succeeds(probe) ? [] : [name]));

/** @param {string[]} packages */
function install(packages) {
  // Debian starts a package's service at once, and lldpd would then talk on this computer's interfaces.
  const policy = "/usr/sbin/policy-rc.d";
  const ownPolicy = !existsSync(policy);
  if (ownPolicy) writeFileSync(policy, "#!/bin/sh\nexit 101\n", { mode: 0o755 });
  try {
    console.log(`Installing ${packages.join(", ")}...`);
    const line = `apt-get update -qq; apt-get install -y -qq --no-install-recommends ${packages.join(" ")}`;
    spawnSync("sh", ["-c", line], { env, stdio: ["ignore", "ignore", "inherit"] });
  } finally {
    if (ownPolicy) rmSync(policy);
  }
  for (const service of SERVICES) if (packages.includes(service)) succeeds(`systemctl disable ${service}`);
}

let missing = missingPackages();
if (isRoot && missing.length > 0) {
  install(missing);
  missing = missingPackages();
}

// This comes before the build, in which the package `cap` needs libpcap.
if (process.argv.includes("--packages-only")) process.exit();

const unshare = isRoot ? ["--net"] : ["--user", "--map-root-user", "--net"];
const isolated = succeeds(`unshare ${unshare.join(" ")} ip link set lo up`);
const lacking = [...missing, ...(isolated ? [] : ["namespaces"]), ...(isRoot ? [] : ["root"])];
const filters = process.argv.slice(2);
const vitest = [process.execPath, "node_modules/vitest/vitest.mjs", "run", ...filters];

/** @param {string[]} command @param {object} [more] */
function passes([program = "", ...args], more) {
  return (
    spawnSync(program, args, { env: { ...env, PROFINET_TEST_LACKS: lacking.join(" "), ...more }, stdio: "inherit" })
      .status === 0
  );
}

// Reading certificates would slow the start of each of the tests' many processes.
const OFFLINE = { NODE_EXTRA_CA_CERTS: undefined };
const inNamespace = isolated ? ["unshare", ...unshare, "sh", "-c", 'ip link set lo up && exec "$@"', "sh"] : [];
// Installing needs the package registry, which the namespace cannot reach.
// Installs from git take minutes, so they run only when they are asked for.
const installs = () => passes(filters.length > 0 ? vitest : [...vitest, "tarball"], { PROFINET_TEST_INSTALL: "true" });
const passed = filters.includes("install")
  ? installs()
  : passes([...inNamespace, ...vitest], OFFLINE) && (filters.length > 0 || installs());

if (missing.length > 0) console.log(`To run the skipped groups: sudo apt-get install ${missing.join(" ")}`);
process.exit(passed ? 0 : 1);
