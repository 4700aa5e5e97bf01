// Which links of a scenario form rings, and whether MRP can keep each of them from looping.
import { listed } from "../../base/support/text.js";
import type { Scenario } from "./scenario.js";

type Fail = (path: PropertyKey[], message: string) => never;

/** The indices of the links round each loop. The last is the one that closes it. */
function loopsIn({ links }: Scenario): number[][] {
  const tree = new Map<string, { to: string; at: number }[]>();
  const way = (from: string, goal: string, came?: number): number[] | undefined => {
    if (from === goal) return [];
    for (const { to, at } of tree.get(from) ?? []) {
      const rest = at === came ? undefined : way(to, goal, at);
      if (rest) return [at, ...rest];
    }
    return undefined;
  };
  return links.flatMap(({ between: [one, other] }, at) => {
    const round = way(one, other);
    if (round) return [[...round, at]];
    tree.set(one, [...(tree.get(one) ?? []), { to: other, at }]);
    tree.set(other, [...(tree.get(other) ?? []), { to: one, at }]);
    return [];
  });
}

/** For each node with a role, the indices of its two links in the ring. */
export function ringLinksOf(scenario: Scenario): Map<string, number[]> {
  const { nodes, links } = scenario;
  const members = Object.keys(nodes).filter((name) => nodes[name]!.mrp);
  const inLoops = members.length > 0 ? loopsIn(scenario).flat() : [];
  return new Map(
    members.map((name) => [name, inLoops.filter((at) => links[at]!.between.includes(name)).sort((a, b) => a - b)]),
  );
}

/** The managers of each ring that has several. */
export function rivalManagersIn(scenario: Scenario): string[][] {
  const { nodes, links } = scenario;
  return loopsIn(scenario)
    .map((loop) => [...new Set(loop.flatMap((at) => links[at]!.between))])
    .map((names) => names.filter((name) => nodes[name]!.mrp?.role === "manager").sort())
    .filter((managers) => managers.length > 1);
}

export function checkLoops(scenario: Scenario, fail: Fail): void {
  const { nodes, links } = scenario;
  const inRings = new Set<string>();
  for (const loop of loopsIn(scenario)) {
    const path = ["links", loop.at(-1)!];
    const names = [...new Set(loop.flatMap((at) => links[at]!.between))];
    const without = names.filter((name) => !nodes[name]!.mrp);
    if (without.length > 0) fail(path, `this link closes a loop, so these need a role in mrp: ${listed(without)}`);
    if (names.length < 3) fail(path, "this link closes a loop of fewer than three nodes");
    const shared = names.find((name) => inRings.has(name));
    if (shared) fail(path, `this link closes a second loop through ${shared}, and a node can be in only one ring`);
    if (names.every((name) => nodes[name]!.mrp!.role === "client"))
      fail(path, 'this link closes a ring of clients. Give one node the role "manager" or "auto"');
    for (const name of names) inRings.add(name);
  }
  const stray = Object.keys(nodes).find((name) => nodes[name]!.mrp && !inRings.has(name));
  if (stray) fail(["nodes", stray, "mrp"], "the node is in no ring. To open one, let an event take a link down");
}
