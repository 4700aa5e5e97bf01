import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { LinuxLink } from "../../src/base/platform/linux/link.js";
import { LinuxTap } from "../../src/base/platform/linux/tap.js";
import { startMonitor } from "../../src/index.js";
import { broker } from "../support/broker.js";
import { hex, readFrames, tempFolder } from "../support/files.js";
import { cabledPair, echoes, eventually, Namespace, PROFINET, TARGET } from "../support/namespace.js";
import { longTest, needing } from "../support/needs.js";
import { tshark } from "../support/tshark.js";
import { closing, ip, vethPair } from "../support/veth.js";
import { heard } from "../support/world.js";

const HEAD = "02aa00000001 02aa00000002";

/** Only this test's own frames, since the kernel sends some too. */
function listenTo(name) {
  const tap = closing(new LinuxTap(name));
  const seen = [];
  tap.start({
    frame: (data) => data[1] === 0xaa && seen.push(data.toString("hex")),
    reached() {},
    blind: () => seen.at(-1) === "blind" || seen.push("blind"),
  });
  return { tap, seen };
}

const promiscuity = (name) => JSON.parse(ip(`-d -j link show ${name}`))[0].promiscuity;

/** A hub between a controller and a device, with a third port that leads to `mon0`. */
async function mirroredPlant() {
  const [plc, dev, hub, mon] = await Promise.all([1, 2, 3, 4].map(() => Namespace.create()));
  mon.sh("echo 1 > /proc/sys/net/ipv6/conf/default/disable_ipv6 || true");
  hub.cable("p1", plc, "plc0");
  hub.cable("p2", dev, "dev0");
  hub.cable("p3", mon, "mon0");
  hub.bridge("br0", "p1", "p2", "p3");
  hub.sh(
    "for port in p1 p2 p3; do bridge link set dev $port learning off; done",
    "bridge fdb flush dev br0 dynamic || true",
  );
  plc.sh("ip address add 192.168.7.1/24 dev plc0");
  return { plc, dev, hub, mon };
}

async function monitorIn(namespace, name, args = [], wrapper = []) {
  const monitor = namespace.start([...wrapper, ...PROFINET, "monitor", "-i", name, "--json", ...args]);
  const { url } = await monitor.event("start");
  return Object.assign(monitor, { url });
}

const python = (namespace, name, lines) =>
  namespace.start([
    "/usr/bin/python3",
    "-c",
    `import socket, time\ns = socket.socket(socket.AF_PACKET, socket.SOCK_RAW); s.bind(("${name}", 0))\n${lines}`,
  ]).ended;

