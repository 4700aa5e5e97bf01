import { z } from "zod";
import { adopted, interfaceOption, type Loopback, openInterface, outsideTime } from "../../base/platform/open.js";
import type { Logger } from "../../base/support/logger.js";
import { checked, loggerOption, settings } from "../../base/support/validation.js";
import { readPlantConfig } from "../../plant/plant-file.js";
import { runPlant, viewOfPlant } from "../../plant/running-plant.js";
import type { Controller } from "../../roles/controller/api.js";
import { controllerShape } from "../../roles/controller/options.js";
import { prepareServices } from "./services.js";

export interface PlantOptions {
  interface: string | Loopback;
  /** The controller's own address, in place of the file's. */
  ip?: string | undefined;
  logger?: Logger | undefined;
}

const plantOptions = settings({ interface: interfaceOption, ip: controllerShape.ip, logger: loggerOption.optional() });

/** Starts the controller of a plant file, with the file's page and MQTT. It keeps trying to connect to each device. */
export async function startPlant(path: string, options: PlantOptions): Promise<Controller> {
  const { interface: target, ip, logger } = checked(plantOptions, options);
  const plant = await outsideTime(target, readPlantConfig(checked(z.string("the path must be text"), path)));
  const services = await outsideTime(target, prepareServices(plant));
  const own = { ...plant.controller, ip: ip ?? plant.controller.ip };
  const controller = await runPlant(openInterface(target), { ...plant, controller: own }, logger);
  controller.afterClose = () => services.close();
  try {
    await outsideTime(target, services.serve(viewOfPlant(controller, plant)));
  } catch (error) {
    await controller.close();
    throw error;
  }
  return adopted(target, controller);
}
