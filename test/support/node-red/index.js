// Node-RED's runtime under its test helper, without the editor and the core nodes, which are most of its size.
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";

const require = createRequire(import.meta.url);

/** The helper loads these from Node-RED's tree, but runs them only for flows and calls that our tests do not have. */
const UNUSED = [
  "editor-api/lib/editor/comms",
  ...["25-catch", "25-status", "24-complete"].map((name) => `nodes/core/common/${name}`),
];

const ENTRY = `
const { log, util, events } = require("./@node-red/util");
log.init({ logging: { console: { level: "off" } } });
module.exports = { log, util, settings: {}, runtime: { events }, version: () => "4.1.18" };`;

function initialised() {
  const tree = mkdtempSync(join(tmpdir(), "profinet-test-"));
  for (const path of UNUSED.map((name) => join(tree, "@node-red", `${name}.js`))) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, "");
  }
  for (const name of ["runtime", "registry", "util"])
    symlinkSync(join(import.meta.dirname, "node_modules/@node-red", name), join(tree, "@node-red", name));
  writeFileSync(join(tree, "red.js"), ENTRY);
  const helper = require("node-red-node-test-helper");
  helper.init(join(tree, "red.js"));
  rmSync(tree, { recursive: true });
  return helper;
}

export const helper = initialised();
export const { events, hooks, log } = require("@node-red/util");
/** Its `setFlows` is a deploy. The helper's own gives up after 300 ms. */
export const runtime = require("@node-red/runtime/lib/nodes");
