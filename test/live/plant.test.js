import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { corpusGsdml, tempFile, tempFolder } from "../support/files.js";
import { cabledPair, PROFINET, profinet, TARGET } from "../support/namespace.js";
import { needing } from "../support/needs.js";

needing("namespaces")("a plant from the command line", () => {
  test("one description gives the GSDML and runs the device; stdin sets values and the mode", async () => {
    const { plc, dev } = await cabledPair();
    const config = tempFile(
      "scale.yaml",
      "vendor: ACME\nproduct: Scale\ndeviceId: 7\nname: dev\ndiagnoses: {}\nmodules: [{ id: weight, defaultIn: 1, inputs: { Grams: Unsigned64 }, outputs: { Tare: Integer16 } }]",
    );
    const { file } = (await profinet("gsdml", "generate", config, "-o", tempFolder(), "--json")).json;
    const device = await dev.device("dev0", "--config", config);
    const controller = plc.controller("plc0", ...TARGET, "--gsdml", file);
    device.send({ slot: 1, values: { Grams: "18446744073709551615" } });
    await controller.event("input", ({ values }) => values.Grams === "18446744073709551615");
    for (const line of ["nonsense", { slot: 1, values: { Tare: 1, Tara: 2 } }, { slot: 9 }, { slot: 1, data: "fffe" }])
      controller.send(line);
    await device.event("output", ({ values }) => values.Tare === -2);
    expect(device.events("output").some(({ values }) => values.Tare === 1)).toBe(false);
    await controller.says(
      /skipped line 1[^]*skipped line 2.*did you mean \\"Tare\\"[^]*skipped line 3.*slot 9 is empty/,
    );
    controller.send({ mode: "stop" });
    await device.event("output", ({ reason }) => reason === "stopped");
  });

  test("parameters come from flags, and are read and changed on stdin", async () => {
    const { plc, dev } = await cabledPair();
    await dev.device("dev0", "--name", "dev");
    const flags = ["--slot", "1=scaled", "--parameter", "1:Gain=2.5", "--parameter", "1/1:Filter=Weak"];
    const controller = plc.controller("plc0", ...TARGET, ...flags);
    await controller.event("connect");
    for (const parameters of [{ Offset: 7 }, { Offset: 8, Gain: 5000 }, "read"])
      controller.send({ slot: 1, parameters });
    const { values } = await controller.event("parameters", ({ source }) => source === "device");
    expect(values).toEqual({ Gain: 2.5, Offset: 7, Filter: 1, Invert: false });
    await controller.says(/skipped line 2.*must be -1000..1000/);
  });

  test("an adopting device saves a configuration that runs the same modules, and reports others", async () => {
    const { plc, dev } = await cabledPair();
    const saved = `${tempFolder()}/learnt.yaml`;
    const adopter = await dev.device("dev0", "--adopt", "--name", "dev", "--save", saved);
    const first = plc.controller("plc0", ...TARGET, "--slot", "3=scaled");
    await adopter.says(/saved the configuration/);
    await Promise.all([first.stop(), adopter.stop()]);
    expect(readFileSync(saved, "utf8")).toMatch(/vendorId: 0xffff[^]*slot: 3\n +ident: 0x101[^]*1: "3f8000000000"/);
    await dev.device("dev0", "--config", saved);
    expect(
      (await plc.profinet("read", "-i", "plc0", "dev", "--slot", "3", "--subslot", "1", "--index", "2")).stdout,
    ).toBe("0000\n");
    const { differences } = await plc
      .controller("plc0", ...TARGET, "--slot", "3=scaled", "--slot", "4=di-8")
      .event("connect");
    expect(differences).toMatchObject([{ slot: 4, kind: "missing" }]);
    expect(
      await dev.profinet("device", "-i", "dev0", "--adopt", "--save", tempFile("mine.yaml", "name: x")),
    ).toMatchObject({ status: 2, stderr: expect.stringMatching(/would overwrite/) });
  });

  test("in a terminal, the controller shows a live table and restores the screen", async () => {
    const { plc, dev } = await cabledPair();
    const device = await dev.device("dev0", "--name", "dev");
    device.send({ slot: 1, values: { Temperature: 21.3 } });
    const line = [...PROFINET, "controller -i plc0", ...TARGET, "--watchdog 100 --seconds 2"].join(" ");
    const { stdout, status } = await plc.start(["script", "-qec", line, "/dev/null"]).ended;
    const [, screen, after] = stdout.split(/.\[\?1049[hl]/);
    expect([status, screen, after]).toEqual([
      0,
      expect.stringMatching(/RUN[^]*1\/1 +Process values +in +Temperature=21.3 /),
      expect.stringMatching(/dev +192.168.7.2 +connected/),
    ]);
  });
});

needing("namespaces", "shared")("discovery", () => {
  test("it reads an imitated ET 200SP's modules, and its YAML runs them", async () => {
    const { plc, dev } = await cabledPair();
    const [name, folder] = ["GSDML-V2.31-Siemens-ET200SP-20150812.xml", tempFolder()];
    copyFileSync(corpusGsdml(name), `${folder}/${name}`);
    writeFileSync(`${folder}/notes.xml`, "<notes/>");
    const slots = { 1: "DI 8x24VDC HF V1.2", 2: "AI 4xU/I 2-wire ST V1.1, QI" };
    await dev.device(
      "dev0",
      "--name",
      "dev",
      "--gsdml",
      corpusGsdml(name),
      "--dap",
      "DIM HF V3.0",
      ...Object.entries(slots).flatMap((pair) => ["--slot", pair.join("=")]),
    );
    expect(await plc.profinet("controller", "-i", "plc0", "--discover", ...TARGET)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/needs the GSDML of vendor 0x002a/),
    });
    const { stdout } = await plc.profinet("controller", "-i", "plc0", "--discover", "--gsdml", folder);
    expect(parse(stdout).devices).toMatchObject([{ name: "dev", ip: "192.168.7.2/24", dap: "DIM HF V3.0", slots }]);
    const controller = plc.controller("plc0", "--config", tempFile("plant.yaml", `watchdog: 100\n${stdout}`));
    expect(await controller.event("connect")).toMatchObject({ differences: [] });
  });
});
