// Streams that stop, never start, or start again.
import { formatDuration } from "../../base/support/quantities.js";
import { Recent } from "../../base/support/recent.js";
import { pairKey } from "./addresses.js";
import type { SeenConnection } from "./connections.js";
import type { Entry, Findings, Moment } from "./findings.js";
import type { FindingKind } from "./kinds.js";
import { USUAL_WATCHDOG_CYCLES } from "./rhythm.js";
import type { Stream } from "./stream.js";

/** Beyond the watchdog, for a capture that is late or loses a few frames. */
const PATIENCE_MS = 100;
/** Frames that go on for this long after the end of a connection belong to another one. */
const LINGERING_MS = 1000;
/** With fewer frames than this, the capture may be an excerpt. */
const ESTABLISHED_FRAMES = 10;
const MAX_PAIRS = 4096;
const OUTAGES: FindingKind[] = ["stream-stopped", "stream-missing", "abort"];

const seconds = (ms: number): string => `${(ms / 1000).toFixed(3)} s`;
const heardMs = ({ last, copies, blindUntilMs, excusedUntilMs }: Stream): number =>
  Math.max(last.timeMs, copies.repeat.timeMs, blindUntilMs, excusedUntilMs);

/** Infinity while nothing says when its next frame is due. */
function watchdogMs({ agreed, cycleMs }: Stream): number {
  const cycles = agreed ? agreed.watchdogMs / agreed.cycleMs : USUAL_WATCHDOG_CYCLES;
  return Math.max(cycles, 2) * cycleMs || Infinity;
}

export class Continuity {
  readonly #stopped = new WeakMap<Stream, Entry>();
  /** How the last connection between two stations ended. */
  readonly #past = new Recent<string, { lastMs: number; released: boolean }>(MAX_PAIRS);
  readonly #newest = { timeMs: 0 };

  constructor(
    private readonly findings: Findings,
    private readonly streams: ReadonlyMap<Stream, unknown>,
  ) {}

  heard(stream: Stream, { timeMs }: Moment): void {
    const beforeMs = this.#newest.timeMs;
    this.#newest.timeMs = timeMs;
    // If everything paused and then goes on as before, it was most likely the capture that did.
    if (timeMs - beforeMs > PATIENCE_MS / 2)
      for (const other of this.streams.keys())
        if (beforeMs - other.last.timeMs < 1.5 * other.cycleMs && timeMs - beforeMs > 1.25 * other.cycleMs)
          other.excusedUntilMs = timeMs;
    if (stream.silent) this.#resume(stream, timeMs);
  }

  hasCeased(stream: Stream, nowMs: number, final: boolean): boolean {
    if (stream.ended && stream.last.timeMs - stream.endedMs > LINGERING_MS + stream.cycleMs) {
      stream.endedMs = -Infinity;
      this.begun(stream, stream.last.timeMs);
    }
    return nowMs - heardMs(stream) > watchdogMs(stream) + (final ? 0 : PATIENCE_MS);
  }

  /** A sender that stops because it ends the connection says so within a cycle or two, and takes longer for a release. */
  ceasedBefore(stream: Stream, endMs: number, released: boolean): boolean {
    if (released) return this.hasCeased(stream, endMs, false);
    return stream.cycleMs > 0 && endMs - heardMs(stream) >= 2 * stream.cycleMs;
  }

  cease(stream: Stream, nowMs: number, aborted = false): void {
    stream.silent = true;
    if (stream.ended) return;
    const { last, agreement, flooded, frames, subject } = stream;
    const certain = aborted || (frames > ESTABLISHED_FRAMES && (agreement ?? this.hasCeased(stream, nowMs, false)));
    const { from, to } = stream.ends;
    // It outlasts the stream, until the two stations exchange data again.
    const entry = this.findings.raise({
      stations: [from, to],
      slackMs: stream.cycleMs,
      key: `${from} ${to}`,
      kind: flooded ? "partial-view" : "stream-stopped",
      severity: flooded || certain ? undefined : "warning",
      text: flooded
        ? `The ${subject} passed this tap only for a moment. A switch sends frames everywhere while it does not know their way.`
        : `The ${subject} stopped at ${seconds(last.timeMs)}, and no abort or release came before that.`,
      at: [last],
      lasting: !flooded,
    });
    if (!flooded) this.#stopped.set(stream, entry);
  }

  /** Cyclic frames flow between its stations, so what had kept them apart is over. */
  begun({ ends: { from, to }, first }: Stream, timeMs = first.timeMs): void {
    this.findings.endBetween(OUTAGES, [from, to], timeMs);
  }

  replaced({ ends: { from, to }, last, released }: Stream): void {
    this.#past.set(pairKey(from, to), { lastMs: last.timeMs, released });
  }

  connected({ controller, device, steps }: SeenConnection, moment: Moment): void {
    const stations = [controller, device];
    const past = this.#past.get(pairKey(controller, device));
    this.#past.delete(pairKey(controller, device));
    if (past) {
      const restart = this.findings.raise({
        kind: "restart",
        severity: past.released ? "note" : undefined,
        text: `${controller} connected to ${device} again, after ${formatDuration(Math.round(Math.max(moment.timeMs - past.lastMs, 0)))} without data.`,
        key: `${stations.join()} ${past.released}`,
        at: [steps.connect!, moment],
        stations,
        lasting: true,
      });
      this.findings.end(restart, moment.timeMs);
    }
    this.findings.endBetween(OUTAGES, stations, moment.timeMs);
  }

  #resume(stream: Stream, timeMs: number): void {
    const entry = this.#stopped.get(stream);
    const { last, subject } = stream;
    stream.silent = false;
    this.#stopped.delete(stream);
    if (!entry) return void (stream.blindUntilMs = timeMs);
    const pauseMs = timeMs - last.timeMs;
    if (timeMs - Math.max(last.timeMs, stream.excusedUntilMs) < watchdogMs(stream))
      return this.findings.withdraw(entry);
    this.findings.end(entry, timeMs);
    if (entry.count > 1) return;
    entry.text = `The ${subject} stopped at ${seconds(last.timeMs)}, and went on ${formatDuration(Math.round(pauseMs))} later without a new Connect.`;
    if (!stream.agreement) entry.severity = "warning";
  }
}
