// From a survey to the things and cables of the picture. What nobody has reported is drawn as unknown.
import type { LinkEndView, NetworkView, PortView, StationView } from "../../network-state.js";

export interface Thing {
  id: string;
  /** A `stranger` sends LLDP but does not answer DCP. The last two are inferred. */
  kind: "computer" | "station" | "stranger" | "hidden-switch" | "silent";
  station?: StationView;
}

export interface CableEnd {
  thing: string;
  /** Empty at a thing that is only inferred. */
  port: string;
  state?: PortView;
  blocked: boolean;
}

export type Cable = [CableEnd, CableEnd];

export interface Graph {
  /** The best roots first. */
  things: Thing[];
  cables: Cable[];
}

const keyOf = ({ station, port }: LinkEndView): string => JSON.stringify([station, port]);

/** The ports that hear each other, directly or not. More than two cannot be one cable. */
function segmentsOf(links: NetworkView["links"]): LinkEndView[][] {
  const segments = new Map<string, Map<string, LinkEndView>>();
  for (const { from, to } of links) {
    const joined = new Map([from, to].flatMap((end) => [...(segments.get(keyOf(end)) ?? [])]));
    for (const end of [from, to]) joined.set(keyOf(end), { ...joined.get(keyOf(end)), ...end });
    for (const key of joined.keys()) segments.set(key, joined);
  }
  return [...new Set(segments.values())].map((ends) => [...ends.values()]);
}

export function graphOf({ computer, stations, links }: NetworkView): Graph {
  const rank = ({ roles, ring }: StationView): number => (roles.includes("controller") ? 0 : ring?.state ? 1 : 2);
  const things = new Map<string, Thing>([[computer.id, { id: computer.id, kind: "computer" }]]);
  for (const station of stations.toSorted((a, b) => rank(a) - rank(b)))
    if (!things.has(station.id)) things.set(station.id, { id: station.id, kind: "station", station });
  const portsOf = (id: string): PortView[] =>
    id === computer.id ? computer.ports : (things.get(id)?.station?.ports.value ?? []);
  function endOf({ station: id, port, blocked }: LinkEndView): CableEnd {
    if (!things.has(id)) things.set(id, { id, kind: "stranger" });
    const state = portsOf(id).find(({ name }) => name === port);
    return { thing: id, port, state, blocked: Boolean(blocked ?? state?.blocked) };
  }
  function inferred(kind: Thing["kind"]): CableEnd {
    let id = `${kind} ${things.size}`;
    while (things.has(id)) id += "'";
    things.set(id, { id, kind });
    return { thing: id, port: "", blocked: false };
  }
  const segments = segmentsOf(links).map((ends) => ends.map(endOf));
  const cables = segments.flatMap((ends): Cable[] => {
    if (ends.length === 2) return [ends as Cable];
    const middle = inferred("hidden-switch");
    return ends.map((end) => [end, middle]);
  });
  const taken = new Set(segments.flat().map(({ state }) => state));
  for (const id of [...things.keys()])
    for (const port of portsOf(id))
      if (port.up && !taken.has(port)) cables.push([endOf({ station: id, port: port.name }), inferred("silent")]);
  return { things: [...things.values()], cables };
}
