// What to tell a user whose install compiled nothing.
import { inPackage } from "../support/package.js";

/** `npm rebuild` would need other flags for a global install, and again for npm 12, which blocks install scripts. */
export function buildCommand(): string {
  const script = inPackage("scripts/build-addon.js");
  const word = process.platform === "win32" ? `"${script}"` : `'${script.replaceAll("'", "'\\''")}'`;
  return `node ${word} --optional`;
}
