// A station's values and health on an MQTT broker.
import type { MqttClient } from "mqtt";
import { invalidArgument, messageOf, ProfinetError } from "../support/errors.js";
import { toJson } from "../support/json.js";
import { parseInteger } from "../support/quantities.js";
import { quoted } from "../support/text.js";
import type { StationState } from "../view/state.js";
import type { View } from "../view/view.js";
import type { MqttSettings } from "./options.js";
import { Writes } from "./writes.js";

const PUBLISH_MS = 100;
/** A silent broker counts as lost after one and a half times this. */
const KEEP_ALIVE_SECONDS = 2;
const [MAX_PACKET_BYTES, MAX_BACKLOG_BYTES] = [2 ** 16, 2 ** 20];
const GOODBYE_MS = 1000;
/** A device's own name can change or be empty, so it is no part of a topic. */
const OWN_DEVICE = "device";

function messagesOf({ role, devices }: StationState): Map<string, string> {
  const messages = new Map<string, string>();
  for (const { name, ip, connected, lastAbort, diagnoses, submodules = [] } of devices) {
    const device = role === "device" ? OWN_DEVICE : name;
    messages.set(`${device}/connection`, toJson({ name, ip, connected, lastAbort }));
    messages.set(`${device}/diagnosis`, toJson(diagnoses));
    for (const submodule of submodules) {
      for (const direction of ["input", "output"] as const) {
        const { valid, reason, items } = submodule[direction] ?? {};
        if (!items) continue;
        const values = Object.fromEntries(items.map((item) => [item.name, item.value]));
        messages.set(
          `${device}/${submodule.slot}/${submodule.subslot}/${direction}`,
          toJson({ valid, reason, values }),
        );
      }
    }
  }
  return messages;
}

/** Resolves at once, and keeps trying to reach the broker. Returns the function that ends it. */
export async function bridgeToMqtt(view: View, { url, writes: permits }: MqttSettings): Promise<() => Promise<void>> {
  const { log, port } = view.context;
  const writes = new Writes(view, permits);
  const id = `${view.role}-${port.mac.replaceAll(":", "")}`;
  const prefix = url.pathname.replace(/^\/|\/$/g, "") || `profinet/${id}`;
  const offline = { topic: `${prefix}/status`, payload: Buffer.from("offline"), qos: 1, retain: true } as const;
  const { connect } = await import("mqtt");
  const client: MqttClient = connect(`${url.protocol}//${url.host}`, {
    clientId: `profinet-${id}`,
    username: decodeURIComponent(url.username) || undefined,
    password: decodeURIComponent(url.password) || undefined,
    // Only version 5 says that a message which is passed on live was published as retained.
    protocolVersion: 5,
    properties: { maximumPacketSize: MAX_PACKET_BYTES },
    keepalive: KEEP_ALIVE_SECONDS,
    connectTimeout: 5000,
    reconnectOnConnackError: true,
    resubscribe: false,
    queueQoSZero: false,
    will: offline,
  });
  let published = new Map<string, string>();
  let [online, lastProblem] = [false, ""];

  const publishChanges = (): void => {
    // Changes wait while the broker is slow, and only the newest of them go out afterwards.
    if (!client.connected || client.stream.writableLength > MAX_BACKLOG_BYTES) return;
    const messages = messagesOf(view.state());
    for (const topic of new Set([...messages.keys(), ...published.keys()])) {
      if (messages.get(topic) !== published.get(topic))
        client.publish(`${prefix}/${topic}`, messages.get(topic) ?? "", { retain: true });
    }
    published = messages;
  };
  client.on("connect", () => {
    [online, lastProblem] = [true, ""];
    log.info({ broker: url.host, prefix }, "connected to the MQTT broker");
    published = new Map([...published.keys()].map((topic) => [topic, ""]));
    publishChanges();
    if (permits.length > 0)
      client.subscribe(
        `${prefix}/+/+/+/set`,
        { qos: 1, rap: true, rh: 2 },
        (error) => error && log.warn({}, `cannot take writes from MQTT: ${error.message}`),
      );
    client.publish(offline.topic, "online", { retain: true });
  });
  client.on("close", () => {
    if (!online) return;
    online = false;
    writes.makeAllSafe();
    log.warn(
      { broker: url.host },
      `lost the MQTT broker${permits.length > 0 ? "; the values that it may set are safe again" : ""}`,
    );
  });
  client.on("error", ({ message, name }) => {
    if ((message || name) !== lastProblem) log.warn({ broker: url.host }, `MQTT: ${(lastProblem = message || name)}`);
  });
  client.on("message", (topic, payload, { retain }) => {
    try {
      if (retain) throw invalidArgument("it is retained, and might be old");
      const [device, slot = "", subslot = ""] = topic.slice(prefix.length + 1).split("/");
      const place = { slot: parseInteger(slot, 0, 0xffff), subslot: parseInteger(subslot, 0, 0xffff) };
      writes.apply(
        { ...place, device: view.role === "device" && device === OWN_DEVICE ? undefined : device },
        JSON.parse(payload.toString()),
      );
    } catch (error) {
      if (!(error instanceof ProfinetError || error instanceof SyntaxError)) throw error;
      log.warn({}, `ignored a message to ${quoted(topic)}: ${messageOf(error)}`);
    }
  });
  const timer = setInterval(publishChanges, PUBLISH_MS);

  return async () => {
    clearInterval(timer);
    online = false;
    if (client.connected) {
      const goodbye = client.publishAsync(offline.topic, offline.payload, offline).catch(() => {});
      await Promise.race([goodbye, new Promise((resolve) => setTimeout(resolve, GOODBYE_MS).unref())]);
    }
    await client.endAsync(true);
  };
}
