// The cyclic engine on a clock and a link, for virtual time and for systems without the addon.
import { macToNumber } from "../support/address.js";
import { counterAdvances, DataStatus, TICK_MS, TRAILER_BYTES } from "../wire/cyclic.js";
import { encodeFrame } from "../wire/frame.js";
import { cyclicIdOffset, DESTINATION_AT, macAt, SOURCE_AT } from "../wire/peek.js";
import { type Clock, Countdown, SYNCHRONOUS } from "./clock.js";
import {
  type ConsumerSettings,
  type CyclicEngine,
  type CyclicRelation,
  type CyclicStatistics,
  type EngineOptions,
  HISTOGRAM_BINS,
  histogramEdgesUs,
  NO_STATISTICS,
  type NearMiss,
  type ProviderSettings,
  RECENT_MS,
  type RelationListener,
  statisticsFrom,
  warningGapMs,
} from "./engine.js";
import type { Link } from "./host.js";

/** Stands in for an unsteady sender: the time until its next frame, given the cycle. Both are in ms. */
export type Pace = (cycleMs: number, destination: string) => number;

class Relation implements CyclicRelation {
  readonly #statistics = { ...NO_STATISTICS, bins: new Float64Array(HISTOGRAM_BINS) };
  readonly #edgesUs: number[];
  readonly #source: number;
  readonly #sendTimer: Countdown;
  readonly #watchdog: Countdown;
  #frame: Buffer = Buffer.alloc(0);
  #incoming: Buffer | undefined;
  #dueTick: number;
  #lastSend: number;
  #lastCounter = 0;
  #firstArrival = 0;
  #lastArrival = 0;
  #ownNearMiss = { gapMs: 0, time: -Infinity };
  #stopped = false;

  constructor(
    private readonly engine: PortableEngine,
    private readonly provider: ProviderSettings,
    private readonly consumer: ConsumerSettings,
    private readonly listener: RelationListener,
    private readonly closed: () => void,
  ) {
    const { clock } = engine;
    const { periodTicks } = provider;
    const offsetTicks = provider.offsetTicks + provider.shiftTicks;
    this.#edgesUs = histogramEdgesUs(consumer);
    this.#source = macToNumber(consumer.source);
    this.#watchdog = new Countdown(clock, "watchdog", () => this.#judge());
    this.#sendTimer = new Countdown(clock, "cyclic send", () => this.#send(), SYNCHRONOUS);
    this.#dueTick = (Math.floor((clock.now() / TICK_MS - offsetTicks) / periodTicks) + 1) * periodTicks + offsetTicks;
    this.#lastSend = (this.#dueTick - periodTicks) * TICK_MS;
    this.#sendTimer.start(this.#dueTick * TICK_MS - clock.now());
  }

  write(image: Buffer): void {
    const { destination, tag, frameId, length } = this.provider;
    const cyclic = {
      frameId,
      data: image.subarray(0, length),
      counter: 0,
      dataStatus: image[length]!,
      transferStatus: 0,
    };
    this.#frame = encodeFrame({ destination, source: this.engine.link.mac, tag, protocol: "cyclic", cyclic });
  }

