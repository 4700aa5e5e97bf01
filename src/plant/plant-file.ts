// A controller's configuration file: the controller itself, and its devices.
import { z } from "zod";
import { SlotError } from "../base/model/configuration.js";
import { ProfinetError } from "../base/support/errors.js";
import { besideFile } from "../base/support/files.js";
import { settings } from "../base/support/validation.js";
import { readYamlFile, type YamlFile } from "../base/support/yaml-file.js";
import { Planner, requireDistinct, type SoftController } from "../roles/controller/controller.js";
import {
  type AutoSettings,
  type ControllerSettings,
  controllerShape,
  deviceEntry,
  timingShape,
} from "../roles/controller/options.js";
import { type Plan, SettingError } from "../roles/controller/plan.js";
import { inRingOf } from "../roles/controller/ring-plan.js";
import type { LiveView } from "./live-view.js";
import { servicesIn, type ServicesInFile, servicesShape } from "./service-options.js";

export interface Plant extends ServicesInFile {
  controller: ControllerSettings;
  plans: Plan[];
  /** The devices that are planned from what they say themselves. */
  unread?: AutoSettings[];
  /** Changes the plans of those, once they have been read. */
  amend?: (plan: Plan) => Plan;
  /** Each puts the named values of one device's IO-Link sensors into the view. */
  sensors?: ((view: LiveView, controller: SoftController) => void)[];
}

/** The key `iodd` belongs to the IO-Link profile, so the controller never sees it. */
const withoutIodd = (device: unknown): unknown =>
  device instanceof Object && "iodd" in device
    ? Object.fromEntries(Object.entries(device).filter(([key]) => key !== "iodd"))
    : device;
const ioddKeys = z.looseObject({
  devices: z.array(
    z.looseObject({ iodd: z.record(z.string(), z.string("must be a path"), "must map ports to files").optional() }),
  ),
});

const plantFile = settings({
  ...controllerShape,
  ...timingShape,
  ...servicesShape,
  devices: z.array(z.preprocess(withoutIodd, deviceEntry), "must be a list of devices").min(1, "must not be empty"),
});

async function sensorsIn(
  file: YamlFile,
  path: string,
  devices: readonly { name: string }[],
  plans: Plan[],
): Promise<Plant["sensors"]> {
  const result: Plant["sensors"] = [];
  for (const [index, { iodd }] of file.check(ioddKeys).devices.entries()) {
    if (!iodd) continue;
    const { laterSensors, loadSensor, plannedSensors } = await import("./iolink-sensors.js");
    const { name: device } = devices[index]!;
    const plan = plans.find(({ settings }) => settings.name === device);
    const sensors: Awaited<ReturnType<typeof loadSensor>>[] = [];
    for (const [port, name] of Object.entries(iodd)) {
      try {
        sensors.push(await loadSensor(port, besideFile(path, name)!));
        // Checked as each is added, so that a mistake gets its own line.
        if (plan) plannedSensors(plan, sensors);
      } catch (error) {
        if (!(error instanceof ProfinetError)) throw error;
        throw file.error(["devices", index, "iodd", port], `${device}: ${error.message}`);
      }
    }
    const unreadBefore = devices.slice(0, index).filter((one) => "auto" in one).length;
    result.push(plan ? plannedSensors(plan, sensors) : laterSensors(plans.length + unreadBefore, sensors));
  }
  return result;
}

/** Every device is checked against its GSDML before the network is touched. */
export async function readPlantConfig(path: string): Promise<Plant> {
  const file = await readYamlFile(path);
  const { devices: entries, cycle, watchdog, mqtt, http, ...controller } = file.check(plantFile);
  const devices = entries.map((device) => inRingOf(controller.mrp, device));
  const planner = new Planner();
  const plans: Plan[] = [];
  const unread: AutoSettings[] = [];
  for (const [index, device] of devices.entries()) {
    try {
      requireDistinct(device, devices.slice(0, index));
      const timing = { cycle: device.cycle ?? cycle, watchdog: device.watchdog ?? watchdog };
      if ("auto" in device) {
        const gsdml = [device.gsdml ?? []].flat().map((source) => besideFile(path, source)!);
        unread.push({ ...device, ...timing, gsdml });
      } else plans.push(await planner.plan({ ...device, ...timing, gsdml: besideFile(path, device.gsdml) }));
    } catch (error) {
      if (!(error instanceof ProfinetError)) throw error;
      const key =
        error instanceof SlotError ? ["slots", error.slot] : [error instanceof SettingError ? error.key : "gsdml"];
      throw file.error(["devices", index, ...key], `${device.name}: ${error.message}`);
    }
  }
  const sensors = await sensorsIn(file, path, devices, plans);
  return { controller, plans, unread, sensors, ...servicesIn(path, { mqtt, http }, file.error) };
}
