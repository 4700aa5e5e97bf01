// Builds the addon for each target, and packs the tarball that carries them. Arguments go to `npm pack`.
// On Debian it needs: apt-get install g++ g++-aarch64-linux-gnu g++-arm-linux-gnueabihf
import { execFile, execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

/** The paths are those at which node-gyp-build looks. */
const TARGETS = {
  "x86_64-linux-gnu": "linux-x64/profinet.glibc.node",
  "aarch64-linux-gnu": "linux-arm64/profinet.glibc.node",
  "arm-linux-gnueabihf": "linux-arm/profinet.glibc.armv7.node",
};

const [{ sources, defines, cflags_cc: flags }] = JSON.parse(readFileSync("binding.gyp", "utf8")).targets;
// Node-API is the same on every processor, so this Node's headers serve them all.
const includes = [join(dirname(dirname(process.execPath)), "include/node"), "node_modules/node-addon-api"];
// As one file, the headers are compiled once and not for each source.
const whole = sources.flatMap((/** @type {string} */ source) => ["-include", source]);

rmSync("prebuilds", { recursive: true, force: true });
try {
  await Promise.all(
    Object.entries(TARGETS).map(([target, path]) => {
      mkdirSync(dirname(`prebuilds/${path}`), { recursive: true });
      return promisify(execFile)(`${target}-g++`, [
        ...["-std=gnu++17", "-O2", "-Werror", "-shared", "-fPIC", "-pthread", "-s", ...flags],
        ...defines.map((/** @type {string} */ define) => `-D${define}`),
        ...includes.map((folder) => `-I${folder}`),
        ...[...whole, "-x", "c++", "/dev/null", "-o", `prebuilds/${path}`],
      ]);
    }),
  );
  execFileSync("npm", ["pack", "--loglevel=warn", ...process.argv.slice(2)], { stdio: "inherit" });
} finally {
  // Left here, they would get into a later `npm pack` of newer source.
  rmSync("prebuilds", { recursive: true, force: true });
}
