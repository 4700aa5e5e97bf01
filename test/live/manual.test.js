// Runs the manual's samples as they are written, on a network that has the names and addresses which they use.
import { zipSync } from "fflate";
import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { expect, test } from "vitest";
import { bundledGsdml } from "../../src/formats/gsdml/load.js";
import { readPlantConfig } from "../../src/plant/plant-file.js";
import { tempFile, tempFolder, writeFrames } from "../support/files.js";
import { Namespace, PROFINET, Program, ROOT } from "../support/namespace.js";
import { needing } from "../support/needs.js";
import { newWorld } from "../support/world.js";

const PAGES = [
  "README.md",
  ...readdirSync(`${ROOT}docs`).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
];
const PUMP = { mac: "00:1b:1b:12:34:56", name: "pump-1", ip: "192.168.0.50/24" };
const FRAGMENT_PRELUDE =
  'import { RecordError, startDevice } from "profinet-io"; const device = await startDevice({ interface: "eth0" });';

const textOf = (page) => readFileSync(ROOT + page, "utf8");
const blocksOf = (page, language) =>
  [...textOf(page).matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, "gm"))].map(([, code]) => code);
const commandsOf = (page) =>
  blocksOf(page, "sh").flatMap((code) =>
    [...code.matchAll(/^(?:sudo )?(profinet [^#|\n]*)/gm)].map(([, line]) => line.trim()),
  );

function writeTypeScript(page, folder, ending = "") {
  return blocksOf(page, "ts").map((code, at) => {
    const file = `${basename(page, ".md")}-${at + 1}.ts`;
    writeFileSync(`${folder}/${file}`, code + ending);
    return file;
  });
}

async function workFolder(page) {
  const folder = tempFolder();
  mkdirSync(`${folder}/node_modules`);
  symlinkSync(ROOT, `${folder}/node_modules/profinet-io`);
  symlinkSync(`${ROOT}node_modules/tsx`, `${folder}/node_modules/tsx`);
  writeFileSync(`${folder}/package.json`, '{ "type": "module" }');
  cpSync(bundledGsdml(), `${folder}/pump.xml`);
  cpSync(bundledGsdml(), `${folder}/vendor-files/pump.xml`);
  writeFileSync(`${folder}/vendor.zip`, zipSync({ [basename(bundledGsdml())]: readFileSync(bundledGsdml()) }));
  writeFileSync(`${folder}/names.csv`, `mac,name,ip\n${PUMP.mac},${PUMP.name},${PUMP.ip}\n`);
  for (const code of blocksOf(page, "yaml")) writeFileSync(`${folder}/${/^# (\S+)/.exec(code)[1]}`, code);
  const world = newWorld();
  await world.device(PUMP);
  await world.run(world.controller({ ip: "192.168.0.1/24" }).connect({ name: PUMP.name, ip: PUMP.ip }));
  await world.advance(200);
  cpSync(writeFrames(world.frames), `${folder}/plant.pcap`);
  return folder;
}

needing("namespaces")("the manual", () => {
  test.each(PAGES.filter((page) => [commandsOf(page), blocksOf(page, "(?:js|ts)")].flat().length > 0))(
    "the samples of %s run",
    async (page) => {
      const [here, far] = await Promise.all([Namespace.create(), Namespace.create()]);
      here.cable("eth0", far, "eth0");
      here.sh("ip address add 192.168.0.1/24 dev eth0", "ip link add br0 up type bridge");
      far.sh(`ip link set eth0 address ${PUMP.mac}`);
      await far.device("eth0", "--name", PUMP.name);
      const cwd = await workFolder(page);
      const shim = tempFile("profinet", `#!/bin/sh\nexec ${PROFINET.join(" ")} "$@"\n`);
      chmodSync(shim, 0o755);
      const run = async (command, what) => {
        const { status, stdout, stderr } = await here.start(command, {
          cwd,
          env: { PATH: `${dirname(shim)}:${process.env.PATH}` },
        }).ended;
        expect(status, `${what}\n${stdout}${stderr}`).toBe(0);
        return stdout;
      };
      for (const line of commandsOf(page)) {
        const limit = line.startsWith("profinet controller")
          ? ` --seconds 4${line.includes("--config") ? "" : " --watchdog 100"}`
          : /^profinet (device|demo|ui|doctor|monitor)/.test(line)
            ? " --seconds 0.5"
            : "";
        await run(["sh", "-c", line + limit], line);
      }
      for (const code of blocksOf(page, "js")) {
        const source = `${code.includes("import ") ? "" : FRAGMENT_PRELUDE}${code.replaceAll("/var/lib", cwd)}\nprocess.exit();`;
        const output = await run([process.execPath, "--input-type=module", "--eval", source], code);
        if (code.includes("replayCapture")) expect(output).toBe("connected at 8 ms\nframes that it did not send: []\n");
      }
      for (const file of writeTypeScript(page, cwd, "\nprocess.exit();")) {
        const output = await run([process.execPath, "--import", "tsx", file], file);
        if (page === "README.md") expect(output).toBe("12.5\n");
      }
    },
  );
});

test("the manual's TypeScript compiles", async () => {
  const cwd = await workFolder("README.md");
  const generate = commandsOf("docs/gsdml.md").find((line) => /gsdml types .*\.ts$/.test(line));
  expect((await new Program([...PROFINET, ...generate.split(" ").slice(1)], { cwd }).ended).status).toBe(0);
  const files = PAGES.flatMap((page) => writeTypeScript(page, cwd));
  const flags = ["--strict", "--noEmit", "--skipLibCheck", "--module", "nodenext", "--target", "es2023"];
  const tsc = [process.execPath, `${ROOT}node_modules/typescript/bin/tsc`, ...flags, ...files];
  expect(await new Program(tsc, { cwd }).ended).toMatchObject({ status: 0, stdout: "" });
});

test("the plant file of the controller's page can be planned", async () => {
  expect((await readPlantConfig(tempFile("plant.yaml", blocksOf("docs/controller.md", "yaml")[0]))).plans).toHaveLength(
    2,
  );
});

test("every link leads to a file, and to a heading in it", () => {
  const anchorsOf = (path) =>
    [...readFileSync(path, "utf8").matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = PAGES.flatMap((page) =>
    [...textOf(page).matchAll(/\]\(([^)#:]*)(?:#([^)]*))?\)/g)].flatMap(([link, file, anchor]) => {
      const path = file ? resolve(ROOT, dirname(page), file) : ROOT + page;
      return existsSync(path) && (!anchor || anchorsOf(path).includes(anchor)) ? [] : `${page}: ${link}`;
    }),
  );
  expect(broken).toEqual([]);
});
