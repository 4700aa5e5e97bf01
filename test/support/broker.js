import { execFileSync } from "node:child_process";
import { expect } from "vitest";
import { tempFile, tempFolder } from "./files.js";
import { eventually } from "./namespace.js";

const OPEN = "per_listener_settings true\nuser root\nlistener 1883 127.0.0.1\nallow_anonymous true\n";

/** Mosquitto in a namespace. The test's own clients use port 1883; `more` may add a stricter listener. */
export async function broker(namespace, more = "") {
  const program = namespace.start(["mosquitto", "-c", tempFile("mosquitto.conf", OPEN + more)]);
  await program.says(/running/);
  const listener = namespace.start(["mosquitto_sub", "-h", "127.0.0.1", "-V", "5", "-t", "#", "-F", "%j"]);
  const latest = (topic) => listener.lines.findLast((message) => message.topic === topic)?.payload;
  return {
    program,
    listener,
    has: (topic, wanted) =>
      eventually(() =>
        typeof wanted === "string"
          ? expect(latest(topic)).toBe(wanted)
          : expect(JSON.parse(latest(topic))).toMatchObject(wanted),
      ),
    publish: (topic, message, ...flags) =>
      namespace.start([
        ...["mosquitto_pub", "-h", "127.0.0.1", "-q", "1", "-t", topic],
        ...["-m", typeof message === "string" ? message : JSON.stringify(message), ...flags],
      ]).ended,
    /** What a new subscriber is given, by topic. */
    async retained() {
      const source = `
        const client = await (await import("mqtt")).connectAsync("mqtt://127.0.0.1");
        const found = {};
        client.on("message", (topic, payload, { retain }) => retain && (found[topic] = String(payload)));
        await client.subscribeAsync("#");
        await client.unsubscribeAsync("#");
        console.log(JSON.stringify(found));
        client.end();`;
      return (await namespace.script(source).ended).json;
    },
  };
}

/** A folder with a private CA, and the certificates and keys of a broker on 127.0.0.1 and of a client. */
export function certificates() {
  const cwd = tempFolder();
  const make = (name, ...more) =>
    execFileSync(
      "openssl",
      `req -x509 -nodes -days 2 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=${name} -keyout ${name}.key -out ${name}.pem`
        .split(" ")
        .concat(more),
      { cwd, stdio: "ignore" },
    );
  make("ca");
  for (const name of ["broker", "client"])
    make(name, "-CA", "ca.pem", "-CAkey", "ca.key", "-addext", "subjectAltName=IP:127.0.0.1");
  return cwd;
}
