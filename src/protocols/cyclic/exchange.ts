// The cyclic data of one connection: it moves submodules' data into and out of frames, with IOPS and IOCS.
import { keyOf, type Position } from "../../base/model/address.js";
import type { InvalidReason, Provided, Received } from "../../base/model/process-data.js";
import type { CyclicRelation, CyclicStatistics, NearMiss } from "../../base/platform/engine.js";
import { DataStatus, Ioxs, TICK_MS } from "../../base/wire/cyclic.js";
import { AbortReason, abortStatus, describeStatus } from "../../base/wire/status.js";
import { type ExpectedSubmodule, type FramePlace, type Iocr, placesIn } from "./layout.js";
import type { CyclicService } from "./service.js";
import { describeNearMiss, explainExpiry } from "./watchdog.js";

export interface ExchangeSettings {
  peerMac: string;
  /** For the log. */
  peerName: { device: string } | { controller: string };
  portMacs: number;
  submodules: readonly ExpectedSubmodule[];
  /** With the frame IDs that were agreed. */
  sending: Iocr;
  receiving: Iocr;
  /** The IOxS that says "bad, and found so by this station". */
  badStatus: number;
  /** A device sends half a send clock after a controller would, so that two on one computer take turns. */
  halfClockLater: boolean;
}

/** A submodule as the exchange sees it. */
export interface Participant extends Position {
  provided: Provided;
  received: Received;
  receivedChanged(): void;
}

/**
 * Status bytes are bad while a submodule waits for its parameters, or is excluded as not being the expected one.
 * Then our data flows, and last the peer's is believed.
 */
export type Stage = "excluded" | "waiting" | "providing" | "running";

interface Binding {
  participant: Participant;
  stage: Stage;
  sent: FramePlace;
  heard: FramePlace;
}

export interface ExchangeListener {
  firstFrame(): void;
  nearMiss(nearMiss: NearMiss): void;
  timedOut(): void;
  /** The application has marked a submodule's data bad, or good again. */
  validityChanged?(participant: Participant): void;
}

export function cycleOf({ sendClock, reductionRatio }: Pick<Iocr, "sendClock" | "reductionRatio">): number {
  return sendClock * reductionRatio * TICK_MS;
}

const WARNING_INTERVAL_MS = 5000;
/** Within that interval, a gap is reported if it is this many times as long as the last one that was. */
const WORSE = 1.25;

const isGood = (status: number | undefined): boolean => ((status ?? 0) & Ioxs.good) !== 0;

export class Exchange {
  readonly #bindings = new Map<number, Binding>();
  readonly #sentPlaces: Map<number, FramePlace>;
  readonly #heardPlaces: Map<number, FramePlace>;
  readonly #outgoing: Buffer;
  readonly #incoming: Buffer;
  readonly #relation: CyclicRelation;
  #heard = false;
  #flushPending = false;
  #lastWarning = { time: -Infinity, gapMs: 0 };