needing("namespaces")("the tap", () => {
  test("gives frames for others with their tags, and is promiscuous only while it is open", async () => {
    const [near, far] = vethPair();
    const { tap, seen } = listenTo(near);
    const sender = closing(new LinuxLink(far));
    const frames = ["", "8100c000", "81000000", "88a80005 8100c007"].map((tags) =>
      hex(`${HEAD} ${tags} 88b5 ${"ab".repeat(50)}`),
    );
    for (const frame of frames) sender.send(frame);
    await eventually(() =>
      expect(seen.filter((one) => one !== "blind")).toEqual(frames.map((frame) => frame.toString("hex"))),
    );
    expect([promiscuity(near), ip(`link show ${near}`).includes("PROMISC")]).toEqual([1, false]);
    tap.close();
    expect(promiscuity(near)).toBe(0);
  });

  test("counts exactly what its ring had no room for, and marks the place", async () => {
    const [near, far] = vethPair();
    for (const name of [near, far]) ip(`link set ${name} mtu 9000 addrgenmode none`);
    const tap = closing(new LinuxTap(near));
    const sender = closing(new LinuxLink(far));
    const frame = Buffer.concat([hex(`${HEAD} 88b5`)], 9000);
    const send = (number) => sender.send(frame.fill(hex(number.toString(16).padStart(4, "0")), 14, 16));
    for (let number = 0; number < 5000; number++) send(number);
    const seen = [];
    let frames = 0;
    tap.start({
      frame: (data) => data[1] === 0xaa && (frames++, seen.push(data.readUInt16BE(14))),
      reached() {},
      blind: (untilMs) => untilMs <= tap.now() && seen.push("blind"),
    });
    await eventually(() => expect(tap.state.lostInKernel).toBeGreaterThan(1000));
    send(9999);
    await eventually(() => expect(seen.at(-1)).toBe(9999));
    // The kernel's own frames may be among the lost.
    expect(frames - 1 + tap.state.lostInKernel - 5000).toSatisfy((extra) => extra >= 0 && extra < 10);
    expect(seen.slice(-3)).toEqual([frames - 2, "blind", 9999]);
    // From three quarters on, the kernel may have dropped single frames as well.
    expect(seen.indexOf("blind") / frames).toBeCloseTo(0.75, 1);
  });

  test("the monitor follows its link down and up, and its interface away and back", async () => {
    const [near, far] = vethPair();
    const monitor = closing(await startMonitor({ interface: near }));
    const links = heard(monitor, "link");
    const becomes = (link) => eventually(() => expect(links.at(-1)).toEqual({ link }));
    ip(`link set ${far} down`);
    await becomes("down");
    ip(`link set ${far} up`);
    await becomes("up");
    ip(`link del ${near}`);
    await becomes("gone");
    expect(monitor.status().seeing).toBe(false);
    for (const line of [`add name ${near} type veth peer name ${far}`, `set ${near} up`, `set ${far} up`])
      ip(`link ${line}`);
    await becomes("up");
    closing(new LinuxLink(far)).send(hex(`${HEAD} 8892 8000 ${"00".repeat(40)} 0000 3500`));
    await eventually(() => expect(monitor.analysis().streams).toHaveLength(1));
    expect(promiscuity(near)).toBe(1);
  });
});

