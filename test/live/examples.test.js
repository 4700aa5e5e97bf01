import { chmodSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import { expect, test } from "vitest";
import { description } from "../../examples/drive/description.js";
import { tempFile } from "../support/files.js";
import { cabledPair, eventually, Namespace, PROFINET, Program } from "../support/namespace.js";
import { needing } from "../support/needs.js";

/** Runs it as its own first lines say. */
function example(namespace, file, ...args) {
  const [, line] = /sudo node (.*) eth0/.exec(readFileSync(`examples/${file}`, "utf8"));
  return namespace.start([process.execPath, ...line.split(" "), ...args]);
}

test("the drive's program and its controllers' GSDML describe the same device", () => {
  const { fileName, xml } = description.gsdml();
  expect(xml).toBe(readFileSync(`examples/drive/${fileName}`, "utf8"));
});

needing("namespaces")("the examples", () => {
  test("the heater is commissioned, and driven to its setpoint", async () => {
    const { plc, dev } = await cabledPair();
    const device = example(dev, "device.ts", "dev0");
    await device.says(/Waiting for a controller/);
    const target = ["plc0", "heater", "192.168.7.50/24"];
    expect(await example(plc, "commission.js", ...target).ended).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("192.168.7.50"),
    });
    expect(await example(plc, "controller.ts", ...target).ended).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/HEATER-1.*\nReached (79|80)/),
    });
    await device.says(/Here I am![^]*Setpoint 80[^]*Heater off \(disconnected\)/);
    expect((await device.stop()).status).toBe(0);
  });

  test("two controllers run one axis of the drive each; one trips, and one is killed", async () => {
    const [drive, ...plcs] = await Promise.all([0, 1, 2].map(() => Namespace.create()));
    plcs.forEach((plc, at) => drive.cable(`p${at}`, plc, "plc0"));
    drive.bridge("br0", "p0", "p1");
    await example(drive, "drive/drive.ts", "br0").says(/ready/);
    const controllers = [];
    for (const [at, plc] of plcs.entries()) {
      controllers.push(
        plc.controller(
          "plc0",
          "--config",
          `examples/drive/axis-${at + 1}.yaml`,
          "--controller-ip",
          `192.168.0.${at + 1}/24`,
        ),
      );
      expect(await controllers[at].event("connect")).toMatchObject({ differences: [] });
    }
    const [first, second] = controllers;
    first.send({ slot: 2, values: { Run: true, "Speed setpoint": 3500 } });
    second.send({ slot: 4, values: { Run: true, "Speed setpoint": -1500 } });
    await second.event("input", ({ values }) => values["At speed"] && values.Speed === -1500);
    expect(second.events("input").some(({ values }) => values.Speed < 0 && values.Speed > -1500)).toBe(true);
    await first.event("diagnosis", ({ diagnoses }) => diagnoses[0]?.text === "Overspeed");
    first.send({ slot: 2, values: { Run: false, Acknowledge: true } });
    await first.event("alarm", ({ type }) => type === "diagnosis-disappears");

    await first.stop("SIGKILL");
    await second.event("input", ({ values }) => values.Revolutions < -100);
    expect([second.events("disconnect"), second.events("alarm")]).toEqual([[], []]);
  });

  test("the demo runs in namespaces, and on the in-memory wire where they are forbidden", async () => {
    const demo = [...PROFINET, "demo", "--seconds", "1"];
    const forbidding = [
      "unshare",
      "--user",
      "--map-root-user",
      "sh",
      "-c",
      'echo 0 > /proc/sys/user/max_user_namespaces && exec "$@"',
      "sh",
    ];
    for (const [command, network] of [
      [demo, /private network namespaces, and exchange/],
      [[...forbidding, ...demo], /not available \(.+\), so they use the in-memory wire/],
    ]) {
      const { status, stdout, stderr } = await new Program(command).ended;
      expect([status, stderr, stdout]).toEqual([0, "", expect.stringMatching(network)]);
      expect(stdout).toMatch(
        /unnamed[^]*is now demo-device[^]*192.168.0.50\/24[^]*Measured cycle: \d+ frames[^]*2 of 2 values came back/,
      );
    }
  });
});

needing("namespaces")("the GPIO example, with a stand-in for pinctrl", () => {
  test("reads the button, lights the lamp, and puts it out when the controller is gone", async () => {
    const pinctrl = tempFile(
      "pinctrl",
      '#!/bin/sh\ncase "$1 $2" in "get 27") echo "27: ip    pu | lo // GPIO27 = input";; "set 17") echo $4 > "$0.17";; esac\n',
    );
    chmodSync(pinctrl, 0o755);
    const lamp = (level) => eventually(() => expect(readFileSync(`${pinctrl}.17`, "utf8")).toBe(`${level}\n`));
    const { plc, dev } = await cabledPair();
    dev.start([process.execPath, "examples/gpio.js", "dev0"], {
      env: { PATH: `${dirname(pinctrl)}:${process.env.PATH}` },
    });
    const controller = plc.controller("plc0", "--name", "pi-1", "--ip", "192.168.7.2/24", "--slot", "1=dio-8");
    await controller.event("input", ({ values }) => values["Input 0"]);
    controller.send({ slot: 1, values: { "Output 0": true } });
    await lamp("dh");
    await controller.stop("SIGKILL");
    await lamp("dl");
  });
});
