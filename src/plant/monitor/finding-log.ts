// What the monitor has told of its findings. Later frames may show one to be graver, milder or wrong, and that is told too.
import { Topic } from "../../base/support/events.js";
import { type Entry, type Findings, published } from "../../tools/analysis/findings.js";
import type { MonitorEvents } from "./api.js";

type TimedFinding = MonitorEvents["finding"][0];

const MAX_FOLLOWED = 4096;
const MAX_RECENT = 100;

export class FindingLog {
  readonly found = new Topic<MonitorEvents["finding"]>();
  readonly revised = new Topic<MonitorEvents["revision"]>();
  readonly counts = { error: 0, warning: 0, note: 0 };
  /** The oldest first, each as it was last told. */
  readonly #told = new Map<Entry, Pick<TimedFinding, "kind" | "severity" | "time">>();

  constructor(
    findings: Findings,
    private readonly nameOf: (mac: string) => string | undefined,
    startTime: () => number,
  ) {
    findings.arisen.subscribe((entry) => {
      this.#count(entry, Math.round(startTime() + entry.timeMs));
      if (this.#told.size > MAX_FOLLOWED) this.#told.delete(this.#told.keys().next().value!);
      this.found.publish(this.#timed(entry));
    });
  }

  /** The newest first, with the words and causes that are known by now. */
  recent(): TimedFinding[] {
    const newest = [...this.#told.keys()].slice(-MAX_RECENT);
    return newest.reverse().map((entry) => this.#timed(entry));
  }

  review(): void {
    for (const [entry, { kind, severity, time }] of this.#told) {
      const withdrawn = entry.count === 0;
      if (!withdrawn && entry.kind === kind && entry.severity === severity) continue;
      this.counts[severity]--;
      const revision = { ...this.#timed(entry), withdrawn };
      if (withdrawn) this.#told.delete(entry);
      else this.#count(entry, time);
      this.revised.publish(revision);
    }
  }

  #count(entry: Entry, time: number): void {
    this.counts[entry.severity]++;
    this.#told.set(entry, { kind: entry.kind, severity: entry.severity, time });
  }

  #timed(entry: Entry): TimedFinding {
    return { ...published(entry, this.nameOf, entry.lastMs), time: this.#told.get(entry)!.time };
  }
}
