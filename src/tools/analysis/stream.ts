// The cyclic frames of one frame ID, from one station to another.
import { warningGapMs } from "../../base/platform/engine.js";
import { formatDuration } from "../../base/support/quantities.js";
import { hex } from "../../base/support/text.js";
import { Direction } from "../../base/wire/blocks/connect.js";
import { TICK_MS, TRAILER_BYTES } from "../../base/wire/cyclic.js";
import type { RecordedFrame } from "../../formats/capture/reader.js";
import { cycleOf } from "../../protocols/cyclic/exchange.js";
import type { Iocr } from "../../protocols/cyclic/layout.js";
import type { SeenConnection } from "./connections.js";
import { Distribution, Moments } from "./distribution.js";
import type { Findings, Moment } from "./findings.js";
import { Timeline } from "./timeline.js";

/** A prime, so that counters spread over the slots whatever their step is. */
const REMEMBERED = 509;
/** Below the 2048 ms after which a counter comes round again. */
const COPY_MS = 1000;
const MAX_STEPS = 256;
const USUAL_WATCHDOG_CYCLES = 3;
const CYCLE_TOLERANCE = 0.05;
const MIN_INTERVALS = 10;

export class Stream {
  frames = 0;
  agreement: { connection: SeenConnection; iocr: Iocr } | undefined;
  /** When its stations last ended a connection between them. */
  endedMs = -Infinity;
  /** An interval that begins before this time says nothing about the plant. */
  blindUntilMs = -Infinity;
  readonly first: Moment;
  readonly last: Moment;
  readonly intervalsUs = new Distribution();
  readonly timeline = new Timeline();
  /** From a frame to its second sighting, at another tap or at the same one. */
  readonly tapDelayUs = new Moments();
  readonly copyDelayUs = new Moments();
  readonly longestGap = { ms: 0, from: 0, number: 0, timeMs: 0 };
  #firstCopy: Moment | undefined;
  #counter = -1;
  readonly #steps = new Map<number, { count: number; sumMs: number; first: Moment }>();
  readonly #seen = {
    counters: new Int32Array(REMEMBERED).fill(-1),
    times: new Float64Array(REMEMBERED),
    taps: new Uint16Array(REMEMBERED),
  };

  constructor(
    readonly source: string,
    readonly destination: string,
    readonly frameId: number,
    readonly dataBytes: number,
    { number, timeMs }: Moment,
  ) {
    this.first = { number, timeMs };
    this.last = { number, timeMs };
  }

  /** The stations' own addresses, where the frames show a port's or none. */
  get ends(): { from: string; to: string } {
    if (!this.agreement) return { from: this.source, to: this.destination };
    const { controller, device } = this.agreement.connection;
    return this.agreement.iocr.direction === Direction.input
      ? { from: device, to: controller }
      : { from: controller, to: device };
  }

  get agreed(): { cycleMs: number; watchdogMs: number } | undefined {
    return this.agreement && timingOf(this.agreement.iocr);
  }

  add({ number, timeMs, tap, data, cut }: RecordedFrame): void {
    const counter = cut > 0 ? -1 : data.readUInt16BE(data.length - TRAILER_BYTES);
    if (counter >= 0 && this.#isCopy(counter, number, timeMs, tap)) return;
    if (this.frames++ > 0 && this.last.timeMs >= this.blindUntilMs) {
      const gapMs = Math.max(timeMs - this.last.timeMs, 0);
      this.intervalsUs.add(gapMs * 1000);
      if (gapMs > this.longestGap.ms)
        Object.assign(this.longestGap, { ms: gapMs, from: this.last.number, number, timeMs });
      if (counter >= 0 && this.#counter >= 0)
        this.#countStep((counter - this.#counter) & 0xffff, gapMs, number, timeMs);
    }
    this.timeline.add(timeMs);
    this.#counter = counter;
    this.last.number = number;
    this.last.timeMs = timeMs;
  }

  /** What the counter's most common step says. Frames that were lost do not distort it. */
  rhythm(): { stepMs: number; cycleMs: number; jumps: number; lost: number; moments: Moment[] } {
    const steps = [...this.#steps];
    const [usual, found] = steps.toSorted(([, a], [, b]) => b.count - a.count)[0] ?? [0];
    if (!found || usual === 0)
      return {
        stepMs: this.intervalsUs.mean / 1000,
        cycleMs: this.intervalsUs.mean / 1000,
        jumps: 0,
        lost: 0,
        moments: [],
      };
    const jumps = steps.filter(([step]) => step > 1.5 * usual);
    return {
      stepMs: usual * TICK_MS,
      cycleMs: found.sumMs / found.count,
      jumps: jumps.reduce((sum, [, { count }]) => sum + count, 0),
      // A step of more than half the counter's range is a frame out of order.
      lost: jumps.reduce(
        (sum, [step, { count }]) => sum + (step < 0x8000 ? count * (Math.round(step / usual) - 1) : 0),
        0,
      ),
      moments: jumps.map(([, { first }]) => first),
    };
  }

  judge(findings: Findings, endMs: number): void {
    const { from, to } = this.ends;
    const subject = `frames ${hex(this.frameId)} from ${from} to ${to}`;
    if (this.#firstCopy)
      findings.add(
        "duplicate-frames",
        `Of the ${subject}, ${this.copyDelayUs.count} repeat an earlier one. A mirror port does that, and so does a loop.`,
        this.#firstCopy,
      );
    if (this.frames <= MIN_INTERVALS) return;
    const { stepMs, cycleMs, lost, moments } = this.rhythm();
    const { agreed, longestGap } = this;
    if (agreed && Math.abs(cycleMs / agreed.cycleMs - 1) > CYCLE_TOLERANCE) {
      findings.add(
        "wrong-cycle",
        `The ${subject} come every ${formatDuration(cycleMs)}, but ${formatDuration(agreed.cycleMs)} was agreed.`,
        this.first,
      );
    }
    if (lost > 0)
      findings.add(
        "frames-lost",
        `The counter of the ${subject} skips ${lost} cycles. They were not sent, or were lost on the way or by the capture.`,
        moments[0]!,
        ...moments.slice(1),
      );
    const { cycleMs: periodMs, watchdogMs } = agreed ?? { cycleMs: stepMs, watchdogMs: USUAL_WATCHDOG_CYCLES * stepMs };
    const watchdog = agreed
      ? `the watchdog of ${formatDuration(watchdogMs)}`
      : `a usual watchdog of three cycles (${formatDuration(watchdogMs)})`;
    if (longestGap.ms >= warningGapMs({ periodTicks: periodMs / TICK_MS, holdTicks: watchdogMs / TICK_MS })) {
      const verdict = longestGap.ms < watchdogMs ? "nearly missed" : "passed";
      findings.add(
        "near-miss",
        `A gap of ${formatDuration(longestGap.ms)} in the ${subject} ${verdict} ${watchdog}.`,
        { number: longestGap.from, timeMs: longestGap.timeMs - longestGap.ms },
        longestGap,
      );
    }
    // A sender that stops because the connection has ended does so within a cycle or two of that.
    const explained = this.endedMs >= this.first.timeMs && this.endedMs - this.last.timeMs < 2 * periodMs;
    if (!explained && (endMs - this.last.timeMs > watchdogMs || this.endedMs > this.last.timeMs)) {
      findings.add(
        "stream-stopped",
        `The ${subject} stopped at ${(this.last.timeMs / 1000).toFixed(3)} s, and no abort or release came before that.`,
        this.last,
      );
    }
  }

  #isCopy(counter: number, number: number, timeMs: number, tap: number): boolean {
    const { counters, times, taps } = this.#seen;
    const slot = counter % REMEMBERED;
    const delayMs = Math.abs(timeMs - times[slot]!);
    if (counters[slot] === counter && delayMs < COPY_MS) {
      (taps[slot] === tap ? this.copyDelayUs : this.tapDelayUs).add(delayMs * 1000);
      if (taps[slot] === tap) this.#firstCopy ??= { number, timeMs };
      return true;
    }
    counters[slot] = counter;
    times[slot] = timeMs;
    taps[slot] = tap;
    return false;
  }

  #countStep(step: number, gapMs: number, number: number, timeMs: number): void {
    const known = this.#steps.get(step);
    if (known) {
      known.count++;
      known.sumMs += gapMs;
    } else if (this.#steps.size < MAX_STEPS)
      this.#steps.set(step, { count: 1, sumMs: gapMs, first: { number, timeMs } });
  }
}

export function timingOf(iocr: Iocr): { cycleMs: number; watchdogMs: number } {
  const cycleMs = cycleOf(iocr);
  return { cycleMs, watchdogMs: cycleMs * iocr.dataHoldFactor };
}
