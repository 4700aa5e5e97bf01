// Keeps a file's time going forward where the capturing computer's clock was set back, or files were joined.
import { formatDuration } from "../../base/support/quantities.js";
import type { RecordedFrame } from "../../formats/capture/reader.js";
import type { Findings } from "./findings.js";

/** Frames of one interface may be out of order by less. */
const LEAST_STEP_MS = 100;

export class ClockSteps {
  /** Interfaces take turns in a file, so each has its own order. */
  readonly #taps: { newestMs: number; shiftMs: number }[] = [];

  constructor(private readonly findings: Findings) {}

  /** Only running streams need it: a step would make them look stopped, or their frames like copies. */
  straighten(frame: RecordedFrame, streamsRun: boolean): RecordedFrame {
    const tap = (this.#taps[frame.tap] ??= { newestMs: -Infinity, shiftMs: 0 });
    const backMs = tap.newestMs - frame.timeMs;
    tap.newestMs = frame.timeMs;
    if (backMs > LEAST_STEP_MS && streamsRun) {
      tap.shiftMs += backMs;
      this.findings.raise({
        kind: "clock-step",
        amount: backMs,
        text: (totalMs) =>
          `The capture's time goes back by ${formatDuration(Math.round(totalMs))}. Later times are counted on as if it had not.`,
        key: String(frame.tap),
        at: [{ number: frame.number, timeMs: frame.timeMs + tap.shiftMs }],
      });
    }
    return tap.shiftMs === 0 ? frame : { ...frame, timeMs: frame.timeMs + tap.shiftMs };
  }
}
