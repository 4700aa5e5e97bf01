import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { needing } from "../support/needs.js";
import { install, repository } from "./installing.js";

// Each takes a minute, so the easier one runs only with `npm test -- install`.
const WAYS = process.env.PROFINET_TEST_INSTALL === "all" ? ["globally", "locally"] : ["globally"];

needing("namespaces")("a git URL", { timeout: 400_000 }, () => {
  test.each(WAYS)("installs %s, and compiles the addon", async (how) => {
    const { home } = await install(`git+file://${repository()}`, how);
    expect(existsSync(`${home}/build/Release/profinet.node`)).toBe(true);
  });
});
