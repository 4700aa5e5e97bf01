import { z } from "zod";
import { parseIpSettings, parseMac } from "./address.js";
import { invalidArgument, ProfinetError } from "./errors.js";
import type { Logger } from "./logger.js";
import { parseDecimal, parseDuration, parseHexBytes, parseInteger } from "./quantities.js";
import { quoted, suggestion } from "./text.js";

type Scalar = string | number;

/** Runs a check that throws, as a step of a schema. */
export function checkedBy<In, Out>(
  check: (value: In) => Out,
  params?: Record<string, unknown>,
): (value: In, context: z.RefinementCtx) => Out {
  return (value, context) => {
    try {
      return check(value);
    } catch (error) {
      if (!(error instanceof ProfinetError)) throw error;
      context.addIssue({ code: "custom", message: error.message, params });
      return z.NEVER;
    }
  };
}

/** Turns one of our parsers into a schema, so that flags, files and library options share their messages. */
export function parsedBy<T>(parse: (value: string) => T, params?: Record<string, unknown>): z.ZodType<T, Scalar> {
  const error = ({ input }: { input: unknown }): string =>
    input === undefined ? "is missing" : input === null ? "has no value" : "must be one value";
  return z.union([z.string(), z.number()], { error }).transform(checkedBy((value) => parse(String(value)), params));
}

export const integer = (min: number, max: number): z.ZodType<number, Scalar> =>
  parsedBy((value) => parseInteger(value, min, max), { integer: true });
export const decimal = parsedBy(parseDecimal);
export const scalarText = parsedBy(String);
export const duration = parsedBy(parseDuration);
export const hexBytes = z.string("must be hex in quotes").transform(checkedBy(parseHexBytes));
export const ipSettings = parsedBy(parseIpSettings);
export const macAddress = parsedBy((text) => {
  const parsed = parseMac(text);
  if (!parsed) throw invalidArgument(`${quoted(text)} is not a MAC address`);
  return parsed;
});
export const loggerOption = z.custom<Logger>(
  (value) =>
    ["debug", "info", "warn", "error"].every((level) => typeof Reflect.get(Object(value), level) === "function"),
  "must have the methods debug, info, warn and error",
);

/** An object that names a misspelt key and the nearest valid one. */
export function settings<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape, {
    error: (issue) => {
      const key = issue.code === "unrecognized_keys" ? issue.keys[0] : undefined;
      return key && `unknown key ${quoted(key)}; ${suggestion(key, Object.keys(shape))}`;
    },
  });
}

function detailOf(issue: z.core.$ZodIssue): string {
  if (issue.code === "invalid_key") return issue.issues[0]!.message;
  return issue.code === "invalid_type" && issue.expected === "boolean" ? "must be true or false" : issue.message;
}

/** The most helpful of a failed parse's issues: a misspelt key explains a missing one. */
export function firstIssue(error: z.ZodError): { path: PropertyKey[]; message: string } {
  const issue = error.issues.find(({ code }) => code === "unrecognized_keys") ?? error.issues[0]!;
  const where = issue.path.length > 0 ? `${issue.path.join(".")}: ` : "";
  const path = issue.code === "unrecognized_keys" ? [...issue.path, issue.keys[0]!] : issue.path;
  return { path, message: where + detailOf(issue) };
}

export function checked<T>(schema: z.ZodType<T>, options: unknown): T {
  const result = schema.safeParse(options);
  if (result.success) return result.data;
  throw invalidArgument(firstIssue(result.error).message);
}
