// What a plan has taken for granted, in words.
import { quoted } from "../../base/support/text.js";
import type { Plan } from "./plan.js";

export function blindSpotsOf({ settings, catalogue, accessPoint, submodules, autoNotes }: Plan): string[] {
  const texts: string[] = [];
  const count = catalogue.accessPoints.filter(({ isTwin }) => !isTwin).length;
  if (settings.dap === undefined && settings.gsdml !== undefined && count > 1)
    texts.push(
      `the GSDML has ${count} access points, and ${quoted(accessPoint.id)} is taken. Choose one with --dap, or let --auto ask the device`,
    );
  if (submodules.every(({ type }) => type.input.length + type.output.length === 0))
    texts.push(
      autoNotes
        ? "this device has no process data"
        : "no module with data is configured, so there will be no values. Choose some with --slot, or let --auto ask the device",
    );
  return texts;
}
