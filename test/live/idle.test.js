import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { cabledPair, TARGET } from "../support/namespace.js";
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
});
