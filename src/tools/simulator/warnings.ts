// What a simulation's tables would let a reader overlook.
import { listed } from "../../base/support/text.js";
import { seconds } from "../analysis/tables.js";
import { rivalManagersIn } from "./loops.js";
import type { Network } from "./network.js";
import type { SimulationResult } from "./outcome.js";
import { isIoDevice, joins, type Scenario } from "./scenario.js";

const MAX_OF_A_KIND = 10;

function few(warnings: string[]): string[] {
  const more = warnings.length - MAX_OF_A_KIND;
  return more > 1 ? [...warnings.slice(0, MAX_OF_A_KIND), `and ${more} more like that`] : warnings;
}

/** Empty if every device had its data all the time. */
export function deviceTrouble(connections: SimulationResult["connections"]): string[] {
  const kinds: [string, (one: (typeof connections)[number]) => boolean][] = [
    ["starved of cyclic frames", ({ starved }) => starved],
    ["lost", ({ aborts }) => aborts.length > 0],
    ["not connected at the end", ({ connected, starved }) => !connected && !starved],
  ];
  return kinds.flatMap(([words, holds]) => {
    const names = connections.filter(holds).map(({ device }) => device);
    return names.length > 0 ? `${words}: ${listed(names)}` : [];
  });
}

function idleEvents({ events, links, duration }: Scenario): string[] {
  const down = new Set<unknown>();
  const inOrder = [...events.entries()].sort(([, a], [, b]) => a.at - b.at);
  return inOrder.flatMap(([number, { at, connect, disconnect, link, up, rate, cableDelay, loss }]) => {
    const subject = `events.${number} at ${seconds(at)} has no effect`;
    if (at >= duration) return `${subject}: the simulation ends at ${seconds(duration)}`;
    const wanted = link ? up : connect !== undefined;
    if (wanted === undefined) return [];
    const before = down.size;
    for (const one of links) {
      if (!(link ? joins(one.between, link) : one.between.includes(connect ?? disconnect!))) continue;
      if (wanted) down.delete(one);
      else down.add(one);
    }
    const changed = down.size !== before || (rate ?? cableDelay ?? loss) !== undefined;
    return changed ? [] : `${subject}: the link is ${wanted ? "up" : "down"} already`;
  });
}

export function warningsOf(
  { scenario, trafficUsed, nodes }: Network,
  { ports, connections }: Pick<SimulationResult, "ports" | "connections">,
  { missedSteps, planWarnings }: { missedSteps: string[]; planWarnings: string[] },
): string[] {
  const overflows = ports
    .filter(({ drops }) => drops > 0)
    .map(({ node, to, drops }) => {
      const room = scenario.nodes[node]!.queueFrames;
      return `${node} dropped ${drops} frames toward ${to}: a queue of ${room} (queueFrames) was full`;
    });
  const idleTraffic = trafficUsed.flatMap((used, number) =>
    used() ? [] : `traffic.${number} has no effect: it sent nothing between the warm-up and the end`,
  );
  const idleJitter = [...nodes.values()]
    .filter(({ settings, clock }) => settings.jitter && !clock.pacing)
    .filter(({ settings }) => settings.type !== "controller" && !isIoDevice(settings))
    .map(({ name }) => `nodes.${name}.jitter has no effect: it is for cyclic frames, and that node sends none`);
  const rivals = rivalManagersIn(scenario).map((names) => `one ring has several managers: ${listed(names)}`);
  const idle = [idleEvents(scenario), missedSteps, idleTraffic, idleJitter];
  return [deviceTrouble(connections), overflows, rivals, planWarnings, ...idle].flatMap(few);
}
