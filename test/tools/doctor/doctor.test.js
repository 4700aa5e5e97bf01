import { execFileSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { runChecks } from "../../../src/tools/doctor/checks.js";
import { recommend } from "../../../src/tools/doctor/latency.js";
import { tempFile } from "../../support/files.js";
import { cabledPair, deviceCommand, PROFINET, profinet, Program, TARGET } from "../../support/namespace.js";
import { needing } from "../../support/needs.js";

const address = (ip) => ({ ip, netmask: "255.255.255.0" });
const SETTINGS = { rp_filter: 1, arp_ignore: 0, accept_local: 0 };
const PORT = { index: 2, name: "eth0", enabled: true, running: true, usesArp: true, mtu: 1500, settings: SETTINGS };
const MANAGERS = {
  programs: ["NetworkManager", "dhcpcd"],
  networkManagerState: "[device]\nperm-hw-addr-fake=00",
  dhcpcdConfig: "# denyinterfaces wlan0\ndenyinterfaces usb0, eth*",
};
const HEALTHY = {
  port: PORT,
  interfaces: [PORT, { ...PORT, index: 3, name: "wlan0" }],
  neighbours: [],
  capabilities: 2n ** 41n - 1n,
  speed: 100,
  usb: false,
  needs: { own: [address("192.168.0.5")] },
  probe: { ip: "192.168.0.5" },
  addresses: [{ interfaceIndex: 3, ...address("192.168.1.5") }],
  routes: [{ netmask: "0.0.0.0", interfaceIndex: 3 }],
  paths: [],
  fixed: [],
  strangers: [],
  udpSockets: [{ ip: "127.0.0.1", port: 161 }],
  managers: MANAGERS,
  firewall: { chains: [] },
  eee: "EEE status: disabled",
  coalescing: "rx-usecs: 0\nrx-usecs-irq: n/a",
  governors: ["performance"],
};
const complaints = (checks) => checks.filter(({ status }) => status !== "ok");
const managers = (more) => ({ managers: { ...MANAGERS, ...more } });

test.each([
  [{ capabilities: 1n << 12n }, "capabilities", "problem", "profinet unit"],
  [{ speed: 10 }, "link", "problem", "autoneg on"],
  [{ usb: true }, "adapter", "warning", "built-in"],
  [managers({ networkManagerState: "[device]\nmanaged=true" }), "network-manager", "warning", "interface-name:eth0"],
  [managers({ dhcpcdConfig: "#denyinterfaces eth0" }), "dhcpcd", "warning", "denyinterfaces eth0"],
  [managers({ programs: ["lldpd"] }), "lldp", "warning", "disable --now lldpd"],
  [{ eee: "EEE status: enabled - active" }, "eee", "warning", "eee off"],
  [{ governors: ["ondemand"] }, "governor", "warning", "scaling_governor"],
  [{ port: { ...PORT, name: "eth;$(x)", enabled: false } }, "link", "problem", "set 'eth;$(x)' up"],
])("one fault gives one verdict with its fix: %#", (fault, check, status, fix) => {
  expect(complaints(runChecks({ ...HEALTHY, ...fault }))).toMatchObject([
    { check, status, fix: expect.stringContaining(fix) },
  ]);
});

test.each([
  ["rx-usecs: 57\nrx-frames: 1\ntx-usecs: n/a\ntx-frames: 1", "rx-usecs 0"],
  ["Adaptive RX: on  TX: n/a\nrx-usecs: 57\nrx-frames: 0\ntx-usecs: 0", "adaptive-rx off rx-usecs 0 rx-frames 1"],
  ["Adaptive RX: n/a  TX: n/a\nrx-usecs: 49\nrx-frames: n/a\ntx-usecs: 49", "rx-usecs 0 tx-usecs 0"],
])("the fix for coalescing names only what the driver has: %#", (coalescing, settings) => {
  expect(complaints(runChecks({ ...HEALTHY, coalescing }))).toMatchObject([
    { fix: `sudo ethtool --coalesce eth0 ${settings}` },
  ]);
});

test("the recommendation leaves room for more than was measured", () => {
  expect(recommend({ realTime: true, worstUs: 80 }, true)).toMatchObject({ cycleMs: 1, watchdog: 3 });
  expect(recommend({ realTime: true, worstUs: 80 }, false)).toEqual({
    cycleMs: 4,
    watchdog: 3,
    faster: { cycleMs: 2, watchdog: 5 },
  });
  expect(recommend({ realTime: true, worstUs: 5000 }, true).cycleMs).toBe(16);
  expect(recommend({ realTime: false, worstUs: 80 }, true).cycleMs).toBe(16);
});

needing("namespaces")("profinet doctor", () => {
  test("finds what is wrong in a real network, and changes nothing", async () => {
    const { dev } = await cabledPair();
    const examine = () => dev.profinet("doctor", "-i", "dev0", "--ip", "192.168.7.2/24", "--seconds", "0.2", "--json");
    const statuses = ({ json }) =>
      ["link", "default-route", "subnets", "rpc-port", "snmp-port"].map(
        (name) => json.checks.find(({ check }) => check === name).status,
      );
    const sound = await examine();
    expect([sound.status, ...statuses(sound)]).toEqual([0, "ok", "ok", "ok", "ok", "ok"]);
    expect(sound.json.latency.worstUs).toBeGreaterThanOrEqual(sound.json.latency.medianUs);

    await dev.device("dev0", ...TARGET);
    dev.sh(
      "ip link add wifi type veth",
      "ip address add 192.168.7.77/24 dev wifi",
      "ip route add default dev dev0",
      "echo 1 > /proc/sys/net/ipv4/conf/all/rp_filter",
    );
    const settings = () => dev.sh("ip -4 address", "ip route", "grep -r . /proc/sys/net/ipv4/conf");
    const before = settings();
    const broken = await examine();
    expect([broken.status, ...statuses(broken)]).toEqual([1, "ok", "warning", "problem", "problem", "unknown"]);
    expect(settings()).toBe(before);
  });
});

needing("systemd")("profinet unit", () => {
  test("prints a unit that systemd accepts, in which arguments stay text", async () => {
    const { stdout } = await profinet(
      "unit",
      "-i",
      "eth-0",
      "--config",
      '/srv/my "cell" 100%.yaml',
      "--",
      "--mqtt-write",
      "1=$HOME\nUser=root",
    );
    expect(stdout).toContain(
      '--config "/srv/my \\"cell\\" 100%%.yaml" --mqtt-write "1=$$HOME\\x0aUser=root" --state-dir %S/profinet-io-eth-0\n',
    );
    expect(await new Program(["systemd-analyze", "verify", tempFile("profinet.service", stdout)]).ended).toMatchObject({
      status: 0,
      stderr: "",
    });
  });

  const unitIn = (cwd, ...args) => new Program([...PROFINET, "unit", "-i", "eth0", ...args], { cwd }).ended;

  test("files to read get whole paths and are shown to the service, and files to write go into its state folder", async () => {
    const cwd = dirname(tempFile("my 100%.xml", ""));
    writeFileSync(`${cwd}/device.yaml`, "gsdml: other.xml");
    const flags = ["--name", "--gsdml", "--gsdml=my 100%.xml", "--pcap", "start.pcap"];
    const { stdout, stderr } = await unitIn(cwd, "--config", "device.yaml", "--", ...flags);
    expect(stdout).toContain(
      `--name --gsdml --gsdml "${cwd}/my 100%%.xml" --pcap /var/lib/profinet-io-eth0/start.pcap `,
    );
    expect(stdout).toContain(`BindReadOnlyPaths="${cwd}/my 100%%.xml"\nBindReadOnlyPaths=${cwd}/other.xml\n`);
    expect(stderr).toContain(`will not start without ${cwd}/other.xml, and it is not there`);
    expect(await new Program(["systemd-analyze", "verify", tempFile("profinet.service", stdout)]).ended).toMatchObject({
      status: 0,
      stderr: "",
    });
  });

  test.each([
    [["--", "--pcap", "/var/log/start.pcap"], /cannot write there. Name a place in \/var\/lib\/profinet-io-eth0/],
    [["--", "--state-dir", "/srv/state"], /cannot write there/],
    [["--user", "nobody", "--", "--pcap", "/etc/start.pcap"], /"nobody" cannot write there/],
    [["--", "--nmae", "x"], /would not start: unknown option '--nmae'/],
    [["--", "--name", "Not_Valid"], /Not_Valid/],
    [["--", "--slot", "1=nothing"], /nothing/],
    [["--", "-i", "eth1"], /give -i once/],
  ])("%s is refused, since the service would fail", async (args, message) => {
    expect(await unitIn("/", ...args)).toMatchObject({ status: 2, stdout: "", stderr: expect.stringMatching(message) });
  });
});

needing("namespaces", "root")("the unit's capabilities", () => {
  test("let an unprivileged user run the device", async () => {
    const { plc, dev } = await cabledPair();
    const names = /^AmbientCapabilities=(.*)/m
      .exec((await profinet("unit", "-i", "dev0")).stdout)[1]
      .toLowerCase()
      .replaceAll("cap_", "+")
      .replaceAll(" ", ",");
    const state = execFileSync("setpriv", ["--reuid=65534", "mktemp", "-d"], { encoding: "utf8" }).trim();
    onTestFinished(() => rmSync(state, { recursive: true }));
    const user = [
      "setpriv",
      "--reuid=65534",
      "--regid=65534",
      "--clear-groups",
      "--no-new-privs",
      `--inh-caps=${names}`,
      `--ambient-caps=${names}`,
    ];
    const device = dev.start([
      ...user,
      ...deviceCommand("dev0", "--name", "dev", "--state-dir", state, "--lock-memory", "--timing=strict"),
    ]);
    await device.event("start");
    await plc.controller("plc0", ...TARGET).event("connect");
    expect(readFileSync(`/proc/${device.child.pid}/status`, "utf8")).toMatch(/VmLck:\s+\d{4} kB/);
    expect(device.stderr.match(/"level":[45]0.*/g)).toEqual([expect.stringMatching(/cores awake.*permission denied/)]);
  });
});
