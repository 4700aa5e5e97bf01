import { z } from "zod";
import { scalarText, settings } from "../../base/support/validation.js";

export const httpInFile = settings({
  listen: scalarText.optional(),
  token: scalarText.optional(),
  readToken: scalarText.optional(),
  readOnly: z.boolean().optional(),
}).optional();

export type HttpOptions = NonNullable<z.output<typeof httpInFile>>;