needing(
  "namespaces",
  "tshark",
  "mosquitto",
)("profinet monitor", () => {
  test("shows values, findings and recordings everywhere, takes no write, and sends nothing", async () => {
    const { plc, dev, hub, mon } = await mirroredPlant();
    const folder = tempFolder();
    const [mqtt, endCapture] = await Promise.all([broker(mon), hub.record("p3")]);
    const services = ["--http", "8080", "--http-token", "a-long-enough-token", "--mqtt", "mqtt://127.0.0.1/m"];
    const [monitor, device] = await Promise.all([
      monitorIn(mon, "mon0", ["--values", "--record", folder, "--record-around", "1", ...services]),
      dev.device("dev0", "--name", "dev", "--echo"),
    ]);
    await monitor.logs(/the kernel may send ARP replies .* sudo ip link set mon0 arp off/);
    const controller = plc.controller("plc0", ...TARGET);
    await controller.event("connect");
    await echoes(controller, 42);
    await monitor.event("input", ({ device, valid, values }) => device === "dev" && valid && values.Level === 42);
    await mqtt.has("m/dev/1/1/input", { valid: true, values: { Level: 42 } });
    await mqtt.publish("m/dev/1/1/set", { Level: 1 });
    const { json: answers } = await mon.script(`
      const headers = { Authorization: "Bearer a-long-enough-token", "Content-Type": "application/json" };
      const get = (path, options) => fetch("${monitor.url}" + path, { headers, ...options });
      const posts = ["values", "scan", "flash", "set-name", "topology"].map((path) => get("api/" + path, { method: "POST", body: "{}" }));
      const statuses = (await Promise.all([get("metrics", { headers: {} }), ...posts])).map(({ status }) => status);
      console.log(JSON.stringify([statuses, await (await get("api/state")).json(), await (await get("metrics")).text()]));`)
      .ended;
    expect(answers).toMatchObject([
      [401, 403, 403, 403, 403, 403],
      { role: "monitor", readOnly: true, devices: [{ name: "dev" }] },
      expect.stringContaining("profinet_monitor_lost_frames_total 0\n"),
    ]);

    await device.stop("SIGKILL");
    const { id } = await monitor.event("finding", ({ kind }) => kind === "abort");
    await mqtt.has("m/dev/1/1/input", { valid: false });
    const { path } = await monitor.event("recording", ({ findings }) => findings.includes(id));
    expect((await monitor.stop()).status).toBe(0);
    expect(monitor.events("summary")).toMatchObject([{ lost: 0, sentByHost: 0, devices: [{ worst: "red" }] }]);
    expect(tshark(path, "pn_io.pdu_type.type == 4 && vlan.priority", "eth.src")).toContainEqual([plc.mac("plc0")]);

    const sources = readFrames(await endCapture()).map(({ data }) => data.toString("hex", 6, 12));
    const hexOf = (mac) => mac.replaceAll(":", "");
    expect([plc.mac("plc0"), mon.mac("mon0")].map((mac) => sources.includes(hexOf(mac)))).toEqual([true, false]);
    // Under whatever address.
    expect(JSON.parse(mon.sh("ip -s -j link show mon0"))[0].stats64.tx.packets).toBe(0);
  });

  longTest("a pause of the process and a pulled mirror cable are not blamed on the plant", async () => {
    const { plc, dev, hub, mon } = await mirroredPlant();
    const monitor = await monitorIn(mon, "mon0", ["--values"]);
    await dev.device("dev0", "--name", "dev", "--echo");
    const controller = plc.controller("plc0", ...TARGET, "--cycle", "32ms");
    await monitor.event("input", ({ valid }) => valid);
    monitor.child.kill("SIGSTOP");
    await sleep(9000);
    monitor.child.kill("SIGCONT");
    await monitor.logs(/the monitor lost \d+ frames/);
    hub.sh("ip link set p3 down");
    await monitor.event("input", ({ reason }) => reason === "unseen", monitor.events("input").length);
    await sleep(4000);
    hub.sh("ip link set p3 up");
    await echoes(controller, 7);
    await monitor.event("input", ({ valid, values }) => valid && values.Level === 7);
    await sleep(2000);
    const blamed = monitor.events("finding").filter(({ kind }) => /lost|stopped|miss/.test(kind));
    expect(blamed).toEqual([]);
  });

  longTest("a full disk is told, and the next incident is recorded once there is room", async () => {
    const { plc, dev } = await cabledPair();
    const folder = tempFolder();
    const smallDisk = 'mount -t tmpfs -o size=1m none "$0" && fallocate -l 1M "$0/filler" && exec "$@"';
    const wrapper = ["unshare", "--mount", "sh", "-c", smallDisk, folder];
    const monitor = await monitorIn(dev, "dev0", ["--record", folder, "--record-around", "0.5"], wrapper);
    const abort = (code) =>
      python(
        plc,
        "plc0",
        `s.send(bytes.fromhex("${HEAD} 8892 fe01 00010001 1401 ffff fffe 0004 cf81fd${code}") + bytes(30))`,
      );
    await abort("05");
    await monitor.logs(/cannot record an incident: the disk is full/);
    const inside = `/proc/${monitor.child.pid}/root${folder}`;
    expect(dev.sh(`rm ${inside}/filler; ls ${inside}`)).toBe("");
    await abort("06");
    const { path, bytes } = await monitor.event("recording", ({ problem }) => !problem);
    expect(readFileSync(path.replace(folder, inside))).toHaveLength(bytes);
    expect((await monitor.stop()).status).toBe(0);
  });

  longTest("a reader that has stopped holds nothing up, and is told what it has missed", async () => {
    const { plc, dev } = await cabledPair();
    const monitor = await monitorIn(dev, "dev0");
    monitor.child.stdout.pause();
    await python(
      plc,
      "plc0",
      `for n in range(9000):
  s.send(bytes.fromhex("02aa00000001 02bb%08x 8892 fe01 00010001 1401 ffff fffe 0004 cf81fd05" % (n << 8)) + bytes(30)); time.sleep(0.001)`,
    );
    await sleep(1000);
    monitor.child.stdout.resume();
    const { events } = await monitor.event("dropped");
    await monitor.stop();
    const [{ lost, frames, findings }] = monitor.events("summary");
    expect([lost, frames >= 9000]).toEqual([0, true]);
    expect(monitor.events("finding").length + events).toBeGreaterThanOrEqual(findings.error);
  });
});
