import { Topic } from "../../base/support/events.js";

/** A frame's place in a capture. */
export interface Moment {
  number: number;
  timeMs: number;
}

export interface Finding {
  /** Unique within one analysis. */
  id: number;
  /** The `id` of the finding that is its cause, or its own. */
  incident: number;
  kind: FindingKind;
  severity: "error" | "warning" | "note";
  text: string;
  /** The first few. */
  frames: number[];
  timeMs: number;
  /** How often it happened. */
  count: number;
  /** When it last happened, or was last seen to hold. */
  lastMs: number;
  /** The MAC addresses of the stations that it is about. */
  stations: string[];
}

/** One cause, with what followed from it. */
export interface Incident {
  /** The `id` of the finding that is the cause. */
  id: number;
  /** The worst of its findings'. */
  severity: Finding["severity"];
  timeMs: number;
  /** The `id` of each other finding. */
  consequences: number[];
}

export type FindingKind =
  | "connect-refused"
  | "call-refused"
  | "no-answer"
  | "start-up-unfinished"
  | "module-differs"
  | "abort"
  | "release"
  | "diagnosis"
  | "name-unanswered"
  | "duplicate-name"
  | "duplicate-address"
  | "duplicate-frames"
  | "set-refused"
  | "stream-stopped"
  | "frames-lost"
  | "wrong-cycle"
  | "near-miss"
  | "malformed"
  | "limit";

const SEVERITIES = {
  "connect-refused": "error",
  "call-refused": "warning",
  "no-answer": "error",
  "start-up-unfinished": "warning",
  "module-differs": "warning",
  abort: "error",
  release: "note",
  diagnosis: "warning",
  "name-unanswered": "error",
  "duplicate-name": "error",
  "duplicate-address": "error",
  "duplicate-frames": "note",
  "set-refused": "warning",
  "stream-stopped": "error",
  "frames-lost": "warning",
  "wrong-cycle": "warning",
  "near-miss": "warning",
  malformed: "warning",
  limit: "warning",
} satisfies Record<FindingKind, Finding["severity"]>;

const MAX_FINDINGS = 1000;
const MAX_FRAMES = 10;

/** The same words are said once. A MAC address in them gets its station's name at the end, when all are known. */
export class Findings {
  readonly arisen = new Topic<[Finding]>();
  readonly #byText = new Map<string, Finding>();

  add(kind: FindingKind, text: string, ...moments: [Moment, ...Moment[]]): void {
    if (kind !== "limit" && this.#byText.size >= MAX_FINDINGS && !this.#byText.has(text))
      return this.overflow(`${MAX_FINDINGS} findings`, moments[0]);
    const finding = this.#byText.get(text) ?? {
      id: this.#byText.size + 1,
      incident: this.#byText.size + 1,
      lastMs: moments[0].timeMs,
      stations: [],
      kind,
      severity: SEVERITIES[kind],
      text,
      frames: [],
      timeMs: moments[0].timeMs,
      count: 0,
    };
    this.#byText.set(text, finding);
    finding.count++;
    for (const { number } of moments)
      if (finding.frames.length < MAX_FRAMES && !finding.frames.includes(number)) finding.frames.push(number);
    if (finding.count === 1) this.arisen.publish(finding);
  }

  overflow(what: string, moment: Moment): void {
    this.add("limit", `The capture has more than ${what}. The rest are left out.`, moment);
  }

  list(nameOf: (mac: string) => string | undefined): Finding[] {
    const named = (mac: string): string => (nameOf(mac) ? `${nameOf(mac)} (${mac})` : mac);
    return [...this.#byText.values()]
      .map((finding) => ({ ...finding, text: finding.text.replace(/\b(?:[0-9a-f]{2}:){5}[0-9a-f]{2}\b/g, named) }))
      .sort((a, b) => a.frames[0]! - b.frames[0]!);
  }
}
