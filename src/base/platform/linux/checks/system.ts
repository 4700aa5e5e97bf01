// Reading the computer's files and tools. What is absent or forbidden is undefined.
import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { systemPath } from "../../../support/tools.js";

export function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

export const file = (path: string): string | undefined => attempt(() => readFileSync(path, "latin1").trim());

/** `ok` is false where the tool ran and failed. */
export function tool(program: string, ...args: string[]): Promise<{ ok: boolean; output: string } | undefined> {
  const options = { timeout: 3000, maxBuffer: 4 * 2 ** 20, env: { PATH: systemPath(), LC_ALL: "C" } };
  return new Promise((resolve) =>
    execFile(program, args, options, (error, output) =>
      resolve(error?.code === "ENOENT" ? undefined : { ok: !error, output }),
    ),
  );
}
