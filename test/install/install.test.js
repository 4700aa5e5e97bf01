// These need the package registry, so scripts/test.js runs them outside its namespace. Only the demo sends frames,
// in namespaces of its own.
import { execFileSync } from "node:child_process";
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { tempFolder } from "../support/files.js";
import { Program, ROOT } from "../support/namespace.js";
import { needing } from "../support/needs.js";

// What `npm test` tells its children would steer these runs of npm.
const env = Object.fromEntries(
  Object.keys(process.env).flatMap((key) =>
    /^npm_config_(local_prefix|global_prefix|prefix)$/.test(key) ? [[key, undefined]] : [],
  ),
);
const QUICK = ["--prefer-offline", "--no-audit", "--no-fund", "--omit=optional"];

async function run(cwd, ...command) {
  const program = await new Program(command, { cwd, env }).ended;
  expect(program.status, program.stdout + program.stderr).toBe(0);
  return program.stdout;
}

async function install(source, how) {
  const folder = tempFolder();
  writeFileSync(`${folder}/package.json`, '{ "type": "module" }');
  await run(
    folder,
    "npm",
    "install",
    ...QUICK,
    ...(how === "globally" ? ["--global", "--install-links", "--prefix", folder] : []),
    source,
  );
  const [command, home] =
    how === "globally" ? ["bin/profinet", "lib/node_modules"] : ["node_modules/.bin/profinet", "node_modules"];
  expect(await run(folder, `${folder}/${command}`, "demo", "--seconds", "0.5")).toMatch(
    /private network namespaces, and exchange[^]*1 of 1 values came back/,
  );
  expect(await run(folder, `${folder}/${command}`, "demo", "--http", "0", "--seconds", "0.1")).toContain("Open http");
  return { folder, home: `${folder}/${home}/profinet-io` };
}

needing("namespaces", "g++-aarch64-linux-gnu", "g++-arm-linux-gnueabihf")("installing", { timeout: 400_000 }, () => {
  let work, tarball;

  beforeAll(() => {
    work = mkdtempSync(`${tmpdir()}/profinet-test-`);
    const git = (cwd, ...args) =>
      execFileSync("git", ["-c", "user.name=test", "-c", "user.email=test@example.invalid", ...args], {
        cwd,
        encoding: "utf8",
      });
    for (const path of git(ROOT, "ls-files", "-co", "--exclude-standard")
      .trim()
      .split("\n")
      .filter((one) => existsSync(ROOT + one))) {
      mkdirSync(dirname(`${work}/${path}`), { recursive: true });
      cpSync(ROOT + path, `${work}/${path}`);
    }
    for (const args of [
      ["init", "-qb", "main"],
      ["add", "-A"],
      ["commit", "-qm", "test"],
    ])
      git(work, ...args);
    symlinkSync(`${ROOT}node_modules`, `${work}/node_modules`);
  });
  afterAll(() => rmSync(work, { recursive: true, force: true }));

  test("the release has the addon for three processors", async () => {
    await run(work, process.execPath, "scripts/release.js");
    tarball = `${work}/${readdirSync(work).find((name) => name.endsWith(".tgz"))}`;
    const { home } = await install(tarball, "globally");
    const machineOf = (folder) =>
      readFileSync(`${home}/prebuilds/${folder}/${readdirSync(`${home}/prebuilds/${folder}`)[0]}`).readUInt16LE(18);
    expect(["linux-x64", "linux-arm64", "linux-arm"].map(machineOf)).toEqual([62, 183, 40]);
    expect(existsSync(`${home}/build`), "nothing was compiled").toBe(false);
  });

  test("the tarball installs as a dependency, and a TypeScript project type-checks against it", async () => {
    const { folder } = await install(tarball, "locally");
    writeFileSync(
      `${folder}/main.ts`,
      `import { type Device, simulate, startDevice } from "profinet-io";
      const device: Device = await startDevice({ interface: "eth0", timing: "strict" });
      device.on("output", ({ submodule, valid }) => console.log(valid && submodule.output.values()));
      // @ts-expect-error The types are real, not any.
      device.slot("one");
      console.log((await simulate("plant.yaml")).connections[0]?.marginMs);`,
    );
    await run(
      folder,
      process.execPath,
      `${ROOT}node_modules/typescript/bin/tsc`,
      "--strict",
      "--noEmit",
      "--module",
      "nodenext",
      "--target",
      "es2023",
      "main.ts",
    );
  });

  test.each(["locally", "globally"])("a git URL installs %s, and compiles the addon", async (how) => {
    const { home } = await install(`git+file://${work}`, how);
    expect(existsSync(`${home}/build/Release/profinet.node`)).toBe(true);
  });
});
