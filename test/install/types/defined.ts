// Compiled, never run. A line under @ts-expect-error fails the test if it compiles.
import {
  defineDevice,
  type Device,
  type DeviceOptions,
  type RemoteDevice,
  startController,
  startDevice,
  type Value,
} from "profinet-io";
import { createTestNetwork } from "profinet-io/testing";
import { exactly } from "./exactly.js";

const description = defineDevice({
  vendor: "ACME",
  product: "Scale",
  deviceId: 7,
  modules: [
    { id: "weight", inputs: { Grams: "Float32", Status: { bits: ["Stable"] } }, outputs: { Tare: "Unsigned8" } },
    {
      id: "mixed",
      defaultIn: "2..3",
      inputs: {
        Big: "Unsigned64",
        On: "Boolean",
        Text: { type: "VisibleString", length: 4 },
        Raw: { length: 2 },
        Nine: { bits: ["B0", null, null, null, null, null, null, null, "B8"] },
      },
      parameters: { Unit: { type: "Unsigned8", choices: { 0: "kg", 1: "lb" } }, Invert: "Bit" },
      submodules: [{ id: "trim", outputs: { Trim: "Integer16" }, parameters: { Gain: "Float32" } }],
    },
    { id: "head", fixedIn: 9, outputs: { Lamp: "Boolean" } },
    { id: "carrier", submodules: [{ id: "probe", fixedIn: 1, inputs: { Level: "Unsigned8" } }] },
  ],
});
const network = createTestNetwork();
const here = { interface: network.attach(), description };
const there = { name: "scale", ip: "192.168.0.50/24", description };

const device = await startDevice({ ...here, slots: { 1: "weight", 2: "mixed" } });
const plc = await startController({ interface: network.attach(), ip: "192.168.0.1/24" });
const scale = await plc.add({ ...there, slots: { 1: "weight" } });

// Items and bits
device.slot(1).input.set("Grams", 12.5);
device.slot(1).input.set("Stable", true);
scale.slot(1).output.set("Tare", 1);
exactly<number>()(scale.slot(1).input.get("Grams"), true);
exactly<{ Grams: number; Status: number; Stable: boolean }>()(scale.slot(1, 1).input.values(), true);
type Mixed = { Big: bigint; On: boolean; Text: string; Raw: Buffer; Nine: Buffer; B0: boolean; B8: boolean };
exactly<Mixed>()(device.slot(2).input.values(), true);
// @ts-expect-error No such item.
device.slot(1).input.set("Gramz", 12.5);
// @ts-expect-error Not a number.
device.slot(1).input.set("Grams", "abc");
// @ts-expect-error No such bit.
scale.slot(1).input.get("Stabel");
// @ts-expect-error A bit is true or false.
device.slot(1).input.set("Stable", 1);
// @ts-expect-error That is an output.
scale.slot(1).input.get("Tare");
// @ts-expect-error That is another module's.
device.slot(2).input.get("Grams");

// Modules and slots
exactly<boolean>()(scale.slot(9).output.get("Lamp"), true);
exactly<Mixed>()((await plc.connect(there)).slot(3).input.values(), true);
exactly<Value>()(device.slot(Number("1")).input.get("Anything"), true);
// @ts-expect-error Nothing is in that slot: the defaults have given way.
scale.slot(3);
// @ts-expect-error No such slot.
device.slot(5);
// @ts-expect-error No such module.
await startDevice({ ...here, slots: { 1: "wieght" } });
// @ts-expect-error No such module.
await startDevice({ interface: "eth0", description, slots: { 1: "wieght" } });
// @ts-expect-error No such module.
await plc.connect({ ...there, slots: { 1: { module: "wieght" } } });
const mistaken = { ...there, slots: { 1: "wieght" } } as const;
// @ts-expect-error No such module, in options that were made earlier.
await plc.add(mistaken);

// Parameters and submodules
exactly<{ Unit: number; Invert: boolean }>()(device.slot(2).parameters(), true);
const trimmed = await plc.add({
  ...there,
  slots: {
    1: {
      module: "mixed",
      parameters: { Unit: "lb", Invert: true },
      submodules: { 2: "trim", 3: { submodule: "trim", parameters: { Gain: 2 } } },
    },
    4: "carrier",
  },
});
exactly<Mixed>()(trimmed.slot(1).input.values(), true);
exactly<{ Trim: number }>()(trimmed.slot(1, 2).output.values(), true);
exactly<{ Trim: number }>()(trimmed.slot(1, 3).output.values(), true);
exactly<{ Level: number }>()(trimmed.slot(4, 1).input.values(), true);
await plc.add({ ...there, slots: { 2: { parameters: { Unit: 1 } } } });
// @ts-expect-error No such parameter.
await plc.add({ ...there, slots: { 1: { module: "mixed", parameters: { Unti: 1 } } } });
// @ts-expect-error No such parameter, beside one that exists.
await plc.add({ ...there, slots: { 1: { module: "mixed", parameters: { Invert: true, Unti: 1 } } } });
// @ts-expect-error That module has no parameters.
await plc.add({ ...there, slots: { 1: { module: "weight", parameters: { Unit: 1 } } } });
// @ts-expect-error No such choice.
await plc.add({ ...there, slots: { 1: { module: "mixed", parameters: { Unit: "stone" } } } });
// @ts-expect-error No such submodule.
await plc.add({ ...there, slots: { 1: { module: "mixed", submodules: { 2: "trimm" } } } });
// @ts-expect-error No such parameter of the submodule.
await plc.add({
  ...there,
  slots: { 1: { module: "mixed", submodules: { 2: { submodule: "trim", parameters: { G: 2 } } } } },
});
// @ts-expect-error No such parameter.
console.log(device.slot(2).parameters().Unti);

// The definition
// @ts-expect-error No such type.
defineDevice({ vendor: "A", product: "P", deviceId: 1, modules: [{ id: "m", inputs: { A: "Flot32" } }] });
// @ts-expect-error It needs a device ID.
defineDevice({ vendor: "A", product: "P", modules: [] });

// Code that was written for the loose types takes the typed objects.
export const loose: [Device, RemoteDevice] = [device, scale];
export const looseParts: [Device["submodules"][number], RemoteDevice["submodules"][number]] = [
  device.slot(2),
  scale.slot(1),
];
export const looseOptions: DeviceOptions = { ...here, slots: { 1: "known only when it runs" } };
exactly<Value>()((await startDevice(looseOptions)).slot(4).input.get("Anything"), true);
