// Keeps a file's time steady where the capturing computer's clock was set, or files were joined.
import { formatDuration } from "../../base/support/quantities.js";
import { cyclicIdOffset } from "../../base/wire/peek.js";
import type { RecordedFrame } from "../../formats/capture/reader.js";
import type { Findings } from "./findings.js";
import { COUNTER_ROUND_MS, DISAGREEMENT_MS } from "./rhythm.js";
import type { Streams } from "./streams.js";

/** Frames of one interface may be out of order by less. */
const LEAST_BACK_MS = 100;
/** A shorter pause may be the senders' own. */
const LEAST_AHEAD_MS = 1000;

export class ClockSteps {
  /** Interfaces take turns in a file, so each has its own order. */
  readonly #taps: { newestMs: number; shiftMs: number }[] = [];

  constructor(
    private readonly findings: Findings,
    private readonly streams: Streams,
  ) {}

  /** Only running streams need it: a step would make them look stopped, or their frames like copies. */
  straighten(frame: RecordedFrame): RecordedFrame {
    const tap = (this.#taps[frame.tap] ??= { newestMs: frame.timeMs, shiftMs: 0 });
    const gapMs = frame.timeMs - tap.newestMs;
    tap.newestMs = frame.timeMs;
    let stepMs = 0;
    if (gapMs < -LEAST_BACK_MS && this.streams.all.length > 0) stepMs = gapMs;
    else if (gapMs > LEAST_AHEAD_MS) stepMs = Math.min(this.#aheadMs(frame, tap.shiftMs), gapMs);
    if (stepMs !== 0) {
      tap.shiftMs -= stepMs;
      this.#report(stepMs, frame, tap.shiftMs);
    }
    return tap.shiftMs === 0 ? frame : { ...frame, timeMs: frame.timeMs + tap.shiftMs };
  }

  /** Only a cycle counter can show that no time has passed. */
  #aheadMs(frame: RecordedFrame, shiftMs: number): number {
    const idOffset = cyclicIdOffset(frame.data);
    const stream = idOffset ? this.streams.find(frame, idOffset) : undefined;
    const aheadMs = stream?.aheadOfCounter({ ...frame, timeMs: frame.timeMs + shiftMs }) ?? 0;
    // After whole rounds it looks the same, although the frames are lost.
    const fromRoundMs = Math.abs(aheadMs - COUNTER_ROUND_MS * Math.round(aheadMs / COUNTER_ROUND_MS));
    return aheadMs > LEAST_AHEAD_MS && fromRoundMs > DISAGREEMENT_MS ? aheadMs : 0;
  }

  #report(stepMs: number, { number, timeMs, tap }: RecordedFrame, shiftMs: number): void {
    const back = stepMs < 0;
    this.findings.raise({
      kind: "clock-step",
      amount: Math.abs(stepMs),
      text: (totalMs) => {
        const step = formatDuration(Math.round(totalMs));
        const how = back
          ? `goes back by ${step}`
          : `jumps ahead by ${step}, while the cycle counter goes on without a gap`;
        return `The capture's time ${how}. Later times are counted on as if it had not.`;
      },
      key: `${tap} ${back}`,
      at: [{ number, timeMs: timeMs + shiftMs }],
    });
  }
}
