import { defineConfig } from "vitest/config";

const exclude = ["**/node_modules/**", ...(process.env.PROFINET_PNET_COMMAND ? [] : ["test/live/peer.test.js"])];
// Loading the stack takes longer than most of these files' tests, so they share their processes.
const LOGIC = [
  "test/{formats,plant,profiles,protocols,robustness,roles,tools}/**/*.test.js",
  "test/base/{model,wire}/**/*.test.js",
];
const project = (name, test) => ({ extends: true, test: { name, ...test } });

// scripts/test.js runs the install tests after the others.
const install = process.env.PROFINET_TEST_INSTALL;
const projects = install
  ? [project("install", { include: [`test/install/${install === "all" ? "*" : "tarball"}.test.js`] })]
  : [
      // Projects start in the order of their names. The logic tests are short, so they fill the end.
      project("isolated", {
        include: ["test/!(install)/**/*.test.js", "examples/**/*.test.ts"],
        exclude: LOGIC,
        globalSetup: "./test/support/browser-server.js",
      }),
      project("logic", { include: LOGIC, isolate: false }),
    ];

export default defineConfig({
  test: {
    projects,
    exclude,
    reporters: ["default", "./test/support/skip-reporter.js"],
    testTimeout: 60_000,
    hookTimeout: 60_000,
    // Live tests mostly wait, so more files than cores may run at once.
    maxWorkers: 3,
    env: { PATH: `${process.env.PATH}:/usr/sbin:/sbin` },
  },
});
