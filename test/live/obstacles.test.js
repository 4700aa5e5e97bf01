import { expect, test } from "vitest";
import { cabledPair, Namespace, PROFINET, TARGET } from "../support/namespace.js";
import { LONG, needing } from "../support/needs.js";

async function doctor(host, name, check, ip = "192.168.7.2/24") {
  const { json } = await host.profinet("doctor", "-i", name, "--ip", ip, "--seconds", "0.01", "--json");
  return json.checks.find((one) => one.check === check);
}

const tried = new Set();
const nft = (...rules) => `nft -f - <<'END'\n${rules.join("\n")}\nEND`;
const chain = (family, hook, ...rules) =>
  nft(`table ${family} t { chain c { type filter hook ${hook} priority 0;`, ...rules, "}", "}");

needing(
  "namespaces",
  "nftables",
  "iptables",
  "procps",
)("what keeps a device from connecting", () => {
  test.each([
    [
      "a last rule that rejects",
      "firewall",
      /drops incoming calls.*"reject"/,
      chain("inet", "input", "tcp dport 22 accept", "reject"),
    ],
    [
      "a policy that names the port for TCP",
      "firewall",
      /"policy drop"/,
      chain("ip", "input", "policy drop; tcp dport 34964 accept"),
    ],
    [
      "a rule on the way out",
      "firewall",
      /drops outgoing/,
      chain("inet", "output", 'oifname "dev*" meta l4proto udp drop'),
    ],
    ["an ingress rule", "firewall", /cyclic frames/, chain("netdev", "ingress device dev0", "ether type 0x8892 drop")],
    [
      "iptables",
      "firewall",
      /REJECT/,
      "iptables-nft -N mine; iptables-nft -A INPUT -j mine; iptables-nft -A mine -p udp -m multiport --dports 1024:40000 -j REJECT",
    ],
    ["the older iptables", "firewall", /policy drop/, "iptables-legacy -P INPUT DROP"],
    [
      "a redirection",
      "firewall",
      /rewrites incoming calls.*redirect/,
      nft("table ip t { chain c { type nat hook prerouting priority -100; udp dport 30000-40000 redirect to 53; }; }"),
    ],
    [
      "a stale ARP entry",
      "neighbours",
      /sends packets for 192.168.7.1 to 02:00:00:00:00:99, but/,
      "ip neighbour add 192.168.7.1 lladdr 02:00:00:00:00:99 dev dev0",
    ],
    [
      "the PLC's address on another interface",
      "local-peers",
      /has 192.168.7.1, which is this computer's own address on wifi/,
      "ip link add wifi up type veth peer name air; ip link set air up; ip address add 192.168.7.1/24 dev wifi",
    ],
    [
      "a bridge",
      "bridge",
      /dev0 is a member of the bridge br0/,
      "ip link add br0 up type bridge; ip link set dev0 master br0",
    ],
    ["no ARP", "arp", /ARP is off/, "ip link set dev0 arp off"],
    [
      "a macvlan beside it",
      "arp",
      /twin of this computer.*answers ARP/,
      "ip link add twin link dev0 up type macvlan mode bridge",
    ],
    [
      "a route back through another port",
      "routes",
      /drops packets from 192.168.7.1 /,
      "ip address add 192.168.7.2/24 dev dev0; ip link add vpn up type veth peer name v1; ip link set v1 up; ip route add 192.168.7.1 dev vpn; sysctl -q net.ipv4.conf.all.rp_filter=1",
    ],
  ])("%s: doctor and the log name it alike, and the fix works as printed", async (_, check, cause, setUp) => {
    const { plc, dev } = await cabledPair();
    dev.sh(setUp);
    const verdict = await doctor(dev, "dev0", check);
    expect(verdict).toMatchObject({ status: "problem", text: expect.stringMatching(cause) });
    // The log shares its checks with doctor, so one case of each check is run to the end at every commit.
    if (!LONG && tried.has(check)) {
      dev.paste(verdict.fix);
      return expect(await doctor(dev, "dev0", check)).toMatchObject({ status: "ok" });
    }
    tried.add(check);
    const device = await dev.device("dev0", ...TARGET);
    expect(await device.logs(cause)).toBe(`${verdict.text}. Fix: ${verdict.fix}`);
    dev.paste(verdict.fix);
    const controller = plc.controller("plc0", ...TARGET);
    await controller.event("input", ({ valid }) => valid);
    await device.event("output", ({ valid }) => valid);
    expect(await doctor(dev, "dev0", check)).toMatchObject({ status: "ok" });
  });

  test("a macvlan whose parent answers for it", async () => {
    const { plc, dev } = await cabledPair();
    dev.sh("ip link add pn link dev0 up type macvlan mode bridge");
    const { status, text, fix } = await doctor(dev, "pn", "arp");
    expect([status, text]).toEqual(["problem", expect.stringMatching(/^dev0 of this computer/)]);
    const device = await dev.device("pn", "--name", "dev");
    dev.paste((await device.logs(/answers ARP/)).split("Fix: ")[1]);
    await plc.controller("plc0", ...TARGET).event("connect");
    expect(device.stderr).toContain(fix);
  });

  test("both roles on two ports of one computer, through a switch", async () => {
    const [host, hub] = await Promise.all([Namespace.create(), Namespace.create()]);
    for (const name of ["plc0", "dev0"]) host.cable(name, hub, name);
    hub.bridge("br0", "plc0", "dev0");
    host.sh("ip address add 192.168.7.1/24 dev plc0");
    const [arp, local] = [await doctor(host, "dev0", "arp"), await doctor(host, "dev0", "local-peers")];
    expect([arp.status, local.status]).toEqual(["problem", "warning"]);
    const device = await host.device("dev0", ...TARGET);
    const controller = host.controller("plc0", ...TARGET);
    expect(await device.logs(/plc0 of this computer.*answers ARP/)).toContain(arp.fix);
    expect(await device.logs(/a station on plc0 of this computer cannot connect/)).toContain(local.fix);
    await controller.logs(/192.168.7.2 is this computer's own address on dev0.*accept_local=1/);
    host.paste(`${arp.fix}; ${local.fix}`);
    await controller.event("connect");
  });

  test("a firewall that comes up later is named too, by a controller and by a tool", async () => {
    const { plc, dev } = await cabledPair();
    const controller = plc.controller("plc0", ...TARGET);
    await controller.logs(/cannot connect yet/);
    plc.sh(chain("inet", "input", "ip saddr 192.168.7.2 drop"));
    await dev.device("dev0", ...TARGET);
    const [{ stderr }] = await Promise.all([
      plc.profinet("info", "-i", "plc0", "dev"),
      controller.logs(/the firewall drops/),
    ]);
    expect(stderr).toMatch(/the firewall drops incoming replies.*ip saddr 192.168.7.2 drop/);
  });

  const UFW = [
    "-P INPUT DROP",
    "-N before",
    "-A INPUT -j before",
    "-A before -i lo -j ACCEPT",
    "-A before -m conntrack --ctstate RELATED,ESTABLISHED -j ACCEPT",
    "-A before -m conntrack --ctstate INVALID -j DROP",
    "-A before -m addrtype ! --dst-type LOCAL -j DROP",
    '-A before -m limit --limit 3/min -j LOG --log-prefix "-j DROP "',
  ].map((rule) => `iptables-nft ${rule}`);
  const ZONES = (...rules) =>
    nft(
      "table inet t { set bad { type ipv4_addr; flags interval; elements = { 10.0.0.0/8 } }",
      `chain plant { ${rules.join("; ")}; }`,
      "chain c { type filter hook input priority 10; ct state vmap { established : accept, invalid : drop }",
      'ip saddr @bad drop; tcp flags syn drop; iifname vmap { "lo" : accept, "dev0" : goto plant }; reject; }',
      "}",
    );

  test.each([
    [
      "ok",
      "rules for others",
      chain("inet", "input", "tcp dport 22 drop", 'iifname "wlan0" drop', "udp dport 53 drop"),
    ],
    ["ok", "a test of the way back", chain("inet", "prerouting", "fib saddr . iif oif missing drop")],
    ["ok", "the same in iptables", "iptables-nft -t raw -A PREROUTING -m rpfilter --invert -j DROP"],
    ["ok", "a container's port", "iptables-nft -t nat -A PREROUTING -p udp --dport 51820 -j DNAT --to 172.17.0.2"],
    ["problem", "all ports forwarded", "iptables-nft -t nat -A PREROUTING -p udp -j DNAT --to 172.17.0.2"],
    ["ok", "forwarding", chain("inet", "forward", "policy drop;")],
    ["ok", "ingress elsewhere", chain("netdev", "ingress device lo", "drop")],
    ["ok", "an open zone", ZONES("udp dport { 34964, 49152-65535 } accept", "drop")],
    ["ok", "a trusted subnet", [...UFW, "iptables-nft -A before -s 192.168.7.0/24 -j ACCEPT"].join("\n")],
    [
      "warning",
      "only the well-known port",
      [...UFW, "iptables-nft -A before -p udp --dport 34964 -j ACCEPT"].join("\n"),
    ],
    ["warning", "one trusted peer", ZONES("ip saddr 192.168.7.1 accept", "drop")],
    ["warning", "a test that cannot be told", chain("inet", "input", "meta mark 5 drop")],
    ["problem", "a closed zone", ZONES("udp dport 5353 accept", "reject")],
    ["problem", "the usual defaults", UFW.join("\n")],
    ["problem", "ARP", chain("arp", "input", "drop")],
  ])("a firewall is judged %s for %s", async (status, _, setUp) => {
    const { dev } = await cabledPair();
    dev.sh(setUp);
    expect(await doctor(dev, "dev0", "firewall")).toMatchObject({ status });
  });

  test("a source address that may be rewritten is a warning", async () => {
    const { dev } = await cabledPair();
    dev.sh("iptables-nft -t nat -A POSTROUTING -o dev0 -j SNAT --to 10.9.9.9");
    expect(await doctor(dev, "dev0", "firewall")).toMatchObject({
      status: "warning",
      text: expect.stringMatching(/may rewrite outgoing calls.*SNAT/),
    });
  });

  test("what doctor cannot probe or read is unknown, with the cause", async () => {
    const { plc, dev } = await cabledPair();
    dev.sh(
      "ip neighbour add 192.168.7.1 lladdr 02:00:00:00:00:99 dev dev0",
      "ip link add wifi up type veth peer name air; ip address add 192.168.7.9/24 dev wifi",
      "iptables-legacy -P INPUT DROP",
    );
    const verdicts = async (...wrapper) => {
      const flags = ["-i", "dev0", "--ip", "192.168.7.2/24", "--seconds", "0.01", "--json"];
      const { stdout } = await dev.start([...wrapper, ...PROFINET, "doctor", ...flags]).ended;
      return Object.fromEntries(
        JSON.parse(stdout).checks.map(({ check, status, text }) => [check, `${status}: ${text}`]),
      );
    };
    expect(await verdicts("setpriv", "--bounding-set=-net_raw", "--inh-caps=-net_raw")).toMatchObject({
      neighbours: expect.stringMatching(/^unknown: cannot ask who has 192.168.7.1,.*CAP_NET_RAW/),
      "local-peers": expect.stringMatching(/^unknown: cannot ask who has 192.168.7.9,.*CAP_NET_RAW/),
      firewall: expect.stringMatching(/^unknown: there are rules of iptables-legacy/),
    });
    plc.sh("ip link set plc0 down");
    expect(await verdicts()).toMatchObject({
      neighbours: expect.stringMatching(/^unknown: .*the link of dev0 is down/),
      "local-peers": expect.stringMatching(/^unknown: .*the link of dev0 is down/),
    });
  });

  test("doctor finds a running device and an address that is in use", async () => {
    const { plc, dev } = await cabledPair();
    expect((await doctor(dev, "dev0", "address", "192.168.7.1/24")).text).toBe(
      `192.168.7.1 is in use by ${plc.mac("plc0")}`,
    );
    await dev.device("dev0");
    expect(await doctor(dev, "dev0", "instance")).toMatchObject({ status: "problem" });
  });
});
