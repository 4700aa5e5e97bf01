// The rate of each flow of a model that has settled, from one short simulation.
import { Flow } from "./flow.js";
import { FlowSorter } from "./flow-sorter.js";
import { type Naming, type Route, routeKey, routeOfTraffic } from "./naming.js";
import type { Sums } from "./rhythm.js";
import type { Scenario, TrafficSettings } from "./scenario.js";
import { runScenario, type SimulationOptions } from "./simulate.js";

export interface Rate {
  perMs: number;
  burst: number;
  spread: number;
  /** Where it is one steady stream of single frames. */
  intervals?: Sums | undefined;
  /** Frames at no fixed times that may come in a span of this length. */
  sporadic(spanMs: number): number;
}

export const NO_RATE: Rate = { perMs: 0, burst: 1, spread: 0, sporadic: () => 0 };

/** Long enough for two intervals of LLDP, and twenty of the longest cycle. */
const SIMULATED_MS = 10_500;
const MIN_WARMUP_MS = 3000;
/** Traffic that is slower than this is sent once, to see whether it passes the tap. Its rate is known anyway. */
const SLOW_MS = 500;

function periodOf({ every, random }: TrafficSettings): number | undefined {
  return every ?? (random && (random.min + random.max) / 2);
}

export function sporadicFrames(traffic: readonly TrafficSettings[], spanMs: number): number {
  return traffic.reduce(
    (sum, { sporadic, burst }) =>
      sum + (sporadic ? burst * sporadic.frames * Math.max(Math.ceil(spanMs / sporadic.within - 0.01), 1) : 0),
    0,
  );
}

/** A scenario's sporadic traffic, by the key of its route. */
export function sporadicTraffic({ traffic }: Scenario): Map<string, TrafficSettings[]> {
  const routes = new Map<string, TrafficSettings[]>();
  for (const one of traffic.filter(({ sporadic }) => sporadic)) {
    const key = routeKey(routeOfTraffic(one));
    routes.set(key, [...(routes.get(key) ?? []), one]);
  }
  return routes;
}

/** The deviation of its intervals, as a share of their mean. */
export function spreadOfTraffic(traffic: TrafficSettings): number {
  const { random, deviation = 0 } = traffic;
  return (random ? (random.max - random.min) / Math.sqrt(12) : deviation) / (periodOf(traffic) ?? 1);
}

function rateOfSlow(traffic: TrafficSettings): Omit<Rate, "sporadic"> {
  const { burst } = traffic;
  const [period, spread] = [periodOf(traffic)!, spreadOfTraffic(traffic)];
  const count = 1000;
  const intervals = { count, sum: count * period, squares: count * period ** 2 * (1 + spread ** 2) };
  return { perMs: burst / period, burst, spread, intervals: burst === 1 ? intervals : undefined };
}

function rateOfFlow(flow: Flow): Omit<Rate, "sporadic"> {
  const { classes, frames } = flow;
  const { burst, spread } = flow.rhythm();
  const intervals = classes.between(0, Infinity);
  const steady = burst === 1 && intervals.sum > SIMULATED_MS / 3;
  const perMs = steady ? intervals.count / intervals.sum : frames / SIMULATED_MS;
  // A rate that was counted is only as sure as that count, and a longer span multiplies its error.
  return { perMs, burst: steady ? 1 : 4 * burst, spread: 2 * spread, intervals: steady ? intervals : undefined };
}

export async function steadyRates(
  scenario: Scenario,
  naming: Naming,
  options: SimulationOptions,
): Promise<Map<string, Route & Rate>> {
  const slow = new Map<TrafficSettings | undefined, TrafficSettings>();
  const traffic = scenario.traffic.map((given): TrafficSettings => {
    const once = {
      ...given,
      every: 2 * SIMULATED_MS,
      random: undefined,
      sporadic: undefined,
      phase: 1,
      start: undefined,
    };
    // What ends, or is sporadic, stays in the list: cyclic traffic takes the place of a connection.
    if (given.until !== undefined || given.sporadic) return { ...once, until: 0 };
    if ((periodOf(given) ?? 0) <= SLOW_MS)
      return { ...given, start: undefined, after: periodOf(given) ? 0 : given.after };
    slow.set(once, given);
    return once;
  });
  const sorter = new FlowSorter((address) => new Flow(address), Infinity);
  const passing = new Set<TrafficSettings>();
  const warmup = Math.max(scenario.warmup, MIN_WARMUP_MS);
  const settled = { ...scenario, traffic, events: [], warmup, duration: SIMULATED_MS };
  await runScenario(settled, options, (data, timeMs, packet) => {
    if (slow.has(packet.traffic)) passing.add(slow.get(packet.traffic)!);
    else sorter.of({ data, timeMs })?.add(timeMs, data.length);
  });

  const rates = new Map<string, Route & Rate>();
  const sporadic = sporadicTraffic(scenario);
  const add = (route: Route, rate: Omit<Rate, "sporadic">): void => {
    const key = routeKey(route);
    const { perMs = 0, burst = 0, spread = 0 } = rates.get(key) ?? {};
    rates.set(key, {
      ...route,
      perMs: perMs + rate.perMs,
      burst: burst + rate.burst,
      spread: Math.max(spread, rate.spread),
      intervals: rates.has(key) ? undefined : rate.intervals,
      sporadic: (spanMs) => sporadicFrames(sporadic.get(key) ?? [], spanMs),
    });
  };
  for (const flow of sorter.all) {
    const { protocol, source, destination } = flow.address;
    add(naming.route(protocol, sorter.owners.get(source) ?? source, destination), rateOfFlow(flow));
  }
  for (const one of passing) add(routeOfTraffic(one), rateOfSlow(one));
  for (const [one] of sporadic.values()) add(routeOfTraffic(one!), NO_RATE);
  return rates;
}
