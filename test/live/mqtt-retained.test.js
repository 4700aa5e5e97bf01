import { expect, test } from "vitest";
import { broker } from "../support/broker.js";
import { tempFile } from "../support/files.js";
import { cabledPair, eventually, TARGET } from "../support/namespace.js";
import { needing } from "../support/needs.js";

const plant = (prefix, ...devices) => [
  "--config",
  tempFile("plant.yaml", JSON.stringify({ watchdog: 100, mqtt: { url: `mqtt://127.0.0.1/${prefix}` }, devices })),
];
const DEV = { name: "dev", ip: "192.168.7.2/24" };
const under = (start, retained) => Object.keys(retained).filter((topic) => topic.startsWith(start));

needing(
  "namespaces",
  "mosquitto",
  "mosquitto-clients",
)("what MQTT retains", () => {
  test("a restart clears what a killed run left before it says online, and nothing of others", async () => {
    const { plc, dev } = await cabledPair();
    const [mqtt] = await Promise.all([broker(plc), dev.device("dev0", "--name", "dev")]);
    const others = {
      "cell/dev/1/1/set": '{"Level":1}',
      "cell/printer/connection": "wired",
      "cell/inner/status": "online",
      "cell/inner/pump/connection": '{"connected":true}',
      "cell/inner/pump/1/1/input": '{"valid":true}',
    };
    for (const [topic, payload] of Object.entries(others)) await mqtt.publish(topic, payload, "--retain");
    const spare = { name: "spare", ip: "192.168.7.3/24" };
    const first = plc.controller("plc0", ...plant("cell", DEV, { ...spare, slots: { 5: "di-8" } }));
    await mqtt.has("cell/dev/1/1/input", { valid: true });
    await first.stop("SIGKILL");
    await mqtt.has("cell/status", "offline");
    // These do not say whose they are, and are more than the broker queues for one client.
    await plc.script(`
      const client = await (await import("mqtt")).connectAsync("mqtt://127.0.0.1");
      for (let at = 0; at < 1500; at++) await client.publishAsync("cell/old/" + at + "/1/input", '{"valid":true}', { retain: true });
      client.end();`).ended;
    await mqtt.listener.stop();

    const watcher = plc.start([
      "mosquitto_sub",
      "-h",
      "127.0.0.1",
      "-t",
      "cell/status",
      "-t",
      "cell/dev/connection",
      "-v",
    ]);
    await watcher.says(/offline/);
    plc.controller("plc0", ...plant("cell", { ...spare, slots: { 2: "di-8" } }));
    await watcher.says(/online/);
    expect(watcher.stdout).toMatch(/connection \(null\)\ncell\/status online\n$/);
    const retained = await mqtt.retained();
    expect(Object.keys(retained).sort()).toEqual(
      [
        ...Object.keys(others),
        "cell/status",
        ...["connection", "diagnosis", "2/1/input"].map((end) => `cell/spare/${end}`),
      ].sort(),
    );
    expect(retained).toMatchObject(others);
  });

  test("two processes with one prefix keep their topics, and the survivor clears the other's", async () => {
    const { plc, dev } = await cabledPair();
    plc.cable("plc1", dev, "dev1");
    const mqtt = await broker(plc);
    const device = await plc.device("plc1", "--no-snmp", "--mqtt", "mqtt://127.0.0.1/cell");
    await mqtt.has("cell/status", "online");
    const controller = plc.controller("plc0", ...plant("cell", DEV));
    await controller.says(/another process publishes under this MQTT prefix/);
    expect(await mqtt.retained()).toHaveProperty(["cell/device/connection"]);
    expect(mqtt.listener.lines.filter(({ payloadlen }) => payloadlen === 0)).toEqual([]);

    await device.stop("SIGKILL");
    await controller.says(/cleared the MQTT topics/);
    await mqtt.has("cell/status", "online");
    const retained = await mqtt.retained();
    expect([under("cell/device/", retained), under("cell/dev/", retained).length]).toEqual([[], 4]);
  });

  test("a normal end leaves nothing connected", async () => {
    const { plc, dev } = await cabledPair();
    const [mqtt] = await Promise.all([broker(plc), dev.device("dev0", "--name", "dev")]);
    const controller = plc.controller("plc0", ...TARGET, "--mqtt", "mqtt://127.000.000.001/cell");
    await mqtt.has("cell/dev/1/1/input", { valid: true });
    await mqtt.has("cell/status", "online");
    const { properties } = mqtt.listener.lines.find(({ payload }) => payload === "online");
    expect(properties["message-expiry-interval"]).toBeOneOf([29, 30]);
    await controller.stop();
    expect(await mqtt.retained()).toMatchObject({
      "cell/status": "offline",
      "cell/dev/connection": expect.stringContaining('"connected":false'),
      "cell/dev/1/1/input": expect.stringContaining('"valid":false'),
    });
  });

  test.each(["max_packet_size", "message_size_limit"])(
    "a value above %s is logged, and its old one goes",
    async (key) => {
      const { dev } = await cabledPair();
      const mqtt = await broker(dev, `${key} 400\n`);
      const description =
        "vendor: a\nproduct: b\ndeviceId: 1\nmodules:\n  - id: m\n    fixedIn: 1\n    inputs: { Note: { type: VisibleString, length: 600 } }";
      const device = await dev.device(
        "dev0",
        "--config",
        tempFile("d.yaml", description),
        "--mqtt",
        "mqtt://127.0.0.1/cell",
      );
      const topic = "cell/device/1/1/input";
      await mqtt.has(topic, { valid: true });
      device.send({ slot: 1, values: { Note: "x".repeat(600) } });
      await device.says(/cannot publish cell\/device\/1\/1\/input: its \d+ bytes are above the broker's limit/);
      await mqtt.has(topic, { valid: false, reason: "too-large" });
      device.send({ slot: 1, values: { Note: "short" } });
      await mqtt.has(topic, { valid: true, values: { Note: "short" } });
      await mqtt.has("cell/status", "online");
      expect(device.stderr).not.toContain("lost the MQTT broker");
    },
  );

  test("two processes on one port do not push each other off the broker for ever", async () => {
    const { plc } = await cabledPair();
    const mqtt = await broker(plc);
    plc.sh("ip address add 192.168.8.1/24 dev plc0");
    const both = [DEV, { name: "other", ip: "192.168.8.2/24" }].map((one) =>
      plc.controller("plc0", ...plant(one.name, one)),
    );
    await eventually(() => expect(both.map(({ stderr }) => stderr).join()).toContain("adds a suffix"));
    await mqtt.program.says(/as profinet-controller-\w+-\w+ /);
    await eventually(async () =>
      expect(await mqtt.retained()).toMatchObject({ "dev/status": "online", "other/status": "online" }),
    );
  });
});
