// A station's values and health on an MQTT broker.
import { MqttClient, ReasonCodes } from "mqtt";
import { randomBytes } from "node:crypto";
import { hasCode } from "../../base/support/errors.js";
import type { ServedView } from "../../plant/live-view.js";
import { BrokerStream, MAX_PACKET_BYTES } from "./broker-stream.js";
import type { Broker } from "./broker.js";
import { Publisher } from "./publisher.js";
import { Session, STATUS } from "./session.js";
import { messagesOf } from "./topics.js";
import { Writes } from "./writes.js";

/** A silent broker counts as lost after one and a half times this. */
const KEEP_ALIVE_SECONDS = 2;
const [CONNECT_MS, RETRY_MS] = [5000, 1000];
/** Two clients with one ID push each other out at every retry. */
const [SHORT_STAY_MS, MAX_SHORT_STAYS] = [2500, 2];

const ADVICE: [codes: string[], advice: string][] = [
  [
    [
      "SELF_SIGNED_CERT_IN_CHAIN",
      "DEPTH_ZERO_SELF_SIGNED_CERT",
      "UNABLE_TO_VERIFY_LEAF_SIGNATURE",
      "UNABLE_TO_GET_ISSUER_CERT_LOCALLY",
    ],
    "Give the broker's CA with --mqtt-ca, or the key mqtt.ca",
  ],
  [["ERR_SSL_TLSV13_ALERT_CERTIFICATE_REQUIRED"], "Give a client certificate with --mqtt-cert and --mqtt-key"],
  [["ENOTFOUND", "EAI_AGAIN"], "The broker's name cannot be resolved"],
  [["134", "135"], "Check the user and the password"],
];

function explained(error: Error): string {
  // OpenSSL's message names its source files, and a failure at several addresses has none.
  const { reason, code } = error as { reason?: string; code?: string };
  const advice = ADVICE.find(([codes]) => hasCode(error, ...codes))?.[1];
  return (reason || error.message || code || error.name) + (advice ? `. ${advice}` : "");
}

/** Returns at once, and keeps trying to reach the broker. The result ends it. */
export function bridgeToMqtt(view: ServedView, broker: Broker): () => Promise<void> {
  const { log, port } = view.context;
  const writes = view.role === "monitor" ? undefined : new Writes(view, broker.writes);
  const id = `${view.role}-${port.mac.replaceAll(":", "")}`;
  const prefix = broker.prefix || `profinet/${id}`;
  const process = randomBytes(4).toString("hex");
  const details = { broker: `${broker.host}:${broker.port}` };
  let [lastProblem, shortStays, stopping] = ["", 0, false];
  let retry: NodeJS.Timeout | undefined;
  let current: { client: MqttClient; session?: Session };

  function report(problem: string): void {
    if (problem !== lastProblem && !stopping) log.warn(details, `MQTT: ${(lastProblem = problem)}`);
  }

  /** Each attempt has a client of its own, so that nothing from an earlier connection is sent again. */
  function connect(): void {
    const stream = new BrokerStream(broker);
    const client = new MqttClient(() => stream, {
      clientId: `profinet-${id}${shortStays === MAX_SHORT_STAYS ? `-${process}` : ""}`,
      username: broker.user,
      password: broker.password,
      // Only version 5 says that a message which is passed on live was published as retained.
      protocolVersion: 5,
      properties: { maximumPacketSize: MAX_PACKET_BYTES },
      keepalive: KEEP_ALIVE_SECONDS,
      connectTimeout: CONNECT_MS,
      reconnectPeriod: 0,
      resubscribe: false,
      queueQoSZero: false,
      will: { topic: `${prefix}/${STATUS}`, payload: Buffer.from("offline"), qos: 1, retain: true },
    });
    const attempt: typeof current = (current = { client });
    let [acceptedAt, failed] = [0, false];
    const fail = (problem: string): void => {
      if (!failed) report(problem);
      failed = true;
    };
    stream.on("error", (error) => fail(explained(error)));
    client.on("error", (error) => fail(explained(error)));
    client.on("disconnect", ({ reasonCode = 0 }) => {
      fail(`the broker ends the connection: ${(ReasonCodes as Record<number, string>)[reasonCode] || reasonCode}`);
      stream.destroy();
    });
    client.once("connect", ({ properties }) => {
      [acceptedAt, lastProblem] = [performance.now(), ""];
      log.info({ ...details, prefix }, "connected to the MQTT broker");
      const messages = (): Map<string, string> => messagesOf(view.state());
      const publisher = new Publisher(
        client,
        prefix,
        process,
        properties?.maximumPacketSize ?? Infinity,
        messages,
        log,
      );
      attempt.session = new Session(client, publisher, writes, log);
    });
    client.once("close", () => {
      client.end(true);
      if (stopping) return;
      retry = setTimeout(connect, RETRY_MS);
      if (!attempt.session) {
        shortStays = 0;
        return fail("the broker closed the connection without an answer. Does that port need mqtts://?");
      }
      writes?.makeAllSafe();
      log.warn(details, `lost the MQTT broker${writes?.any ? "; the values that it may set are safe again" : ""}`);
      if (shortStays === MAX_SHORT_STAYS) return;
      shortStays = performance.now() - acceptedAt < SHORT_STAY_MS ? shortStays + 1 : 0;
      if (shortStays === MAX_SHORT_STAYS)
        log.warn(details, `another process may have the MQTT client ID profinet-${id}, so this one adds a suffix`);
    });
  }

  connect();
  return async () => {
    stopping = true;
    clearTimeout(retry);
    await current.session?.sayGoodbye();
    current.client.stream.destroy();
  };
}
