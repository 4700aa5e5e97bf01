import { cpSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { fixture, tempFile, tempFolder } from "../support/files.js";
import { cabledPair, PROFINET, Program, ROOT, TARGET } from "../support/namespace.js";
import { needing } from "../support/needs.js";

function packageWithoutAddon(folderName = "package") {
  const folder = `${tempFolder()}/${folderName}`;
  for (const name of [
    "bin",
    "dist",
    "gsdml",
    "src/frontends/web/page",
    "package.json",
    "binding.gyp",
    "scripts/build-addon.js",
  ])
    cpSync(ROOT + name, `${folder}/${name}`, { recursive: true });
  symlinkSync(`${ROOT}node_modules`, `${folder}/node_modules`);
  return { folder, command: (...args) => [process.execPath, `${folder}/bin/profinet.js`, ...args] };
}

test("without the addon, the file commands, the simulator and the demo work", async () => {
  const { command } = packageWithoutAddon();
  for (const [args, words] of [
    [["demo", "--seconds", "1"], /native addon.*in-memory wire[^]*2 of 2 values came back/],
    [["gsdml", "show"], /Soft device/],
    [["analyze", fixture("legacy-start-up.pcap")], /legacy start-up/],
    [["simulate", "examples/scenarios/two-drives.yaml", "--seconds", "1"], /drive-2 .* connected/],
  ]) {
    expect(await new Program(command(...args)).ended).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(words),
    });
  }
});

test("the advice on building is a command for the shell, whatever the package's path", async () => {
  const { command } = packageWithoutAddon("it's $HOME");
  const { stdout } = await new Program(command("demo", "--seconds", "0.1")).ended;
  const [, advice] = /then run: (.*--optional)/.exec(stdout);
  // This copy has no C++ source, so the script can only say that it failed.
  expect((await new Program(["sh", "-c", advice]).ended).stderr).toContain(
    "The addon did not build. It needs: apt-get",
  );
});

needing("namespaces")("without the optional packages", () => {
  test("ping works through the addon", async () => {
    const { plc, dev } = await cabledPair();
    await dev.device("dev0", ...TARGET);
    const hide = tempFile(
      "hide.cjs",
      `const Module = require("node:module"), load = Module._load;
      Module._load = (name, ...rest) => load(name === "raw-socket" ? "not-built" : name, ...rest);`,
    );
    const ping = (target) =>
      plc.start([PROFINET[0], "--require", hide, PROFINET[1], "ping", "-i", "plc0", target, "-c", "2", "--json"]).ended;
    const [present, absent] = await Promise.all([ping("dev"), ping("192.168.7.99")]);
    expect([present.status, present.json.received, absent.status, absent.json.received]).toEqual([0, 2, 1, 0]);
  });
});

needing("namespaces", "libpcap-dev")("through libpcap", () => {
  test("the commissioning commands work, and the roles say what they lack", async () => {
    const { command } = packageWithoutAddon();
    const { plc, dev } = await cabledPair();
    await dev.device("dev0");
    const run = (name, ...args) => plc.start(command(name, "-i", "plc0", ...args)).ended;
    expect((await run("set-name", dev.mac("dev0"), "pump")).status).toBe(0);
    expect((await run("set-ip", "pump", "192.168.7.9/24")).status).toBe(0);
    expect((await run("scan", "--json")).json).toMatchObject([{ name: "pump", ip: "192.168.7.9" }]);
    expect((await run("info", "pump")).stdout).toContain("PNIO-STANDARD");
    expect((await run("ping", "pump", "-c", "1")).stdout).toContain("1 of 1 answered");
    expect(await run("device")).toMatchObject({ status: 1, stderr: expect.stringContaining("needs the native addon") });
  });

  test("a client outlives its interface going down, and works when that is back", async () => {
    const { folder } = packageWithoutAddon();
    const { plc, dev } = await cabledPair();
    await dev.device("dev0", "--name", "pump");
    const program = plc.script(`
      const client = await (await import("${folder}/dist/index.js")).openDcpClient({ interface: "plc0" });
      process.on("SIGTERM", () => (globalThis.done = true));
      while (!globalThis.done) console.log(await client.get("pump").then(({ name }) => "found " + name, ({ message }) => message));
      await client.close();`);
    await program.says(/found pump/);
    plc.sh("ip link set plc0 down");
    await program.says(/no station has the name.*down/);
    plc.sh("ip link set plc0 up");
    await program.says(/down[^]*found pump/);
    expect(await program.stop()).toMatchObject({ status: 0, stderr: "" });
  });
});
