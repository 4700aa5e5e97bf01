import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    // scripts/test.js runs the two kinds one after the other.
    include: process.env.PROFINET_TEST_INSTALL
      ? [`test/install/${process.env.PROFINET_TEST_INSTALL === "all" ? "*" : "tarball"}.test.js`]
      : ["test/!(install)/**/*.test.js", "examples/**/*.test.ts"],
    exclude: ["**/node_modules/**", ...(process.env.PROFINET_PNET_COMMAND ? [] : ["test/live/peer.test.js"])],
    reporters: ["default", "./test/support/skip-reporter.js"],
    globalSetup: "./test/support/browser-server.js",
    testTimeout: 60_000,
    hookTimeout: 60_000,
    // Live tests mostly wait, so more files than cores may run at once.
    maxWorkers: 3,
    env: { PATH: `${process.env.PATH}:/usr/sbin:/sbin` },
  },
});
