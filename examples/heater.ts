// The heater that device.ts is, and that controller.ts drives. A PLC's project takes the file from `description.gsdml()`.
import { defineDevice } from "profinet-io";

export const description = defineDevice({
  vendor: "profinet-io",
  product: "Heater",
  deviceId: 3,
  accessPoints: [{ id: "standard", orderNumber: "HEATER-1" }],
  modules: [
    {
      id: "heater",
      inputs: { Temperature: "Float32" },
      outputs: { Setpoint: "Float32", Control: { type: "Unsigned16", bits: ["Enable"] } },
    },
  ],
});
