// The flag --iodd. The IO-Link profile is loaded only when it is given.
import { Option } from "commander";
import type { LiveView } from "../../plant/live-view.js";
import type { Plant } from "../../plant/plant-file.js";
import type { Plan } from "../../roles/controller/plan.js";
import type { SoftDevice } from "../../roles/device/device.js";
import { collect } from "./command.js";

export function ioddOption(summary: string): Option {
  return new Option("--iodd <port=file>", `${summary}; may be repeated`).argParser(collect);
}

/** There is no plan yet for a device that is still to be read. */
export async function sensorsOfFlags(plan: Plan | undefined, flags: string[] | undefined): Promise<Plant["sensors"]> {
  if (!flags) return undefined;
  const { laterSensors, plannedSensors, sensorsFromFlags } = await import("../../plant/iolink-sensors.js");
  const sensors = await sensorsFromFlags(flags);
  return [plan ? plannedSensors(plan, sensors) : laterSensors(0, sensors)];
}

/** Reads the files now. The result puts their sensors on a device. */
export async function imitationOfFlags(
  flags: string[] | undefined,
): Promise<((view: LiveView, device: SoftDevice) => void) | undefined> {
  if (!flags) return undefined;
  const { imitateSensors, sensorsFromFlags } = await import("../../plant/iolink-sensors.js");
  const sensors = await sensorsFromFlags(flags);
  return (view, device) => imitateSensors(view, device, sensors);
}
