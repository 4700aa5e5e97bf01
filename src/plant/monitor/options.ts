import { z } from "zod";
import { invalidArgument } from "../../base/support/errors.js";
import { parseByteSize, parseDuration } from "../../base/support/quantities.js";
import { loggerOption, parsedBy, settings } from "../../base/support/validation.js";
import { knowledgeShape } from "../capture-analysis.js";

const LEAST_LIMIT_BYTES = 100_000;
const MAX_AROUND_MS = 60_000;

function parseLimit(text: string): number {
  const bytes = parseByteSize(text);
  if (bytes < LEAST_LIMIT_BYTES) throw invalidArgument("must be 100 kB or more, like 500MB");
  return bytes;
}

function parseAround(text: string): number {
  const ms = parseDuration(text);
  if (ms > MAX_AROUND_MS) throw invalidArgument("must be a minute or less");
  return ms;
}

export const monitorShape = {
  ...knowledgeShape,
  interface: z.string("must be the name of a network interface"),
  record: settings({
    folder: z.string(),
    limit: parsedBy(parseLimit).prefault("500MB"),
    around: parsedBy(parseAround).prefault("5s"),
  }).optional(),
  logger: loggerOption.optional(),
};

export type MonitorSettings = z.output<z.ZodObject<typeof monitorShape>>;
