import { expect, test } from "vitest";
import { tempFile, tempFolder } from "../support/files.js";
import { cabledPair, eventually, ROOT } from "../support/namespace.js";
import { longTest, needing } from "../support/needs.js";

const DESCRIPTION =
  "vendor: a\nproduct: b\ndeviceId: 1\ndate: 2026-01-01\nportSpeeds: [100, 1000]\nmodules: [{ id: m }]\n";
const AS_FOUND = { advertised: 0x6e, speed: 1000, duplex: 1, auto: 1, enabled: true, alias: "to the line" };

/** A bridge whose first port is a cable to the controller, and whose second is a card. */
async function rig() {
  const { plc, dev } = await cabledPair();
  const card = (...args) => JSON.parse(dev.sh(`python3 ${ROOT}test/live/tap_card.py card0 ${args.join(" ")}`));
  dev.sh("ip tuntap add card0 mode tap", "ip link set card0 alias 'to the line' up");
  card("make");
  dev.bridge("br0", "dev0", "card0");
  const port = () => {
    const [{ flags, ifalias }] = JSON.parse(dev.sh("ip -j link show card0"));
    return { ...card(), enabled: flags.includes("UP"), alias: ifalias };
  };
  return { plc, dev, port };
}

needing("namespaces")("a port of a Linux bridge", () => {
  test("gets what a controller asks for, and is as before after a stop, and after a kill and a new start", async () => {
    const { plc, dev, port } = await rig();
    const [config, folder] = [tempFile("d.yaml", DESCRIPTION), tempFolder()];
    await dev.profinet("gsdml", "generate", config, "-o", folder);
    const start = (...args) => dev.device("br0", "--config", config, "--name", "dev", "--no-snmp", ...args);
    const device = await start("--state-dir", `${folder}/state`);
    const controller = plc.controller(
      ...["plc0", "--name", "dev", "--ip", "192.168.7.2/24", "--dap", "standard two-port"],
      ...["--gsdml", dev.sh(`ls ${folder}/*.xml`).trim(), "--port", "1=100", "--port", "2=100"],
    );
    // A veth has no speeds.
    expect((await controller.event("connect")).differences).toMatchObject([{ subslot: 0x8001, status: 0xdf80a900 }]);
    await eventually(() => expect(port()).toMatchObject({ speed: 100, duplex: 1, auto: 0 }));
    await controller.stop();
    await device.stop();
    expect(port()).toEqual(AS_FOUND);

    const again = await start("--state-dir", `${folder}/state`);
    await again.stop("SIGKILL");
    expect(port()).toMatchObject({ speed: 100, auto: 0, alias: expect.stringMatching(/^to the line \[profinet-io: /) });
    await start();
    expect(port()).toEqual(AS_FOUND);
  });

  longTest("goes from each setting to each other, and back when the process exits", async () => {
    const { dev, port } = await rig();
    const program = dev.script(`
      import { createInterface } from "node:readline";
      import { LinuxLink } from "${ROOT}dist/base/platform/linux/link.js";
      const { control } = new LinuxLink("card0");
      createInterface(process.stdin).on("line", (line) => {
        if (line === "exit") process.exit();
        control.apply(JSON.parse(line));
        console.log(JSON.stringify({ event: "done", modes: control.modes().length }));
      });`);
    const after = async (setting) => {
      const skip = program.events("done").length;
      program.send(setting);
      expect((await program.event("done", undefined, skip)).modes).toBe(5);
      return port();
    };
    const mode = (speed, fullDuplex) => ({ mode: { speed, fullDuplex } });
    expect(await after(mode(1000, true))).toMatchObject({ auto: 1, advertised: 0x60, enabled: true });
    expect(await after(mode(10, false))).toMatchObject({ auto: 0, speed: 10, duplex: 0 });
    expect(await after({ off: true })).toMatchObject({ ...AS_FOUND, enabled: false, alias: expect.any(String) });
    expect(await after(mode(100, true))).toMatchObject({ auto: 0, speed: 100, enabled: true });
    expect(await after({})).toEqual(AS_FOUND);

    dev.sh("ip link set card0 down");
    await after({ off: true });
    expect(await after({})).toEqual({ ...AS_FOUND, enabled: false });
    dev.sh("ip link set card0 up");
    await after({ off: true });
    program.send("exit");
    await program.ended;
    expect(port()).toEqual(AS_FOUND);
  });
});
