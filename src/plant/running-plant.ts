import { awaited } from "../base/platform/clock.js";
import { createContext } from "../base/platform/context.js";
import type { Host } from "../base/platform/host.js";
import type { Abortable } from "../base/support/async.js";
import type { Logger } from "../base/support/logger.js";
import type { Ask } from "../roles/controller/auto/questions.js";
import { SoftController } from "../roles/controller/controller.js";
import { LiveView } from "./live-view.js";
import type { Plant } from "./plant-file.js";

export function viewOfPlant(controller: SoftController, plant: Plant): LiveView {
  const view = LiveView.ofController(controller);
  for (const show of plant.sensors ?? []) show(view, controller);
  return view;
}

/** A controller that has all of the plant's devices, and keeps trying to connect to them. */
export async function runPlant(
  host: Host,
  plant: Plant,
  logger: Logger | undefined,
  { ask, signal }: Abortable & { ask?: Ask } = {},
): Promise<SoftController> {
  const controller = await SoftController.start(createContext(host, logger), plant.controller);
  const abort = (): void => void controller.close();
  signal?.addEventListener("abort", abort);
  try {
    // All are read before the first connects, so that the caller misses no event.
    const plans = [...plant.plans];
    for (const settings of plant.unread ?? [])
      plans.push(await awaited(host.clock, controller.planAuto(settings, { ask, amend: plant.amend }, plans)));
    for (const plan of plans) await controller.addPlanned(plan);
    return controller;
  } catch (error) {
    await controller.close();
    signal?.throwIfAborted();
    throw error;
  } finally {
    signal?.removeEventListener("abort", abort);
  }
}