  constructor(
    private readonly service: CyclicService,
    private readonly settings: ExchangeSettings,
    private readonly listener: ExchangeListener,
  ) {
    const { peerMac, portMacs, submodules, sending, receiving, badStatus } = settings;
    this.#sentPlaces = placesIn(sending, submodules);
    this.#heardPlaces = placesIn(receiving, submodules);
    this.#incoming = Buffer.alloc(receiving.dataLength + 1);
    this.#outgoing = Buffer.alloc(sending.dataLength + 1);
    this.#outgoing[sending.dataLength] = DataStatus.primary | DataStatus.valid | DataStatus.run | DataStatus.noProblem;
    for (const place of this.#sentPlaces.values()) this.#setStatus(place, badStatus, badStatus);
    const periodTicks = receiving.sendClock * receiving.reductionRatio;
    this.#relation = service.engine.open(
      {
        destination: peerMac,
        tag: sending.tag,
        frameId: sending.frameId,
        length: sending.dataLength,
        periodTicks: sending.sendClock * sending.reductionRatio,
        offsetTicks: sending.sendClock * (sending.phase - 1),
        shiftTicks: settings.halfClockLater ? sending.sendClock >> 1 : 0,
        statusOffsets: [...this.#sentPlaces.values()].flatMap(({ iops }) => iops ?? []),
        staleStatus: badStatus,
      },
      {
        frameId: receiving.frameId,
        source: peerMac,
        portMacs,
        length: receiving.dataLength,
        periodTicks,
        holdTicks: periodTicks * receiving.dataHoldFactor,
      },
      this.#outgoing,
      {
        changed: (image) => {
          image.copy(this.#incoming);
          const first = !this.#heard;
          this.#heard = true;
          this.#bindings.forEach(this.#deliver);
          if (first) listener.firstFrame();
        },
        nearMiss: (nearMiss) => this.#warn(nearMiss),
        timedOut: () => listener.timedOut(),
      },
    );
  }

  get heard(): boolean {
    return this.#heard;
  }

  /** Whether the peer's frames say that it runs. */
  get peerRunning(): boolean {
    return (this.#incoming.at(-1)! & DataStatus.run) !== 0;
  }

  /** Of the frames that we send, and of those that we receive. */
  get dataStatuses(): [number, number] {
    return [this.#outgoing.at(-1)!, this.#incoming.at(-1)!];
  }

  get watchdogMs(): number {
    return cycleOf(this.settings.receiving) * this.settings.receiving.dataHoldFactor;
  }

  /** A status in words. For a watchdog, they say whether the peer fell silent or we were late. */
  describeAbort(status: number, ours: boolean): string {
    const cause =
      status === abortStatus(AbortReason.watchdog) &&
      explainExpiry(this.#relation, this.service.context.port.link, this.watchdogMs, ours);
    return describeStatus(status) + (cause ? `; ${cause}` : "");
  }

  stageOf(participant: Participant): Stage | undefined {
    const binding = this.#bindings.get(keyOf(participant));
    return binding?.participant === participant ? binding.stage : undefined;
  }

  statistics(): CyclicStatistics {
    return this.#relation.statistics();
  }

  /** Adds a submodule, or moves it to another stage. */
  bind(participant: Participant, stage: Stage): void {
    const key = keyOf(participant);
    const binding = { participant, stage, sent: this.#sentPlaces.get(key)!, heard: this.#heardPlaces.get(key)! };
    this.#bindings.set(key, binding);
    let valid = participant.provided.valid;
    participant.provided.changed = () => {
      this.#provide(binding);
      if (valid !== participant.provided.valid) this.listener.validityChanged?.(participant);
      valid = participant.provided.valid;
    };
    this.#provide(binding);
    this.#deliver(binding);
  }

  unbind(position: Position): void {
    const binding = this.#bindings.get(keyOf(position));
    if (!binding) return;
    this.#bindings.delete(keyOf(position));
    const { participant, sent } = binding;
    participant.provided.changed = undefined;
    participant.provided.accepted = false;
    if (sent.data !== undefined) this.#outgoing.fill(0, sent.data, sent.iops);
    this.#setStatus(sent, this.settings.badStatus, this.settings.badStatus);
    this.#scheduleFlush();
    if (participant.received.invalidate("disconnected")) participant.receivedChanged();
  }

  /** In STOP the frames go on, but with zeros that are marked bad. */
  set running(running: boolean) {
    this.#setDataStatus(DataStatus.run, running);
    for (const binding of this.#bindings.values()) this.#provide(binding);
  }

  set problem(problem: boolean) {
    this.#setDataStatus(DataStatus.noProblem, !problem);
  }

  close(): void {
    for (const { participant } of this.#bindings.values()) this.unbind(participant);
    this.#relation.close();
  }

  #warn(nearMiss: NearMiss): void {
    const { clock, log } = this.service.context;
    const { time, gapMs } = this.#lastWarning;
    if (clock.now() - time < WARNING_INTERVAL_MS && nearMiss.gapMs < gapMs * WORSE) return;
    this.#lastWarning = { time: clock.now(), gapMs: nearMiss.gapMs };
    log.warn({ ...this.settings.peerName, peer: this.settings.peerMac }, describeNearMiss(nearMiss, this.watchdogMs));
    this.listener.nearMiss(nearMiss);
  }

  #setDataStatus(bit: number, set: boolean): void {
    const at = this.settings.sending.dataLength;
    this.#outgoing[at] = set ? this.#outgoing[at]! | bit : this.#outgoing[at]! & ~bit;
    this.#scheduleFlush();
  }

  #setStatus({ iops, iocs }: FramePlace, provider: number, consumer: number): void {
    if (iops !== undefined) this.#outgoing[iops] = provider;
    if (iocs !== undefined) this.#outgoing[iocs] = consumer;
  }

  #provide({ participant: { provided }, stage, sent }: Binding): void {
    const { badStatus } = this.settings;
    const active = stage === "providing" || stage === "running";
    const sending = active && (this.#outgoing.at(-1)! & DataStatus.run) !== 0;
    if (sent.data !== undefined && sending) provided.bytes.copy(this.#outgoing, sent.data);
    else if (sent.data !== undefined) this.#outgoing.fill(0, sent.data, sent.iops);
    // IOCS is our own verdict. Echoing the peer's IOPS would leave each side waiting for the other.
    this.#setStatus(
      sent,
      !sending ? badStatus : provided.valid ? Ioxs.good : Ioxs.badBySubslot,
      active ? Ioxs.good : badStatus,
    );
    this.#scheduleFlush();
  }

  #scheduleFlush(): void {
    if (!this.#flushPending) queueMicrotask(this.#flush);
    this.#flushPending = true;
  }

  readonly #flush = (): void => {
    this.#flushPending = false;
    this.#relation.write(this.#outgoing);
  };

  #invalidReason({ stage, heard }: Binding): InvalidReason | undefined {
    if (stage === "excluded") return "module-difference";
    if (stage !== "running" || !this.#heard) return "starting";
    if (!this.peerRunning) return "stopped";
    const primary = (this.#incoming.at(-1)! & DataStatus.primary) !== 0;
    return primary && (heard.iops === undefined || isGood(this.#incoming[heard.iops])) ? undefined : "bad";
  }

  readonly #deliver = (binding: Binding): void => {
    const { participant, heard } = binding;
    const reason = this.#invalidReason(binding);
    participant.provided.accepted = heard.iocs !== undefined && isGood(this.#incoming[heard.iocs]);
    const changed = reason
      ? participant.received.invalidate(reason)
      : participant.received.update(this.#incoming, heard.data ?? 0);
    if (changed) participant.receivedChanged();
  };
}
