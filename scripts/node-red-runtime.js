// The tests of the Node-RED nodes have packages of their own, so that building or installing never fetches those.
import { spawnSync } from "node:child_process";
import { copyFileSync, existsSync, readFileSync } from "node:fs";

const FOLDER = "test/support/node-red";

/** Returns whether they are there now. */
export function installNodeRed() {
  const [lock, stamp] = [`${FOLDER}/package-lock.json`, `${FOLDER}/node_modules/.stamp`];
  if (existsSync(stamp) && readFileSync(stamp).equals(readFileSync(lock))) return true;
  console.error("Installing Node-RED's runtime...");
  const args = ["ci", "--prefix=.", "--ignore-scripts", "--prefer-offline", "--no-audit", "--loglevel=error"];
  if (spawnSync("npm", args, { cwd: FOLDER, stdio: ["ignore", 2, 2] }).status !== 0) return false;
  copyFileSync(lock, stamp);
  return true;
}
