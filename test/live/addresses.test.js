import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { tempFolder } from "../support/files.js";
import { cabledPair, connectedPair, eventually, Namespace, PROFINET, TARGET } from "../support/namespace.js";
import { needing } from "../support/needs.js";

needing("namespaces")("an address that somebody has", () => {
  test("is never advised, and the advice works as printed", async () => {
    const { plc, dev } = await cabledPair();
    plc.sh("ip address flush dev plc0");
    await dev.device("dev0", ...TARGET);
    const advice = async () =>
      /ip address add (\S+) dev plc0/.exec((await plc.profinet("info", "-i", "plc0", "dev")).stderr);
    const [, first] = await advice();
    dev.sh(`ip address add ${first} dev dev0`, "ip address add 192.168.7.1/24 dev dev0");
    const [command, second] = await advice();
    expect(dev.addresses("dev0")).not.toContain(second);
    expect((await plc.profinet("controller", "-i", "plc0", ...TARGET)).stderr).toContain(command);
    plc.paste(command);
    expect((await plc.profinet("info", "-i", "plc0", "dev")).status).toBe(0);
  });

  test.each([
    ["device", "--ip", "192.168.7.1/24", "--seconds", "1"],
    ["controller", ...TARGET, "--controller-ip", "192.168.7.1/24", "--seconds", "1"],
    ["controller", "--discover", "--controller-ip", "192.168.7.1/24"],
  ])("is refused to %s %s, with its owner", async (command, ...args) => {
    const { plc, dev } = await cabledPair();
    const before = dev.settings();
    expect(await dev.profinet(command, "-i", "dev0", ...args)).toMatchObject({
      status: 1,
      stderr: `error: 192.168.7.1 is in use by ${plc.mac("plc0")}\n`,
    });
    expect(dev.settings()).toBe(before);
  });

  test("is refused where it is the computer's own router", async () => {
    const { dev } = await cabledPair();
    dev.sh("ip link add wifi up type veth", "ip address add 10.5.0.9/24 dev wifi", "ip route add default via 10.5.0.1");
    expect((await dev.profinet("device", "-i", "dev0", "--ip", "10.5.0.1/24", "--seconds", "1")).stderr).toContain(
      "10.5.0.1 is in use by this computer's router, on wifi",
    );
  });

  test("is refused in a DCP Set that did not probe", async () => {
    const { plc, dev } = await cabledPair();
    const device = await dev.device("dev0");
    const set = `${dev.mac("dev0").replaceAll(":", "")} 02aa00000001 8892 fefd 0400 00000001 0000 0012 0102 000e 0000 c0a80701 ffffff00 00000000`;
    const send = `import socket; s = socket.socket(socket.AF_PACKET, socket.SOCK_RAW); s.bind(("plc0", 0)); s.send(bytes.fromhex("${set}") + bytes(20))`;
    await plc.start(["/usr/bin/python3", "-c", send]).ended;
    await device.logs(new RegExp(`refused a DCP Set: 192.168.7.1 is in use by ${plc.mac("plc0")}`));
    expect(dev.addresses("dev0")).toEqual([]);
  });

  test("is shown as a conflict if it was stored, and taken once it is free", async () => {
    const { plc, dev } = await cabledPair();
    const folder = tempFolder();
    const ip = { ip: "192.168.7.1", netmask: "255.255.255.0", gateway: "0.0.0.0" };
    writeFileSync(`${folder}/state.json`, JSON.stringify({ version: 1, name: "dev", ip }));
    const device = await dev.device("dev0", "--state-dir", folder);
    await device.logs(new RegExp(`192.168.7.1 is in use by ${plc.mac("plc0")}, so it is not taken`));
    expect((await plc.profinet("scan", "-i", "plc0", "--json")).json).toMatchObject([
      { problems: ["address-conflict"] },
    ]);
    expect(dev.addresses("dev0")).toEqual([]);
    plc.sh("ip address flush dev plc0");
    await device.logs(/nobody else has 192.168.7.1 any more/);
    expect(dev.addresses("dev0")).toEqual(["192.168.7.1/24"]);
  });

  test("is given up when the cable is plugged in only after the start", async () => {
    const { plc, dev } = await cabledPair();
    plc.sh("ip link set plc0 down");
    const device = await dev.device("dev0", "--ip", "192.168.7.1/24");
    plc.sh("ip link set plc0 up");
    await device.logs(/192.168.7.1 is in use by .* not taken/);
    expect(dev.addresses("dev0")).toEqual([]);
  });

  test("is kept, with a warning, where the other station came later", async () => {
    const { plc, dev } = await cabledPair();
    const device = await dev.device("dev0", ...TARGET);
    plc.sh("ip address add 192.168.7.2/24 dev plc0", "ip neighbour add 192.168.7.9 dev plc0 nud none");
    plc.script(`const socket = (await import("node:dgram")).createSocket("udp4");
      socket.bind(0, "192.168.7.2", () => socket.send("", 9, "192.168.7.9", () => setTimeout(() => socket.close(), 200)))`);
    await device.logs(new RegExp(`192.168.7.2 is in use by ${plc.mac("plc0")} as well`));
    expect(dev.addresses("dev0")).toEqual(["192.168.7.2/24"]);
  });
});

