// The cyclic frames of one frame ID, from one station to another.
import { ZERO_MAC } from "../../base/support/address.js";
import { hex } from "../../base/support/text.js";
import { Direction } from "../../base/wire/blocks/connect.js";
import { TICK_MS, TRAILER_BYTES } from "../../base/wire/cyclic.js";
import { priorityOf } from "../../base/wire/peek.js";
import type { RecordedFrame } from "../../formats/capture/reader.js";
import { cycleOf } from "../../protocols/cyclic/exchange.js";
import type { Iocr } from "../../protocols/cyclic/layout.js";
import type { SeenConnection } from "./connections.js";
import { Copies } from "./copies.js";
import { Distribution } from "./distribution.js";
import { type Entry, type Findings, type Moment, momentOf, type Report } from "./findings.js";
import { FormWatch, UNTAGGED } from "./form.js";
import { Rhythm, UNKNOWN_STEP } from "./rhythm.js";
import { GuessedStatusBytes, KnownStatusBytes, type StatusBytes } from "./status-bytes.js";
import { StatusWatch } from "./status.js";
import { Timeline } from "./timeline.js";

const MAX_STEPS = 256;
const UNTAGGED_ID_OFFSET = 14;
/** A controller may take this long after a start-up to run, and to give good data. */
const SETTLING = { ms: 1000, cycles: 4 };
const FEW_FRAMES = 3;
/** A switch that does not know the way sends a frame to all its ports, but soon learns it. */
const FLOODING_MS = 1000;

export class Stream {
  frames = 0;
  /** Those of them whose status could be read. */
  readFrames = 0;
  agreement: { connection: SeenConnection; iocr: Iocr } | undefined;
  agreed: { cycleMs: number; watchdogMs: number } | undefined;
  /** The stream that goes the other way. */
  partner: Stream | undefined;
  /** When its stations ended the connection between them. */
  endedMs = -Infinity;
  released = false;
  /** An interval that begins before this time says nothing about the plant. */
  blindUntilMs = -Infinity;
  /** Up to this time all streams were silent, not this one alone. */
  excusedUntilMs = -Infinity;
  /** Its frames have ceased, for whatever reason. */
  silent = false;
  /** Whether the newest frame had been seen before. */
  repeated = false;
  /** It began between a Connect and the answer to that. */
  awaitsAnswer = false;
  /** The time of the newest frame that `review` has seen. */
  reviewedMs = -Infinity;
  readonly first: Moment;
  readonly last: Moment;
  readonly intervalsUs = new Distribution();
  readonly timeline = new Timeline();
  readonly longestGap = { ms: 0, number: 0 };
  readonly copies = new Copies(this);
  readonly form = new FormWatch(this);
  readonly #rhythm = new Rhythm(this);
  readonly #status = new StatusWatch(this);
  #statusBytes: StatusBytes;
  /** The findings about what its frames say. They end when the frames do. */
  readonly #states = new Set<Entry>();
  #counter = -1;
  #overtaken = 0;
  readonly #steps = new Map<number, { count: number; sumMs: number }>();

  constructor(
    readonly source: string,
    readonly destination: string,
    readonly frameId: number,
    readonly dataBytes: number,
    first: Moment,
    readonly findings: Findings,
  ) {
    this.first = momentOf(first);
    this.last = momentOf(first);
    this.#statusBytes = new GuessedStatusBytes(this);
  }

  /** The stations' own addresses, where the frames show a port's or none. */
  get ends(): { from: string; to: string } {
    if (!this.agreement) {
      const back = this.partner?.destination ?? ZERO_MAC;
      return { from: back === ZERO_MAC ? this.source : back, to: this.destination };
    }
    const { controller, device } = this.agreement.connection;
    return this.agreement.iocr.direction === Direction.input
      ? { from: device, to: controller }
      : { from: controller, to: device };
  }

  get subject(): string {
    const { from, to } = this.ends;
    return `frames ${hex(this.frameId)} from ${from} to ${to}`;
  }

  /** The longest that its next frame should take, or 0 while nothing says so. */
  get cycleMs(): number {
    return this.#rhythm.cycleMs;
  }

  /** Whether the capture has the Connect that began it. */
  get startedHere(): boolean {
    return this.agreement ? !this.agreement.connection.adopted : this.awaitsAnswer;
  }

  /** Whether it was there when the capture began. */
  get startedBefore(): boolean {
    return !this.startedHere && this.first.timeMs <= 2 * this.cycleMs + 1;
  }

  /** Whether it may, so far, have come this way only because a switch does not know a better one. */
  get flooded(): boolean {
    const { agreement, partner, first, last } = this;
    return !agreement && !partner && !this.startedBefore && last.timeMs - first.timeMs < FLOODING_MS;
  }

  get startUpEnd(): Moment | undefined {
    const running = this.startedHere ? this.agreement?.connection.steps.running : this.first;
    return running && (running.timeMs > this.first.timeMs ? running : this.first);
  }

  get ended(): boolean {
    return this.endedMs > -Infinity;
  }

  /** Whether something has been wrong since its first frame, which may still be part of the start-up. */
  get unsettled(): boolean {
    return this.#status.unsettled || (this.#statusBytes.unsettled && !this.#status.idle);
  }

  /** By its newest frame. */
  get backup(): boolean {
    return this.#status.backup;
  }

