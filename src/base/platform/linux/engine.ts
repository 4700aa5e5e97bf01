// The JavaScript end of the native cyclic engine.
import { macToNumber } from "../../support/address.js";
import { invalidArgument } from "../../support/errors.js";
import { encodeEthernet, EtherType } from "../../wire/ethernet.js";
import { encode, u16 } from "../../wire/schema.js";
import {
  type ConsumerSettings,
  type CyclicEngine,
  type CyclicRelation,
  type CyclicStatistics,
  type EngineOptions,
  HISTOGRAM_BINS,
  histogramEdgesUs,
  MAX_RELATIONS,
  type ProviderSettings,
  RECENT_MS,
  type RelationListener,
  statisticsFrom,
  type Timing,
  warningGapMs,
} from "../engine.js";
import { addon, errnoOf, type NativeEngine, systemCall } from "./addon.js";
import { cyclicFilter } from "./filters.js";
import { IdleControl } from "./idle.js";
import type { LinuxLink } from "./link.js";

/** See EngineSettings in native/engine.h. A station's options may override `keepAwake`. */
const MODES = {
  economy: { leadUs: 0, spinShare: 0, backup: false, keepAwake: false },
  balanced: { leadUs: 95, spinShare: 0.1, backup: false, keepAwake: false },
  strict: { leadUs: 200, spinShare: 0.2, backup: true, keepAwake: true },
};

const [IMAGE_CHANGED, TIMED_OUT, PEER_WAS_LATE, WE_WERE_LATE] = [1, 2, 4, 8];
/** In the order of Statistic in native/relation.h, with times in ns. The histogram's bins follow. */
const STATISTICS = [
  ...["sent", "late", "received", "missed", "rejected", "intervalSum", "longestGap", "longestOwnGap"],
  ...["lastSend", "peerNearMiss", "ownNearMiss", "ownNearMissTime"],
] as const;

type Readings = Record<(typeof STATISTICS)[number] | "now", number> & { bins: Float64Array };

class Relation implements CyclicRelation {
  readonly #image: Buffer;
  #final: Readings | undefined;
  #timedOut = false;

  constructor(
    private readonly thread: EngineThread,
    private readonly id: number,
    readonly interfaceIndex: number,
    readonly consumer: ConsumerSettings,
    private readonly listener: RelationListener,
    private readonly closed: () => void,
  ) {
    this.#image = Buffer.alloc(consumer.length + 1);
  }

