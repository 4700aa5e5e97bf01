// A controller's configuration file: the controller itself, and its devices.
import { z } from "zod";
import { SlotError } from "../base/model/configuration.js";
import { ProfinetError } from "../base/support/errors.js";
import { besideFile } from "../base/support/files.js";
import { settings } from "../base/support/validation.js";
import { readYamlFile } from "../base/support/yaml-file.js";
import { Planner, requireDistinct } from "../roles/controller/controller.js";
import {
  type AutoSettings,
  type ControllerSettings,
  controllerShape,
  deviceEntry,
  timingShape,
} from "../roles/controller/options.js";
import { type Plan, SettingError } from "../roles/controller/plan.js";
import { servicesIn, type ServicesInFile, servicesShape } from "./service-options.js";

export interface Plant extends ServicesInFile {
  controller: ControllerSettings;
  plans: Plan[];
  /** The devices that are planned from what they say themselves. */
  unread?: AutoSettings[];
  /** Changes the plans of those, once they have been read. */
  amend?: (plan: Plan) => Plan;
}

const plantFile = settings({
  ...controllerShape,
  ...timingShape,
  ...servicesShape,
  devices: z.array(deviceEntry, "must be a list of devices").min(1, "must not be empty"),
});

/** Every device is checked against its GSDML before the network is touched. */
export async function readPlantConfig(path: string): Promise<Plant> {
  const file = await readYamlFile(path);
  const { devices, cycle, watchdog, mqtt, http, ...controller } = file.check(plantFile);
  const planner = new Planner();
  const plans: Plan[] = [];
  const unread: AutoSettings[] = [];
  for (const [index, device] of devices.entries()) {
    try {
      requireDistinct(device, devices.slice(0, index));
      const common = {
        cycle: device.cycle ?? cycle,
        watchdog: device.watchdog ?? watchdog,
        gsdml: besideFile(path, device.gsdml),
      };
      if ("auto" in device) unread.push({ ...device, ...common });
      else plans.push(await planner.plan({ ...device, ...common }));
    } catch (error) {
      if (!(error instanceof ProfinetError)) throw error;
      const key =
        error instanceof SlotError ? ["slots", error.slot] : [error instanceof SettingError ? error.key : "gsdml"];
      throw file.error(["devices", index, ...key], `${device.name}: ${error.message}`);
    }
  }
  return { controller, plans, unread, ...servicesIn(path, { mqtt, http }, file.error) };
}
