import { expect, test } from "vitest";
import { tempFolder } from "../support/files.js";
import { cabledPair, profinet, TARGET } from "../support/namespace.js";
import { needing } from "../support/needs.js";
import { complaints, tshark } from "../support/tshark.js";

needing("namespaces", "tshark")("--pcap", () => {
  test("both roles record both directions, cyclic frames and the release included", async () => {
    const { plc, dev } = await cabledPair();
    const paths = ["device", "controller"].map((name) => `${tempFolder()}/${name}.pcap`);
    const device = await dev.device("dev0", "--name", "dev", "--echo", "--pcap", paths[0]);
    const controller = plc.controller("plc0", ...TARGET, "--pcap", paths[1]);
    await controller.event("connect");
    await plc.script(
      'const socket = (await import("node:dgram")).createSocket("udp4"); socket.send("private", 53, "192.168.7.2", () => socket.close())',
    ).ended;
    controller.send({ slot: 1, values: { Level: 42 } });
    await controller.event("input", ({ values }) => values.Level === 42);
    expect([(await controller.stop()).status, (await device.stop()).status]).toEqual([0, 0]);

    const { sent, received } = controller.events("summary")[0].devices[0];
    for (const path of paths) {
      expect(complaints(path)).toEqual([]);
      expect(tshark(path, "pn_rt.cycle_counter && vlan.priority == 6", "frame.number").length).toBeGreaterThanOrEqual(
        sent + received,
      );
      expect(tshark(path, "pn_io.block_type == 0x8114 || udp.port == 53", "pn_io.block_type")).toEqual([["0x8114"]]);
      expect((await profinet("decode", path)).stdout).toMatch(
        /output 0x.*Level=42.*IOPS good IOCS good[^]*input 0x.*Level=42/,
      );
    }
    expect(await dev.profinet("device", "-i", "dev0", "--pcap", "/nowhere/x.pcap")).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("cannot write /nowhere/x.pcap"),
    });
  });
});
