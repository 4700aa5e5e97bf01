// What has been found so far. Something that happens again soon is counted, not said again.
import { Topic } from "../../base/support/events.js";
import { Recent } from "../../base/support/recent.js";
import { attach, detach } from "./incidents.js";
import { type FindingKind, type FindingSeverity, graver, GRAVITY, SEVERITIES } from "./kinds.js";

/** A frame's place in a capture. */
export interface Moment {
  number: number;
  timeMs: number;
}

export const momentOf = ({ number, timeMs }: Moment): Moment => ({ number, timeMs });

export interface Finding {
  /** Unique within one analysis. */
  id: number;
  /** The `id` of the finding that is its cause, or its own. */
  incident: number;
  kind: FindingKind;
  severity: FindingSeverity;
  text: string;
  /** The first few. */
  frames: number[];
  timeMs: number;
  /** How often it happened. */
  count: number;
  /** When it last happened, or was last seen to hold. */
  lastMs: number;
  /** Of a state, as opposed to an event: whether it still holds. */
  active?: boolean;
  /** The MAC addresses of the stations that it is about. */
  stations: string[];
}

export interface Report {
  kind: FindingKind;
  severity?: FindingSeverity | undefined;
  /** A function is given the sum and the greatest of the amounts so far. */
  text: string | ((total: number, greatest: number) => string);
  amount?: number;
  /** Frame number 0 is a time without a frame. */
  at: readonly [Moment, ...Moment[]];
  stations?: string[];
  /** What makes two reports of one kind the same. By default their text. */
  key?: string;
  /** A state, which holds until `end`. */
  lasting?: boolean;
  /** By how much its real beginning may differ from its first frame's time. */
  slackMs?: number;
}

export interface Entry extends Finding {
  key: string;
  slackMs: number;
  total: number;
  greatest: number;
  /** How many findings have had this key. */
  episode: number;
}

const MAX_FINDINGS = 1000;
/** In a file, lesser findings must not crowd out errors. */
const MAX_WITH_ERRORS = 4000;
const MAX_FRAMES = 10;
/** In a file, what returns more often than this is only counted. */
const MAX_EPISODES = 5;
/** After this long without it, a state or an event that returns is a finding of its own. */
const QUIET_MS = { state: 1000, event: 10_000 };
const MAC_ADDRESS = /\b(?:[0-9a-f]{2}:){5}[0-9a-f]{2}\b/g;

/** A MAC address in the words gets its station's name, as far as it is known by now. */
export function published(entry: Entry, nameOf: (mac: string) => string | undefined, nowMs: number): Finding {
  const { id, incident, kind, severity, timeMs, count, active } = entry;
  return {
    id,
    incident,
    kind,
    severity,
    text: entry.text.replace(MAC_ADDRESS, (mac) => (nameOf(mac) ? `${nameOf(mac)} (${mac})` : mac)),
    frames: [...entry.frames],
    timeMs,
    count,
    lastMs: active ? Math.max(nowMs, entry.lastMs) : entry.lastMs,
    ...(active !== undefined && { active }),
    stations: [...entry.stations],
  };
}

export class Findings {
  readonly arisen = new Topic<[Entry]>();
  /** The gravest of each station's findings that a limit keeps out of the list. */
  readonly unlisted = new Recent<string, Entry>(MAX_WITH_ERRORS);
  readonly #listed = new Set<Entry>();
  readonly #byKey = new Map<string, Entry>();
  readonly #second = { fromMs: -Infinity, findings: 0 };
  #lastId = 0;

  constructor(readonly live = false) {}

