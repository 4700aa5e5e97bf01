// The routes of the Plan tab. The server keeps no file: the page sends it again to apply it.
import { z } from "zod";
import { ProfinetError } from "../../base/support/errors.js";
import type * as Jobs from "../../plant/inventory/jobs.js";
import { MAX_SHEET_BYTES } from "../../plant/inventory/spreadsheet.js";
import { action, Download, type Routes, type RouteTools, upload } from "./routes.js";

const loadJobs = (): Promise<typeof Jobs> => import("../../plant/inventory/jobs.js");
const name = z.string().max(255).default("the file");

export function planRoutes({ view: { context }, onNetwork }: RouteTools): Routes {
  let applying = false;
  return {
    "/api/inventory": action({}, async () => {
      const { takeInventory, inventoryCsv } = await loadJobs();
      const found = await onNetwork(() => takeInventory(context));
      if (found.stations.length === 0) throw new ProfinetError("not-found", "no station answered");
      return new Download(`inventory-${new Date().toISOString().slice(0, 10)}.csv`, "text/csv", inventoryCsv(found));
    }),
    "/api/compare": upload(MAX_SHEET_BYTES, { name }, async (file, query) => {
      const { readPlan, takeInventory, compareWithPlan } = await loadJobs();
      const plan = readPlan(file, query.name);
      return compareWithPlan(plan, await onNetwork(() => takeInventory(context, { community: false })));
    }),
    "/api/assign": upload(
      MAX_SHEET_BYTES,
      { name, apply: z.string().optional(), temporary: z.enum(["true", "false"]).optional() },
      async (file, { name, apply, temporary }) => {
        const { readWishes, assign } = await loadJobs();
        const list = readWishes(file, name);
        // A second list would be judged by a network that is half changed.
        if (applying) throw new ProfinetError("conflict", "a list is being applied just now");
        if (apply === undefined) return onNetwork(() => assign(context, list));
        applying = true;
        return onNetwork(() => assign(context, list, { apply, temporary: temporary === "true" })).finally(
          () => (applying = false),
        );
      },
    ),
  };
}