  statistics(): CyclicStatistics {
    return statisticsFrom(this.#statistics, this.consumer);
  }

  recentOwnGap(): NearMiss {
    const now = this.engine.clock.now();
    const { time } = this.#ownNearMiss;
    const survived = this.#lastArrival - time > this.consumer.holdTicks * TICK_MS;
    const gapMs = Math.max(
      this.#stopped ? 0 : now - this.#lastSend,
      now - time < RECENT_MS && !survived ? this.#ownNearMiss.gapMs : 0,
    );
    return { side: "local", gapMs };
  }

  close(): void {
    this.#stop();
    this.closed();
  }

  receive(frame: Buffer, dataAt: number): void {
    const trailerAt = frame.length - TRAILER_BYTES;
    const { length, portMacs, holdTicks } = this.consumer;
    const distance = macAt(frame, SOURCE_AT) - this.#source;
    if (distance < 0 || distance > portMacs) return;
    const counter = frame.readUInt16BE(trailerAt);
    const dataStatus = frame[trailerAt + 2]!;
    const accepted =
      !this.#stopped &&
      trailerAt - dataAt === length &&
      (dataStatus & (DataStatus.valid | DataStatus.ignore)) === DataStatus.valid &&
      frame[trailerAt + 3] === 0 &&
      (!this.#incoming || counterAdvances(this.#lastCounter, counter));
    if (!accepted) return void this.#statistics.rejected++;

    this.#measure(counter, this.engine.clock.now());
    if (!this.#watchdog.running) this.#watchdog.start(holdTicks * TICK_MS);
    if (this.#incoming?.[length] === dataStatus && frame.compare(this.#incoming, 0, length, dataAt, trailerAt) === 0)
      return;
    this.#incoming = Buffer.concat([frame.subarray(dataAt, trailerAt), Buffer.of(dataStatus)]);
    this.listener.changed(this.#incoming);
  }

  #measure(counter: number, time: number): void {
    const statistics = this.#statistics;
    if (this.#incoming) {
      const gapMs = time - this.#lastArrival;
      statistics.missed += Math.max(
        Math.floor(((counter - this.#lastCounter) & 0xffff) / this.consumer.periodTicks) - 1,
        0,
      );
      statistics.longestGapUs = Math.max(statistics.longestGapUs, gapMs * 1000);
      statistics.meanIntervalUs = ((time - this.#firstArrival) * 1000) / statistics.received;
      statistics.bins[this.#edgesUs.findLastIndex((edge) => edge <= gapMs * 1000) + 1]!++;
      if (gapMs >= warningGapMs(this.consumer)) this.listener.nearMiss({ side: "peer", gapMs });
    } else this.#firstArrival = time;
    statistics.received++;
    this.#lastCounter = counter;
    this.#lastArrival = time;
  }

  #send(): void {
    const { clock, link, pace } = this.engine;
    const { destination, length, periodTicks, shiftTicks, statusOffsets, staleStatus } = this.provider;
    const now = clock.now();
    const skipped = pace ? 0 : Math.max(0, Math.floor((now / TICK_MS - this.#dueTick) / periodTicks));
    const tick = this.#dueTick + skipped * periodTicks;
    this.#dueTick = tick + periodTicks;
    this.#sendTimer.start(pace ? pace(periodTicks * TICK_MS, destination) : this.#dueTick * TICK_MS - now);

    const frame = Buffer.from(this.#frame);
    const trailerAt = frame.length - TRAILER_BYTES;
    if (!this.engine.applicationAlive)
      for (const offset of statusOffsets) frame[trailerAt - length + offset] = staleStatus;
    frame.writeUInt16BE((tick - shiftTicks) & 0xffff, trailerAt);
    link.send(frame);
    this.#statistics.sent++;
    this.#statistics.late += skipped;
    this.#measureOwn(now);
  }

  #measureOwn(time: number): void {
    const gapMs = time - this.#lastSend;
    this.#lastSend = time;
    this.#statistics.longestOwnGapUs = Math.max(this.#statistics.longestOwnGapUs, gapMs * 1000);
    if (gapMs - this.provider.periodTicks * TICK_MS < warningGapMs(this.consumer) - this.consumer.periodTicks * TICK_MS)
      return;
    this.#ownNearMiss = { gapMs, time };
    this.listener.nearMiss({ side: "local", gapMs });
  }

  #judge(): void {
    const left = this.#lastArrival + this.consumer.holdTicks * TICK_MS - this.engine.clock.now();
    // A remainder below a nanosecond is rounding.
    if (left > 1e-6) return this.#watchdog.start(left);
    this.#stop();
    this.listener.timedOut();
  }

  #stop(): void {
    this.#stopped = true;
    this.#sendTimer.stop();
    this.#watchdog.stop();
  }
}

export class PortableEngine implements CyclicEngine {
  readonly realTime = false;
  readonly #relations = new Map<number, Relation>();
  readonly #unsubscribe: () => void;
  #lastLife: number;

  constructor(
    readonly clock: Clock,
    readonly link: Link,
    private readonly options: EngineOptions,
    readonly pace?: Pace,
  ) {
    const mac = macToNumber(link.mac);
    this.#lastLife = clock.now();
    this.#unsubscribe = link.received.subscribe((frame) => {
      const at = cyclicIdOffset(frame);
      if (at && macAt(frame, DESTINATION_AT) === mac)
        this.#relations.get(frame.readUInt16BE(at))?.receive(frame, at + 2);
    });
  }

  get applicationAlive(): boolean {
    return this.clock.now() - this.#lastLife < this.options.applicationTimeoutMs;
  }

  open(
    provider: ProviderSettings,
    consumer: ConsumerSettings,
    image: Buffer,
    listener: RelationListener,
  ): CyclicRelation {
    const relation: Relation = new Relation(this, provider, consumer, listener, () => {
      if (this.#relations.get(consumer.frameId) === relation) this.#relations.delete(consumer.frameId);
    });
    relation.write(image);
    this.#relations.set(consumer.frameId, relation);
    return relation;
  }

  showLife(): void {
    this.#lastLife = this.clock.now();
  }

  close(): void {
    for (const relation of this.#relations.values()) relation.close();
    this.#unsubscribe();
  }
}
