import { expect, test } from "vitest";
import { corpusGsdml } from "../support/files.js";
import { cabledPair, PROFINET, Program } from "../support/namespace.js";
import { needing } from "../support/needs.js";

const EMPTY = ["--name", "dev", "--gsdml", corpusGsdml("GSDML-V2.4-RT-Labs-P-Net-Sample-App-20220324.xml")];
const AUTO = ["controller", "-i", "plc0", "--name", "dev", "--gsdml", corpusGsdml(""), "--auto", "--watchdog", "100"];

needing("namespaces", "shared")("--auto", () => {
  test("prints flags that work as pasted, and leaves a port without an address as it was", async () => {
    const { plc, dev } = await cabledPair();
    plc.sh("ip address flush dev plc0");
    const before = plc.settings();
    await dev.device("dev0", ...EMPTY);
    const { status, stderr } = await plc.profinet(...AUTO);
    const line = stderr.split("\n").find((one) => one.includes("=IDM_40"));
    expect([status, line]).toEqual([2, expect.stringMatching(/^ +--slot 1=IDM_40 +# /)]);
    const controller = plc.start([
      "sh",
      "-c",
      `exec "$@" --json --parameter 1:Gain=3 ${line}`,
      "sh",
      ...PROFINET,
      ...AUTO,
    ]);
    await controller.event("input", ({ slot, valid }) => slot === 1 && valid);
    await controller.stop();
    expect((await plc.profinet("info", "-i", "plc0", "dev", "--borrow-ip")).status).toBe(0);
    expect(plc.settings()).toBe(before);
  });

  test("asks in a terminal", async () => {
    const { plc, dev } = await cabledPair();
    const device = await dev.device("dev0", ...EMPTY);
    const controller = plc.start(["/usr/bin/python3", "test/live/terminal.py", ...PROFINET, ...AUTO]);
    await controller.says(/Type a number/);
    controller.send("2\r");
    await controller.says(/More can be plugged[^]*Type a number/);
    controller.send("\r");
    await device.event("output", ({ slot, valid }) => slot === 1 && valid);
    await device.event("connect");
    expect(device.events("connect")).toHaveLength(1);
  });
});

needing("shared")("the count of imitated devices", () => {
  test("has none wrong for a file whose modules share ident numbers", async () => {
    const file = corpusGsdml("GSDML-V2.0-Lenze-9400PN-20070102.xml");
    const { status, json } = await new Program([process.execPath, "test/robustness/imitate.js", file]).ended;
    expect([status, json]).toEqual([0, expect.objectContaining({ files: 1, wrong: 0 })]);
  });
});
