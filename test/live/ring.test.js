import { getPriority, setPriority } from "node:os";
import { expect, onTestFinished, test } from "vitest";
import { tempFile, tempFolder } from "../support/files.js";
import { eventually, Namespace, PROFINET } from "../support/namespace.js";
import { longTest, needing } from "../support/needs.js";
import { BOOT_RULES, broadcasts, cabledRing, longestGaps } from "../support/ring.js";
import { complaints } from "../support/tshark.js";

const SLOW = { timeout: 240_000 };
const ringOf = (station) => station.events("ring").at(-1)?.status;
const reaches = (station, status) => eventually(() => expect(ringOf(station), station.stderr).toMatchObject(status));
const plug = (node, up) => node.sh(`ip link set eth1 ${up ? "up" : "down"}`);
const doctorOf = async (node) => (await node.profinet("doctor", "-i", "br0", "--json", "--seconds", "0.1")).json.checks;
const NO_MRP = `table bridge own { chain known { type filter hook forward priority 0; policy drop; ether type { ip, arp, 0x8892 } accept; }; }`;

function plant(count, settings) {
  const device = (_, at) => ({ name: `d${at + 1}`, ip: `192.168.7.${at + 11}/24`, mrp: "client" });
  const devices = Array.from({ length: count }, device);
  const file = { name: "plc", ip: "192.168.7.1/24", mrp: { role: "manager", domain: "hall" }, ...settings, devices };
  return ["--config", tempFile("plant.json", JSON.stringify(file))];
}

const startDevices = (nodes, ...args) =>
  Promise.all(nodes.map((node, at) => node.device("br0", "--name", `d${at + 1}`, "--no-snmp", ...args)));

/** A measurement's processes inherit it. */
function raisePriority() {
  const before = getPriority();
  setPriority(-10);
  onTestFinished(() => setPriority(before));
}

const allConnect = (controller, devices) =>
  Promise.all(devices.map((_, at) => controller.event("connect", ({ device }) => device === `d${at + 1}`)));

