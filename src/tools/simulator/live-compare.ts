// Compares frames with a model as they come, for any length of time, in flat memory.
//
//   const comparer = await LiveComparer.create(await loadScenario(path), { link, signal });
//   comparer.add(frame);                         // each frame: { data, timeMs, tap?, cut? }
//   comparer.departures(nowMs, stations.nameOf); // about once a second, on the frames' clock, also when none come
//
// `create` simulates the scenario's steady state once, without its events. `departures` gives what holds for the last
// minute: one stays in the list until it has left that window. Its `key` stays the same meanwhile, while its `text` may
// change, so report a key when it appears and when it goes. After frames were lost by the capture, call `restart`.
import { type Bin, joined, sumsOf } from "./flow.js";
import { FlowSorter, type SeenFrame } from "./flow-sorter.js";
import { Naming, type Route, routeKey } from "./naming.js";
import { routeTitle } from "./protocols.js";
import { RecentFlow, SLOT_MS, SLOTS } from "./recent-flow.js";
import { deviationOf, differs, MAX_USUAL_SPREAD, roomFor, tolerance } from "./rhythm.js";
import type { Scenario } from "./scenario.js";
import type { SimulationOptions } from "./simulate.js";
import { NO_RATE, type Rate, steadyRates } from "./steady-rates.js";
import { framesInWords, otherInterval } from "./wording.js";

export interface LiveDeparture extends Route {
  key: string;
  /** A whole sentence. */
  text: string;
  /** Frames in the last `spanMs`. */
  expected: number;
  seen: number;
  spanMs: number;
}

type Verdict = Pick<LiveDeparture, "text" | "expected" | "seen" | "spanMs">;

/** Stations say their names in LLDP every 5 s. Until then, a flow may only seem to be missing or foreign. */
const NAMING_MS = 6000;
const PAUSE_PERIODS = 3.5;

const inSeconds = (ms: number): string => `${Math.round(ms / 1000)} s`;

/** That of a second in the middle of the range, so that a few bad ones do not excuse themselves. */
function usualSpread(bins: Bin[]): number {
  const spreads = bins.map(sumsOf).map((sums) => (sums.sum > 0 ? (deviationOf(sums) * sums.count) / sums.sum : 0));
  return Math.min(spreads.sort((a, b) => a - b)[spreads.length >> 1] ?? 0, MAX_USUAL_SPREAD);
}

/** `slots` has a row for each flow, with the newest second first. */
function countVerdict(slots: (Bin | undefined)[][], seconds: number, rate: Rate): Verdict | undefined {
  const spread = Math.max(rate.spread, usualSpread(slots.flat().filter((bin) => bin !== undefined)));
  const rhythm = { burst: rate.burst * Math.max(slots.length, 1), spread };
  let seen = 0;
  for (let width = 1; width <= seconds; width++) {
    for (const row of slots) seen += row[width - 1]?.count ?? 0;
    const spanMs = width * SLOT_MS;
    const due = rate.perMs * spanMs;
    const slack = tolerance(due, rhythm);
    if (seen >= due - slack && seen <= due + slack + roomFor(rate.sporadic(spanMs))) continue;
    const expected = Math.round(due);
    const rest = rate === NO_RATE ? ", and is not in the model" : ` instead of ${expected}`;
    return { expected, seen, spanMs, text: `had ${framesInWords(seen)} in the last ${inSeconds(spanMs)}${rest}` };
  }
  return undefined;
}

function intervalVerdict([row, ...more]: (Bin | undefined)[][], rate: Rate): Verdict | undefined {
  const bins = row?.filter((bin) => bin !== undefined).reverse() ?? [];
  if (bins.length === 0 || more.length > 0 || !rate.intervals) return undefined;
  const sums = sumsOf(bins.reduce(joined));
  if (!differs(sums, rate.intervals)) return undefined;
  const text = `has ${otherInterval(sums.sum / sums.count, 1 / rate.perMs)}`;
  return { expected: Math.round(sums.sum * rate.perMs), seen: sums.count, spanMs: sums.sum, text };
}

export class LiveComparer {
  readonly #sorter = new FlowSorter((address) => new RecentFlow(address));
  /** Of the routes of the model, so that a slow one is missed even after the window has forgotten it. */
  readonly #lastSeenMs = new Map<string, number>();
  #originMs: number | undefined;
  /** Like all times here, it counts from the origin. */
  #nowMs = 0;
  #sinceMs = 0;
  #judging = false;

