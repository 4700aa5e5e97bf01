import { expect, onTestFinished, test } from "vitest";
import { LinuxHost } from "../../src/base/platform/linux/host.js";
import { IDENTIFY_MAC } from "../../src/base/wire/dcp.js";
import { encodeEthernet } from "../../src/base/wire/ethernet.js";
import { hex } from "../support/files.js";
import { eventually, Namespace, PROFINET, Program } from "../support/namespace.js";
import { needing } from "../support/needs.js";
import { closing, ip, vethPair } from "../support/veth.js";

const hosts = () => vethPair().map((name) => closing(new LinuxHost(name)));
const address = (last) => ({ ip: `10.9.8.${last}`, netmask: "255.255.255.0" });

needing("namespaces")("a Linux interface", () => {
  test("the kernel passes only our protocols, with their tag and time", async () => {
    const [near, far] = hosts();
    const [got, own] = [[], []];
    near.link.received.subscribe((frame, time) => got.push({ frame, time }));
    far.link.received.subscribe((frame) => own.push(frame));
    const frame = (etherType, payload, rest) =>
      encodeEthernet({ destination: near.link.mac, source: far.link.mac, etherType, payload: hex(payload), ...rest });
    const wanted = [
      frame(0x8892, "fefd"),
      frame(0x8892, "fc01", { tag: 0xc000 }),
      frame(0x8892, "fefd", { tag: 0 }),
      frame(0x88cc, "00"),
    ];
    const unwanted = [
      frame(0x8892, "8000"),
      frame(0x0806, "00"),
      frame(0x0800, "fefd"),
      frame(0x8892, "fefd", { destination: "02:00:00:00:00:77" }),
    ];
    const before = Date.now();
    for (const one of [...unwanted, ...wanted]) far.link.send(one);
    const after = Date.now();
    // Reading late shows that the time is the kernel's.
    while (Date.now() < after + 100);
    await eventually(() =>
      expect(got.map((one) => one.frame).sort(Buffer.compare)).toEqual(wanted.sort(Buffer.compare)),
    );
    for (const { time } of got) expect(time > before - 1 && time < after + 90).toBe(true);
    expect(own).toEqual([]);
  });

  test("it joins a multicast group without promiscuous mode, and leaves it on close", () => {
    const [{ link }] = hosts();
    link.join(IDENTIFY_MAC);
    expect(ip(`maddress show ${link.name}`)).toContain(IDENTIFY_MAC);
    expect(ip(`-d link show ${link.name}`)).toMatch(/promiscuity 0/);
    link.close();
    expect(ip(`maddress show ${link.name}`)).not.toContain(IDENTIFY_MAC);
  });

  test("it removes only an address that it added", () => {
    const [host] = hosts();
    const { release } = host.claimAddress(address(1), "device");
    ip(`address add 10.9.8.2/24 dev ${host.link.name}`);
    host.claimAddress(address(2), "device").release();
    expect(host.addresses()).toEqual([address(1), address(2)]);
    release();
    expect(host.addresses()).toEqual([address(2)]);
  });

  test("a busy UDP port is a conflict, and is free again after close", () => {
    const [host] = hosts();
    onTestFinished(host.claimAddress(address(3), "device").release);
    const socket = host.openUdp("10.9.8.3", 34964, () => {});
    expect(() => host.openUdp("10.9.8.3", 34964, () => {})).toThrow(expect.objectContaining({ code: "conflict" }));
    socket.close();
    host.openUdp("10.9.8.3", 34964, () => {}).close();
  });

  test("it follows the link's state, and receives again after the interface was down", async () => {
    const [near, far] = hosts();
    await eventually(() => expect(near.link.state).toMatchObject({ up: true, speed: 10_000 }));
    ip(`link set ${near.link.name} down`);
    await eventually(() => expect([near.link.state.up, far.link.state.up]).toEqual([false, false]));
    ip(`link set ${near.link.name} up`);
    let frames = 0;
    near.link.received.subscribe(() => frames++);
    await eventually(() => {
      far.link.send(
        encodeEthernet({ destination: near.link.mac, source: far.link.mac, etherType: 0x88cc, payload: hex("00") }),
      );
      expect([near.link.state.up, frames > 0]).toEqual([true, true]);
    });
  });

  test("it sees a lost carrier at once, though the kernel's news of it comes later", async () => {
    const far = await Namespace.create();
    // With one index at both ends, the kernel is as slow as it is for a network card.
    const [name, index] = [`slow${process.pid}`, 1_000_000 + process.pid];
    ip(`link add name ${name} index ${index} up type veth peer name far0 index ${index} netns ${far.pid}`);
    const { link } = closing(new LinuxHost(name));
    for (let round = 0; round < 3; round++) {
      far.sh("ip link set far0 up");
      await eventually(() => expect(link.state.up).toBe(true));
      far.sh("ip link set far0 down");
      link.refreshState();
      expect(link.state.up).toBe(false);
    }
  });

  test("a wrong interface name lists the candidates", () => {
    const [name] = vethPair();
    expect(() => new LinuxHost("nothing0")).toThrow(/there is no interface "nothing0". The candidates are: /);
    expect(() => new LinuxHost("lo")).toThrow(/not an Ethernet interface/);
    expect(() => new LinuxHost(`${name}-far-too-long-a-name`)).toThrow(/there is no interface/);
  });

  test.each([
    ["net_raw", [], /cannot open a raw socket on .*CAP_NET_RAW.*sudo/],
    ["net_admin", ["--ip", "10.9.7.1/24"], /cannot add 10.9.7.1\/24 .*CAP_NET_ADMIN.*sudo/],
  ])("without %s, the error says how to get it", async (capability, args, message) => {
    const [name] = vethPair();
    const { status, stderr } = await new Program([
      "setpriv",
      "--bounding-set",
      `-${capability}`,
      ...PROFINET,
      "device",
      "-i",
      name,
      ...args,
    ]).ended;
    expect([status, stderr]).toEqual([1, expect.stringMatching(message)]);
    expect(stderr).not.toMatch(/\n\s+at /);
  });
});
