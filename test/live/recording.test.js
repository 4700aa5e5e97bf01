import { closeSync, openSync, readFileSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { readFrames, tempFile, tempFolder } from "../support/files.js";
import { cabledPair, deviceCommand, profinet, TARGET } from "../support/namespace.js";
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

  test("frames that the kernel drops while the process is paused are counted as it goes on", async () => {
    const { plc, dev } = await cabledPair();
    const path = `${tempFolder()}/paused.pcap`;
    const device = await dev.device("dev0", "--pcap", path);
    device.child.kill("SIGSTOP");
    const flood = `import socket
s = socket.socket(socket.AF_PACKET, socket.SOCK_RAW); s.bind(("plc0", 0))
for _ in range(40000): s.send(bytes.fromhex("02aa00000001 02aa00000002 8892 8000") + bytes(44))`;
    await plc.start(["/usr/bin/python3", "-c", flood]).ended;
    device.child.kill("SIGCONT");
    const missing = parseInt(await device.logs(/frames are missing from the recording: the kernel dropped them/));
    await device.stop();
    const kept = readFrames(path).filter(({ data }) => data[11] === 2 && data[7] === 0xaa).length;
    // Our own LLDP may be among the dropped.
    expect(missing + kept - 40_000).toBeOneOf([0, 1, 2]);
  });

  test("a disk that fills is reported at once, and the file is whole when there is room again", async () => {
    const { plc, dev } = await cabledPair();
    const folder = tempFolder();
    const smallDisk = 'mount -t tmpfs -o size=8m none "$0" && fallocate -l 8184K "$0/filler" && exec "$@"';
    const command = deviceCommand("dev0", "--name", "dev", "--pcap", `${folder}/full.pcap`);
    const device = dev.start(["unshare", "--mount", "sh", "-c", smallDisk, folder, ...command]);
    const controller = plc.controller("plc0", ...TARGET);
    await device.logs(/cannot write the recording: the disk is full/);
    const inside = `/proc/${device.child.pid}/root${folder}`;
    const file = openSync(`${inside}/full.pcap`);
    rmSync(`${inside}/filler`);
    await device.logs(/the recording is being written again/);
    expect([controller.events("disconnect"), (await device.stop()).status]).toEqual([[], 0]);
    const { json } = await profinet("analyze", "--json", tempFile("copy.pcap", readFileSync(file)));
    closeSync(file);
    expect([json.warnings, json.streams.length]).toEqual([[], 2]);
    expect(json.streams[0].frames).toBeGreaterThan(30);
  });

  test("a pipe that nobody reads yet holds up neither the start nor the end", async () => {
    const { dev } = await cabledPair();
    const path = `${tempFolder()}/pipe`;
    dev.sh(`mkfifo ${path}`);
    const device = await dev.device("dev0", "--pcap", path);
    expect(dev.sh(`head -c 24 ${path} | wc -c`).trim()).toBe("24");
    expect((await device.stop()).status).toBe(0);
    expect((await dev.profinet("device", "-i", "dev0", "--adopt", "--save", path)).stderr).toContain("a plain file");
  });

  test("a second process cannot empty a recording that is running", async () => {
    const { plc, dev } = await cabledPair();
    const path = `${tempFolder()}/one.pcap`;
    await dev.device("dev0", "--pcap", path);
    expect((await plc.profinet("device", "-i", "plc0", "--pcap", path, "--seconds", "1")).stderr).toContain(
      `another process is recording into ${path}`,
    );
  });
});
