import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { fixture } from "../support/files.js";
import { cabledPair, deviceCommand, echoes, PROFINET, Program, TARGET } from "../support/namespace.js";
import { needing } from "../support/needs.js";

const [CTRL_S, CTRL_Q] = ["\x13", "\x11"];
const inTerminal = (...args) => ["/usr/bin/python3", "test/live/terminal.py", ...PROFINET, ...args];
const redirected = (redirection, command) => ["sh", "-c", `exec "$@" ${redirection}`, "sh", ...command];

needing("namespaces")("nothing beside the connection hurts it", () => {
  test.each([[[]], [["--json"]]])(
    "not Ctrl-S in the device's terminal %s, which does not hold up its end",
    async (flags) => {
      const { plc, dev } = await cabledPair();
      const device = dev.start(inTerminal("device", "-i", "dev0", "--name", "dev", "--echo", ...flags));
      const controller = plc.controller("plc0", ...TARGET);
      await controller.event("connect");
      device.send(CTRL_S);
      for (const level of [1, 2, 3]) await echoes(controller, level).then(() => sleep(200));
      expect((await plc.profinet("flash", "-i", "plc0", "dev")).status).toBe(0);
      await echoes(controller, 77);
      expect(device.stdout).not.toMatch(/Level(=|":)77/);
      device.send(CTRL_Q);
      await device.says(/Level(=|":)77/);
      device.send(CTRL_S);
      await echoes(controller, 78);
      expect([controller.events("disconnect"), (await device.stop()).status, dev.addresses("dev0")]).toEqual([
        [],
        0,
        [],
      ]);
    },
  );

  test("nor Ctrl-S over the controller's live table", async () => {
    const { plc, dev } = await cabledPair();
    const device = await dev.device("dev0", "--name", "dev");
    const controller = plc.start(inTerminal("controller", "-i", "plc0", ...TARGET, "--watchdog", "100"));
    await device.event("output", ({ valid }) => valid);
    controller.send(CTRL_S);
    device.send({ slot: 1, values: { Level: 77 } });
    // Longer than the application timeout, after which a blocked controller's outputs turn bad.
    await sleep(3000);
    expect(device.events("output").at(-1).valid).toBe(true);
    controller.send(CTRL_Q);
    await controller.says(/Level=77/);
  });

  test.each([">/dev/full", ">/dev/full 2>&1"])("nor a full disk behind %s", async (redirection) => {
    const { plc, dev } = await cabledPair();
    const device = dev.start(redirected(redirection, deviceCommand("dev0", "--name", "dev", "--echo")));
    const controller = plc.controller("plc0", ...TARGET);
    await echoes(controller, 7);
    if (!redirection.includes("2>")) await device.logs(/cannot write to stdout: the disk is full/);
    expect([(await device.stop()).status, dev.addresses("dev0")]).toEqual([0, []]);
  });

  test("nor endless nonsense on stdin", async () => {
    const { plc, dev } = await cabledPair();
    const command = deviceCommand("dev0", "--name", "dev", "--echo");
    dev.start(["bash", "-c", 'exec "$@" < <(timeout 30 yes)', "bash", ...command]);
    const controller = plc.controller("plc0", ...TARGET);
    for (const level of [1, 2, 3]) await echoes(controller, level);
    expect(controller.events("disconnect")).toEqual([]);
  });
});

test.each([[["gsdml", "show"]], [["decode", fixture("legacy-start-up.pcap")]]])(
  "%s fails in words when its result cannot be written",
  async (args) => {
    expect(await new Program(redirected(">/dev/full", [...PROFINET, ...args])).ended).toMatchObject({
      status: 1,
      stderr: "error: cannot write to stdout: the disk is full\n",
    });
  },
);
