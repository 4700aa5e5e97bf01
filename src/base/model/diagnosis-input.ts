// What an application may give as a diagnosis.
import { z } from "zod";
import { integer, settings } from "../support/validation.js";
import { Format } from "../wire/diagnosis.js";
import { MAX_ALARM_DATA_BYTES, SEVERITIES } from "./diagnosis.js";

export const diagnosisInput = settings({
  channel: integer(0, 0x7fff).optional(),
  direction: z.enum(["input", "output", "both"]).optional(),
  severity: z.enum(SEVERITIES).optional(),
  errorType: integer(0, 0xffff).optional(),
  extendedType: integer(0, 0xffff).optional(),
  extendedValue: integer(0, 0xffffffff).optional(),
  qualifier: integer(3, 31).optional(),
  format: integer(0, Format.lastVendor).optional(),
  data: z
    .instanceof(Uint8Array)
    .refine(({ length }) => length <= MAX_ALARM_DATA_BYTES, `has at most ${MAX_ALARM_DATA_BYTES} bytes`)
    .transform((data) => Buffer.from(data))
    .optional(),
})
  .refine(
    ({ errorType, format }) => (errorType === undefined) !== (format === undefined),
    "give either errorType or format",
  )
  .refine(({ format, data }) => format !== undefined || !data, "data needs a format")
  .refine(
    ({ format, qualifier, severity }) => format === undefined || (!qualifier && severity !== "advice"),
    "qualifiers and advice need an errorType",
  );