  /** In the order in which they began. */
  get all(): Entry[] {
    const frameOf = ({ frames }: Entry): number => frames[0] ?? Number.MAX_SAFE_INTEGER;
    return [...this.#listed].sort((a, b) => a.timeMs - b.timeMs || frameOf(a) - frameOf(b));
  }

  /** An event that is about no station in particular. */
  add(kind: FindingKind, text: string, ...at: [Moment, ...Moment[]]): void {
    this.raise({ kind, text, at });
  }

  raise(report: Report): Entry {
    const { kind, text, at, amount = 0 } = report;
    const key = `${kind} ${report.key ?? String(text)}`;
    const earlier = this.#byKey.get(key);
    const entry = earlier && this.#continues(earlier, at[0]) ? earlier : this.#newEntry(report, key, earlier);
    entry.count++;
    entry.total += amount;
    entry.greatest = Math.max(entry.greatest, amount);
    entry.severity = graver(entry.severity, report.severity ?? SEVERITIES[kind]);
    entry.lastMs = Math.max(entry.lastMs, at.at(-1)!.timeMs);
    if (typeof text === "function") entry.text = text(entry.total, entry.greatest);
    else entry.text ||= text;
    if (report.lasting) entry.active = true;
    for (const { number } of at)
      if (number > 0 && entry.frames.length < MAX_FRAMES && !entry.frames.includes(number)) entry.frames.push(number);
    if (entry !== earlier) this.#list(entry, at[0]);
    return entry;
  }

  end(entry: Entry | undefined, timeMs: number): undefined {
    if (!entry?.active) return;
    entry.active = false;
    entry.lastMs = Math.max(entry.lastMs, timeMs);
  }

  /** Ends the states of these kinds that began between two stations before this time. */
  endBetween(kinds: readonly FindingKind[], pair: readonly string[], timeMs: number): void {
    for (const entry of this.#listed) {
      if (!entry.active || entry.timeMs >= timeMs || !kinds.includes(entry.kind)) continue;
      if (pair.every((mac) => entry.stations.includes(mac))) this.end(entry, timeMs);
    }
  }

  /** Later frames have shown that it was less than it seemed. */
  revise(entry: Entry, kind: FindingKind, text: string, timeMs: number): void {
    this.end(entry, timeMs);
    this.#forgetKey(entry);
    Object.assign(entry, { kind, text, severity: SEVERITIES[kind] });
  }

  /** Later frames have shown that the last report of it was wrong. */
  withdraw(entry: Entry | undefined): undefined {
    if (!entry) return;
    this.end(entry, entry.lastMs);
    if (--entry.count > 0) return;
    this.#remove(entry);
    for (const mac of entry.stations) if (this.unlisted.get(mac) === entry) this.unlisted.delete(mac);
  }

  overflow(what: string, moment: Moment): void {
    this.add("limit", `The capture has more than ${what}. The rest are left out.`, moment);
  }

  #continues({ active, lastMs, episode, kind }: Entry, { timeMs }: Moment): boolean {
    if (active || timeMs - lastMs <= QUIET_MS[active === undefined ? "event" : "state"]) return true;
    return !this.live && (episode >= MAX_EPISODES || kind === "limit");
  }

  #newEntry(
    { kind, severity, at: [{ timeMs }], stations = [], slackMs = 0 }: Report,
    key: string,
    earlier?: Entry,
  ): Entry {
    const id = ++this.#lastId;
    return {
      ...{ id, incident: id, kind, severity: severity ?? SEVERITIES[kind], text: "", frames: [], stations },
      ...{ timeMs, lastMs: timeMs, count: 0, key, slackMs, total: 0, greatest: 0 },
      episode: (earlier?.episode ?? 0) + 1,
    };
  }

  #list(entry: Entry, moment: Moment): void {
    const limit = entry.kind === "limit" ? undefined : this.#limitFor(entry);
    if (limit) {
      this.#keepGravest(entry);
      return this.overflow(limit, moment);
    }
    if (this.live && this.#listed.size >= MAX_FINDINGS) this.#makeRoom();
    attach(entry, this.#listed);
    this.#listed.add(entry);
    this.#byKey.set(entry.key, entry);
    this.arisen.publish(entry);
  }

  #limitFor({ severity, lastMs }: Entry): string | undefined {
    if (!this.live)
      return this.#listed.size >= (severity === "error" ? MAX_WITH_ERRORS : MAX_FINDINGS)
        ? `${MAX_FINDINGS} findings`
        : undefined;
    if (lastMs - this.#second.fromMs > 1000) Object.assign(this.#second, { fromMs: lastMs, findings: 0 });
    return ++this.#second.findings > MAX_FINDINGS ? `${MAX_FINDINGS} new findings in a second` : undefined;
  }

  #makeRoom(): void {
    const entries = [...this.#listed];
    const oldest = entries.find(({ active }) => !active) ?? entries[0]!;
    this.#remove(oldest);
    this.#keepGravest(oldest);
  }

  #keepGravest(entry: Entry): void {
    for (const mac of entry.stations) {
      const kept = this.unlisted.get(mac);
      if (!kept || GRAVITY[entry.severity] >= GRAVITY[kept.severity]) this.unlisted.set(mac, entry);
    }
  }

  #remove(entry: Entry): void {
    this.#forgetKey(entry);
    if (this.#listed.delete(entry)) detach(entry, this.#listed);
  }

  #forgetKey(entry: Entry): void {
    if (this.#byKey.get(entry.key) === entry) this.#byKey.delete(entry.key);
  }
}
