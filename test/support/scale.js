// A scale and its controller on a test network, made through the public calls alone.
import { onTestFinished } from "vitest";
import { defineDevice, startController, startDevice } from "../../src/index.js";
import { createTestNetwork } from "../../src/testing.js";

export const description = defineDevice({
  vendor: "ACME",
  product: "Scale",
  deviceId: 7,
  modules: [
    { id: "weight", inputs: { Grams: "Float32", Status: { bits: ["Stable"] } }, outputs: { Tare: "Unsigned8" } },
  ],
  diagnoses: { 256: "The load cell is broken" },
});
export const SCALE = { name: "scale", ip: "192.168.0.50/24", description, slots: { 1: "weight" } };

export function newNetwork(options) {
  const network = createTestNetwork(options);
  onTestFinished(() => network.close());
  return network;
}

export async function connectedScale(options) {
  const network = newNetwork(options);
  const device = await startDevice({ interface: network.attach(), ...SCALE });
  const plc = await startController({ interface: network.attach(), ip: "192.168.0.1/24" });
  return { network, device, plc, scale: await plc.connect(SCALE) };
}