  /** By how much this frame's time is ahead of its counter, if that follows the last one without a gap. */
  aheadOfCounter({ data, cut, timeMs }: RecordedFrame): number {
    if (cut > 0 || this.#counter < 0 || !this.partner || this.ended) return 0;
    const stepMs = ((data.readUInt16BE(data.length - TRAILER_BYTES) - this.#counter) & 0xffff) * TICK_MS;
    return stepMs > 0 && stepMs === this.rhythm().stepMs ? timeMs - this.last.timeMs - stepMs : 0;
  }

  agree(agreement: Stream["agreement"]): void {
    if (!agreement) return;
    this.agreement = agreement;
    this.form.checkAgain();
    this.agreed = timingOf(agreement.iocr);
    this.#statusBytes = new KnownStatusBytes(this, agreement);
  }

  add(frame: RecordedFrame, idOffset: number): void {
    const { timeMs, data, cut } = frame;
    const trailerAt = data.length + cut - TRAILER_BYTES;
    const dataBytes = trailerAt - idOffset - 2;
    const counter = cut > 0 || dataBytes !== this.dataBytes ? -1 : data.readUInt16BE(trailerAt);
    // A copy may have lost its tag on the way to the mirror port, so only a first sighting is judged.
    this.repeated = counter >= 0 && this.copies.isCopy(counter, frame);
    if (this.repeated) return;
    const fits = this.form.add(idOffset === UNTAGGED_ID_OFFSET ? UNTAGGED : priorityOf(data), dataBytes, frame);
    const inOrder = this.frames++ === 0 || this.last.timeMs < this.blindUntilMs || this.#measure(counter, frame);
    this.timeline.add(timeMs);
    this.last.number = frame.number;
    this.last.timeMs = timeMs;
    if (!inOrder) return;
    this.#counter = counter;
    if (!fits || counter < 0 || this.ended) return;
    this.readFrames++;
    this.#status.add(data.readUInt16BE(trailerAt + 2), frame);
    this.#statusBytes.add(data, idOffset + 2, frame);
  }

  /** What the counter's most common step says. Frames that were lost do not distort it. */
  rhythm(): { stepMs: number; cycleMs: number; jumps: number; lost: number } {
    const steps = [...this.#steps];
    const [usual, found] = steps.toSorted(([, a], [, b]) => b.count - a.count)[0] ?? [0];
    const meanMs = this.intervalsUs.mean / 1000;
    if (!found || usual === 0) return { stepMs: meanMs, cycleMs: meanMs, jumps: 0, lost: 0 };
    const jumps = steps.filter(([step]) => step > 1.5 * usual);
    // A step of more than half the counter's range is one backwards.
    const skipped = jumps.reduce(
      (sum, [step, { count }]) => sum + (step < 0x8000 ? count * (Math.round(step / usual) - 1) : 0),
      0,
    );
    return {
      stepMs: usual * TICK_MS,
      cycleMs: found.sumMs / found.count,
      jumps: jumps.reduce((sum, [, { count }]) => sum + count, 0),
      lost: Math.max(skipped - this.#overtaken, 0),
    };
  }

  /** A finding about this stream. */
  raise(report: Report): Entry {
    const { from, to } = this.ends;
    const entry = this.findings.raise({
      ...report,
      stations: [from, to],
      slackMs: Math.max(report.slackMs ?? 0, this.cycleMs),
      key: `${from} ${to} ${this.frameId} ${report.key ?? ""}`,
    });
    for (const state of this.#states) if (!state.active) this.#states.delete(state);
    if (report.lasting) this.#states.add(entry);
    return entry;
  }

  /** Says what had to wait for more frames. With `final`, no more will come. */
  review(final: boolean, tagsAreShown: boolean): void {
    this.reviewedMs = this.last.timeMs;
    this.copies.report(final);
    if (final) this.#rhythm.conclude();
    if (final || this.frames >= FEW_FRAMES) this.form.judgeMissingTag(tagsAreShown);
    if (this.ended || !this.unsettled) return;
    const runningMs = this.last.timeMs - (this.startUpEnd?.timeMs ?? Infinity);
    const cyclesMs = SETTLING.cycles * this.cycleMs;
    const certain = runningMs > SETTLING.ms + cyclesMs;
    if (!certain && !(final && runningMs > cyclesMs)) return;
    this.#status.settle(certain);
    if (this.#statusBytes.unsettled && !this.#status.idle) this.#statusBytes.settle();
  }

  /** A new connection has taken its place, so nothing that it said holds any more. */
  close(): void {
    for (const state of this.#states) this.findings.end(state, this.last.timeMs);
    this.#states.clear();
  }

  /** Returns whether the frame is in order. */
  #measure(counter: number, frame: RecordedFrame): boolean {
    const gapMs = Math.max(frame.timeMs - this.last.timeMs, 0);
    this.intervalsUs.add(gapMs * 1000);
    if (gapMs > this.longestGap.ms) {
      this.longestGap.ms = gapMs;
      this.longestGap.number = frame.number;
    }
    const step = counter >= 0 && this.#counter >= 0 ? (counter - this.#counter) & 0xffff : UNKNOWN_STEP;
    if (this.#rhythm.overtaken(step, gapMs, frame)) {
      this.#overtaken++;
      return false;
    }
    if (step !== UNKNOWN_STEP) this.#countStep(step, gapMs);
    if (!this.ended) this.#rhythm.add(step, gapMs, frame);
    return true;
  }

  #countStep(step: number, gapMs: number): void {
    const known = this.#steps.get(step);
    if (known) {
      known.count++;
      known.sumMs += gapMs;
    } else if (this.#steps.size < MAX_STEPS) this.#steps.set(step, { count: 1, sumMs: gapMs });
  }
}

export function timingOf(iocr: Iocr): { cycleMs: number; watchdogMs: number } {
  const cycleMs = cycleOf(iocr);
  return { cycleMs, watchdogMs: cycleMs * iocr.dataHoldFactor };
}
