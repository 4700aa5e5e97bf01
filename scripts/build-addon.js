// Compiles the addon, unless a prebuilt one loads. A failure leaves the package installed, with the features that need
// no network card, unless --strict is given. With --optional it also compiles the optional packages, for a checkout or
// an install that did not run their own scripts.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const { resolve } = createRequire(import.meta.url);

/** In a process of its own, since a binary for another system may do worse than throw. @param {string} code */
function runs(code) {
  return spawnSync(process.execPath, ["--input-type=commonjs", "--eval", code], { cwd: root }).status === 0;
}

/** @param {string} folder */
function compile(folder) {
  const prefix = dirname(dirname(process.execPath));
  // Plant networks are often offline, so prefer the headers that came with Node to a download.
  const headers = existsSync(join(prefix, "include/node/node_api.h")) ? [`--nodedir=${prefix}`] : [];
  const command = [resolve("node-gyp/bin/node-gyp.js"), "rebuild", "--jobs=max", "--loglevel=error", ...headers];
  return spawnSync(process.execPath, command, { cwd: folder, encoding: "utf8" });
}

function compileAddon() {
  if (existsSync(join(root, "prebuilds")) && runs('require("node-gyp-build")(process.cwd())')) return;
  const build = compile(root);
  if (build.status === 0 && !/warning:/.test(build.stderr)) return;
  console.error(build.stderr);
  if (build.status !== 0) console.error("The addon did not build. It needs: apt-get install g++ make python3");
  if (process.argv.includes("--strict")) process.exit(1);
}

/** @param {string} name */
function compileOptional(name) {
  if (runs(`require("${name}")`)) return;
  const folder = resolve
    .paths(name)
    ?.map((modules) => join(modules, name))
    .find(existsSync);
  // npm removes an optional package whose own build failed.
  if (!folder) console.error(`The optional package ${name} is missing. Install profinet-io again to get it.`);
  else if (compile(folder).status !== 0) console.error(`The optional package ${name} did not build.`);
}

// npm installs a git URL twice: first in a clone that it only packs.
const inClone = process.env._PACOTE_NO_PREPARE_ !== undefined;

if (process.platform === "linux" && !inClone) compileAddon();
if (process.argv.includes("--optional")) for (const name of ["raw-socket", "cap"]) compileOptional(name);
