// The JavaScript end of the native cyclic engine.
import { macToNumber } from "../../support/address.js";
import { EtherType, encodeEthernet } from "../../wire/ethernet.js";
import { encode, u16 } from "../../wire/schema.js";
import {
  type ConsumerSettings,
  type CyclicEngine,
  type CyclicRelation,
  type CyclicStatistics,
  type EngineOptions,
  MAX_RELATIONS,
  type ProviderSettings,
  type RelationListener,
} from "../engine.js";
import { addon, type NativeEngine, systemCall } from "./addon.js";
import { cyclicFilter } from "./filters.js";
import type { LinuxLink } from "./link.js";

/** Above ordinary tasks, and just below the interrupt threads (50) that deliver our frames under PREEMPT_RT. */
const PRIORITY = 49;
const [IMAGE_CHANGED, TIMED_OUT] = [1, 2];
/** In the order of Statistic in native/relation.h. */
const STATISTICS = ["sent", "late", "received", "missed", "rejected", "intervalSumNs", "longestGapNs"] as const;

interface OpenRelation {
  frameId: number;
  image: Buffer;
  listener: RelationListener;
  close(): void;
}

export class LinuxEngine implements CyclicEngine {
  readonly realTime: boolean;
  readonly #native: NativeEngine;
  readonly #relations = new Map<number, OpenRelation>();
  readonly #events = new Uint32Array(MAX_RELATIONS);

  constructor(
    private readonly link: LinuxLink,
    options: EngineOptions,
  ) {
    this.#native = systemCall("start the cyclic engine", "CAP_NET_RAW", () => {
      return new (addon().Engine)({ ...options, priority: PRIORITY }, () => this.#dispatch());
    });
    this.realTime = this.#native.realTime();
    this.#updateFilter();
    this.#native.bind(link.index);
  }

  open(
    provider: ProviderSettings,
    consumer: ConsumerSettings,
    image: Buffer,
    listener: RelationListener,
  ): CyclicRelation {
    const payload = encode(u16, provider.frameId);
    const header = encodeEthernet({ ...provider, source: this.link.mac, etherType: EtherType.profinet, payload });
    const firstSource = macToNumber(consumer.source);
    const id = systemCall("start cyclic data", "CAP_NET_RAW", () =>
      this.#native.add(
        { ...provider, header, statusOffsets: Uint16Array.from(provider.statusOffsets) },
        { ...consumer, firstSource, lastSource: firstSource + consumer.portMacs },
        image,
      ),
    );
    let final: CyclicStatistics | undefined;
    const close = (): void => {
      if (final) return;
      final = this.#statistics(id);
      this.#relations.delete(id);
      this.#native.remove(id);
      this.#updateFilter();
    };
    this.#relations.set(id, { frameId: consumer.frameId, image: Buffer.alloc(consumer.length + 1), listener, close });
    this.#updateFilter();
    return {
      write: (next) => void (final ?? this.#native.write(id, next)),
      statistics: () => final ?? this.#statistics(id),
      close,
    };
  }

  showLife(): void {
    this.#native.showLife();
  }

  close(): void {
    for (const relation of this.#relations.values()) relation.close();
    this.#native.close();
  }

  #updateFilter(): void {
    const frameIds = Array.from(this.#relations.values(), ({ frameId }) => frameId);
    this.#native.setFilter(cyclicFilter(this.link.mac, frameIds));
  }

  #statistics(id: number): CyclicStatistics {
    const values = new Float64Array(STATISTICS.length);
    this.#native.statistics(id, values);
    const { intervalSumNs, longestGapNs, ...counts } = Object.fromEntries(
      STATISTICS.map((name, index) => [name, values[index]]),
    ) as Record<(typeof STATISTICS)[number], number>;
    const meanIntervalUs = intervalSumNs / 1000 / Math.max(counts.received - 1, 1);
    return { ...counts, meanIntervalUs, longestGapUs: longestGapNs / 1000 };
  }

  #dispatch(): void {
    const count = this.#native.takeEvents(this.#events);
    for (let index = 0; index < count; index++) {
      const entry = this.#events[index]!;
      const id = entry >> 8;
      const relation = this.#relations.get(id);
      if (relation && entry & IMAGE_CHANGED) {
        this.#native.read(id, relation.image);
        relation.listener.changed(relation.image);
      }
      if (entry & TIMED_OUT) this.#relations.get(id)?.listener.timedOut();
    }
  }
}
