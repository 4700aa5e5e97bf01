// A plant is mostly lines. This finds them, so that each can be laid out as one folded piece.
import type { Cable, CableEnd, Graph } from "./graph.js";

/** Things in a row, from a hub to another, back to the same, or to an open end. */
export interface Run {
  from: string;
  to: string | undefined;
  between: string[];
  /** In order, each with its nearer end first. */
  cables: Cable[];
}

/** All that is cabled together. Runs lead from earlier hubs to later ones. */
export interface Island {
  hubs: string[];
  runs: Run[];
}

export function islandsOf({ things, cables }: Graph): Island[] {
  const leaving = new Map(things.map(({ id }) => [id, [] as { cable: Cable; near: CableEnd; far: CableEnd }[]]));
  for (const cable of cables)
    for (const [near, far] of [cable, cable.toReversed() as Cable]) leaving.get(near.thing)!.push({ cable, near, far });
  for (const all of leaving.values())
    all.sort((a, b) => a.near.port.localeCompare(b.near.port, "en", { numeric: true }));
  const [used, placed] = [new Set<Cable>(), new Set<string>()];
  const nextFrom = (id: string): Cable | undefined => {
    const next = leaving.get(id)!.find(({ cable }) => !used.has(cable));
    if (next) used.add(next.cable);
    return next && [next.near, next.far];
  };
  // One that has both cables to the same neighbour is too short a loop to fold.
  const isHub = (id: string): boolean => {
    const [first, second, third] = leaving.get(id)!;
    return third !== undefined || first!.far.thing === second?.far.thing;
  };

  function islandAround(root: string): Island {
    const [hubs, runs] = [new Set([root]), [] as Run[]];
    for (const from of hubs) {
      for (let first = nextFrom(from); first; first = nextFrom(from)) {
        const run: Run = { from, to: undefined, between: [], cables: [] };
        for (
          let cable: Cable | undefined = first;
          cable;
          cable = run.to === undefined ? nextFrom(cable[1].thing) : undefined
        ) {
          const thing: string = cable[1].thing;
          run.cables.push(cable);
          if (thing === root || isHub(thing)) hubs.add((run.to = thing));
          else run.between.push(thing);
        }
        runs.push(run);
      }
    }
    for (const id of [...hubs, ...runs.flatMap(({ between }) => between)]) placed.add(id);
    return { hubs: [...hubs], runs };
  }

  return things.flatMap(({ id }) => (placed.has(id) ? [] : islandAround(id)));
}
