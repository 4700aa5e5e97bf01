import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { needing } from "../support/needs.js";
import { install, repository } from "./installing.js";

needing("namespaces")("a git URL", { timeout: 400_000 }, () => {
  test.each(["globally", "locally"])("installs %s, and compiles the addon", async (how) => {
    const { home } = await install(`git+file://${repository()}`, how);
    expect(existsSync(`${home}/build/Release/profinet.node`)).toBe(true);
  });
});
