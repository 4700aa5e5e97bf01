// Inventory, plan and assignment as one job each, for the library and the commands.
import { z } from "zod";
import type { Catalogue } from "../../base/model/catalogue.js";
import { paused } from "../../base/platform/clock.js";
import type { Context } from "../../base/platform/context.js";
import { outsideTime } from "../../base/platform/open.js";
import { readUserFile } from "../../base/support/files.js";
import { checked, settings } from "../../base/support/validation.js";
import { openCollection } from "../../formats/gsdml/collection.js";
import type { Station } from "../../protocols/dcp/station.js";
import { gsdmlSources } from "../../roles/controller/options.js";
import { type ToolOptions, toolShape, withTool } from "../tool.js";
import type { Survey } from "./api.js";
import type { Assignment, PlanComparison } from "./results.js";

export interface InventoryOptions extends ToolOptions {
  /** A saved inventory to compare with. */
  plan?: string | undefined;
  /** GSDML files, archives or folders, for the words of vendors' own diagnoses. */
  gsdml?: string | string[] | undefined;
  /** SNMP's, for the error counters; `public` by default. With false, no SNMP is sent. */
  community?: string | false | undefined;
}

export interface Inventory extends Survey {
  csv: string;
  /** With the option `plan`. */
  comparison: PlanComparison | undefined;
}

export interface AssignOptions extends ToolOptions {
  /** The CSV file. */
  file: string;
  /** True, or the `digest` of a preview. Without it, nothing is changed. */
  apply?: boolean | string | undefined;
  /** Until the stations restart. This also clears what they had stored. */
  temporary?: boolean | undefined;
}

const inventoryOptions = settings({
  ...toolShape,
  plan: z.string().optional(),
  gsdml: gsdmlSources.optional(),
  community: z.union([z.string().min(1).max(255), z.literal(false)], "must be a text or false").optional(),
});

const assignOptions = settings({
  ...toolShape,
  file: z.string("must be the path of a CSV file"),
  apply: z.union([z.boolean(), z.string()], "must be true, or the digest of a preview").optional(),
  temporary: z.boolean().optional(),
});

async function readWith<T>(path: string, read: (bytes: Buffer, file: string) => T): Promise<T> {
  const { MAX_SHEET_BYTES } = await import("./spreadsheet.js");
  return read(await readUserFile(path, MAX_SHEET_BYTES), path);
}

async function catalogues(
  { clock, log }: Context,
  gsdml: InventoryOptions["gsdml"],
): Promise<(station: Station) => Promise<Catalogue> | undefined> {
  const { entries, skipped } = await paused(clock, openCollection(gsdml));
  for (const reason of skipped) log.warn({}, `skipped ${reason}`);
  return ({ vendorId, deviceId }) => {
    const entry = entries.find((one) => one.vendorId === vendorId && one.deviceId === deviceId);
    return entry && paused(clock, entry.load());
  };
}

/** Every station with its identity, diagnosis, ports and cables. It only reads. */
export async function readInventory(options: InventoryOptions): Promise<Inventory> {
  const { plan: path, gsdml, community } = checked(inventoryOptions, options);
  const jobs = await outsideTime(options.interface, import("./jobs.js"));
  const plan = path === undefined ? undefined : await outsideTime(options.interface, readWith(path, jobs.readPlan));
  return withTool(options, async (context) => {
    const found = await jobs.takeInventory(context, { community, catalogueFor: await catalogues(context, gsdml) });
    return { ...found, csv: jobs.inventoryCsv(found), comparison: plan && jobs.compareWithPlan(plan, found) };
  });
}

/** Names and addresses the stations of a list, or shows what that would change. */
export async function assignStations(options: AssignOptions): Promise<Assignment> {
  const { file, apply, temporary } = checked(assignOptions, options);
  const jobs = await outsideTime(options.interface, import("./jobs.js"));
  const list = await outsideTime(options.interface, readWith(file, jobs.readWishes));
  return withTool(options, (context) => jobs.assign(context, list, { apply, temporary }));
}
