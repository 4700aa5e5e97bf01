// These tests need the package registry, so scripts/test.js runs them outside its namespace. Only the demo sends
// frames, in namespaces of its own.
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, writeFileSync } from "node:fs";
import { expect } from "vitest";
import { tempFolder } from "../support/files.js";
import { Program, ROOT } from "../support/namespace.js";

// What `npm test` tells its children would steer these runs of npm.
const env = Object.fromEntries(
  Object.keys(process.env).flatMap((key) =>
    /^npm_config_(local_prefix|global_prefix|prefix)$/.test(key) ? [[key, undefined]] : [],
  ),
);
// Optimising the addon would only take time.
env.CXXFLAGS = "-O0";
const QUICK = ["--prefer-offline", "--no-audit", "--no-fund", "--omit=optional"];

export async function run(cwd, ...command) {
  const program = await new Program(command, { cwd, env }).ended;
  expect(program.status, program.stdout + program.stderr).toBe(0);
  return program.stdout;
}

export async function install(source, how) {
  const folder = tempFolder();
  writeFileSync(`${folder}/package.json`, '{ "type": "module" }');
  await run(
    folder,
    "npm",
    "install",
    ...QUICK,
    ...(how === "globally" ? ["--global", "--prefix", folder] : []),
    source,
  );
  const [command, home] =
    how === "globally" ? ["bin/profinet", "lib/node_modules"] : ["node_modules/.bin/profinet", "node_modules"];
  expect(await run(folder, `${folder}/${command}`, "demo", "--seconds", "0.5")).toMatch(
    /private network namespaces, and exchange[^]*1 of 1 values came back/,
  );
  const isolated = [
    "unshare",
    "--user",
    "--map-root-user",
    "--net",
    "sh",
    "-c",
    'ip link set lo up && exec "$@"',
    "sh",
  ];
  expect(await run(folder, ...isolated, `${folder}/${command}`, "demo", "--http", "0", "--seconds", "0.1")).toContain(
    "Open http",
  );
  return { folder, command: `${folder}/${command}`, home: `${folder}/${home}/profinet-io` };
}

/** A repository with the checkout's files as they are now. */
export function repository() {
  const folder = tempFolder();
  const git = (cwd, ...args) =>
    execFileSync("git", ["-c", "user.name=test", "-c", "user.email=test@example.invalid", ...args], {
      cwd,
      encoding: "utf8",
    });
  for (const path of git(ROOT, "ls-files", "-co", "--exclude-standard").trim().split("\n")) {
    if (existsSync(ROOT + path)) cpSync(ROOT + path, `${folder}/${path}`);
  }
  for (const args of [
    ["init", "-qb", "main"],
    ["add", "-A"],
    ["commit", "-qm", "test"],
  ])
    git(folder, ...args);
  return folder;
}
