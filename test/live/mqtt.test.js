import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { broker } from "../support/broker.js";
import { tempFile } from "../support/files.js";
import { cabledPair, TARGET } from "../support/namespace.js";
import { needing } from "../support/needs.js";

needing(
  "namespaces",
  "mosquitto",
  "mosquitto-clients",
)("MQTT", () => {
  test("a controller publishes, takes allowed writes, and holds its connection through a broker's restart", async () => {
    const { plc, dev } = await cabledPair();
    const device = await dev.device("dev0", "--name", "dev", "--echo");
    let mqtt = await broker(plc);
    const set = "cell/1/dev/1/1/set";
    await mqtt.publish(set, { Level: 66 }, "--retain");
    const plant =
      "watchdog: 100\nmqtt: { url: 'mqtt://127.0.0.1/cell/1', writes: [{ slot: 1, name: Level, safe: 5 }] }\ndevices: [{ name: dev, ip: 192.168.7.2/24 }]";
    const controller = plc.controller("plc0", "--config", tempFile("plant.yaml", plant), "--mqtt-write", "dev:1=Start");
    await mqtt.has("cell/1/status", "online");
    await mqtt.has("cell/1/dev/connection", { connected: true });
    await mqtt.has("cell/1/dev/diagnosis", "[]");
    await mqtt.has("cell/1/dev/1/1/input", { valid: true, values: { Level: 5 } });

    await mqtt.publish(set, { Level: 66 }, "--retain");
    await mqtt.publish(set, { Level: 66, Enable: true });
    await mqtt.publish(set, "{");
    await controller.says(/it is retained[^]*does not allow writes to .{0,2}Enable[^]*JSON/);
    await mqtt.publish(set, { Level: 42, Start: true });
    await mqtt.has("cell/1/dev/1/1/input", { values: { Level: 42, Running: true } });

    const before = device.events("output").length;
    await mqtt.program.stop("SIGKILL");
    await device.event("output", ({ valid, values }) => valid && values.Level === 5 && !values.Start, before);
    await sleep(1500);
    mqtt = await broker(plc);
    await mqtt.has("cell/1/dev/1/1/input", { valid: true, values: { Level: 5 } });
    await mqtt.publish(set, { Level: 43 });
    await device.event("output", ({ values }) => values.Level === 43);
    expect([device.events("disconnect"), device.events("output").filter(({ values }) => values.Level === 66)]).toEqual([
      [],
      [],
    ]);

    await device.stop("SIGKILL");
    await mqtt.has("cell/1/dev/1/1/input", { valid: false, reason: "disconnected" });
    await mqtt.has("cell/1/dev/connection", {
      connected: false,
      lastAbort: { reason: expect.stringContaining("watchdog") },
    });
    await controller.stop("SIGKILL");
    await mqtt.has("cell/1/status", "offline");
  });

  test("a device's values become safe when the broker merely falls silent", async () => {
    const { plc, dev } = await cabledPair();
    const mqtt = await broker(dev);
    const prefix = `profinet/device-${dev.mac("dev0").replaceAll(":", "")}`;
    const device = await dev.device(
      "dev0",
      "--name",
      "dev",
      "--mqtt",
      "mqtt://me:secret@127.0.0.1",
      "--mqtt-write",
      "1=Temperature",
    );
    const controller = plc.controller("plc0", ...TARGET);
    await mqtt.has(`${prefix}/device/1/1/output`, { valid: true });
    await mqtt.publish(`${prefix}/device/1/1/set`, { Temperature: 21.5 });
    await controller.event("input", ({ values }) => values.Temperature === 21.5);
    const before = controller.events("input").length;
    mqtt.program.child.kill("SIGSTOP");
    await controller.event("input", ({ valid, values }) => valid && values.Temperature === 0, before);
    mqtt.program.child.kill("SIGCONT");
    expect(await device.stop()).toMatchObject({ status: 0, stderr: expect.not.stringContaining("secret") });
    await mqtt.has(`${prefix}/status`, "offline");
  });

  test.each([
    ["slot: 1\n      name: Level\n      safe: 1.000", /d.yaml:6: mqtt.writes.0.safe: "1.000" is ambiguous/],
    ["slot: 1\n      name: Level\n      safe: 256", /d.yaml:6: mqtt.writes.0.safe: "Level" takes a whole number/],
    ["slot: 1\n      name: Levl", /d.yaml:5: mqtt.writes.0.name: there is no data item/],
    ["slot: 9\n      name: Level", /d.yaml:4: mqtt.writes.0: /],
  ])("the write %j is refused with its line", async (write, words) => {
    const { dev } = await cabledPair();
    const file = tempFile("d.yaml", `mqtt:\n  url: mqtt://127.0.0.1\n  writes:\n    - ${write}`);
    const { status, stderr } = await dev.profinet("device", "-i", "dev0", "--config", file);
    expect([status, stderr]).toEqual([2, expect.stringMatching(words)]);
  });

  test.each([
    [["--mqtt", "http://me:secret@127.0.0.1"], "must be like mqtt://"],
    [["--mqtt", "mqtt://127.0.0.1/a/+"], "topic prefix"],
    [["--mqtt", "mqtt://127.0.0.1/cell@1"], "topic prefix"],
    [["--mqtt", "mqtt://me:secret@127.0.0.1:1883/a/b@c"], "topic prefix"],
    [["--mqtt", "mqtt://me:secret/1@127.0.0.1"], "password has one of # / ? %"],
    [
      ["--mqtt", "mqtt://127.0.0.1", "--mqtt-write", "1=Levl"],
      '--mqtt-write: there is no data item "Levl"; did you mean "Level"',
    ],
    [["--mqtt", "mqtt://me:secret@ss#w/rd%1@127.0.0.1"], "password has one of # / ? %"],
    [["--mqtt", "mqtt://127.0.0.1", "--mqtt-ca", "ca.pem"], "need an mqtts:// URL"],
    [["--mqtt-write", "1=Level"], "needs --mqtt"],
  ])("%s is refused", async (flags, words) => {
    const { dev } = await cabledPair();
    const { status, stderr } = await dev.profinet("device", "-i", "dev0", ...flags);
    expect([status, stderr, stderr.includes("secret")]).toEqual([2, expect.stringContaining(words), false]);
  });
});
