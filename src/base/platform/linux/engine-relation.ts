// One relation of the native engine: its images, statistics and events.
import { TICK_MS } from "../../wire/cyclic.js";
import {
  type ConsumerSettings,
  type CyclicRelation,
  type CyclicStatistics,
  HISTOGRAM_BINS,
  type NearMiss,
  RECENT_MS,
  type RelationListener,
  statisticsFrom,
} from "../engine.js";
import type { NativeEngine } from "./addon.js";
import type { StolenTime } from "./stolen-time.js";

const [IMAGE_CHANGED, TIMED_OUT, PEER_WAS_LATE, WE_WERE_LATE] = [1, 2, 4, 8];
/** In the order of Statistic in native/relation.h, with times in ns. The histogram's bins follow. */
const STATISTICS = [
  ...["sent", "late", "received", "missed", "rejected", "intervalSum", "longestGap", "longestOwnGap"],
  ...["lastSend", "peerNearMiss", "ownNearMiss", "ownNearMissTime", "ownNearMissDelay", "refusing"],
] as const;
/** In the order of Delay in native/delay.h. */
const DELAYS = ["unknown", "run-queue", "page-fault", "send-queue"] as const;

type Readings = Record<(typeof STATISTICS)[number] | "now", number> & { bins: Float64Array };

export class NativeRelation implements CyclicRelation {
  readonly #image: Buffer;
  readonly #lastImage: Buffer;
  #final: Readings | undefined;
  #timedOut = false;

  constructor(
    private readonly engine: { native: NativeEngine; stolen: StolenTime },
    private readonly id: number,
    private readonly consumer: ConsumerSettings,
    private readonly listener: RelationListener,
    private readonly closed: () => void,
  ) {
    this.#image = Buffer.alloc(consumer.length + 1);
    this.#lastImage = Buffer.alloc(consumer.length + 1);
  }

  write(image: Buffer): void {
    if (!this.#final) this.engine.native.write(this.id, image);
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

  recentOwnGap(): NearMiss {
    const readings = this.#read();
    const { now, lastSend, ownNearMiss, ownNearMissTime, refusing } = readings;
    // After a timeout we are silent on purpose, unless the interface had stopped taking frames before.
    const ongoing = this.#timedOut && !refusing ? 0 : now - lastSend;
    if (now - ownNearMissTime < RECENT_MS * 1e6 && ownNearMiss >= ongoing) return this.#ownNearMiss(readings);
    return { side: "local", gapMs: ongoing / 1e6, ...(refusing ? { cause: "send-queue" } : {}) };
  }

  close(): void {
    if (this.#final) return;
    this.#final = this.#read();
    this.closed();
  }

  /** A listener may close the relation at any of these steps. */
  dispatch(events: number): void {
    this.#timedOut ||= (events & TIMED_OUT) !== 0;
    if (events & IMAGE_CHANGED && !this.#final) this.#deliverImage();
    if (events & WE_WERE_LATE && !this.#final) this.listener.nearMiss(this.#ownNearMiss(this.#read()));
    if (events & PEER_WAS_LATE && !this.#final)
      this.listener.nearMiss({ side: "peer", gapMs: this.#read().peerNearMiss / 1e6 });
    if (events & TIMED_OUT && !this.#final) this.listener.timedOut();
  }

  /** When its threads change places, the engine may announce an image a second time. */
  #deliverImage(): void {
    this.engine.native.read(this.id, this.#image);
    if (this.#image.equals(this.#lastImage)) return;
    this.#image.copy(this.#lastImage);
    this.listener.changed(this.#image);
  }

  #ownNearMiss({ ownNearMiss, ownNearMissDelay }: Readings): NearMiss {
    const [gapMs, delay] = [ownNearMiss / 1e6, DELAYS[ownNearMissDelay]!];
    const stolen = delay === "unknown" && this.engine.stolen.explains(gapMs - this.consumer.periodTicks * TICK_MS);
    return { side: "local", gapMs, cause: stolen ? "stolen-time" : delay };
  }

  #read(): Readings {
    if (this.#final) return this.#final;
    const values = new Float64Array(STATISTICS.length + HISTOGRAM_BINS);
    const now = this.engine.native.statistics(this.id, values);
    const named = Object.fromEntries(STATISTICS.map((name, index) => [name, values[index]]));
    return { ...named, now, bins: values.subarray(STATISTICS.length) } as Readings;
  }
}