  write(image: Buffer): void {
    if (!this.#final) this.thread.native.write(this.id, image);
  }

  statistics(): CyclicStatistics {
    const { sent, late, received, missed, rejected, intervalSum, longestGap, longestOwnGap, bins } = this.#read();
    const times = {
      meanIntervalUs: intervalSum / 1000 / Math.max(received - 1, 1),
      longestGapUs: longestGap / 1000,
      longestOwnGapUs: longestOwnGap / 1000,
    };
    return statisticsFrom({ sent, late, received, missed, rejected, ...times, bins }, this.consumer);
  }

  recentOwnGapMs(): number {
    const { now, lastSend, ownNearMiss, ownNearMissTime } = this.#read();
    return (
      Math.max(this.#timedOut ? 0 : now - lastSend, now - ownNearMissTime < RECENT_MS * 1e6 ? ownNearMiss : 0) / 1e6
    );
  }

  close(): void {
    if (this.#final) return;
    this.#final = this.#read();
    this.thread.remove(this.id);
    this.closed();
  }

  /** A listener may close the relation at any of these steps. */
  dispatch(events: number): void {
    this.#timedOut ||= (events & TIMED_OUT) !== 0;
    if (events & IMAGE_CHANGED) {
      this.thread.native.read(this.id, this.#image);
      this.listener.changed(this.#image);
    }
    if (events & WE_WERE_LATE && !this.#final)
      this.listener.nearMiss({ side: "local", gapMs: this.#read().ownNearMiss / 1e6 });
    if (events & PEER_WAS_LATE && !this.#final)
      this.listener.nearMiss({ side: "peer", gapMs: this.#read().peerNearMiss / 1e6 });
    if (events & TIMED_OUT && !this.#final) this.listener.timedOut();
  }

  #read(): Readings {
    if (this.#final) return this.#final;
    const values = new Float64Array(STATISTICS.length + HISTOGRAM_BINS);
    const now = this.thread.native.statistics(this.id, values);
    const named = Object.fromEntries(STATISTICS.map((name, index) => [name, values[index]]));
    return { ...named, now, bins: values.subarray(STATISTICS.length) } as Readings;
  }
}

/** Stations with the same timing share one thread: a hundred that each woke and spun would need many cores. */
class EngineThread {
  static readonly #running = new Map<string, EngineThread>();
  readonly native: NativeEngine;
  readonly idle: IdleControl | undefined;
  readonly #relations = new Map<number, Relation>();
  readonly #events = new Uint32Array(MAX_RELATIONS);
  #users = 0;

  static acquire(timing: Timing): EngineThread {
    const { mode, priority, core = -1, lockMemory, keepAwake = MODES[mode].keepAwake } = timing;
    const key = [mode, priority, core, lockMemory, keepAwake].join();
    const thread =
      this.#running.get(key) ?? new EngineThread(key, { ...MODES[mode], priority, core, lockMemory, keepAwake });
    this.#running.set(key, thread);
    thread.#users++;
    return thread;
  }

  private constructor(
    private readonly key: string,
    settings: typeof MODES.strict & { priority: number; core: number; lockMemory: boolean },
  ) {
    this.native = systemCall("start the cyclic engine", settings.lockMemory ? "CAP_IPC_LOCK" : "CAP_NET_RAW", () => {
      try {
        return new (addon().Engine)(settings, () => this.#dispatch());
      } catch (error) {
        throw errnoOf(error) === "EINVAL" && settings.core >= 0
          ? invalidArgument(`there is no core ${settings.core} that this process may use`)
          : error;
      }
    });
    this.idle = settings.keepAwake ? new IdleControl() : undefined;
  }

  release(): void {
    if (--this.#users > 0) return;
    EngineThread.#running.delete(this.key);
    this.native.close();
    this.idle?.close();
  }

  add(id: number, relation: Relation): void {
    this.#relations.set(id, relation);
    this.#relationsChanged();
  }

  remove(id: number): void {
    this.#relations.delete(id);
    this.native.remove(id);
    this.#relationsChanged();
  }

  #relationsChanged(): void {
    const relations = [...this.#relations.values()];
    if (this.idle) this.idle.awake = relations.length > 0;
    this.native.setFilter(
      cyclicFilter(
        relations.map((one) => one.interfaceIndex),
        relations.map((one) => one.consumer.frameId),
      ),
    );
  }

  #dispatch(): void {
    const count = this.native.takeEvents(this.#events);
    for (let index = 0; index < count; index++)
      this.#relations.get(this.#events[index]! >> 8)?.dispatch(this.#events[index]! & 255);
  }
}

export class LinuxEngine implements CyclicEngine {
  readonly realTime: boolean;
  readonly warning: string | undefined;
  readonly #thread: EngineThread;
  readonly #relations = new Set<Relation>();
  #closed = false;

  constructor(
    private readonly link: LinuxLink,
    private readonly options: EngineOptions,
  ) {
    this.#thread = EngineThread.acquire(options.timing);
    this.realTime = this.#thread.native.realTime();
    this.warning = this.#thread.idle?.problem;
    this.showLife();
  }

  open(
    provider: ProviderSettings,
    consumer: ConsumerSettings,
    image: Buffer,
    listener: RelationListener,
  ): CyclicRelation {
    const { mac, index } = this.link;
    const header = encodeEthernet({
      ...provider,
      source: mac,
      etherType: EtherType.profinet,
      payload: encode(u16, provider.frameId),
    });
    const firstSource = macToNumber(consumer.source);
    const measuring = {
      warningGapMs: warningGapMs(consumer),
      histogramEdgesUs: Float64Array.from(histogramEdgesUs(consumer)),
    };
    const id = systemCall("start cyclic data", "CAP_NET_RAW", () =>
      this.#thread.native.add(
        index,
        {
          ...provider,
          header,
          statusOffsets: Uint16Array.from(provider.statusOffsets),
          applicationTimeoutMs: this.options.applicationTimeoutMs,
        },
        { ...consumer, firstSource, lastSource: firstSource + consumer.portMacs, ...measuring },
        image,
      ),
    );
    const relation: Relation = new Relation(this.#thread, id, index, consumer, listener, () =>
      this.#relations.delete(relation),
    );
    this.#relations.add(relation);
    this.#thread.add(id, relation);
    return relation;
  }

  showLife(): void {
    this.#thread.native.showLife();
  }

  close(): void {
    for (const relation of this.#relations) relation.close();
    if (!this.#closed) this.#thread.release();
    this.#closed = true;
  }
}
