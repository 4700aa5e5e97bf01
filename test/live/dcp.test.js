import { expect, test } from "vitest";
import { cabledPair, Namespace } from "../support/namespace.js";
import { needing } from "../support/needs.js";

needing("namespaces", "python3-scapy")("scapy", () => {
  test("its DCP messages get the right answers", async () => {
    const { plc, dev } = await cabledPair();
    await dev.device("dev0", "--vendor-id", "0x1234", "--device-id", "77");
    const { json, stderr } = await plc.start(["/usr/bin/python3", "test/live/scapy_dcp.py", "plc0", dev.mac("dev0")])
      .ended;
    const merged = (blocks) => Object.assign({}, ...blocks);
    const address = { ip: "192.168.7.9", netmask: "255.255.255.0", gateway: "192.168.7.1" };
    expect(merged(json.all), stderr).toMatchObject({
      vendor_id: 0x1234,
      device_id: 77,
      device_role_details: 1,
      ip: "0.0.0.0",
      device_vendor_value: "Soft device",
    });
    expect([json.setName, json.badName, json.setIp]).toMatchObject([
      [{ response: 2, block_error: 0 }],
      [{ block_error: 3 }],
      [{ response: 1, block_error: 0 }],
    ]);
    expect([merged(json.byName), json.byOtherName, json.get]).toMatchObject([
      { name_of_station: "scapy", ...address },
      null,
      [{ block_info: 1, ...address }],
    ]);
    expect([json.getByOther, merged(json.identifyByOther).name_of_station]).toEqual([null, "scapy"]);
  });
});

needing("namespaces")("the DCP commands", () => {
  test("name, address, flash and reset a device", async () => {
    const { plc, dev } = await cabledPair();
    dev.sh("ip address add 172.30.0.1/24 dev dev0");
    const device = await dev.device("dev0");
    const run = (command, ...args) => plc.profinet(command, "-i", "plc0", ...args);
    const mac = dev.mac("dev0");
    expect((await run("set-name", mac.toUpperCase().replaceAll(":", "-"), "pump", "--temporary")).stdout).toBe(
      `${mac} is now named pump, until it restarts\n`,
    );
    expect(await run("set-ip", "pump", "192.168.7.1/24")).toMatchObject({
      status: 1,
      stderr: "error: 192.168.7.1 is in use by this computer\n",
    });
    expect(
      (await run("set-ip", "pump", "192.168.7.5/255.255.255.0", "--gateway", "192.168.7.254", "--json")).json,
    ).toMatchObject({ mac, permanent: true });
    expect((await run("get", "192.168.7.5", "--json")).json).toMatchObject({
      mac,
      name: "pump",
      netmask: "255.255.255.0",
      gateway: "192.168.7.254",
      vendorId: 0xffff,
      deviceId: 1,
    });
    expect(dev.sh("ip route")).not.toContain("default");
    await run("flash", "pump");
    await device.event("flash");
    await run("reset", "pump");
    expect([(await run("get", mac)).stdout, dev.addresses("dev0")]).toEqual([
      expect.stringMatching(/Name +\(unnamed\)/),
      ["172.30.0.1/24"],
    ]);
    expect(await run("flash", "pump")).toMatchObject({
      status: 1,
      stderr: 'error: no station has the name "pump" on plc0\n',
    });
  });

  test("scan flags unnamed devices and duplicates, and set-ip finds a plain computer's address", async () => {
    const plc = await Namespace.create();
    const others = await Promise.all([0, 1, 2].map(() => Namespace.create()));
    others.forEach((other, at) => plc.cable(`p${at}`, other, "dev0"));
    plc.bridge("br0", "p0", "p1", "p2");
    const twin = ["--name", "twin", "--ip", "192.168.7.2/24"];
    // An address that is on the interface already is not probed for.
    for (const other of others.slice(0, 2)) other.sh("ip address add 192.168.7.2/24 dev dev0");
    await Promise.all([twin, twin, []].map((args, at) => others[at].device("dev0", ...args)));
    const { stdout } = await plc.profinet("scan", "-i", "br0");
    expect(
      stdout
        .split("\n")
        .slice(1, -1)
        .map((line) => line.split("Soft device  ")[1].replace(", address conflict", "")),
    ).toEqual(["unnamed", ...Array(2).fill("duplicate name, duplicate address")]);
    others[0].sh("ip address add 192.168.7.80/24 dev dev0");
    const { status, stderr } = await plc.profinet("set-ip", "-i", "br0", others[2].mac("dev0"), "192.168.7.80/24");
    expect([status, stderr]).toEqual([1, `error: 192.168.7.80 is in use by ${others[0].mac("dev0")}\n`]);
  });
});
