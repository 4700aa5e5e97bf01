import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { broker, certificates } from "../support/broker.js";
import { cabledPair, deviceCommand, TARGET } from "../support/namespace.js";
import { needing } from "../support/needs.js";

const PASSWORD = "p@ss#w/rd%1";

/** Each connection gets the next kind of bad answer. */
const BAD_BROKER = `
  import { createServer } from "node:net";
  const accept = Buffer.from("2003000000", "hex");
  const message = (topic, text) => Buffer.concat([Buffer.of(0x30, 3 + topic.length + text.length, 0, topic.length), Buffer.from(topic + "\\0" + text)]);
  const answers = [
    Buffer.from("HTTP/1.1 400 Bad Request\\r\\n\\r\\n"),
    Buffer.concat([accept, Buffer.from("30ffffff7f", "hex"), Buffer.alloc(2 ** 22)]),
    Buffer.concat([accept, Buffer.from("9001ff", "hex")]),
    Buffer.concat([accept, ...Array(100_000).fill(message("cell/device/1/1/set", '{"Level":"x"}'))]),
  ];
  createServer((socket) => socket.on("error", () => {}).once("data", () => socket.write(answers.shift() ?? "")))
    .listen(1883, "127.0.0.1", () => console.log("ready"));`;

needing(
  "namespaces",
  "mosquitto",
  "mosquitto-clients",
  "openssl",
)("the broker", () => {
  test("a private CA, a client certificate and any password work, from flags or the file", async () => {
    const { dev } = await cabledPair();
    const cwd = certificates();
    execFileSync("mosquitto_passwd", ["-c", "-b", "passwords", "me", PASSWORD], { cwd });
    const mqtt = await broker(
      dev,
      `listener 8883 127.0.0.1\nrequire_certificate true\npassword_file ${cwd}/passwords\n` +
        `cafile ${cwd}/ca.pem\ncertfile ${cwd}/broker.pem\nkeyfile ${cwd}/broker.key\n`,
    );
    const start = (password, ...flags) =>
      dev.start(deviceCommand("dev0", "-v", ...flags), { env: { PROFINET_MQTT_PASSWORD: password } });
    const login = ["--mqtt", "mqtts://127.0.0.1/flags", "--mqtt-user", "me"];
    const ca = ["--mqtt-ca", `${cwd}/ca.pem`];
    const own = ["--mqtt-cert", `${cwd}/client.pem`, "--mqtt-key", `${cwd}/client.key`];
    writeFileSync(
      `${cwd}/device.yaml`,
      `mqtt:\n  url: mqtts://127.0.0.1/file\n  user: me\n  password: ${PASSWORD}\n  ca: ca.pem\n  cert: client.pem\n  key: client.key\n`,
    );
    for (const [password, flags, outcome] of [
      [PASSWORD, login, /certificate.*--mqtt-ca/],
      [PASSWORD, [...login, ...ca], /client certificate/],
      ["p@ss-wrong", [...login, ...ca, ...own], /Check the user and the password/],
      [PASSWORD, [...login, "--mqtt-ca", `${cwd}/ca.key`], /ca\.key holds no certificate/],
      [PASSWORD, [...login, ...own.with(3, `${cwd}/ca.key`)], /another certificate's key/],
      [PASSWORD, [...login, ...ca, ...own], "flags/status"],
      ["", ["--config", `${cwd}/device.yaml`], "file/status"],
    ]) {
      const device = start(password, ...flags);
      await (typeof outcome === "string" ? mqtt.has(outcome, "online") : device.says(outcome));
      expect((await device.stop()).stderr).not.toContain("p@ss");
    }
  });

  test("no message ends the process", async () => {
    const { dev } = await cabledPair();
    const mqtt = await broker(dev);
    const device = await dev.device("dev0", "--mqtt", "mqtt://127.0.0.1/cell", "--mqtt-write", "1=Temperature");
    await mqtt.has("cell/status", "online");
    for (const [value, words] of [
      ['{"toString":1}', /takes a number, not an object/],
      ["[".repeat(30_000) + "]".repeat(30_000), /nested more than 16 deep/],
      [`"${"1".repeat(70_000)}"`, /longer than 65536 bytes/],
      ["21,5", /a number has a comma/],
    ]) {
      await mqtt.publish("cell/device/1/1/set", `{"Temperature":${value}}`);
      await device.says(words);
    }
    await mqtt.publish("cell/device/1/1/set", { Temperature: "21,5" });
    await mqtt.has("cell/device/1/1/input", { values: { Temperature: 21.5 } });
  });

  test("one that sends garbage, a huge packet or a flood does not touch the connection", async () => {
    const { plc, dev } = await cabledPair();
    const device = await dev.device(
      "dev0",
      "--name",
      "dev",
      "--mqtt",
      "mqtt://127.0.0.1/cell",
      "--mqtt-write",
      "1=Level",
    );
    const controller = plc.controller("plc0", ...TARGET);
    await controller.event("input", ({ valid }) => valid);
    const before = controller.events("input").length;
    await dev.script(BAD_BROKER).says(/ready/);
    await device.says(/does not speak MQTT[^]*more than 1 MiB[^]*Malformed[^]*ignored a message/);
    device.send({ slot: 1, values: { Temperature: 7 } });
    await controller.event("input", ({ values }) => values.Temperature === 7);
    expect(
      controller
        .events("input")
        .slice(before)
        .filter(({ valid }) => !valid),
    ).toEqual([]);
    expect(await device.stop()).toMatchObject({ status: 0, stderr: expect.not.stringContaining('"level":50') });
  });
});
