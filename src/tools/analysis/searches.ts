// Searches for a name that find nobody. Everyone sees a search, but only the links on its way see the answer.
import { formatDuration } from "../../base/support/quantities.js";
import { Recent } from "../../base/support/recent.js";
import { listed, quoted } from "../../base/support/text.js";
import { DcpService, DcpType } from "../../base/wire/dcp.js";
import type { FrameOf } from "../../base/wire/frame.js";
import { valueOf } from "../../base/wire/schema.js";
import { foldedName } from "../../protocols/dcp/names.js";
import type { Entry, Findings, Moment } from "./findings.js";
import type { Paths } from "./paths.js";
import type { Stations } from "./stations.js";

interface Search {
  name: string;
  asker: string;
  /** The first few, without a mirror port's copies. */
  moments: [Moment, ...Moment[]];
  lastMs: number;
  /** Searches in a row, each soon after the one before. */
  attempts: number;
  longestPauseMs: number;
  found?: Entry;
  /** Whether the answer would pass this tap. */
  certain?: boolean;
}

const MAX_SEARCHES = 4096;
const MAX_MOMENTS = 10;
/** The longest that an answer to a search for one name takes. */
const ANSWER_MS = 400;
const COPY_MS = 10;
/** A controller that misses a device asks again within this time. A station that checks its own name takes a minute. */
const RETRY_MS = 12_000;
const INSISTENT_ATTEMPTS = 3;
const QUICKER = 0.75;

export class Searches {
  readonly #open = new Recent<string, Search>(MAX_SEARCHES);
  readonly #namesByXid = new Recent<string, string>(MAX_SEARCHES);
  readonly #unseen = new Recent<string, { names: Set<string> }>(MAX_SEARCHES);

  constructor(
    private readonly findings: Findings,
    private readonly stations: Stations,
    private readonly paths: Paths,
  ) {}

  add(moment: Moment, { source, destination, dcp: { service, type, xid, blocks = [] } }: FrameOf<"dcp">): void {
    const name = valueOf(blocks, "name");
    if (service === DcpService.identify && type === DcpType.request) {
      if (name) this.#asked(moment, source, name);
      return void this.#namesByXid.set(`${source} ${xid}`, name ?? "");
    }
    if (service === DcpService.identify) this.answered(this.#namesByXid.get(`${destination} ${xid}`), moment);
    // A tool makes sure that a name is free before it gives it away.
    if (service === DcpService.set) this.#forget(name);
    else this.answered(name, moment);
  }

  /** By a reply, or by a Connect, which shows that there was one. */
  answered(name: string | undefined, { timeMs }: Moment): void {
    const search = this.#open.get(foldedName(name ?? ""));
    if (!search) return;
    this.#open.delete(foldedName(search.name));
    if (!search.found) return;
    const took = formatDuration(Math.round(timeMs - search.moments[0].timeMs));
    const text = `${search.asker} looked for the name ${quoted(search.name)} for ${took}, until it got an answer.`;
    this.findings.revise(search.found, "late-answer", text, timeMs);
  }

  judge(nowMs: number, final: boolean, blindUntilMs: number): void {
    for (const [key, search] of this.#open) {
      const { name, asker, moments, found } = search;
      const quietMs = nowMs - search.lastMs;
      if (!found && (moments[0].timeMs < blindUntilMs || this.stations.named(name) === asker)) this.#open.delete(key);
      else if (!search.certain && nowMs - moments[0].timeMs >= ANSWER_MS) this.#report(search);
      const over = quietMs > (found ? Math.min(2 * search.longestPauseMs + ANSWER_MS, RETRY_MS) : RETRY_MS);
      if (found && search.certain) continue;
      if (this.#open.has(key) && (over || (final && !search.found && quietMs >= ANSWER_MS))) this.#giveUp(key, search);
    }
  }

  #asked(moment: Moment, asker: string, name: string): void {
    const search = this.#open.get(foldedName(name));
    const { timeMs } = moment;
    if (!search)
      return void this.#open.set(foldedName(name), {
        name,
        asker,
        moments: [moment],
        lastMs: timeMs,
        attempts: 1,
        longestPauseMs: 0,
      });
    const pauseMs = timeMs - search.lastMs;
    if (pauseMs < COPY_MS) return;
    // Retries do not come sooner and sooner, so the search before the longer pause had its answer.
    if (!search.found && pauseMs < QUICKER * search.longestPauseMs)
      Object.assign(search, { moments: search.moments.slice(-1), attempts: 1, longestPauseMs: 0 });
    search.lastMs = timeMs;
    search.longestPauseMs = Math.max(search.longestPauseMs, pauseMs);
    search.attempts = pauseMs < RETRY_MS ? search.attempts + 1 : 1;
    if (search.moments.length >= MAX_MOMENTS) return;
    search.moments.push(moment);
    search.found?.frames.push(moment.number);
  }

  #report(search: Search): void {
    const { name, asker, moments } = search;
    const device = this.stations.named(name);
    const insistent = search.attempts >= INSISTENT_ATTEMPTS;
    search.certain = device !== undefined && this.paths.carries(device, asker);
    // The asker may have a second port, so at its cable this holds only while it keeps asking.
    const unanswered = search.certain || (insistent && this.paths.isAt(asker));
    if (!unanswered && (search.found || !insistent)) return;
    const text = unanswered
      ? `Nobody answered when ${asker} looked for the name ${quoted(name)}. The device is off, unplugged or named otherwise.`
      : `${asker} keeps looking for the name ${quoted(name)}. This tap may not see the answer, but the device seems to be off, unplugged or named otherwise.`;
    const severity = unanswered ? "error" : "warning";
    const stations = device ? [asker, device] : [asker];
    if (search.found) Object.assign(search.found, { text, severity });
    else
      search.found = this.findings.raise({
        kind: "name-unanswered",
        severity,
        text,
        at: moments,
        stations,
        lasting: true,
      });
  }

  /** The asker has stopped, most likely because of an answer that went another way. */
  #giveUp(key: string, { name, asker, moments, found, lastMs }: Search): void {
    this.#open.delete(key);
    if (found) {
      const text = `${asker} looked for the name ${quoted(name)} for a while. The capture has no answer, but this tap may not see it.`;
      return this.findings.revise(found, "answers-unseen", text, lastMs);
    }
    const unseen = this.#unseen.get(asker) ?? { names: new Set<string>() };
    this.#unseen.set(asker, unseen);
    if (unseen.names.has(quoted(name)) || unseen.names.size >= MAX_SEARCHES) return;
    unseen.names.add(quoted(name));
    // A station that asks for one name only is making sure that nobody else has its own.
    if (unseen.names.size === 1 && this.stations.roleOf(asker) !== "controller" && !this.paths.isAt(asker)) return;
    this.findings.raise({
      kind: "answers-unseen",
      text: () =>
        `The capture has no answer to the search of ${asker} for ${listed([...unseen.names])}. An answer goes to the asker alone, so this tap may not see it.`,
      key: asker,
      at: moments,
    }).count = 1;
  }

  #forget(name: string | undefined): void {
    const key = foldedName(name ?? "");
    this.findings.withdraw(this.#open.get(key)?.found);
    this.#open.delete(key);
  }
}
