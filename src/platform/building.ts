// What to tell a user whose install compiled nothing.
import { fileURLToPath } from "node:url";

/** `npm rebuild` would need other flags for a global install, and again for npm 12, which blocks install scripts. */
export function buildCommand(): string {
  const script = fileURLToPath(new URL("../../scripts/build-addon.js", import.meta.url));
  const word = process.platform === "win32" ? `"${script}"` : `'${script.replaceAll("'", "'\\''")}'`;
  return `node ${word} --optional`;
}
