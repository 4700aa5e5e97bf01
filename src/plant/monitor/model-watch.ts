// Says when the traffic begins and ceases to depart from a model, and never takes the monitor's own losses for that.
import { Topic } from "../../base/support/events.js";
import type { RecordedFrame } from "../../formats/capture/reader.js";
import type { LiveComparer } from "../../tools/simulator/live-compare.js";
import type { MonitoredDeparture } from "./api.js";

const COMPARE_MS = 1000;
/** The comparer looks back this far. Until it can again, a departure that it does not name may still be there. */
const WINDOW_MS = 60_000;

export class ModelWatch {
  readonly changed = new Topic<[MonitoredDeparture]>();
  /** How many have begun. */
  count = 0;
  /** Until then, no departure does not mean that the two agree. */
  compared = false;
  readonly #present = new Map<string, MonitoredDeparture>();
  #blindUntilMs = -Infinity;
  #interrupted = false;
  #nextMs = 0;

  constructor(private readonly comparer: LiveComparer) {}

  get departures(): MonitoredDeparture[] {
    return [...this.#present.values()];
  }

  add(frame: RecordedFrame): void {
    this.comparer.add(frame);
    this.#resume(frame.timeMs);
  }

  blind(untilMs: number): void {
    this.#blindUntilMs = untilMs;
    this.#interrupted = true;
  }

  reached(timeMs: number, nameOf: (mac: string) => string | undefined): void {
    // The plant may have fallen silent meanwhile, so it does not take a frame to go on.
    this.#resume(timeMs);
    if (timeMs < this.#nextMs) return;
    this.#nextMs = timeMs + COMPARE_MS;
    // It is asked in any case, since that is when it forgets old flows.
    const found = this.comparer.departures(timeMs, nameOf);
    if (this.#interrupted) return;
    this.compared ||= this.comparer.judging;
    const gone = new Map(timeMs - this.#blindUntilMs > WINDOW_MS ? this.#present : []);
    for (const { key, protocol, from, to, text } of found) {
      const departure = { protocol, from, to, text, present: true };
      const known = this.#present.has(key);
      gone.delete(key);
      this.#present.set(key, departure);
      if (known) continue;
      this.count++;
      this.changed.publish(departure);
    }
    for (const [key, departure] of gone) {
      this.#present.delete(key);
      this.changed.publish({ ...departure, present: false });
    }
  }

  #resume(timeMs: number): void {
    if (!this.#interrupted || timeMs <= this.#blindUntilMs) return;
    this.#interrupted = false;
    this.comparer.restart(timeMs);
  }
}
