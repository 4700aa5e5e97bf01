import { existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { ROOT } from "../support/namespace.js";
import { needing } from "../support/needs.js";
import { install, repository, run } from "./installing.js";
import { compileTypes } from "./typing.js";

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

      const page = readdirSync(`${home}/src/frontends/web/page`, { recursive: true });
      expect(page).toEqual(expect.arrayContaining(["icon.svg", "index.html", "style.css", "network/style.css"]));
      expect(page.filter((name) => /\.tsx?$/.test(name))).toEqual([]);

      const { nodes } = JSON.parse(readFileSync(`${home}/package.json`, "utf8"))["node-red"];
      const dialogs = readFileSync(`${home}/${nodes["profinet-io"].replace(/js$/, "html")}`, "utf8");
      const script = /src="resources\/profinet-io\/(.*?)"/.exec(dialogs)[1];
      for (const path of [nodes["profinet-io"], "node-red/package.json", `resources/${script}`])
        expect(existsSync(`${home}/${path}`), path).toBe(true);

      const { folder, command } = await install(tarball, "locally");
      await compileTypes(folder, command);
    });
  },
);
