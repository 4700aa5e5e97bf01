// One connection to the broker, from its acceptance to its end.
import type { IPublishPacket, MqttClient } from "mqtt";
import { invalidArgument, messageOf, ProfinetError } from "../../base/support/errors.js";
import { Lifetime } from "../../base/support/lifetime.js";
import type { Logger } from "../../base/support/logger.js";
import { quoted } from "../../base/support/text.js";
import { Leftovers, ROLL_CALL } from "./leftovers.js";
import type { Publisher } from "./publisher.js";
import type { Writes } from "./writes.js";

export const STATUS = "status";
const PUBLISH_MS = 100;
const GOODBYE_MS = 1000;
/** A broker that restarts keeps what is retained but loses the will, so `online` has to run out by itself. */
const [ONLINE_EXPIRY_SECONDS, ONLINE_REFRESH_MS] = [30, 10_000];

export class Session {
  readonly #lifetime = new Lifetime();
  readonly #leftovers: Leftovers;
  #announcement: "done" | "running" | "run-again" = "done";

  constructor(
    private readonly client: MqttClient,
    private readonly publisher: Publisher,
    private readonly writes: Writes | undefined,
    private readonly log: Logger,
  ) {
    this.#leftovers = new Leftovers(client, publisher, log);
    const timer = setInterval(() => this.#guarded(() => publisher.publishChanges()), PUBLISH_MS);
    this.#lifetime.defer(() => clearInterval(timer));
    const refresh = setInterval(() => this.#guarded(() => this.#sayOnline()), ONLINE_REFRESH_MS);
    this.#lifetime.defer(() => clearInterval(refresh));
    client.once("close", () => this.#lifetime.end());
    client.on("message", (topic, payload, packet) => this.#guarded(() => this.#heard(topic, payload, packet)));
    if (writes?.any) this.#subscribe(["+/+/+/set"], 1, "cannot take writes from MQTT");
    this.#subscribe([STATUS, ROLL_CALL], 0, "cannot watch for other processes under the MQTT prefix");
    void this.#announce();
  }

  /** The station has closed by now, so what stays retained says that it is disconnected. */
  async sayGoodbye(): Promise<void> {
    this.#lifetime.end();
    if (!this.publisher.connected) return;
    this.#guarded(() => this.publisher.publishChanges());
    const goodbye = this.publisher.send(STATUS, "offline", { qos: 1 }).catch(() => {});
    await Promise.race([goodbye, new Promise((resolve) => setTimeout(resolve, GOODBYE_MS).unref())]);
  }

  #guarded(job: () => void): void {
    try {
      job();
    } catch (error) {
      this.log.error({ err: error }, "failed to serve MQTT");
    }
  }

  #subscribe(filters: string[], qos: 0 | 1, failure: string): void {
    this.client.subscribe(
      filters.map((filter) => `${this.publisher.prefix}/${filter}`),
      { qos, rap: true, rh: 2 },
      (error) => error && this.publisher.connected && this.log.warn({}, `${failure}: ${error.message}`),
    );
  }

  /** `online` vouches for all that is retained, so it comes last. */
  async #announce(): Promise<void> {
    if (this.#announcement !== "done") return void (this.#announcement = "run-again");
    const { publisher } = this;
    const { signal } = this.#lifetime;
    this.#announcement = "running";
    try {
      publisher.forget();
      publisher.publishChanges();
      await this.#leftovers.clear(signal);
    } catch (error) {
      if (!signal.aborted && publisher.connected)
        this.log.warn({}, `cannot clear the MQTT topics of earlier runs, which may look live: ${messageOf(error)}`);
    }
    await publisher.settled().catch((error: unknown) => this.log.error({ err: error }, "failed to serve MQTT"));
    if (signal.aborted) return;
    const again = this.#announcement !== "running";
    this.#announcement = "done";
    if (again) return this.#announce();
    this.#sayOnline();
  }

  #sayOnline(): void {
    if (this.#announcement === "done")
      this.publisher.post(STATUS, "online", { qos: 1, expirySeconds: ONLINE_EXPIRY_SECONDS });
  }

  #heard(fullTopic: string, payload: Buffer, { retain, properties }: IPublishPacket): void {
    const { prefix } = this.publisher;
    if (this.#lifetime.ended || !fullTopic.startsWith(`${prefix}/`)) return;
    const topic = fullTopic.slice(prefix.length + 1);
    if (topic.endsWith("/set")) return this.#write(topic, payload, retain);
    // It is the will of another process with this prefix, or a late one of our own last connection.
    if (topic === STATUS) return void (payload.toString() === "offline" && this.#announce());
    this.#leftovers.heard(topic, payload.toString(), retain, properties?.userProperties?.process?.toString());
  }

  #write(topic: string, payload: Buffer, retained: boolean): void {
    try {
      if (retained) throw invalidArgument("it is retained, and might be old");
      this.writes?.apply(topic, payload);
    } catch (error) {
      if (!(error instanceof ProfinetError)) throw error;
      this.log.warn({}, `ignored a message to ${quoted(`${this.publisher.prefix}/${topic}`)}: ${error.message}`);
    }
  }
}
