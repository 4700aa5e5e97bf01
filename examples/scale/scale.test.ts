// It needs no root and no hardware.    npx vitest run examples/scale
import { startController, startDevice } from "profinet-io";
import { createTestNetwork } from "profinet-io/testing";
import { expect, onTestFinished, test } from "vitest";
import { description, watchScale } from "./scale.js";

test("the weight is unknown while the cable is cut, and comes back by itself", async () => {
  const network = createTestNetwork();
  onTestFinished(() => network.close());
  const device = await startDevice({ interface: network.attach(), name: "scale", description, slots: { 1: "weight" } });
  const { input } = device.slot(1);
  input.set("Grams", 12.5);
  input.set("Stable", true);

  const weight = await watchScale(await startController({ interface: network.attach(), ip: "192.168.0.1/24" }));
  expect(weight()).toBe(12.5);

  network.cut(device);
  await network.advance("5s");
  expect(weight()).toBeUndefined();

  input.set("Grams", 20);
  network.mend(device);
  await network.until(() => weight() !== undefined);
  expect(weight()).toBe(20);
});
