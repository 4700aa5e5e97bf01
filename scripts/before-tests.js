// Installs, builds and checks, side by side where it can.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { installMissingPackages } from "./test-tools.js";

/** Resolves to whether it succeeded. @param {string} line */
async function run(line) {
  const [status] = await once(spawn(line, { shell: true, stdio: "inherit" }), "exit");
  return status === 0;
}

const tools = installMissingPackages();
const compiled = await run("node scripts/setup.js --without-addon");
const results = await Promise.all([
  compiled && run("npm run --silent check:lint"),
  compiled && run("npm run --silent check:rest"),
  // The package `cap` is built with the addon, and needs Debian's libpcap.
  tools.then(() => compiled && run("node scripts/setup.js --strict")),
]);
process.exitCode = results.every(Boolean) ? 0 : 1;
