import { expect, test } from "vitest";
import { replayCapture, startController, startDevice } from "../../../src/index.js";
import { corpusCapture, corpusGsdml, writeFrames } from "../../support/files.js";
import { needing } from "../../support/needs.js";
import { DEVICE, newWorld } from "../../support/world.js";

async function recording() {
  const world = newWorld();
  const { device, controller, remote } = await world.pair();
  remote.slot(1).output.set("Level", 7);
  device.slot(1).input.set("Level", 9);
  await world.advance(100);
  return { path: writeFrames(world.frames), device, controller };
}

test("a user's device is fed a recorded controller", async () => {
  const { path, device: recorded } = await recording();
  const levels = [];
  const { pairs } = await replayCapture(path, recorded.mac.toUpperCase(), async (loopback) => {
    const device = await startDevice({ interface: loopback, ...DEVICE });
    return device.on("output", ({ submodule }) => levels.push(submodule.output.get("Level")));
  });
  expect(levels).toContain(7);
  expect([pairs.length > 4, pairs.filter(({ live }) => !live)]).toEqual([true, []]);
});

test("a user's controller is fed a recorded device", async () => {
  const { path, controller: recorded } = await recording();
  const levels = [];
  await replayCapture(path, recorded.mac, async (loopback) => {
    const controller = await startController({ interface: loopback, ip: "10.0.0.1/24" });
    (await controller.add(DEVICE)).on("input", ({ submodule }) => levels.push(submodule.input.get("Level")));
    return controller;
  });
  expect(levels).toContain(9);
  await expect(replayCapture(path, "02:99:99:99:99:99", () => {})).rejects.toThrow(`These do: `);
});

needing("shared")("a real recording", () => {
  test("an S7-1500 starts a device that has the ET 200SP's GSDML", async () => {
    const connections = [];
    await replayCapture(corpusCapture("s7-1500_et200sp.pcap"), "28:63:36:e8:91:74", async (loopback) => {
      const device = await startDevice({
        interface: loopback,
        name: "io-devicexb15b32",
        ip: "192.168.0.10/24",
        gsdml: corpusGsdml("GSDML-V2.31-Siemens-ET200SP-20150812.xml"),
      });
      return device.on("connect", ({ cycleMs }) => connections.push(cycleMs));
    });
    expect(connections).toEqual([2]);
  });
});
