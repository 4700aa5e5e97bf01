import { createContext } from "../base/platform/context.js";
import type { Host } from "../base/platform/host.js";
import type { Logger } from "../base/support/logger.js";
import { SoftController } from "../roles/controller/controller.js";
import { LiveView } from "./live-view.js";
import type { Plant } from "./plant-file.js";

export function viewOfPlant(controller: SoftController, plant: Plant): LiveView {
  const view = LiveView.ofController(controller);
  for (const show of plant.sensors ?? []) show(view, controller);
  return view;
}

/** A controller that has all of the plant's devices, and keeps trying to connect to them. */
export async function runPlant(host: Host, plant: Plant, logger: Logger | undefined): Promise<SoftController> {
  const controller = await SoftController.start(createContext(host, logger), plant.controller);
  try {
    for (const plan of plant.plans) await controller.addPlanned(plan);
    return controller;
  } catch (error) {
    await controller.close();
    throw error;
  }
}
