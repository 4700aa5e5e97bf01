import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { describe, test } from "vitest";

export const SHARED = resolve(process.env.PROFINET_SHARED ?? "../shared");

/** `npm run test:long` adds what takes too long for every commit. */
export const LONG = process.env.PROFINET_TEST_LONG === "1";
export const longTest = LONG ? test : () => {};

// Without scripts/test.js there is no private namespace, and nothing is known about the tools.
const lacks = process.env.PROFINET_TEST_LACKS?.split(" ");
const has = (need) =>
  need === "shared" ? existsSync(`${SHARED}/corpus`) : lacks !== undefined && !lacks.includes(need);

/** A `describe` for tests that need tools, root, namespaces or the shared corpus. Under CI a lack is a failure. */
export function needing(...needs) {
  const missing = needs.filter((need) => !has(need));
  if (missing.length === 0) return describe;
  return (name, ...rest) => {
    if (process.env.CI !== "true") return describe.skip(`${name} (needs ${missing.join(", ")})`, ...rest);
    test(name, () => {
      throw new Error(`this needs ${missing.join(", ")}, and nothing may be skipped under CI`);
    });
  };
}
