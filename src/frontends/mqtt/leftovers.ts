// Clears what earlier processes have left retained under our prefix, and spares what a running one publishes there.
import type { MqttClient } from "mqtt";
import { setTimeout as sleep } from "node:timers/promises";
import { toJson } from "../../base/support/json.js";
import type { Logger } from "../../base/support/logger.js";
import type { Publisher } from "./publisher.js";
import { DATA_FILTERS, hasOurForm } from "./topics.js";

export const ROLL_CALL = "roll-call";
const [QUESTION, ANSWER] = [toJson({ running: "who" }), toJson({ running: "me" })];
const ANSWER_MS = 1000;
/** MQTT marks no end of the retained messages, so a pause in them has to do. */
const [PAUSE_MS, MAX_SURVEY_MS] = [200, 10_000];
const MAX_TOPICS = 100_000;
const UNKNOWN_PROCESS = "";

export class Leftovers {
  /** Topics that we do not publish, each with the process that did. */
  readonly #found = new Map<string, string>();
  readonly #running = new Set<string>();
  readonly #cleared = new Set<string>();
  #retainedSeen = 0;

  constructor(
    private readonly client: MqttClient,
    private readonly publisher: Publisher,
    private readonly log: Logger,
  ) {}

  heard(topic: string, payload: string, retained: boolean, process = UNKNOWN_PROCESS): void {
    if (retained) this.#retainedSeen++;
    if (topic === ROLL_CALL) return this.#heardRollCall(payload, process);
    if (retained && !this.publisher.has(topic) && this.#found.size < MAX_TOPICS && hasOurForm(topic, payload))
      this.#found.set(topic, process);
  }

  async clear(ended: AbortSignal): Promise<void> {
    this.#cleared.clear();
    // A broker's queue may be too short for all of its retained messages, so look again after each success.
    while ((await this.#clearOnce(ended)) > 0);
  }

  async #clearOnce(ended: AbortSignal): Promise<number> {
    const { publisher } = this;
    this.#running.clear();
    await this.#survey(ended);
    if ([...this.#found.values()].some((process) => process !== UNKNOWN_PROCESS && process !== publisher.process)) {
      publisher.post(ROLL_CALL, QUESTION, { retain: false });
      await sleep(ANSWER_MS, undefined, { signal: ended });
    }
    const left = [...this.#found].flatMap(([topic, process]) =>
      this.#running.has(process) || publisher.has(topic) ? [] : topic,
    );
    this.#found.clear();
    if (this.#running.size > 0)
      this.log.warn(
        { prefix: publisher.prefix },
        "another process publishes under this MQTT prefix. Give each its own",
      );
    if (left.some((topic) => this.#cleared.has(topic))) throw new Error("the broker has kept them");
    for (const topic of left) {
      this.#cleared.add(topic);
      await publisher.send(topic, "");
    }
    if (left.length > 0) this.log.info({ topics: left.length }, "cleared the MQTT topics that an earlier run had left");
    return left.length;
  }

  async #survey(ended: AbortSignal): Promise<void> {
    const filters = DATA_FILTERS.map((filter) => `${this.publisher.prefix}/${filter}`);
    await this.client.subscribeAsync(filters, { qos: 0 });
    for (let [waited, seen] = [0, -1]; seen !== this.#retainedSeen && waited < MAX_SURVEY_MS; waited += PAUSE_MS) {
      seen = this.#retainedSeen;
      await sleep(PAUSE_MS, undefined, { signal: ended });
    }
    await this.client.unsubscribeAsync(filters);
  }

  #heardRollCall(payload: string, process: string): void {
    if (process === this.publisher.process || process === UNKNOWN_PROCESS) return;
    if (this.#running.size < MAX_TOPICS) this.#running.add(process);
    if (payload !== QUESTION) return;
    this.publisher.post(ROLL_CALL, ANSWER, { retain: false });
    // If this answer comes too late, our topics are gone.
    this.publisher.forget();
  }
}
