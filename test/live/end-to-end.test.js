import { copyFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { fixture, tempFolder } from "../support/files.js";
import { cabledPair, eventually, TARGET } from "../support/namespace.js";
import { needing } from "../support/needs.js";
import { complaints, tshark } from "../support/tshark.js";

needing("namespaces", "tshark")("two processes in two namespaces", () => {
  test.each(["advanced", "legacy"])(
    "go from an unnamed device to data both ways, with %s start-up",
    async (startup) => {
      const { plc, dev } = await cabledPair();
      const stopRecording = await plc.record("plc0");
      const device = await dev.device("dev0", "--echo");
      const [{ mac, name }] = (await plc.profinet("scan", "-i", "plc0", "--json")).json;
      expect([mac, name]).toEqual([dev.mac("dev0"), ""]);
      expect((await plc.profinet("set-name", "-i", "plc0", mac, "dev")).status).toBe(0);

      const controller = plc.controller(
        "plc0",
        ...TARGET,
        "--startup",
        startup,
        "--slot",
        "1=process",
        "--slot",
        "2=scaled",
      );
      await controller.event("connect");
      controller.send({ slot: 1, values: { Setpoint: 21.5, Start: true } });
      await device.event("output", ({ values }) => values.Setpoint === 21.5);
      await controller.event("input", ({ values }) => values.Temperature === 21.5 && values.Running);
      expect(dev.addresses("dev0")).toEqual(["192.168.7.2/24"]);

      expect((await controller.stop()).status).toBe(0);
      await device.event("disconnect", ({ reason }) => /released/.test(reason));
      expect([(await device.stop("SIGINT")).status, dev.addresses("dev0")]).toEqual([0, []]);
      const capture = await stopRecording();
      expect(complaints(capture)).toEqual([]);
      expect(new Set(tshark(capture, "pn_rt.cycle_counter", "vlan.priority", "vlan.id").map(String))).toEqual(
        new Set(["6,0"]),
      );
      if (process.env.PROFINET_RECORD) copyFileSync(capture, fixture(`${startup}-start-up.pcap`));
    },
  );

  test("a blocked event loop keeps the connection; past the application timeout, inputs turn bad and recover", async () => {
    const { plc, dev } = await cabledPair();
    const device = dev.script(`
      import { startDevice } from "profinet-io";
      await startDevice({ interface: "dev0", name: "dev" });
      process.stdin.on("data", (ms) => {
        const end = performance.now() + Number(ms);
        while (performance.now() < end) new Array(1000).fill(0);
        console.log("awake after " + Number(ms));
      });`);
    // 304 ms: shorter than either block.
    const controller = plc.controller("plc0", ...TARGET, "--watchdog", "38");
    await controller.event("connect");
    const validity = () => controller.events("input").map(({ valid, reason }) => reason ?? valid);
    const settled = validity().length;
    device.send("500");
    await device.says(/awake after 500/);
    await sleep(100);
    expect(validity().slice(settled)).toEqual([]);
    device.send("2600");
    await eventually(() => expect(validity().slice(settled)).toEqual(["bad", true]));
    await controller.event("alarm", ({ type }) => type === "return");
    expect(controller.events("disconnect")).toEqual([]);
  });

  test("name and address survive a restart, and the controller comes back by itself", async () => {
    const { plc, dev } = await cabledPair();
    const stateDir = tempFolder();
    let device = await dev.device("dev0", "--state-dir", stateDir, "--name", "given");
    await plc.profinet("set-name", "-i", "plc0", "given", "dev");
    await plc.profinet("set-ip", "-i", "plc0", "dev", "192.168.7.2/24");
    const controller = plc.controller("plc0", ...TARGET);
    for (const [round, signal] of ["SIGTERM", "SIGKILL"].entries()) {
      await controller.event("connect", undefined, round);
      await device.stop(signal);
      await controller.event("disconnect", ({ status }) => status === (signal === "SIGKILL" ? 0xcf81fd05 : 0xcf81fd02));
      device = await dev.device("dev0", "--state-dir", stateDir, "--name", "given");
      expect(device.events("start")).toMatchObject([{ name: "dev", ip: "192.168.7.2" }]);
    }
    await controller.event("connect", undefined, 2);
  });

  test("with --seconds, the controller's status says whether the device was there", async () => {
    const { plc, dev } = await cabledPair();
    const run = () => plc.profinet("controller", "-i", "plc0", ...TARGET, "--watchdog", "100", "--seconds", "2");
    expect(await run()).toMatchObject({ status: 1, stderr: expect.stringMatching(/no device is named "dev"/) });
    await dev.device("dev0", "--name", "dev");
    expect(await run()).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^dev +192.168.7.2 +connected +8 ms/m),
    });
  });
});
