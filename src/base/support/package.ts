import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

/** The whole path of one of the package's own files. */
export function inPackage(path = ""): string {
  return fileURLToPath(new URL(`../../../${path}`, import.meta.url));
}

let version: string | undefined;

export function packageVersion(): string {
  return (version ??= (JSON.parse(readFileSync(inPackage("package.json"), "utf8")) as { version: string }).version);
}
