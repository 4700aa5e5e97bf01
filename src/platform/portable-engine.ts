// The cyclic engine on a clock and a link, for virtual time and for systems without the addon.
import { macToNumber } from "../support/address.js";
import { counterAdvances, cyclicFrame, type CyclicFrame, DataStatus, TICK_MS } from "../wire/cyclic.js";
import { ethernetFrame, EtherType } from "../wire/ethernet.js";
import { encodeFrame } from "../wire/frame.js";
import { decode, unlessMalformed } from "../wire/schema.js";
import { type Clock, Countdown } from "./clock.js";
import {
  type ConsumerSettings,
  type CyclicEngine,
  type CyclicRelation,
  type CyclicStatistics,
  type EngineOptions,
  HISTOGRAM_BINS,
  histogramEdgesUs,
  NO_STATISTICS,
  type ProviderSettings,
  RECENT_MS,
  type RelationListener,
  statisticsFrom,
  warningGapMs,
} from "./engine.js";
import type { Link } from "./host.js";

class Relation implements CyclicRelation {
  readonly #statistics = { ...NO_STATISTICS, bins: new Float64Array(HISTOGRAM_BINS) };
  readonly #edgesUs: number[];
  readonly #sendTimer: Countdown;
  readonly #watchdog: Countdown;
  #outgoing: Buffer = Buffer.alloc(0);
  #incoming: Buffer | undefined;
  #dueTick: number;
  #last: { counter: number; time: number } | undefined;
  #firstArrival = 0;
  #lastSend: number;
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
    const { periodTicks, shiftTicks } = provider;
    const offsetTicks = provider.offsetTicks + shiftTicks;
    this.#edgesUs = histogramEdgesUs(consumer);
    this.#watchdog = new Countdown(clock, "cyclic watchdog", () => this.#judge());
    this.#sendTimer = new Countdown(clock, "cyclic send", () => this.#send());
    this.#dueTick = (Math.floor((clock.now() / TICK_MS - offsetTicks) / periodTicks) + 1) * periodTicks + offsetTicks;
    this.#lastSend = (this.#dueTick - periodTicks) * TICK_MS;
    this.#sendTimer.start(this.#dueTick * TICK_MS - clock.now());
  }

  write(image: Buffer): void {
    this.#outgoing = Buffer.from(image);
  }

  statistics(): CyclicStatistics {
    return statisticsFrom(this.#statistics, this.consumer);
  }

  recentOwnGapMs(): number {
    const now = this.engine.clock.now();
    return Math.max(
      this.#stopped ? 0 : now - this.#lastSend,
      now - this.#ownNearMiss.time < RECENT_MS ? this.#ownNearMiss.gapMs : 0,
    );
  }

  close(): void {
    this.#stop();
    this.closed();
  }

  receive(source: string, frame: CyclicFrame): void {
    if (!this.#accepts(source, frame)) return void this.#statistics.rejected++;
    this.#measure(frame.counter, this.engine.clock.now());
    if (!this.#watchdog.running) this.#watchdog.start(this.consumer.holdTicks * TICK_MS);
    const image = Buffer.concat([frame.data, Buffer.of(frame.dataStatus)]);
    if (this.#incoming?.equals(image)) return;
    this.#incoming = image;
    this.listener.changed(image);
  }

  #accepts(source: string, { data, counter, dataStatus, transferStatus }: CyclicFrame): boolean {
    const distance = source === this.consumer.source ? 0 : macToNumber(source) - macToNumber(this.consumer.source);
    return (
      !this.#stopped &&
      distance >= 0 &&
      distance <= this.consumer.portMacs &&
      data.length === this.consumer.length &&
      (dataStatus & (DataStatus.valid | DataStatus.ignore)) === DataStatus.valid &&
      transferStatus === 0 &&
      (!this.#last || counterAdvances(this.#last.counter, counter))
    );
  }

  #measure(counter: number, time: number): void {
    const statistics = this.#statistics;
    if (this.#last) {
      const cycles = Math.floor(((counter - this.#last.counter) & 0xffff) / this.consumer.periodTicks);
      statistics.missed += Math.max(cycles - 1, 0);
      const gapMs = time - this.#last.time;
      statistics.longestGapUs = Math.max(statistics.longestGapUs, gapMs * 1000);
      statistics.bins[this.#edgesUs.findLastIndex((edge) => edge <= gapMs * 1000) + 1]!++;
      if (gapMs >= warningGapMs(this.consumer)) this.listener.nearMiss({ side: "peer", gapMs });
      statistics.meanIntervalUs = ((time - this.#firstArrival) * 1000) / statistics.received;
    } else this.#firstArrival = time;
    statistics.received++;
    this.#last = { counter, time };
  }

  #send(): void {
    const { clock, link } = this.engine;
    const { destination, tag, frameId, length, periodTicks, statusOffsets, staleStatus } = this.provider;
    const skipped = Math.max(0, Math.floor((clock.now() / TICK_MS - this.#dueTick) / periodTicks));
    const tick = this.#dueTick + skipped * periodTicks;
    this.#dueTick = tick + periodTicks;
    this.#sendTimer.start(this.#dueTick * TICK_MS - clock.now());

    const data = Buffer.from(this.#outgoing.subarray(0, length));
    if (!this.engine.applicationAlive) for (const offset of statusOffsets) data[offset] = staleStatus;
    const cyclic = {
      frameId,
      data,
      counter: (tick - this.provider.shiftTicks) % 0x10000,
      dataStatus: this.#outgoing[length]!,
      transferStatus: 0,
    };
    link.send(encodeFrame({ destination, source: link.mac, tag, protocol: "cyclic", cyclic }));
    this.#statistics.sent++;
    this.#statistics.late += skipped;
    this.#measureOwn(clock.now());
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
    const left = this.#last!.time + this.consumer.holdTicks * TICK_MS - this.engine.clock.now();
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
  ) {
    this.#lastLife = clock.now();
    this.#unsubscribe = link.received.subscribe((bytes) => unlessMalformed(() => this.#receive(bytes)));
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

  #receive(bytes: Buffer): void {
    const { destination, source, etherType, payload } = decode(ethernetFrame, bytes);
    if (etherType !== EtherType.profinet || destination !== this.link.mac) return;
    const frame = decode(cyclicFrame, payload);
    this.#relations.get(frame.frameId)?.receive(source, frame);
  }
}
