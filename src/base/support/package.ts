import { fileURLToPath } from "node:url";

/** The whole path of one of the package's own files. */
export function inPackage(path = ""): string {
  return fileURLToPath(new URL(`../../../${path}`, import.meta.url));
}
