// Keeps the broker's retained messages equal to the station's state, during one connection.
import type { MqttClient } from "mqtt";
import { hasCode, messageOf } from "../../base/support/errors.js";
import type { Logger } from "../../base/support/logger.js";
import { TOO_LARGE } from "./broker-stream.js";
import { standInFor } from "./topics.js";

const MAX_BACKLOG_BYTES = 2 ** 20;
/** The most that a packet has beside its topic and payload, with our user property. */
const OVERHEAD_BYTES = 32;

export class Publisher {
  #published = new Map<string, string>();
  readonly #reported = new Set<string>();
  /** Not every broker announces its limit. These are the sizes that it has taken, and refused. */
  #payloadBytes = { taken: 0, refused: Infinity };
  #trial: Promise<void> | undefined;

  /** `process` goes with each message, so that a later process can tell whose it is. */
  constructor(
    private readonly client: MqttClient,
    readonly prefix: string,
    readonly process: string,
    private readonly maxPacketBytes: number,
    private readonly messages: () => Map<string, string>,
    private readonly log: Logger,
  ) {}

  /** The library fails its open calls before it counts itself as disconnected. */
  get connected(): boolean {
    return this.client.connected && !this.client.stream.destroyed;
  }

  has(topic: string): boolean {
    return this.#published.has(topic);
  }

  send(
    topic: string,
    payload: string,
    { qos = 0, retain = true, expirySeconds }: { qos?: 0 | 1; retain?: boolean; expirySeconds?: number } = {},
  ): Promise<unknown> {
    const expiry = expirySeconds === undefined ? {} : { messageExpiryInterval: expirySeconds };
    const properties = { userProperties: { process: this.process }, ...expiry };
    return this.client.publishAsync(`${this.prefix}/${topic}`, payload, { qos, retain, properties });
  }

  /** A failure is logged, once for each topic. */
  post(...[topic, ...rest]: Parameters<Publisher["send"]>): void {
    this.send(topic, ...rest).catch((error: unknown) => this.#report(topic, messageOf(error)));
  }

  publishChanges(): void {
    // Changes wait while the broker is slow, and only the newest of them go out afterwards.
    if (!this.connected || this.client.stream.writableLength > MAX_BACKLOG_BYTES) return;
    const messages = this.messages();
    let [largest, largestBytes] = ["", this.#payloadBytes.taken];
    for (const [topic, payload] of messages) {
      const bytes = Buffer.byteLength(payload);
      if (!this.#fits(topic, bytes)) {
        this.#report(topic, `its ${bytes} bytes are above the broker's limit. Raise its packet or message size`);
        messages.set(topic, this.#fits(topic, standInFor(topic).length) ? standInFor(topic) : "");
      } else if (bytes > largestBytes && !this.#trial) [largest, largestBytes] = [topic, bytes];
    }
    for (const topic of new Set([...messages.keys(), ...this.#published.keys()])) {
      const payload = messages.get(topic);
      if (topic === largest) this.#trial = this.#try(topic, payload!);
      else if (payload !== this.#published.get(topic)) this.post(topic, payload ?? "");
    }
    this.#published = messages;
  }

  /** Makes the next round send everything. */
  forget(): void {
    for (const topic of this.#published.keys()) this.#published.set(topic, "unknown");
  }

  /** Resolves once all that was published is known to fit. */
  async settled(): Promise<void> {
    while (this.#trial) await this.#trial;
  }

  #fits(topic: string, payloadBytes: number): boolean {
    const packetBytes = OVERHEAD_BYTES + this.prefix.length + topic.length + payloadBytes;
    return packetBytes <= this.maxPacketBytes && payloadBytes < this.#payloadBytes.refused;
  }

  /** A broker drops what is too large without a word, unless it is asked for an acknowledgement. */
  async #try(topic: string, payload: string): Promise<void> {
    let outcome: "taken" | "refused" = "taken";
    await this.send(topic, payload, { qos: 1 }).catch((error: unknown) => {
      if (hasCode(error, String(TOO_LARGE.passedOn))) outcome = "refused";
      else this.#report(topic, messageOf(error));
    });
    this.#payloadBytes[outcome] = Buffer.byteLength(payload);
    this.#trial = undefined;
    if (outcome !== "taken") this.publishChanges();
  }

  #report(topic: string, problem: string): void {
    if (this.#reported.has(topic) || !this.connected) return;
    this.#reported.add(topic);
    this.log.warn({}, `cannot publish ${this.prefix}/${topic}: ${problem}`);
  }
}
