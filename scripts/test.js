// Runs the tests inside a network namespace of their own, so that none of them can reach a real interface.
// Arguments go to vitest.
import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { installNodeRed } from "./node-red-runtime.js";
import { env, isRoot, missingPackages, succeeds } from "./test-tools.js";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const missing = missingPackages();
const unshare = isRoot ? ["--net"] : ["--user", "--map-root-user", "--net"];
const isolated = succeeds(`unshare ${unshare.join(" ")} ip link set lo up`);
const lacking = [...missing, ...(isolated ? [] : ["namespaces"]), ...(isRoot ? [] : ["root"])];
const filters = process.argv.slice(2);
const vitest = [process.execPath, "node_modules/vitest/vitest.mjs", "run", ...filters];

/** @param {string[]} command @param {object} [more] */
function passes([program = "", ...args], more) {
  return (
    spawnSync(program, args, { env: { ...env, PROFINET_TEST_LACKS: lacking.join(" "), ...more }, stdio: "inherit" })
      .status === 0
  );
}

const NODE_RED_TESTS = "test/frontends/node-red/nodes.test.js";
if ((filters.length === 0 || filters.some((word) => NODE_RED_TESTS.includes(word))) && !installNodeRed())
  process.exit(1);

// Reading certificates would slow the start of each of the tests' many processes.
const OFFLINE = { NODE_EXTRA_CA_CERTS: undefined };
const inNamespace = isolated ? ["unshare", ...unshare, "sh", "-c", 'ip link set lo up && exec "$@"', "sh"] : [];
// Installing needs the package registry, which the namespace cannot reach.
const installs = () =>
  passes(vitest, { PROFINET_TEST_INSTALL: filters.length > 0 || process.env.PROFINET_TEST_LONG ? "all" : "usual" });
const passed = filters.includes("install")
  ? installs()
  : passes([...inNamespace, ...vitest], OFFLINE) && (filters.length > 0 || installs());

if (missing.length > 0) console.log(`To run the skipped groups: sudo apt-get install ${missing.join(" ")}`);
process.exit(passed ? 0 : 1);
