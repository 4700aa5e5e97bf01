import { existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { ROOT } from "../support/namespace.js";
import { needing } from "../support/needs.js";
import { install, repository, run } from "./installing.js";

needing("namespaces", "g++-aarch64-linux-gnu", "g++-arm-linux-gnueabihf")(
  "the release tarball",
  { timeout: 400_000 },
  () => {
    test("has the addon for three processors, installs in both ways, and has types", async () => {
      const work = repository();
      symlinkSync(`${ROOT}node_modules`, `${work}/node_modules`);
      await run(work, process.execPath, "scripts/release.js");
      const tarball = `${work}/${readdirSync(work).find((name) => name.endsWith(".tgz"))}`;
      const { home } = await install(tarball, "globally");
      const machineOf = (folder) =>
        readFileSync(`${home}/prebuilds/${folder}/${readdirSync(`${home}/prebuilds/${folder}`)[0]}`).readUInt16LE(18);
      expect(["linux-x64", "linux-arm64", "linux-arm"].map(machineOf)).toEqual([62, 183, 40]);
      expect(existsSync(`${home}/build`), "nothing was compiled").toBe(false);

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
  },
);
