// Judges a stream's counter and intervals as its frames come: loss, gaps and the cycle.
import { warningGapMs } from "../../base/platform/engine.js";
import { formatDuration } from "../../base/support/quantities.js";
import { TICK_MS } from "../../base/wire/cyclic.js";
import { type Entry, type Moment, momentOf } from "./findings.js";
import type { Stream } from "./stream.js";

/** In place of the counter's step, where it cannot be read. */
export const UNKNOWN_STEP = -1;
export const USUAL_WATCHDOG_CYCLES = 3;

interface Interval {
  step: number;
  gapMs: number;
  from: Moment;
  to: Moment;
}

/** So many intervals show the usual step, at first and after a change. */
const SETTLING = 8;
/** A counter with smaller steps counts frames, not time. */
const LEAST_TIMED_STEP = 4;
export const COUNTER_ROUND_MS = 0x10000 * TICK_MS;
/** Of the clocks of a sender and of a capture. */
export const DISAGREEMENT_MS = 100;
const CYCLE_TOLERANCE = 0.05;
const [FEWEST_FOR_A_CYCLE, CYCLE_BLOCK, MOST_FOR_A_CYCLE] = [10, 16, 1024];
const MAX_OVERTAKERS = 16;

export class Rhythm {
  /** What the frames showed at first, which stands in for an agreed cycle. */
  #firstCycleMs = 0;
  #usualStep = 0;
  #firstStep = 0;
  #warningGapMs = Infinity;
  #settled = false;
  /** The first intervals, and later those of one unusual step: a loss, unless they become the rule. */
  #waiting: Interval[] = [];
  readonly #block = { count: 0, sumMs: 0, squares: 0, number: 0, timeMs: 0 };
  #wrongCycle: Entry | undefined;
  #presentCycleMs = 0;

  constructor(private readonly stream: Stream) {}

