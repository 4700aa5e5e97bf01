// Frames of a stream that come again: at a second tap, from a mirror port, from a loop, or from a sender that hangs.
import type { RecordedFrame } from "../../formats/capture/reader.js";
import { Moments } from "./distribution.js";
import type { Entry } from "./findings.js";
import type { Stream } from "./stream.js";

/** A prime, so that counters spread over the slots whatever their step is. */
const REMEMBERED = 509;
/** Below the 2048 ms after which a counter comes round again. */
const COPY_MS = 1000;
/** A mirror port doubles every frame, so its first copy is among the first frames. */
const MIRROR_FRAMES = 3;
const STUCK_REPEATS = 3;
/** Below the shortest cycle, and above what a copy takes through a switch. */
const REPEAT_MS = 0.2;

export class Copies {
  /** From a frame to its second sighting, at another tap or at the same one. */
  readonly tapDelayUs = new Moments();
  readonly copyDelayUs = new Moments();
  /** When the newest counter was last seen again, and how often it has been. */
  readonly repeat = { timeMs: -Infinity, count: 0 };
  readonly #counters = new Int32Array(REMEMBERED).fill(-1);
  readonly #times = new Float64Array(REMEMBERED);
  readonly #taps = new Uint16Array(REMEMBERED);
  #newest = -1;
  #stuck: Entry | undefined;
  /** The copies since the last report. */
  readonly #unreported = { count: 0, number: 0, timeMs: 0, afterFrames: 0 };
  #mirrored: boolean | undefined;

  constructor(private readonly stream: Stream) {}

  isCopy(counter: number, frame: RecordedFrame): boolean {
    const { timeMs, tap } = frame;
    const slot = counter % REMEMBERED;
    const delayMs = Math.abs(timeMs - this.#times[slot]!);
    const repeating = counter === this.#newest && timeMs - this.repeat.timeMs < COPY_MS;
    if (this.#counters[slot] === counter && (delayMs < COPY_MS || repeating)) {
      if (this.#taps[slot] === tap) this.#copied(counter, delayMs, frame);
      else this.tapDelayUs.add(delayMs * 1000);
      return true;
    }
    this.#counters[slot] = this.#newest = counter;
    this.#times[slot] = timeMs;
    this.#taps[slot] = tap;
    this.repeat.count = 0;
    if (this.#stuck) this.#stuck = this.stream.findings.end(this.#stuck, timeMs);
    return false;
  }

  /** A mirror port doubles every frame, so copies are reported in batches. */
  report(final: boolean): void {
    const unreported = this.#unreported;
    // These may yet turn out to be a counter that stands still.
    if (unreported.count === 0 || (this.repeat.count > 0 && this.repeat.count >= unreported.count && !final)) return;
    const { subject, frames } = this.stream;
    this.#mirrored ??= unreported.afterFrames <= MIRROR_FRAMES;
    const harmless = this.#mirrored && this.copyDelayUs.count <= frames + MIRROR_FRAMES;
    const cause = harmless
      ? "A mirror port does that."
      : "A mirror port would double all of them once, so look for a loop.";
    const entry = this.stream.raise({
      kind: "duplicate-frames",
      severity: harmless ? "note" : "warning",
      amount: unreported.count,
      text: (total) => `Of the ${subject}, ${total} repeat an earlier one. ${cause}`,
      at: [unreported],
    });
    // The words have the number.
    entry.count = 1;
    unreported.count = 0;
  }

  #copied(counter: number, delayMs: number, frame: RecordedFrame): void {
    const { repeat } = this;
    const unreported = this.#unreported;
    this.copyDelayUs.add(delayMs * 1000);
    if (counter === this.#newest && frame.timeMs - Math.max(repeat.timeMs, this.stream.last.timeMs) > REPEAT_MS) {
      repeat.timeMs = frame.timeMs;
      if (++repeat.count >= STUCK_REPEATS && !this.#stuck) this.#judgeRepeats(delayMs);
    }
    if (this.#stuck || unreported.count++ > 0) return;
    unreported.number = frame.number;
    unreported.timeMs = frame.timeMs;
    unreported.afterFrames = this.stream.frames;
  }

  #judgeRepeats(sinceMs: number): void {
    if (sinceMs < (STUCK_REPEATS - 0.5) * this.stream.cycleMs) return;
    this.#unreported.count = Math.max(this.#unreported.count - this.repeat.count, 0);
    this.#stuck = this.stream.raise({
      kind: "counter-stuck",
      text: `The counter of the ${this.stream.subject} stands still. A receiver takes such frames for old ones, and drops them.`,
      at: [this.stream.last],
      lasting: true,
    });
  }
}
