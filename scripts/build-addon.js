// Compiles the addon, unless a prebuilt one loads. A failure leaves the package installed, with the features that need no network card,
// unless --strict is given. With --optional it also compiles the optional packages, whose own scripts a
// checkout does not run.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));

/** In a process of its own, since a binary for another system may do worse than throw. */
function prebuiltLoads() {
  const load = 'require("node-gyp-build")(process.cwd())';
  return (
    existsSync(join(root, "prebuilds")) &&
    spawnSync(process.execPath, ["--input-type=commonjs", "--eval", load], { cwd: root }).status === 0
  );
}

// npm installs a git URL twice: first in a clone that it only packs.
const inClone = process.env._PACOTE_NO_PREPARE_ !== undefined;

if (process.platform === "linux" && !inClone && !prebuiltLoads()) {
  const strict = process.argv.includes("--strict");
  const nodeGyp = createRequire(import.meta.url).resolve("node-gyp/bin/node-gyp.js");
  const prefix = dirname(dirname(process.execPath));
  // Plant networks are often offline, so prefer the headers that came with Node to a download.
  const headers = existsSync(join(prefix, "include/node/node_api.h")) ? [`--nodedir=${prefix}`] : [];
  /** @param {string} folder */
  const compile = (folder) =>
    spawnSync(process.execPath, [nodeGyp, "rebuild", "--jobs=max", "--loglevel=error", ...headers], {
      cwd: folder,
      encoding: "utf8",
    });

  const build = compile(root);
  if (build.status !== 0 || /warning:/.test(build.stderr)) {
    console.error(build.stderr);
    if (build.status !== 0) console.error("The addon did not build. It needs: apt-get install g++ make python3");
    if (strict) process.exit(1);
  }
  if (process.argv.includes("--optional")) {
    for (const name of ["raw-socket", "cap"]) {
      if (compile(join(root, "node_modules", name)).status !== 0)
        console.error(`The optional package ${name} did not build.`);
    }
  }
}
