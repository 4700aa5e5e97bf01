// The program under test: it reads a scale, and never passes a lost one off as an empty one.
import { type Controller, defineDevice } from "profinet-io";

export const description = defineDevice({
  vendor: "ACME",
  product: "Scale",
  deviceId: 7,
  modules: [
    { id: "weight", inputs: { Grams: "Float32", Status: { bits: ["Stable"] } }, outputs: { Tare: "Unsigned8" } },
  ],
});

/** Gives a function that says the weight, while there is one to be trusted. */
export async function watchScale(plc: Controller): Promise<() => number | undefined> {
  const scale = await plc.connect({ name: "scale", ip: "192.168.0.50/24", description, slots: { 1: "weight" } });
  const { input } = scale.slot(1);
  return () => (input.valid && input.get("Stable") ? input.get("Grams") : undefined);
}
