// drive.yaml as a program writes it, so that the compiler knows the names and types. Both give the same GSDML.
import { defineDevice } from "profinet-io";

export const description = defineDevice({
  vendor: "profinet-io",
  product: "Two-axis drive",
  deviceId: 0x0002,
  date: "2026-12-21",
  slotCount: 4,
  modules: [
    {
      id: "axis-in",
      ident: 0x10,
      name: "Axis inputs",
      allowedIn: "1 3",
      defaultIn: "1 3",
      inputs: {
        "Status word": { type: "Unsigned16", bits: ["Ready", "Running", "At speed", "Fault"] },
        Speed: "Float32",
      },
      submodules: [
        { id: "position", ident: 0x11, name: "Position", inputs: { Revolutions: "Float32" } },
        { id: "acceleration", ident: 0x12, name: "Acceleration", inputs: { Acceleration: "Float32" } },
      ],
    },
    {
      id: "axis-out",
      ident: 0x20,
      name: "Axis outputs",
      allowedIn: "2 4",
      defaultIn: "2 4",
      outputs: { "Control word": { type: "Unsigned16", bits: ["Run", "Acknowledge"] }, "Speed setpoint": "Float32" },
      parameters: {
        Ramp: { type: "Unsigned16", default: 1000, min: 1, max: 60000 }, // rpm per second
        "Trip speed": { type: "Unsigned16", default: 3000, min: 1, max: 20000 }, // rpm
      },
      submodules: [{ id: "trim", ident: 0x21, name: "Speed trim", outputs: { Trim: "Float32" } }],
    },
  ],
  diagnoses: { 256: "Overspeed" },
});