  /** The longest that the next frame should take. 0 while nothing says so. */
  get cycleMs(): number {
    const early = this.#settled ? [] : this.#waiting.map(({ step, gapMs }) => Math.max(step * TICK_MS, gapMs));
    return Math.max(this.stream.agreed?.cycleMs ?? Math.max(this.#firstCycleMs, ...early), this.#presentCycleMs);
  }

  /** `stream.last` is still the frame before this one. */
  add(step: number, gapMs: number, frame: Moment): void {
    if (this.#settled) return this.#judge(step, gapMs, this.stream.last, frame);
    this.#waiting.push({ step, gapMs, from: momentOf(this.stream.last), to: momentOf(frame) });
    if (this.#waiting.length >= SETTLING) this.#settle();
  }

  /** Whether a frame with this step is one that later ones have overtaken. It is reported if so. */
  overtaken(step: number, gapMs: number, frame: Moment): boolean {
    if (step < 0x8000 || gapMs > COUNTER_ROUND_MS / 3) return false;
    const usual = this.#settled ? this.#usualStep : this.#commonestStep();
    if (0x10000 - step > MAX_OVERTAKERS * usual) return false;
    const skipping = this.#waiting.findLast((one) => one.step > 1.5 * usual);
    if (skipping) skipping.step -= usual;
    this.stream.raise({
      kind: "frames-reordered",
      text: `The ${this.stream.subject} arrive out of order. A receiver drops those that come late.`,
      at: [frame],
      slackMs: (0x10000 - step) * TICK_MS + gapMs,
    });
    return true;
  }

  /** Says what is still held back, since no more frames are to be expected. */
  conclude(): void {
    if (!this.#settled && this.#waiting.length >= 2) this.#settle();
    if (!this.#settled) return;
    this.#reportWaiting();
    if (this.#block.count >= FEWEST_FOR_A_CYCLE && !this.#wrongCycle) this.#judgeCycle(2);
  }

  #commonestStep(): number {
    const steps = this.#waiting.map(({ step }) => step).filter((step) => step > 0);
    const count = (step: number): number => steps.filter((other) => other === step).length;
    return steps.sort((a, b) => count(b) - count(a) || a - b)[0] ?? 0;
  }

  #settle(): void {
    const early = this.#waiting;
    const { agreed } = this.stream;
    const agreedStep = early.find(({ step }) => step * TICK_MS === agreed?.cycleMs)?.step;
    this.#usualStep = this.#firstStep = agreedStep ?? this.#commonestStep();
    const medianMs = early.map(({ gapMs }) => gapMs).sort((a, b) => a - b)[early.length >> 1]!;
    this.#firstCycleMs = this.#usualStep >= LEAST_TIMED_STEP ? this.#usualStep * TICK_MS : medianMs;
    const { cycleMs, watchdogMs } = this.#timing;
    if (cycleMs > 0)
      this.#warningGapMs = warningGapMs({ periodTicks: cycleMs / TICK_MS, holdTicks: watchdogMs / TICK_MS });
    [this.#settled, this.#waiting] = [true, []];
    for (const { step, gapMs, from, to } of early) this.#judge(step, gapMs, from, to);
  }

  get #timing(): { cycleMs: number; watchdogMs: number } {
    const cycleMs = this.#firstCycleMs;
    return this.stream.agreed ?? { cycleMs, watchdogMs: USUAL_WATCHDOG_CYCLES * cycleMs };
  }

  #judge(step: number, gapMs: number, from: Moment, to: Moment): void {
    if (gapMs >= this.#warningGapMs) this.#reportGap(gapMs, from, to);
    if (step === this.#firstStep && step !== this.#usualStep) this.#changeStep(step);
    const usual = step === UNKNOWN_STEP || (step >= 0.75 * this.#usualStep && step <= 1.5 * this.#usualStep);
    if (usual && gapMs < COUNTER_ROUND_MS) {
      if (this.#waiting.length > 0) this.#reportWaiting();
      return this.#time(gapMs, from);
    }
    if (step !== this.#waiting[0]?.step) this.#reportWaiting();
    if (this.#waiting.push({ step, gapMs, from: momentOf(from), to: momentOf(to) }) < SETTLING) return;
    this.#changeStep(step);
    for (const one of this.#waiting.splice(0)) this.#time(one.gapMs, one.from);
  }

  #changeStep(step: number): void {
    this.#usualStep = step;
    this.#block.count = 0;
  }

  #reportGap(gapMs: number, from: Moment, to: Moment): void {
    const { subject, agreed } = this.stream;
    const { watchdogMs } = this.#timing;
    const watchdog = agreed
      ? `the watchdog of ${formatDuration(watchdogMs)}`
      : `a usual watchdog of three cycles (${formatDuration(watchdogMs)})`;
    this.stream.raise({
      kind: "near-miss",
      amount: gapMs,
      text: (_, longestMs) =>
        `A gap of ${formatDuration(longestMs)} in the ${subject} ` +
        (longestMs < watchdogMs
          ? `nearly missed ${watchdog}.`
          : `passed ${watchdog}. If the connection went on, the capture may have paused.`),
      at: [from, to],
    });
  }

  #reportWaiting(): void {
    for (const { step, gapMs, to } of this.#waiting.splice(0)) {
      const { subject } = this.stream;
      const { cycleMs } = this.#timing;
      const timed = this.#usualStep >= LEAST_TIMED_STEP;
      const cycles = gapMs < COUNTER_ROUND_MS - cycleMs ? step / this.#usualStep : gapMs / cycleMs;
      if (timed && step * TICK_MS > gapMs + Math.max(DISAGREEMENT_MS, 2 * cycleMs))
        this.stream.raise({
          kind: "counter-jump",
          text: `The counter of the ${subject} jumps, although no time has passed. Their sender has restarted, or a second one has its address.`,
          at: [to],
        });
      else if (cycles > 1.5 && cycles < Infinity)
        this.stream.raise({
          kind: "frames-lost",
          amount: Math.round(cycles) - 1,
          text: (lost) =>
            `The counter of the ${subject} skips ${lost} cycles. They were not sent, or were lost on the way or by the capture.`,
          at: [to],
          slackMs: gapMs,
        });
    }
  }

  #time(gapMs: number, from: Moment): void {
    const block = this.#block;
    if (block.count++ === 0) {
      block.sumMs = block.squares = 0;
      block.number = from.number;
      block.timeMs = from.timeMs;
    }
    block.sumMs += gapMs;
    block.squares += gapMs * gapMs;
    if (block.count % CYCLE_BLOCK === 0) this.#judgeCycle(block.count < MOST_FOR_A_CYCLE ? 4 : 0);
  }

  /** Decides once the mean is so many standard errors from the tolerance, so that jitter is no wrong cycle. */
  #judgeCycle(standardErrors: number): void {
    const block = this.#block;
    const dueMs = this.stream.agreed?.cycleMs ?? this.#firstCycleMs;
    const meanMs = block.sumMs / block.count;
    const errorMs = Math.sqrt(Math.max(block.squares / block.count - meanMs * meanMs, 0) / block.count);
    const excessMs = Math.abs(meanMs - dueMs) - CYCLE_TOLERANCE * dueMs;
    if (Math.abs(excessMs) < standardErrors * errorMs || dueMs === 0) return;
    const spanMs = block.sumMs;
    block.count = 0;
    this.#presentCycleMs = excessMs > 0 ? meanMs : 0;
    if (excessMs <= 0) return (this.#wrongCycle = this.stream.findings.end(this.#wrongCycle, block.timeMs));
    const due = this.stream.agreed ? "was agreed" : "is the cycle that they began with, by their counter";
    this.#wrongCycle ??= this.stream.raise({
      kind: "wrong-cycle",
      text: `The ${this.stream.subject} come every ${formatDuration(meanMs)}, but ${formatDuration(dueMs)} ${due}.`,
      at: [block],
      lasting: true,
      slackMs: spanMs,
    });
  }
}
