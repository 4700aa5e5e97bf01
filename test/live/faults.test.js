import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { tempFolder } from "../support/files.js";
import { cabledPair, deviceCommand, echoes, eventually, Namespace, PROFINET, TARGET } from "../support/namespace.js";
import { needing } from "../support/needs.js";

async function running() {
  const { plc, dev } = await cabledPair();
  const device = await dev.device("dev0", "--name", "dev", "--echo");
  const controller = plc.controller("plc0", ...TARGET, "--controller-ip", "192.168.7.100/24");
  await Promise.all([controller.event("connect"), device.event("connect")]);
  const dataFlows = (level) => echoes(controller, level);
  return { plc, dev, device, controller, dataFlows };
}

function intoFullPipe(command) {
  const fillPipe = 'mkfifo "$0"; exec 1<>"$0"; dd if=/dev/zero of="$0" bs=4096 oflag=nonblock status=none; exec "$@"';
  return ["sh", "-c", fillPipe, `${tempFolder()}/pipe`, ...command];
}

needing("namespaces")("live faults", () => {
  test.each([
    ["carrier loss", ({ plc }) => plc.sh("ip link set plc0 down"), ({ plc }) => plc.sh("ip link set plc0 up")],
    ["interface down", ({ dev }) => dev.sh("ip link set dev0 down"), ({ dev }) => dev.sh("ip link set dev0 up")],
    ["interface deleted", ({ dev }) => dev.sh("ip link del dev0"), ({ plc, dev }) => plc.cable("plc0", dev, "dev0")],
  ])("%s gives one event on each side, and both recover", async (_, cause, cure) => {
    const rig = await running();
    const { device, controller } = rig;
    cause(rig);
    await Promise.all([device.event("disconnect"), controller.event("disconnect")]);
    cure(rig);
    await rig.dataFlows(7);
    // The kernel may tell of the carrier a second after frames pass.
    await device.event("link", ({ up }) => up);
    expect(device.events("link").map(({ up }) => up)).toEqual([false, true]);
    expect(
      [...device.events("disconnect"), ...controller.events("disconnect")].map(({ reason }) => reason.split("; ")[1]),
    ).toEqual(["the link of dev0 is down", "the link of plc0 is down"]);
  });

  test.each([
    ["at once", false],
    ["while the process is paused", true],
  ])("an interface that visits another namespace %s is heard again", async (_, paused) => {
    const { dev, device, controller, dataFlows } = await running();
    const away = await Namespace.create();
    if (paused) device.child.kill("SIGSTOP");
    dev.sh(`ip link set dev0 netns ${away.pid}`);
    await controller.event("disconnect");
    away.sh(`ip link set dev0 netns ${dev.pid}`);
    dev.sh("ip link set dev0 up");
    device.child.kill("SIGCONT");
    await device.event("connect", undefined, 1);
    await dataFlows(7);
  });

  test("a renamed interface is followed, and the log has its new name", async () => {
    const { plc, dev, device, dataFlows } = await running();
    dev.sh("ip link set dev0 down", "ip link set dev0 name field", "ip link set field up");
    await device.logs(/dev0 has been renamed to field/);
    await device.logs(/the link of field is up/);
    await dataFlows(7);
    expect((await plc.profinet("diagnosis", "-i", "plc0", "dev")).stdout).toBe("No diagnosis\n");
    await device.stop();
    expect(dev.addresses("field")).toEqual([]);
  });

  test("an address that is removed comes back, and the connection never notices", async () => {
    const { plc, dev, device, controller } = await running();
    dev.sh("ip address flush dev dev0");
    await device.event("addressRestored");
    expect((await plc.profinet("diagnosis", "-i", "plc0", "dev")).stdout).toBe("No diagnosis\n");
    expect([device.events("addressRestored"), controller.events("disconnect")]).toMatchObject([
      [{ ip: "192.168.7.2" }],
      [],
    ]);
  });

  test("a stopped process is told that it was late, and its peer that it fell silent", async () => {
    const { device, controller, dataFlows } = await running();
    device.child.kill("SIGSTOP");
    await controller.event("disconnect").finally(() => sleep(100).then(() => device.child.kill("SIGCONT")));
    await dataFlows(7);
    expect(controller.events("disconnect")).toMatchObject([
      { reason: expect.stringMatching(/the peer fell silent, while we sent on time/) },
    ]);
    expect(device.events("disconnect")).toMatchObject([
      { reason: expect.stringMatching(/we were late: our own frames had a gap of/) },
    ]);
  });

  test("a shorter stop is a near miss on both sides", async () => {
    const { plc, dev } = await cabledPair();
    const device = await dev.device("dev0", "--name", "dev");
    const controller = plc.controller("plc0", ...TARGET, "--watchdog", "240");
    await controller.event("connect");
    device.child.kill("SIGSTOP");
    await sleep(950);
    device.child.kill("SIGCONT");
    expect(await Promise.all([device.event("nearMiss"), controller.event("nearMiss")])).toMatchObject([
      { side: "local", cause: expect.stringMatching(/unknown|stolen-time/) },
      { side: "peer" },
    ]);
    expect(controller.events("disconnect")).toEqual([]);
  });

  test("a killed controller makes the outputs safe", async () => {
    const { device, controller, dataFlows } = await running();
    await dataFlows(7);
    await controller.stop("SIGKILL");
    await device.event("disconnect", ({ reason }) => /the peer fell silent/.test(reason));
    expect(device.events("output").at(-1)).toMatchObject({ valid: false, data: "0000000000000000" });
  });

  test("the address that a killed device leaves is removed by the next one, and the user's own is not", async () => {
    const { dev, device, controller } = await running();
    dev.sh("ip address add 192.168.7.200/24 dev dev0");
    await Promise.all([device.stop("SIGKILL"), controller.stop("SIGKILL")]);
    expect(dev.addresses("dev0")).toContain("192.168.7.2/24");
    await dev.device("dev0");
    expect(dev.addresses("dev0")).toEqual(["192.168.7.200/24"]);
  });

  test.each(["SIGINT", "SIGTERM"])(
    "%s releases the connection and removes the controller's address",
    async (signal) => {
      const { plc, device, controller } = await running();
      expect((await controller.stop(signal)).status).toBe(0);
      await eventually(() => expect(device.events("disconnect")).toMatchObject([{ status: 0xcf81fd0f }]));
      expect(plc.addresses("plc0")).toEqual(["192.168.7.1/24"]);
    },
  );

  test("a reader that has stopped reading holds up neither the device nor its end", async () => {
    const { plc, dev } = await cabledPair();
    const device = dev.start(intoFullPipe(deviceCommand("dev0", "--name", "dev")));
    await plc.controller("plc0", ...TARGET).event("connect");
    expect((await device.stop()).status).toBe(0);
    expect(dev.addresses("dev0")).toEqual([]);
  });

  test.each([
    ["ui", ["-i", "dev0"]],
    ["demo", []],
  ])("nor does such a reader hold up the end of %s", { timeout: 30_000 }, async (name, args) => {
    const { dev } = await cabledPair();
    const program = dev.start(intoFullPipe([...PROFINET, name, ...args, "--http", "0", "--seconds", "0.1"]));
    expect((await program.ended).status).toBe(0);
  });
});
