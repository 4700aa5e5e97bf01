// Cyclic frames that should be there and never come. A tap may see one direction only, so it takes a comparison.
import { isMulticast, ZERO_MAC } from "../../base/support/address.js";
import type { SeenConnection } from "./connections.js";
import type { Entry, Findings } from "./findings.js";
import type { Stream } from "./stream.js";

export interface Judging {
  nowMs: number;
  /** The capture has ended. */
  final: boolean;
  blindUntilMs: number;
}

/** Two of the longest cycle, which the other direction may have. */
const PATIENCE_MS = 1100;
/** At the end of a short capture. */
const LEAST = { ms: 100, cycles: 10 };

export class MissingStreams {
  readonly #found = new Map<Stream, Entry>();

  constructor(private readonly findings: Findings) {}

  judge(streams: readonly Stream[], awaitingData: Set<SeenConnection>, judging: Judging): void {
    for (const [stream, entry] of this.#found) {
      const { partner, silent, ended, last } = stream;
      if (!partner && !silent && !ended) continue;
      this.findings.end(entry, partner?.first.timeMs ?? last.timeMs);
      this.#found.delete(stream);
    }
    for (const stream of streams) if (this.#isLonely(stream, judging)) this.#reportOneWay(stream, streams);
    for (const connection of awaitingData) {
      const { steps, end } = connection;
      const waitedMs = judging.nowMs - Math.max(steps.running?.timeMs ?? Infinity, judging.blindUntilMs);
      const flows = steps.firstInput ?? steps.firstOutput;
      if (flows ?? end ?? waitedMs > PATIENCE_MS) awaitingData.delete(connection);
      if (!flows && waitedMs > PATIENCE_MS && streams.length > 0) this.#reportNone(connection);
    }
  }

  #isLonely(stream: Stream, { final, blindUntilMs }: Judging): boolean {
    if (stream.partner || stream.silent || stream.ended || this.#found.has(stream)) return false;
    const { first, last, destination, agreement, startUpEnd, cycleMs } = stream;
    if (isMulticast(destination) || (agreement ? agreement.connection.iocrs.length < 2 : destination === ZERO_MAC))
      return false;
    const waitedMs = last.timeMs - Math.max((startUpEnd ?? first).timeMs, blindUntilMs);
    return waitedMs > (final ? Math.min(PATIENCE_MS, Math.max(LEAST.ms, LEAST.cycles * cycleMs)) : PATIENCE_MS);
  }

  #reportOneWay(stream: Stream, streams: readonly Stream[]): void {
    const { from, to } = stream.ends;
    const paired = streams.filter(({ partner }) => partner).map(({ ends }) => ends);
    const sendsToOthers = paired.some((ends) => ends.from === to);
    const hearsOthers = paired.some((ends) => ends.to === from);
    // A tap that showed a Connect and its answer sees both directions, unless it is on the silent station itself.
    const connected = stream.startedHere && stream.agreement !== undefined;
    const bothDirections = sendsToOthers || hearsOthers || connected;
    const starved = `${from} is starved: it gets no cyclic frames from ${to}, which does send them to others.`;
    const entry = bothDirections
      ? stream.raise({
          kind: "stream-missing",
          severity: sendsToOthers || (hearsOthers && connected) ? "error" : "warning",
          text: sendsToOthers
            ? starved
            : `${from} sends cyclic frames to ${to}, but the capture has none that come back. They are not sent, unless the capture was made on ${to} and lacks its own.`,
          at: [stream.first],
          lasting: true,
        })
      : this.findings.raise({
          kind: "partial-view",
          text: `The capture has cyclic frames from ${from} to ${to}, but none that come back. Either the tap sees one direction only, or they are not sent.`,
          at: [stream.first],
          stations: [from, to],
          lasting: true,
        });
    this.#found.set(stream, entry);
  }

  #reportNone({ controller, device, steps }: SeenConnection): void {
    this.findings.raise({
      kind: "stream-missing",
      severity: "warning",
      text: `${controller} connected to ${device}, but the capture has no cyclic frames between them, although it has others.`,
      at: [steps.running!],
      stations: [controller, device],
      lasting: true,
    });
  }
}
