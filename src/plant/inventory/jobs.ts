// All that the library and the page load when they are first asked for one of these jobs.
import type { Context } from "../../base/platform/context.js";
import { requireLink } from "./reading.js";
import { type Survey, survey, type SurveySettings } from "./survey.js";

export { assign } from "./assign.js";
export { compareWithPlan } from "./compare.js";
export { inventoryCsv } from "./export.js";
export { readPlan } from "./plan.js";
export { readWishes } from "./wishes.js";

export async function takeInventory(context: Context, settings?: SurveySettings): Promise<Survey> {
  requireLink(context);
  const found = await survey(context, settings);
  requireLink(context);
  return found;
}
