// The native engine on a host that jams its queue, takes its core, or denies it favours.
import { execFileSync, spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { cyclicFilter } from "../../src/base/platform/linux/filters.js";
import { LinuxHost } from "../../src/base/platform/linux/host.js";
import { LinuxLink } from "../../src/base/platform/linux/link.js";
import { macToNumber } from "../../src/base/support/address.js";
import { encodeFrame } from "../../src/base/wire/frame.js";
import { describeNearMiss } from "../../src/protocols/cyclic/watchdog.js";
import { hex, tempFolder } from "../support/files.js";
import { cabledPair, deviceCommand, eventually } from "../support/namespace.js";
import { needing } from "../support/needs.js";
import { closing, vethPair } from "../support/veth.js";
import { parsed } from "../support/world.js";

const ACCEPT_ALL = hex("0600 00 00 ffff0000");
const tc = (line) => execFileSync("tc", line.split(" "));

/** Sends every 8 ms, and hears nobody. A gap of 50 ms is a near miss. */
function sending(timing = {}) {
  const [name, far] = vethPair();
  const engine = closing(
    closing(new LinuxHost(name)).startEngine({
      applicationTimeoutMs: 60_000,
      timing: { mode: "balanced", priority: 0, lockMemory: false, ...timing },
    }),
  );
  const peer = closing(new LinuxLink(far, [ACCEPT_ALL]));
  const [arrived, nearMisses] = [[], []];
  peer.received.subscribe((data) => parsed(data).cyclic && arrived.push(parsed(data).cyclic));
  const common = { frameId: 0x8000, length: 40, periodTicks: 256 };
  const relation = engine.open(
    { ...common, destination: peer.mac, tag: 0xc000, offsetTicks: 0, shiftTicks: 0, statusOffsets: [], staleStatus: 0 },
    { ...common, source: peer.mac, portMacs: 0, holdTicks: 3200 },
    Buffer.alloc(41, 0x35),
    { changed() {}, nearMiss: (one) => nearMisses.push(one), timedOut() {} },
  );
  return { name, relation, arrived, nearMisses };
}

needing("namespaces")("the engine's sockets", () => {
  test("a jammed queue gets only fresh frames, counts the rest, holds up no other interface, and recovers", async () => {
    const [jammed, other] = [sending(), sending()];
    const waiting = () => JSON.parse(tc(`-s -j qdisc show dev ${jammed.name}`))[0].qlen;
    tc(`qdisc add dev ${jammed.name} root tbf rate 8kbit burst 200 limit 1000000`);
    await eventually(() => expect(jammed.relation.statistics().late).toBeGreaterThan(20));
    expect(waiting()).toBeLessThan(10);
    await eventually(() => expect(waiting()).toBeLessThan(2));
    const mark = jammed.arrived.length;
    const [lengths, otherMark] = [[], other.arrived.length];
    await eventually(() => {
      lengths.push(waiting());
      expect(jammed.arrived.length).toBeGreaterThan(mark + 20);
    });
    expect(Math.max(...lengths)).toBe(1);
    expect(jammed.nearMisses).toContainEqual({ side: "local", gapMs: expect.any(Number), cause: "send-queue" });
    expect(other.arrived.length - otherMark).toBeGreaterThan(2 * (jammed.arrived.length - mark));

    tc(`qdisc del dev ${jammed.name} root`);
    await eventually(() => expect(jammed.arrived.at(-1).counter - jammed.arrived.at(-6).counter).toBe(5 * 256));
  });

  test.each([3, 500])("with %i peers, the kernel drops frames of the right ID from a stranger", async (count) => {
    const [near, far] = vethPair();
    const sender = closing(new LinuxLink(far));
    const macOf = (at) => `02:00:00:${(0x100000 + at * at + at).toString(16).match(/../g).join(":")}`;
    const peers = [...Array.from({ length: count }, (_, at) => macOf(at)), "02:00:ff:ff:ff:ff"];
    const { index } = closing(new LinuxLink(near));
    const senders = peers.map((mac, at) => ({
      interfaceIndex: index,
      frameId: 0x8000 + at,
      sources: [macToNumber(mac)],
    }));
    const link = closing(new LinuxLink(near, [cyclicFilter(senders)]));
    const heard = [];
    link.received.subscribe((frame) => heard.push(parsed(frame).source));
    const strangers = ["02:66:00:10:00:00", "02:00:00:0f:ff:ff", "02:00:00:10:00:01", "02:00:80:00:00:00"];
    const known = [peers[0], peers[2], ...peers.slice(-2)];
    const cyclic = { frameId: 0x8000, data: Buffer.alloc(40), counter: 0, dataStatus: 0x35, transferStatus: 0 };
    for (const source of [...strangers, ...known])
      sender.send(encodeFrame({ destination: link.mac, source, protocol: "cyclic", cyclic }));
    await eventually(() => expect(heard).toContain(known.at(-1)));
    // Past the filter's size, an address between two close neighbours is left to the engine.
    expect(heard).toEqual(count > 120 ? [strangers[2], ...known] : known);
  });
});

needing("namespaces", "root")("the engine's threads", () => {
  test("a near miss says that another thread had the core", async () => {
    const { relation, nearMisses } = sending({ mode: "economy", core: 0, priority: 1 });
    await eventually(() => expect(relation.statistics().sent).toBeGreaterThan(0));
    spawnSync("timeout", ["0.3", ..."taskset -c 0 chrt -f 2 sh -c".split(" "), "while :; do :; done"]);
    const nearMiss = await eventually(() => nearMisses.find(({ cause }) => cause === "run-queue") ?? expect.fail());
    expect(describeNearMiss(nearMiss, 100)).toMatch(/^we were late: .*other threads kept the cores/);
  });

  test("a denied priority, and keepAwake without an idle driver, are warnings", async () => {
    const { dev } = await cabledPair();
    const folder = tempFolder();
    const idle = "/sys/devices/system/cpu/cpuidle";
    const withFolder = ["unshare", "--mount", "sh", "-c", `mount --bind "$0" ${idle} && exec "$@"`, folder];
    const denied = ["prlimit", "--rtprio=0", "setpriv", "--bounding-set=-sys_nice"];
    const warningsWith = async (driver, ...flags) => {
      writeFileSync(`${folder}/current_driver`, `${driver}\n`);
      const device = dev.start([...withFolder, ...denied, ...deviceCommand("dev0", "--keep-awake", ...flags)]);
      await device.event("start");
      return (await device.stop()).stderr.match(/real-time priority was denied|keepAwake has no effect/g);
    };
    expect(await warningsWith("none")).toEqual(["real-time priority was denied", "keepAwake has no effect"]);
    expect(await warningsWith("haltpoll", "--priority", "0")).toBeNull();
  });

  test("one core is a warning, unless one thread was asked for", async () => {
    const { dev } = await cabledPair();
    const logWith = async (...flags) => {
      const device = dev.start(["taskset", "-c", "0", ...deviceCommand("dev0", ...flags)]);
      await device.event("start");
      return (await device.stop()).stderr;
    };
    expect(await logWith()).toMatch(/only one core/);
    expect(await logWith("--timing", "economy")).not.toMatch(/only one core/);
  });

  test("the advice for a denied lockMemory has the capability that it needs", async () => {
    const { dev } = await cabledPair();
    const denied = ["prlimit", "--memlock=0", "setpriv", "--bounding-set=-ipc_lock"];
    const { stderr } = await dev.start([...denied, ...deviceCommand("dev0", "--lock-memory")]).ended;
    expect(stderr).toMatch(/AmbientCapabilities=[A-Z_ ]*CAP_IPC_LOCK/);
  });
});
