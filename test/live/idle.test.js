import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { tempFolder } from "../support/files.js";
import { cabledPair, deviceCommand, eventually, TARGET } from "../support/namespace.js";
import { needing } from "../support/needs.js";

const REQUESTS = "/dev/cpu_dma_latency";
const asks = ({ child: { pid } }) => spawnSync("ls", ["-l", `/proc/${pid}/fd`]).stdout.includes(REQUESTS);

needing("namespaces", "root")("keeping the cores awake", () => {
  test("only strict timing does it unasked, and Linux shows the request", async () => {
    const { plc, dev } = await cabledPair();
    for (const [flags, expected] of [
      [[], false],
      [["--timing", "strict", "--no-keep-awake"], false],
      [["--keep-awake"], true],
    ]) {
      const device = await dev.device("dev0", ...flags);
      expect(asks(device), String(flags)).toBe(expected);
      await device.stop();
    }
    const device = await dev.device("dev0", "--name", "dev", "--timing", "strict");
    await plc.controller("plc0", ...TARGET).event("connect");
    expect([asks(device), readFileSync(REQUESTS).readInt32LE()]).toEqual([true, 0]);
  });

  test("the request lasts only while there is a connection", async () => {
    const { plc, dev } = await cabledPair();
    // Other processes' requests show in the real file, so this device alone gets a plain one, which keeps each write.
    const file = `${tempFolder()}/requests`;
    writeFileSync(file, "");
    const withFile = ["unshare", "--mount", "sh", "-c", `mount --bind "$0" ${REQUESTS} && exec "$@"`, file];
    const device = dev.start([...withFile, ...deviceCommand("dev0", "--name", "dev", "--keep-awake")]);
    await device.event("start");
    expect(readFileSync(file)).toHaveLength(0);
    const lastRequestUs = () => readFileSync(file).subarray(-4).readInt32LE();
    const controller = plc.controller("plc0", ...TARGET);
    await controller.event("connect");
    expect(lastRequestUs()).toBe(0);
    await controller.stop();
    await eventually(() => expect(lastRequestUs()).toBe(2e9));
  });
});
