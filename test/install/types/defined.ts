// Compiled, never run. A line under @ts-expect-error fails the test if it compiles.
import {
  defineDevice,
  type Device,
  type DeviceDefinition,
  type DeviceOptions,
  discoverDevices,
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

const named = { vendor: "A", product: "P", deviceId: 1 };
// @ts-expect-error No such key.
defineDevice({ ...named, vendorID: 3, modules: [{ id: "m" }] });
// @ts-expect-error No such key of a module.
defineDevice({ ...named, modules: [{ id: "m", input: { A: "Float32" } }] });
// @ts-expect-error No such key of a submodule.
defineDevice({ ...named, modules: [{ id: "m", submodules: [{ id: "s", fixedin: 2 }] }] });
// @ts-expect-error No such key of an item.
defineDevice({ ...named, modules: [{ id: "m", inputs: { A: { type: "Unsigned8", bit: ["B"] } } }] });
// @ts-expect-error No such key of a parameter.
defineDevice({ ...named, modules: [{ id: "m", parameters: { A: { type: "Bit", defaults: 1 } } }] });
// @ts-expect-error No such key of an access point.
defineDevice({ ...named, accessPoints: [{ id: "a", mincycle: "1ms" }], modules: [{ id: "m" }] });
declare const unknownDefinition: DeviceDefinition;
await startDevice({ ...here, description: defineDevice(unknownDefinition), slots: { 1: "any" } });

// Keys in slots
await startDevice({ ...here, slots: { 1: { module: "weight" } } });
await plc.connect({ ...there, slots: { 1: { module: "weight" } } });
// @ts-expect-error No such key.
await startDevice({ ...here, slots: { 1: { module: "mixed", parameter: { Unit: 1 } } } });
// @ts-expect-error No such key of a subslot.
await plc.add({ ...there, slots: { 1: { module: "mixed", submodules: { 2: { submodule: "trim", gain: 1 } } } } });
const surplus = { submodule: "trim", parameters: { Gain: 1, G: 2 } } as const;
// @ts-expect-error No such parameter of the submodule, beside one that exists.
await plc.add({ ...there, slots: { 1: { module: "mixed", submodules: { 2: surplus } } } });

// Choices by number
const mixed = trimmed.slot(1);
await plc.add({ ...there, slots: { 1: { module: "mixed", parameters: { Unit: Number("1") } } } });
await mixed.setParameters({ Unit: 1, Invert: true });
await mixed.setParameters({ Unit: "lb" });
await mixed.setParameters(mixed.parameters());
await trimmed.slot(Number("1")).setParameters({ Anything: 7, Else: "word" });
// @ts-expect-error No such choice.
await plc.add({ ...there, slots: { 1: { module: "mixed", parameters: { Unit: 7 } } } });
// @ts-expect-error No such choice, of a default module.
await plc.add({ ...there, slots: { 2: { parameters: { Unit: 7 } } } });
// @ts-expect-error No such choice, on a running device.
await mixed.setParameters({ Unit: 7 });
// @ts-expect-error No such parameter, on a running device.
await mixed.setParameters({ Unit: 1, Unti: 1 });
// @ts-expect-error No such parameter, alone.
await mixed.setParameters({ Unti: 1 });
// @ts-expect-error No such key, alone.
await plc.add({ ...there, slots: { 2: { parameter: { Unit: 1 } } } });
// @ts-expect-error No such key of a subslot, alone.
await plc.add({ ...there, slots: { 1: { module: "mixed", submodules: { 2: { submodul: "trim" } } } } });
const signed = defineDevice({
  ...named,
  modules: [{ id: "m", parameters: { Way: { type: "Integer8", choices: { "-1": "back", 1: "forth" } } } }],
});
await startDevice({ ...here, description: signed, slots: { 1: { module: "m", parameters: { Way: -1 } } } });
// @ts-expect-error No such choice.
await startDevice({ ...here, description: signed, slots: { 1: { module: "m", parameters: { Way: 0 } } } });

// One of several names
for (const name of ["Grams", "Status"] as const) device.slot(1).input.set(name, 1);
// @ts-expect-error A bit takes no number.
for (const name of ["Grams", "Stable"] as const) device.slot(1).input.set(name, 1);

// Submodules as the manual and discovery write them
const full = await plc.add({ ...there, slots: { 1: { module: "mixed", submodules: { 2: "mixed/trim", 3: null } } } });
exactly<{ Trim: number }>()(full.slot(1, 2).output.values(), true);
const twoPorts = await startDevice({ ...here, slots: { 0: { submodules: { 0x8002: "Port 2" } }, 1: "weight" } });
exactly<number>()(twoPorts.slot(1).input.get("Grams"), true);
await plc.add({ ...there, slots: { 2: { submodules: { 2: "trim", 3: null } } } });
await plc.add({ ...there, slots: { 0: { module: "standard", submodules: { 0x8002: "standard port-2" } } } });
// @ts-expect-error No such module, with submodules.
await plc.add({ ...there, slots: { 1: { module: "mixd", submodules: { 2: "trim" } } } });
// @ts-expect-error That is another module's.
await plc.add({ ...there, slots: { 1: { module: "mixed", submodules: { 2: "carrier/probe" } } } });
// @ts-expect-error No such submodule of a default module.
await plc.add({ ...there, slots: { 2: { submodules: { 2: "Port 2" } } } });
for (const found of (await discoverDevices(here)).devices) await plc.add(found);

// An option may be undefined, also under exactOptionalPropertyTypes.
await startDevice({ ...here, stateDir: process.env.STATE, name: undefined, slots: undefined });
await plc.connect({ ...there, cycle: undefined, timeout: undefined, signal: undefined });
await network.until(() => true, { timeout: undefined });

// Code that was written for the loose types takes the typed objects.
export const loose: [Device, RemoteDevice] = [device, scale];
export const looseParts: [Device["submodules"][number], RemoteDevice["submodules"][number]] = [
  device.slot(2),
  scale.slot(1),
];
export const looseOptions: DeviceOptions = { ...here, slots: { 1: "known only when it runs" } };
exactly<Value>()((await startDevice(looseOptions)).slot(4).input.get("Anything"), true);
