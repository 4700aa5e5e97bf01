// Writes the texts that a user may keep in a station: I&M1 to 3.
import { z } from "zod";
import { ProfinetError } from "../base/support/errors.js";
import { type Block, encodeBlocks } from "../base/wire/blocks.js";
import { Index } from "../base/wire/records.js";
import type { Inspector, Maintenance } from "../roles/controller/inspector.js";

const text = (length: number): z.ZodString =>
  z
    .string()
    .trim()
    .max(length, `has room for ${length} characters`)
    .regex(/^[ -~]*$/, "takes only ASCII: no umlauts or accents");

function isDate(given: string): boolean {
  const time = new Date(`${given.replace(" ", "T")}Z`);
  return !Number.isNaN(time.getTime()) && time.toISOString().slice(0, 16).replace("T", " ") === given;
}

export const maintenanceShape = {
  function: text(32).optional(),
  location: text(22).optional(),
  installationDate: z
    .string()
    .trim()
    .refine((given) => given === "" || isDate(given), "must be a date and a time, such as 2026-03-31 14:00")
    .optional(),
  descriptor: text(54).optional(),
};

type Key = keyof typeof maintenanceShape;
const KEYS = Object.keys(maintenanceShape) as Key[];

/** What is left out stays as it is. It fails unless the station then shows the new texts. */
export async function writeMaintenance(inspector: Inspector, changes: Pick<Maintenance, Key>): Promise<void> {
  const before = await inspector.identity();
  const differing = (now: Maintenance | undefined): Key[] =>
    KEYS.filter((key) => changes[key] !== undefined && changes[key] !== now?.[key]);
  const keys = differing(before);
  if (keys.length === 0) return;
  const lacking = keys.filter((key) => before?.[key] === undefined);
  if (lacking.length > 0) throw new ProfinetError("refused", `the station keeps no ${lacking.join(", ")}`);
  const next = (key: Key): string => changes[key] ?? before![key]!;
  const records: [number, Key[], Block][] = [
    [1, ["function", "location"], { kind: "im1", function: next("function"), location: next("location") }],
    [2, ["installationDate"], { kind: "im2", installationDate: next("installationDate") }],
    [3, ["descriptor"], { kind: "im3", descriptor: next("descriptor") }],
  ];
  const carrier = await inspector.identityCarrier();
  await inspector.withAccess(async (client) => {
    for (const [number, held, block] of records)
      if (held.some((key) => keys.includes(key)))
        await client.write({ ...carrier, index: Index.im0 + number, data: encodeBlocks(block) });
  });
  const lost = differing(await inspector.identity());
  if (lost.length > 0)
    throw new ProfinetError("protocol", `the station took the new ${lost.join(", ")}, but does not show it`);
}