needing("namespaces")("the host is left as it was", () => {
  const LEASE = [
    "ip address add 192.168.7.80/24 dev dev0 valid_lft 3600 preferred_lft 3600",
    "ip route add default via 192.168.7.254 src 192.168.7.80 proto dhcp",
    "ip route add 10.9.0.0/16 via 192.168.7.253",
  ];

  test.each(["SIGTERM", "SIGKILL"])("with a lease that came after our address, when %s ends us", async (signal) => {
    const { dev } = await cabledPair();
    dev.sh("echo 0 | tee /proc/sys/net/ipv4/conf/*/promote_secondaries", ...LEASE);
    const expected = dev.settings();
    dev.sh("ip address flush dev dev0");
    const device = await dev.device("dev0", ...TARGET);
    dev.sh(...LEASE);
    await device.stop(signal);
    if (signal === "SIGKILL") await dev.profinet("device", "-i", "dev0", "--seconds", "0.1");
    expect(dev.settings()).toBe(expected);
  });

  test("with routes and neighbours on a port that had no address", async () => {
    const { dev } = await cabledPair();
    dev.sh(
      "ip route add 10.8.0.0/16 dev dev0",
      "ip route add default via 10.8.0.1 table 7",
      "ip neighbour add 10.8.0.1 lladdr 02:00:00:00:00:09 dev dev0",
    );
    const before = dev.settings();
    await dev.profinet("device", "-i", "dev0", ...TARGET, "--seconds", "0.1");
    expect(dev.settings()).toBe(before);
  });

  test("after a killed controller, once another starts, while one that still runs keeps its address", async () => {
    const { plc, dev } = await cabledPair();
    await dev.device("dev0", "--name", "dev");
    plc.sh("ip address flush dev plc0");
    const before = plc.settings();
    const start = async (subnet) => {
      const controller = plc.controller(
        "plc0",
        "--name",
        "x",
        "--ip",
        `${subnet}.2/24`,
        "--controller-ip",
        `${subnet}.1/24`,
      );
      await controller.logs(/the controller is running/);
      return controller;
    };
    const [killed, alive] = [await start("10.1.0"), await start("10.2.0")];
    await killed.stop("SIGKILL");
    await (await start("10.3.0")).stop();
    expect([plc.addresses("plc0"), alive.stderr.includes("added again")]).toEqual([["10.2.0.1/24"], false]);
    await alive.stop();
    expect(plc.settings()).toBe(before);
  });

  test.each([
    ["a program that exits without closing", "process.exit()"],
    ["a program that throws", 'throw new Error("its own fault")'],
  ])("by %s", async (_, end) => {
    const { dev } = await cabledPair();
    const before = dev.settings();
    const start = 'await (await import("profinet-io")).startDevice({ interface: "dev0", ip: "192.168.7.2/24" })';
    expect((await dev.script(`${start}; console.log("started"); ${end}`).ended).stdout).toBe("started\n");
    expect(dev.settings()).toBe(before);
  });

  test("by a discovery that is interrupted", async () => {
    const { dev } = await cabledPair();
    const before = dev.settings();
    const discovery = dev.start([
      ...PROFINET,
      "controller",
      "-i",
      "dev0",
      "--discover",
      "--controller-ip",
      "10.1.0.1/24",
    ]);
    await eventually(() => expect(dev.addresses("dev0")).toEqual(["10.1.0.1/24"]));
    await discovery.stop("SIGINT");
    expect(dev.settings()).toBe(before);
  });

  test("and reaches a subnet of the same number as it did, while the device connects under a strict rp_filter", async () => {
    const { plc, dev } = await cabledPair();
    dev.cable("wifi", await Namespace.create(), "home");
    dev.sh("ip address add 192.168.7.77/24 dev wifi metric 600", "echo 1 > /proc/sys/net/ipv4/conf/all/rp_filter");
    await dev.device("dev0", "--name", "dev");
    await plc.controller("plc0", ...TARGET).event("connect");
    expect(dev.sh("ip route get 192.168.7.20")).toContain("dev wifi");
  });

  test.each(["before", "after"])("and reaches all of a wider network that came %s our subnet", async (when) => {
    const { plc, dev } = await cabledPair();
    dev.cable("wifi", await Namespace.create(), "home");
    const join = () => dev.sh("ip address add 192.168.200.77/16 dev wifi metric 600");
    if (when === "before") join();
    await dev.device("dev0", ...TARGET);
    if (when === "after") join();
    await eventually(() => expect(dev.sh("ip route get 192.168.7.20")).toContain("dev wifi"));
    await plc.controller("plc0", ...TARGET).event("connect");
    dev.sh("ip address flush dev wifi");
    await eventually(() => expect(dev.sh("ip route get 192.168.7.20")).toContain("dev dev0"));
  });

  test("with a lease that took our address over", async () => {
    const { dev } = await cabledPair();
    const rules = dev.sh("ip rule");
    const device = await dev.device("dev0", ...TARGET);
    dev.sh("ip address replace 192.168.7.2/24 dev dev0 valid_lft 3600 preferred_lft 3600");
    await eventually(() => expect(dev.sh("ip rule")).toBe(rules));
    await device.stop();
    expect(dev.addresses("dev0")).toEqual(["192.168.7.2/24"]);
  });
});

