import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { cabledPair, eventually, TARGET } from "../support/namespace.js";
import { needing } from "../support/needs.js";
import { FLOOD_KINDS } from "./flood-frames.js";

const seconds = 0.7;
const megabytesOf = ({ child }) =>
  Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, "utf8"))[1]) / 1000;

needing("namespaces")("network load", () => {
  test(
    "a 4 ms connection holds through floods, in bounded memory and logs, and the device answers afterwards",
    { timeout: 60_000 + seconds * 10_000 },
    async () => {
      const { plc, dev } = await cabledPair();
      const device = await dev.device("dev0", "--name", "dev", "--echo", "--verbose");
      const controller = plc.controller("plc0", ...TARGET, "--cycle", "4ms");
      await controller.event("connect");
      const [start, before] = [performance.now(), megabytesOf(device)];
      for (const [level, kind] of FLOOD_KINDS.entries()) {
        const { stdout, stderr } = await plc.start([
          process.execPath,
          "test/live/flood.js",
          "plc0",
          dev.mac("dev0"),
          kind,
          String(seconds),
        ]).ended;
        expect(Number(stdout), stderr).toBeGreaterThan(0);
        controller.send({ slot: 1, values: { Level: level + 1 } });
        await controller.event("input", ({ values }) => values.Level === level + 1);
        expect(megabytesOf(device), kind).toBeLessThan(before + 100);
      }
      await eventually(async () => expect((await plc.profinet("info", "-i", "plc0", "dev")).status).toBe(0));
      expect([
        controller.events("disconnect"),
        device.events("output").filter(({ data }) => data.includes("ee")),
      ]).toEqual([[], []]);
      const lines = device.stderr.split("\n");
      expect(lines.length).toBeLessThan(200 * ((performance.now() - start) / 1000 + 1));
      expect(lines.filter((line) => /"level":50/.test(line))).toEqual([]);
    },
  );
});
