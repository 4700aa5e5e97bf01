// A program and its mocks, as they were written against version 0.1.0. They must go on compiling.
import {
  type Controller,
  type Device,
  type DeviceOptions,
  type DeviceSubmodule,
  type RemoteDevice,
  type RemoteOptions,
  type RemoteSubmodule,
  simulate,
  startController,
  startDevice,
  type Value,
} from "profinet-io";
import { exactly } from "./exactly.js";

const options: DeviceOptions = { interface: "eth0", timing: "strict", slots: { 1: 0x101, 2: { module: "scaled" } } };
const device = await startDevice(options);
device.on("output", ({ submodule, valid }) => console.log(valid && submodule.output.values()));
for (const { slot, subslot } of device.submodules) device.slot(slot, subslot).input.set(String(slot), "any");
exactly<Value>()(device.slot(7).output.get("Anything"), true);
exactly<Record<string, Value>>()(device.slot(1, undefined).parameters(), true);
// @ts-expect-error The types are real, not any.
device.slot("one");
console.log((await simulate("plant.yaml")).connections[0]?.marginMs);

const plc = await startController({ interface: "eth0" });
const pump = await plc.connect({ name: "pump", ip: "10.0.0.2/24", gsdml: "pump.xml", slots: { 1: "any" } });
const listed: RemoteOptions[] = [{ name: "pump", ip: "10.0.0.2/24" }];
export const added: RemoteDevice[] = await Promise.all(listed.map((one) => plc.add(one)));
export const started: Device[] = await Promise.all([options].map(startDevice));
export const at = <Slot extends number>(slot: Slot): DeviceSubmodule => device.slot(slot);
exactly<DeviceOptions>()({} as Parameters<typeof startDevice>[0], true);
exactly<Device>()({} as Awaited<ReturnType<typeof startDevice>>, true);
exactly<RemoteDevice>()({} as Awaited<ReturnType<Controller["add"]>>, true);
exactly<DeviceSubmodule>()({} as ReturnType<Device["slot"]>, true);
exactly<[number, (number | undefined)?]>()({} as Parameters<Device["slot"]>, true);

export class FakeData implements Pick<DeviceSubmodule["input"], "get" | "set" | "values"> {
  readonly #values: Record<string, Value> = {};
  get = (name: string): Value => this.#values[name] ?? 0;
  set = (name: string, value: Value): void => void (this.#values[name] = value);
  values = (): Record<string, Value> => this.#values;
}
export const fakeDevice: Pick<Device, "slot"> = {
  slot: (slot: number, subslot?: number): DeviceSubmodule => device.slot(slot, subslot),
};
export const fakeRemote: Pick<RemoteDevice, "slot"> = { slot: (slot): RemoteSubmodule => pump.submodules[slot]! };
export const fakeStart: typeof startDevice = async (given: DeviceOptions) => (console.log(given.name), device);
export const fakeStartInferred: typeof startDevice = async ({ name }) => (console.log(name), device);
export const spy: Pick<Controller, "add"> = { add: (given) => (listed.push(given), plc.add(given)) };
export class FakeController implements Pick<Controller, "add"> {
  add(given: RemoteOptions): Promise<RemoteDevice> {
    return plc.add({ ...given, slots: { ...given.slots, 3: "more" } });
  }
}
declare const handMade: Omit<RemoteDevice, "slot"> & { slot(slot: number, subslot?: number): RemoteSubmodule };
export const handMadeController: Pick<Controller, "add"> = { add: async () => handMade };
export const fakeController: Controller = {
  ...plc,
  connect: async (given: RemoteOptions): Promise<RemoteDevice> => (console.log(given.gsdml), pump),
  add: async (given) => (console.log(given.name, given.gsdml), pump),
};
export const fakeStartController: typeof startController = async () => fakeController;
export const read: RemoteDevice = await plc.connect({ name: "pump", gsdml: "vendor-files", slots: "auto" });
// @ts-expect-error Only the device itself can supply the address.
await plc.add({ name: "pump", slots: { 1: "any" } });
export const put = <Name extends string>(name: Name, value: Value): void => device.slot(1).input.set(name, value);
