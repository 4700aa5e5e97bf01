import { existsSync, lstatSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { needing } from "../support/needs.js";
import { install, repository, run } from "./installing.js";

// Each compilation takes long, so these run only with `npm test -- install` and `npm run test:long`.
needing("namespaces")("a git URL", { timeout: 400_000 }, () => {
  test.each(["globally", "locally"])("installs %s, and compiles the addon", async (how) => {
    const { folder, command, home } = await install(`git+file://${repository()}`, how);
    expect(existsSync(`${home}/build/Release/profinet.node`)).toBe(true);
    expect(lstatSync(home).isSymbolicLink(), "npm deletes the clone").toBe(false);

    rmSync(`${home}/build`, { recursive: true });
    const demo = () => run(folder, command, "demo", "--seconds", "0.1");
    const [, advice] = /then run: (.*--optional)/.exec(await demo());
    await run(folder, "sh", "-c", advice);
    expect(await demo()).toContain("private network namespaces, and exchange");
  });
});