needing(
  "namespaces",
  "root",
  "nftables",
  "tshark",
)("a ring of bridges", () => {
  test("takes its roles from the plant file, survives a cut, and holds no loop for a dead manager", SLOW, async () => {
    const [plc, one, other] = await cabledRing(3);
    const count = await broadcasts(one, other);
    const flows = () => eventually(async () => expect((await count()).heard).toBeGreaterThan(0));
    const stored = ["--state-dir", tempFolder()];
    const d1 = await one.device("br0", "--name", "d1", "--no-snmp", ...stored);
    const d2 = await other.device("br0", "--name", "d2", "--no-snmp", "--mrp", "client");
    await d1.logs(/passes nothing between its ports unless a station has a role/);
    expect(await count(100)).toMatchObject({ heard: 0 });
    const controller = plc.controller("br0", ...plant(2, { cycle: "32ms", watchdog: 60 }));
    await allConnect(controller, [d1, d2]);
    for (const station of [controller, d1, d2]) await reaches(station, { domain: "hall", state: "closed" });
    await eventually(
      async () => expect((await plc.profinet("topology", "-i", "br0")).stdout).toMatch(/\[MRP client\][^]*\(blocked\)/),
      90_000,
    );

    const recording = await plc.record("eth1");
    await flows();
    plug(one, false);
    await reaches(controller, { state: "open" });
    await count();
    await flows();
    plug(one, true);
    await reaches(controller, { state: "closed", blockedPort: 2 });
    expect(controller.events("disconnect")).toEqual([]);
    expect(complaints(await recording(), "pn_mrp || lldp")).toEqual([]);

    plug(one, false);
    await reaches(controller, { state: "open" });
    await controller.stop("SIGKILL");
    await count(200);
    plug(one, true);
    await reaches(d1, { state: "unknown" });
    await count();
    await flows();
    expect(await count(300)).toMatchObject({ loopMs: 0 });

    await d1.stop();
    await reaches(await one.device("br0", "--no-snmp", ...stored), { role: "client", domain: "hall" });
    const { json } = await plc.profinet("doctor", "-i", "br0", "--json");
    plc.paste(JSON.stringify(json).match(/sudo nft delete[^"]*/)[0]);
    expect(plc.sh("nft list tables")).toBe("table bridge rate\n");
  });

  test("a role is refused where it cannot hold, with the cure", async () => {
    const node = await Namespace.create();
    node.sh("ip link add name p1 type veth peer name p2");
    const refusal = (name) => node.profinet("device", "-i", name, "--mrp", "manager", "--seconds", "0.1");
    node.sh("ip link set p1 up");
    expect(await refusal("p1")).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/not a Linux bridge of two/),
    });
    node.bridge("br0", "p1", "p2");
    node.paste(/Fix: (.*address \S+)/.exec((await refusal("br0")).stderr)[1]);
    expect(await refusal("br0")).toMatchObject({ status: 0, stderr: expect.stringMatching(/until a station starts/) });
  });

  test("doctor sees what would stop a role, or a ring's frames, behind the manual's rules too", async () => {
    const node = await Namespace.create();
    node.sh("ip link add name eth0 type veth peer name p0", "ip link add name eth1 type veth peer name p1");
    node.bridge("br0", "eth0", "eth1");
    node.sh(`nft '${BOOT_RULES}'`, `nft '${NO_MRP}'`);
    const verdict = async () => (await doctorOf(node)).find(({ check }) => check === "ring");
    const lender = await verdict();
    expect(lender).toMatchObject({ status: "problem", text: expect.stringMatching(/MAC address of its port/) });
    node.paste(lender.fix);
    const firewall = await verdict();
    expect(firewall).toMatchObject({ status: "problem", text: expect.stringMatching(/drops a ring's MRP frames/) });
    node.paste(firewall.fix);
    expect(await verdict()).toMatchObject({ status: "warning", fix: expect.stringMatching(/delete table/) });
  });

  longTest("no loop lasts where a firewall swallows the tests, or our rules are partly undone", SLOW, async () => {
    const nodes = await cabledRing(3);
    const start = (node, at) => node.device("br0", "--no-snmp", "--mrp", at === 0 ? "manager" : "client");
    const [manager, client] = await Promise.all(nodes.map(start));
    const count = await broadcasts(nodes[0], nodes[2]);
    async function settles() {
      await count(1000);
      const { heard, loopMs } = await count(1000);
      expect([heard > 0, loopMs]).toEqual([true, 0]);
    }
    await reaches(manager, { state: "closed" });
    await reaches(client, { state: "closed" });
    await count(1000);
    nodes[1].sh(`nft '${NO_MRP}'`);
    await reaches(manager, { state: "open" });
    console.log(`after a firewall began to drop MRP frames: ${(await count(1000)).loopMs} ms`);
    await settles();
    await client.logs(/the firewall drops a ring's MRP frames/);
    nodes[1].sh("nft delete table bridge own");
    const table = "bridge profinet_ring_br0";
    const flush = (chain) => `nft flush chain ${table} ${chain}`;
    for (const commands of [
      [`nft 'add table ${table} { flags dormant; }'`],
      Array(10).fill(["prerouting", "postrouting"].map(flush)).flat(),
    ]) {
      await reaches(manager, { state: "closed" });
      nodes[0].sh(...commands);
      await settles();
    }
  });

  // These print the figures of docs/rings.md.
  longTest("data flows again within 200 ms of any cut or repair, and the monitor says so", SLOW, async () => {
    raisePriority();
    const nodes = await cabledRing(5);
    const [plc, ...others] = nodes;
    const devices = await startDevices(others, "--mrp", "client");
    const controller = plc.controller("br0", ...plant(4, { cycle: "8ms" }));
    await allConnect(controller, devices);
    await reaches(controller, { state: "closed" });
    for (const { child } of [controller, ...devices]) plc.sh(`chrt --rr -p 1 ${child.pid}`);
    const monitor = plc.start([...PROFINET, "monitor", "-i", "eth0", "--json"]);
    const count = await broadcasts(others[0], others[2]);
    const recording = await plc.record("br0");
    await monitor.says(/./);
    await count(2000);
    const times = [];
    for (const node of [...nodes, ...nodes])
      for (const up of [false, true]) {
        times.push(Date.now());
        plug(node, up);
        await reaches(controller, { state: up ? "closed" : "open" });
        // The kernel may take a second to report a link.
        expect(await count(1200)).toMatchObject({ loopMs: 0 });
      }
    const gaps = longestGaps(await recording(), times);
    console.log(`the longest gap in ms, for each cut and its repair: ${gaps.join(" ")}`);
    expect(Math.min(...gaps)).toBeGreaterThan(0);
    expect(Math.max(...gaps)).toBeLessThan(200);
    expect(controller.events("disconnect")).toEqual([]);
    expect(monitor.stdout).toMatch(/ring-open[^]*ring-closed/);
  });

  longTest("no broadcast circles for over 100 ms, whatever happens to a process", SLOW, async () => {
    raisePriority();
    const nodes = await cabledRing(4);
    const start = (at) => nodes[at].device("br0", "--no-snmp", "--mrp", at === 0 ? "manager" : "client");
    const stations = await Promise.all(nodes.map((_, at) => start(at)));
    const count = await broadcasts(nodes[1], nodes[3]);
    const signal = (name, ...which) => which.forEach((at) => stations[at].child.kill(name));
    const restart = async (at) => (stations[at] = await start(at));
    const opened = async () => (plug(nodes[2], false), reaches(stations[0], { state: "open" }));
    async function repairedWhile(name, ...which) {
      // Clients that have not seen the cut do not hold the link when it returns.
      signal(name, ...which.filter((at) => at > 0));
      await opened();
      signal(name, ...which.filter((at) => at === 0));
      plug(nodes[2], true);
      const during = await count(1500);
      if (name === "SIGKILL") for (const at of which) await restart(at);
      else signal("SIGCONT", ...which);
      return during;
    }
    const faults = {
      "a stalled client": async () => (signal("SIGSTOP", 2), count(1500).finally(() => signal("SIGCONT", 2))),
      "a killed client": async () => (signal("SIGKILL", 2), count(1500).finally(() => restart(2))),
      "a killed manager": async () => (signal("SIGKILL", 0), count(500).finally(() => restart(0))),
      "a repair beside a stalled manager": () => repairedWhile("SIGSTOP", 0),
      "a repair beside a killed manager": () => repairedWhile("SIGKILL", 0),
      "a repair between two killed clients": () => repairedWhile("SIGKILL", 2, 3),
      "a repair while all are stalled": () => repairedWhile("SIGSTOP", 0, 1, 2, 3),
      "a reload of the manager's firewall": () => (nodes[0].sh(`nft 'flush ruleset\n${BOOT_RULES}'`), count(500)),
    };
    const loops = {};
    for (const [name, fault] of Object.entries(faults)) {
      await reaches(stations[0], { state: "closed" });
      await count(500);
      loops[name] = Math.max((await fault()).loopMs, (await count(1000)).loopMs);
      expect((await count(200)).heard, name).toBeGreaterThan(0);
    }
    console.log("the longest loop in ms:", loops);
    expect(Math.max(...Object.values(loops))).toBeLessThanOrEqual(100);

    // Without those rules in the firewall's file, there is a loop until the station has put its own back.
    nodes[0].sh("nft flush ruleset");
    const { loopMs } = await count(3000);
    console.log(`after a bare flush of the manager's rules: ${loopMs} ms`);
    expect(loopMs).toBeGreaterThan(0);
    expect(await count(500)).toMatchObject({ loopMs: 0 });
  });
});
