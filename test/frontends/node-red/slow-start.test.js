import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { Lifetime } from "../../../src/base/support/lifetime.js";
import { startOut } from "../../../src/frontends/node-red/nodes/out.js";
import { startDevice } from "../../../src/index.js";
import { createTestNetwork } from "../../../src/testing.js";

test.each([
  ["10ms", 0],
  ["600s", 5],
])("after a slow start, a value with a timeout of %s leaves %i", async (timeout, level) => {
  const [network, lifetime] = [createTestNetwork(), new Lifetime()];
  onTestFinished(() => (lifetime.end(), network.close()));
  const device = await startDevice({ interface: network.attach(), slots: { 1: "process" } });
  let input;
  const flow = { lifetime, status: { show() {} }, follow() {}, onInput: (handle) => (input = handle) };
  startOut(flow, { slot: 1, item: "Level", timeout }, { device, started: () => sleep(30) });
  await input({ payload: 5 });
  expect(device.slot(1).input.get("Level")).toBe(level);
});
