import { expect, test } from "vitest";
import { encodeBlocks } from "../../src/base/wire/blocks.js";
import { tempFile } from "../support/files.js";
import { cabledPair, eventually, Namespace, TARGET } from "../support/namespace.js";
import { needing } from "../support/needs.js";

/** plc ── d1 ── d2 ── d3, each device on a bridge of two ports. */
async function daisyChain() {
  const [plc, ...nodes] = await Promise.all([0, 1, 2, 3].map(() => Namespace.create()));
  plc.cable("plc0", nodes[0], "p1");
  plc.sh("ip address add 192.168.7.1/24 dev plc0");
  for (const at of [0, 1]) nodes[at].cable("p2", nodes[at + 1], "p1");
  nodes[2].sh("ip link add name p2 type veth peer name loose", "ip link set p2 up");
  for (const node of nodes) node.bridge("br0", "p1", "p2");
  const devices = await Promise.all(
    nodes.map((node, at) => node.device("br0", "--name", `d${at + 1}`, "--ip", `192.168.7.${at + 11}/24`)),
  );
  return { plc, nodes, devices, run: (command, ...args) => plc.profinet(command, "-i", "plc0", ...args) };
}

needing("namespaces")("a daisy chain", () => {
  test("shows its topology, and a replaced device is found by its neighbour's port", async () => {
    const { plc, nodes, devices, run } = await daisyChain();
    const plant = {
      name: "plc",
      watchdog: 100,
      devices: ["port-001.plc", "port-002.d1", "port-002.d2"].map((place, at) => ({
        name: `d${at + 1}`,
        ip: `192.168.7.${at + 11}/24`,
        neighbours: { 1: place },
      })),
    };
    const controller = plc.controller("plc0", "--config", tempFile("plant.json", JSON.stringify(plant)));
    for (const { name } of plant.devices) await controller.event("connect", ({ device }) => device === name);
    await eventually(async () =>
      expect((await run("topology")).stdout.replaceAll("  Soft device", "")).toBe(
        [
          "plc",
          "└─ port-001 ── port-001  d1  192.168.7.11",
          "   └─ port-002 ── port-001  d2  192.168.7.12",
          "      └─ port-002 ── port-001  d3  192.168.7.13",
          "",
        ].join("\n"),
      ),
    );
    const { stations, links } = (await run("topology", "--json")).json;
    expect(links).toHaveLength(3);
    expect(stations[1].ports).toMatchObject([
      { neighbour: { mac: nodes[0].mac("p2") } },
      { neighbour: { mac: nodes[2].mac("p1") } },
    ]);
    expect((await run("topology", "--graphviz")).stdout).toContain(
      '"d1" -- "d2" [taillabel="port-002", headlabel="port-001"];',
    );

    await devices[1].stop();
    await controller.event(
      "diagnosis",
      ({ device, diagnoses }) => device === "d3" && /no neighbour/.test(diagnoses[0]?.text),
    );
    expect((await run("diagnosis", "d3")).stdout).toBe(
      "slot 0/0x8001, fault: wrong neighbour: no neighbour detected\n",
    );
    nodes[1].sh("ip link set br0 address 02:00:00:00:42:00");
    const spare = await nodes[1].device("br0");
    await spare.event("name", ({ name, permanent }) => name === "d2" && permanent);
    await controller.event("connect", ({ device }) => device === "d2", 3);
    await eventually(async () => expect((await run("diagnosis", "d3", "--json")).json).toEqual([]));
    expect(controller.events("disconnect").map(({ device }) => device)).toEqual(["d2"]);
  });

  test("a DCP boundary hides what lies behind a port, while the device runs", async () => {
    const { devices, run } = await daisyChain();
    const names = async () => (await run("scan", "--json")).json.map(({ name }) => name);
    const record = encodeBlocks({
      kind: "portAdjust",
      slot: 0,
      subslot: 0x8002,
      blocks: encodeBlocks({ kind: "dcpBoundary", boundary: { identify: 1 }, properties: 0 }),
    });
    expect(await names()).toEqual(["d1", "d2", "d3"]);
    await run("write", "d2", "--slot", "0", "--subslot", "0x8002", "--index", "0x802f", record.toString("hex"));
    await eventually(async () => expect(await names(), devices[1].stderr).toEqual(["d1", "d2"]));
    await devices[1].stop();
    expect(await names()).toEqual(["d1", "d3"]);
  });
});

needing("namespaces")("the inspecting commands", () => {
  test("info, read, write and ping", async () => {
    const { plc, dev } = await cabledPair();
    await dev.device("dev0", ...TARGET, "--slot", "1=scaled");
    const run = (command, ...args) => plc.profinet(command, "-i", "plc0", "dev", ...args);
    const record = (slot, index) => ["--slot", slot, "--subslot", "1", "--index", index];
    await run(
      "write",
      ...record("0", "0xaff1"),
      encodeBlocks({ kind: "im1", function: "Pump \x1b[2J", location: "Hall 2" }).toString("hex"),
    );
    const { stdout } = await run("info");
    expect(stdout).toMatch(
      /Order number +PNIO-STANDARD[^]*Function +Pump \\u001b\[2J\nLocation +Hall 2[^]*1\/1 +0 +0x00000101 +0x00000001 +Scaled value[^]*port-001 +up, 1 Gbit\/s/,
    );
    expect((await run("info", "--json")).json).toMatchObject({
      name: "dev",
      identity: { revisionCounter: 1 },
      submodules: { length: 4 },
      ports: [{ up: true }],
    });
    expect((await run("write", ...record("1", "2"), "02", "01")).status).toBe(0);
    expect((await run("read", ...record("1", "2"))).stdout).toBe("0201\n");
    expect(await run("write", ...record("1", "2"), "0900")).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/out of range \(DF 80 B7 00\)/),
    });
    expect((await run("ping", "-c", "2", "--json")).json).toMatchObject({ ip: "192.168.7.2", sent: 2, received: 2 });
    expect(await plc.profinet("ping", "-i", "plc0", "192.168.7.99", "-c", "1")).toMatchObject({
      status: 1,
      stdout: "No reply from 192.168.7.99\n0 of 1 answered\n",
    });
  });
});
