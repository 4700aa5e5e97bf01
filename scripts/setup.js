// Installs and builds whatever is out of date. It runs on a fresh clone, so it uses only what Node has.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

/** @param {string} path @returns {string[]} */
function filesUnder(path) {
  return statSync(path).isDirectory() ? readdirSync(path).flatMap((name) => filesUnder(join(path, name))) : [path];
}

/**
 * Runs a command unless `folder` was last made from the same inputs.
 * @param {string} title @param {string} folder @param {string[]} inputs @param {string} command @param {string[]} args
 */
function step(title, folder, inputs, command, args) {
  const hash = createHash("sha256").update(process.version);
  for (const file of inputs.flatMap(filesUnder)) hash.update(file).update(readFileSync(file));
  const digest = hash.digest("hex");
  const stamp = join(folder, ".stamp");
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === digest) return;
  console.error(`${title}...`);
  rmSync(folder, { recursive: true, force: true });
  const shell = process.platform === "win32" && command === "npm";
  const { status } = spawnSync(command, args, { stdio: ["ignore", 2, 2], shell });
  if (status !== 0) process.exit(status ?? 1);
  // A tolerated failure of the addon leaves no stamp, so that the next run tries again.
  if (folder === "build" && !existsSync("build/Release/profinet.node")) return;
  mkdirSync(folder, { recursive: true });
  writeFileSync(stamp, digest);
}

const node = process.execPath;
const lock = "package-lock.json";
step("Installing packages", "node_modules", [lock], "npm", ["ci", "--ignore-scripts", "--include=dev"]);
if (!process.argv.includes("--without-addon"))
  step("Compiling the addon", "build", [lock, "native", "binding.gyp"], node, [
    "scripts/build-addon.js",
    "--optional",
    ...process.argv.slice(2),
  ]);
step("Compiling TypeScript", "dist", [lock, "src", "tsconfig.build.json"], node, [
  "node_modules/typescript/bin/tsc",
  "--project",
  "tsconfig.build.json",
]);
step("Compiling the page", "dist/frontends/web/page", [lock, "src/frontends/web/page"], node, [
  "node_modules/typescript/bin/tsc",
  "--project",
  "src/frontends/web/page",
]);