needing("namespaces")("a station's own routes", () => {
  const wayBack = (dev) =>
    eventually(() => expect(dev.sh("ip route get 192.168.7.1 from 192.168.7.2")).toMatch(/dev0 table 34964/));

  test("come back when a network manager removes them", async () => {
    const { dev } = await cabledPair();
    await dev.device("dev0", ...TARGET);
    for (const removal of ["ip rule delete priority 100", "ip route flush table 34964000"]) {
      dev.sh(removal);
      await wayBack(dev);
    }
  });

  test("stay ahead of a VPN that numbers its rules by default, and behind a rule that was put first", async () => {
    const { dev } = await cabledPair();
    dev.sh("ip link add vpn up type veth", "ip route add default dev vpn table 51820");
    const device = await dev.device("dev0", ...TARGET);
    dev.sh("ip rule add not fwmark 51820 table 51820", "ip rule add table 7", "ip rule add priority 20 table 8");
    await wayBack(dev);
    const priorities = () => JSON.parse(dev.sh("ip -j rule")).map(({ priority }) => priority);
    await eventually(() => expect(priorities()).toEqual([0, 20, 97, 98, 99, 32766, 32767]));
    await device.stop();
    expect(priorities()).not.toContain(97);
  });

  test("a controller calls from the address that it was given, so two share a port", async () => {
    const { plc, dev, controller } = await connectedPair();
    const other = await Namespace.create();
    dev.sh(`ip link add pn link dev0 type macvlan mode bridge`, `ip link set pn netns ${other.pid}`);
    other.sh("ip link set pn up");
    await other.device("pn", "--name", "two");
    const target = ["--name", "two", "--ip", "192.168.7.3/24"];
    expect((await plc.controller("plc0", ...target).ended).stderr).toContain("--controller-ip");
    for (const more of [["--controller-ip", "192.168.7.9/24"], ["--auto"]]) {
      const second = plc.controller("plc0", ...target, ...more);
      await second.event("connect");
      await second.stop();
    }
    expect(controller.events("disconnect")).toEqual([]);
  });
});

needing("namespaces")("the router that DCP sets", () => {
  test.each([
    ["ours", []],
    ["the host's own", ["ip address add 192.168.7.2/24 dev dev0"]],
  ])("carries the replies to another subnet where the address is %s, and no other traffic", async (_, setUp) => {
    const { plc: router, dev } = await cabledPair();
    const [office, home] = await Promise.all([Namespace.create(), Namespace.create()]);
    router.cable("up0", office, "pc0");
    dev.cable("wifi", home, "home0");
    router.sh("ip address add 10.3.0.1/24 dev up0", "echo 1 > /proc/sys/net/ipv4/ip_forward");
    office.sh("ip address add 10.3.0.2/24 dev pc0", "ip route add default via 10.3.0.1");
    dev.sh("ip address add 10.5.0.9/24 dev wifi", "ip route add default via 10.5.0.1", ...setUp);
    const before = dev.settings();
    const device = await dev.device("dev0", "--name", "dev");
    await router.profinet("set-ip", "-i", "plc0", "dev", "192.168.7.2/24", "--gateway", "192.168.7.1");
    const ask = () => office.start(["snmpget", "-v2c", "-c", "public", "192.168.7.2", ".1.3.6.1.2.1.1.5.0"]).ended;
    expect((await ask()).stdout).toContain('"dev"');
    expect(dev.sh("ip route get 10.3.0.2")).toContain("via 10.5.0.1 dev wifi");
    dev.sh("ip link set dev0 down");
    await device.event("link", ({ up }) => !up);
    dev.sh("ip link set dev0 up");
    await device.event("link", ({ up }) => up);
    expect((await ask()).stdout).toContain('"dev"');
    await device.stop();
    const sorted = (settings) => settings.split("\n").sort();
    expect(sorted(dev.settings())).toEqual(sorted(before));
  });
});

needing("namespaces")("a second device on one port", () => {
  test("is refused without harm to the first, and its advice gives it a port of its own", async () => {
    const { plc, dev, device, controller } = await connectedPair();
    const { status, stderr } = await dev.profinet("device", "-i", "dev0", "--seconds", "1");
    expect([status, stderr]).toEqual([1, expect.stringContaining(`(process ${device.child.pid}) is running on dev0`)]);
    dev.paste(stderr.split("Fix: ")[1]);
    await dev.device("pn2", "--name", "second");
    plc.sh("ip address add 192.168.8.1/24 dev plc0");
    await plc.controller("plc0", "--name", "second", "--ip", "192.168.8.2/24").event("connect");
    expect([device.events("addressRestored"), controller.events("disconnect")]).toEqual([[], []]);
  });
});