  private constructor(
    private readonly naming: Naming,
    private readonly rates: Map<string, Route & Rate>,
  ) {}

  static async create(
    scenario: Scenario,
    options: Pick<SimulationOptions, "link" | "signal" | "progress"> = {},
  ): Promise<LiveComparer> {
    const naming = new Naming(scenario);
    return new LiveComparer(naming, await steadyRates(scenario, naming, options));
  }

  add(frame: SeenFrame): void {
    this.#moveTo(frame.timeMs);
    this.#sorter.of(frame)?.add(this.#nowMs);
  }

  /** Whether the last `departures` had enough time behind it to judge every flow. */
  get judging(): boolean {
    return this.#judging;
  }

  /** What has been seen so far is not judged, and neither is the silence up to `nowMs`. */
  restart(nowMs?: number): void {
    if (nowMs !== undefined) this.#moveTo(nowMs);
    this.#sinceMs = this.#nowMs;
  }

  /** `nameOf` gives the name that a station has on the wire, for nodes without a `mac`. */
  departures(nowMs: number, nameOf?: (mac: string) => string | undefined): LiveDeparture[] {
    // Only frames move the time that frames are filed under, since some may still be on their way.
    const now = Math.max(nowMs - (this.#originMs ??= nowMs) - SLOT_MS / 2, this.#nowMs);
    this.#judging = now >= NAMING_MS && now - this.#sinceMs > 2 * SLOT_MS;
    const { all, owners } = this.#sorter;
    const routes = new Map<string, { route: Route; flows: RecentFlow[] }>();
    for (const [key, route] of this.rates) routes.set(key, { route, flows: [] });
    const stationOf = (mac: string): string => owners.get(mac) ?? mac;
    for (const flow of all) {
      const { protocol, source, destination } = flow.address;
      const route = this.naming.route(protocol, stationOf(source), stationOf(destination), nameOf);
      const key = routeKey(route);
      if (!routes.has(key)) routes.set(key, { route, flows: [] });
      routes.get(key)!.flows.push(flow);
    }
    const departures = [...routes].flatMap(([key, { route, flows }]) => {
      const verdict = this.#judge(key, flows, now);
      const { protocol, from, to } = route;
      return verdict
        ? { key, protocol, from, to, ...verdict, text: `The flow ${routeTitle(route)} ${verdict.text}.` }
        : [];
    });
    this.#sorter.forget(({ lastMs }) => now - lastMs > (SLOTS + 1) * SLOT_MS);
    return departures;
  }

  #moveTo(timeMs: number): void {
    this.#nowMs = Math.max(this.#nowMs, timeMs - (this.#originMs ??= timeMs));
  }

  #judge(key: string, flows: RecentFlow[], now: number): Verdict | undefined {
    const rate = this.rates.get(key) ?? NO_RATE;
    const lastMs = Math.max(this.#lastSeenMs.get(key) ?? -Infinity, ...flows.map((flow) => flow.lastMs));
    if (rate !== NO_RATE) this.#lastSeenMs.set(key, lastMs);
    if (now < NAMING_MS && (rate === NO_RATE || flows.length === 0)) return undefined;
    const silentMs = now - Math.max(lastMs, this.#sinceMs);
    const due = silentMs * rate.perMs;
    if (silentMs > SLOT_MS && due > Math.max(PAUSE_PERIODS * rate.burst, tolerance(due, rate))) {
      const text = lastMs < 0 ? "is in the model, but has not been seen" : `stopped ${inSeconds(now - lastMs)} ago`;
      return { expected: Math.round(due), seen: 0, spanMs: silentMs, text };
    }
    const end = Math.floor(now / SLOT_MS);
    const seconds = Math.max(Math.min(end - Math.ceil(this.#sinceMs / SLOT_MS), SLOTS), 0);
    const slots = flows.map((flow) => Array.from({ length: seconds }, (_, back) => flow.bin(end - 1 - back)));
    const counted = countVerdict(slots, seconds, rate);
    // A steady difference is told best by its interval, and a gap by its count.
    return intervalVerdict(slots, rate) ?? counted;
  }
}
