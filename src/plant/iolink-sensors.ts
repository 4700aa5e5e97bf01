// Which IODD goes with which port, from flags or a plant file, and how such ports get into the live view.
import type { SubmoduleAddress } from "../base/model/address.js";
import { invalidArgument } from "../base/support/errors.js";
import { parseInteger } from "../base/support/quantities.js";
import { quoted } from "../base/support/text.js";
import { loadIodd } from "../formats/iodd/load.js";
import type { Iodd } from "../formats/iodd/model.js";
import { deciders } from "../formats/iodd/settings.js";
import { LivePort } from "../profiles/iolink/live-port.js";
import { carriesOutputs, type PortChoice, portSubmodule, requireRoom } from "../profiles/iolink/ports.js";
import { SoftMaster } from "../profiles/iolink/soft-master.js";
import { MAX_PORT } from "../profiles/iolink/wire.js";
import type { SoftController } from "../roles/controller/controller.js";
import type { Plan } from "../roles/controller/plan.js";
import type { SoftDevice } from "../roles/device/device.js";
import type { LiveView } from "./live-view.js";

export interface Sensor extends PortChoice {
  iodd: Iodd;
}

/** `port` is `3`, or `2:3` for port 3 of the master in slot 2. */
export async function loadSensor(port: string, path: string): Promise<Sensor> {
  const [, slot, number] = /^\s*(?:(\d+)\s*:\s*)?(\d+)\s*$/.exec(port) ?? [];
  if (number === undefined) throw invalidArgument(`${quoted(port)} is not an IO-Link port, like 3 or SLOT:3`);
  return {
    port: parseInteger(number, 1, MAX_PORT),
    slot: slot === undefined ? undefined : parseInteger(slot, 0, 0x7fff),
    iodd: await loadIodd(path),
  };
}

export async function sensorsFromFlags(flags: readonly string[]): Promise<Sensor[]> {
  const sensors: Sensor[] = [];
  for (const flag of flags) {
    const [, port, path] = /^([^=]+)=(.+)$/s.exec(flag) ?? [];
    if (!port || !path) throw invalidArgument(`--iodd ${quoted(flag)} is not like 1=FILE`);
    sensors.push(await loadSensor(port, path));
  }
  return sensors;
}

/** Checks them before the network is touched. The result shows their values once the controller runs. */
export function plannedSensors(
  plan: Plan,
  sensors: readonly Sensor[],
): (view: LiveView, controller: SoftController) => void {
  const submodules = plan.submodules.map(({ slot, subslot, type }) => ({ api: type.api, slot, subslot, type }));
  const taken = new Set<SubmoduleAddress>();
  for (const sensor of sensors) {
    const submodule = portSubmodule(submodules, sensor);
    if (taken.has(submodule)) throw invalidArgument(`IO-Link port ${sensor.port} is given two IODD files`);
    taken.add(submodule);
    requireRoom(sensor.iodd, sensor.port, submodule.type.input.length);
    deciders(sensor.iodd, sensor.iodd.inputs);
    if (carriesOutputs(sensor.iodd, sensor.port, submodule.type.output.length))
      deciders(sensor.iodd, sensor.iodd.outputs);
  }
  return (view, controller) => {
    const remote = controller.devices.find((one) => one.plan === plan)!;
    for (const sensor of sensors) {
      const port = new LivePort(remote, sensor, sensor.iodd);
      controller.context.lifetime.defer(() => void port.close());
      view.interpret(remote, port.submodule, port);
    }
  };
}

/** The same for a device whose plan is known only once the controller has read it. `position` is its place among the devices. */
export function laterSensors(position: number, sensors: readonly Sensor[]): ReturnType<typeof plannedSensors> {
  return (view, controller) => plannedSensors(controller.devices[position]!.plan, sensors)(view, controller);
}

export function imitateSensors(view: LiveView, device: SoftDevice, sensors: readonly Sensor[]): void {
  for (const { iodd, ...choice } of sensors) {
    const { submodule, sensor } = SoftMaster.of(device).attach(choice, iodd);
    view.interpret(device, submodule, sensor);
  }
}
