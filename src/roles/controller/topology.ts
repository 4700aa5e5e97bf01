// Who is cabled to whom, from what each station has heard by LLDP.
import type { Context } from "../../base/platform/context.js";
import { ProfinetError } from "../../base/support/errors.js";
import { Lifetime } from "../../base/support/lifetime.js";
import { Commissioner } from "../../protocols/dcp/client.js";
import type { Station } from "../../protocols/dcp/station.js";
import { macAsName } from "../../protocols/lldp/neighbour.js";
import { Inspector, type PortState } from "./inspector.js";
import { overhearBlockedPort, type StationRing } from "./ring-survey.js";

export interface TopologyStation extends Station {
  /** Its name, or its MAC address where that alone tells it apart. */
  id: string;
  ports: PortState[];
  /** Present where it has a role in a ring. */
  ring?: StationRing;
  /** Why its ports could not be read. */
  error?: string;
}

export interface LinkEnd {
  station: string;
  port: string;
  /** Present where this end passes no data, as one end in a closed ring does. */
  blocked?: true;
}

export interface Topology {
  stations: TopologyStation[];
  links: { from: LinkEnd; to: LinkEnd }[];
}

const PARALLEL_READS = 16;

/** Reads more of a station while its ports are being read. It has no inspector if the station cannot be asked. */
type Visit = (station: Station, inspector: Inspector | undefined, error: ProfinetError | undefined) => Promise<void>;

async function survey(
  context: Context,
  station: Station,
  all: readonly Station[],
  visit?: Visit,
): Promise<TopologyStation> {
  const unique = station.name !== "" && !all.some((other) => other !== station && other.name === station.name);
  const id = unique ? station.name : macAsName(station.mac);
  // A page asks again and again, so each look gives its socket back.
  const look = new Lifetime();
  const end = (): void => look.end();
  context.lifetime.signal.addEventListener("abort", end, { signal: look.signal });
  let [inspector, failure]: [Inspector?, ProfinetError?] = [];
  try {
    inspector = await Inspector.open(context, station, look);
    return { ...station, id, ...(await inspector.cabling()) };
  } catch (error) {
    if (!(error instanceof ProfinetError) || error.code === "closed") throw error;
    failure = error;
    return { ...station, id, ports: [], error: error.message };
  } finally {
    if (!look.ended) await visit?.(station, inspector, failure).finally(end);
    end();
  }
}

export async function readTopology(context: Context, visit?: Visit): Promise<Topology> {
  const [found, blockedMac] = await Promise.all([new Commissioner(context).scan(), overhearBlockedPort(context)]);
  const stations: TopologyStation[] = [];
  for (let at = 0; at < found.length; at += PARALLEL_READS) {
    stations.push(
      ...(await Promise.all(
        found.slice(at, at + PARALLEL_READS).map((station) => survey(context, station, found, visit)),
      )),
    );
  }
  const blocked = new Set(
    stations.flatMap(({ id, ports }) => ports.flatMap((port) => (port.blocked ? JSON.stringify([id, port.name]) : []))),
  );
  // A manager that answers no reads, such as a controller on this computer, is known by its neighbours' word.
  for (const { neighbour } of stations.flatMap(({ ports }) => ports))
    if (neighbour && neighbour.mac === blockedMac) blocked.add(JSON.stringify([neighbour.station, neighbour.port]));
  const endAt = (station: string, port: string): LinkEnd =>
    blocked.has(JSON.stringify([station, port])) ? { station, port, blocked: true } : { station, port };
  const links = new Map<string, Topology["links"][number]>();
  for (const { id, ports } of stations) {
    for (const { name, neighbour } of ports) {
      if (!neighbour) continue;
      const link = { from: endAt(id, name), to: endAt(neighbour.station, neighbour.port) };
      // Both ends report each cable.
      const key = [link.from, link.to]
        .map((end) => JSON.stringify(end))
        .sort()
        .join();
      if (!links.has(key)) links.set(key, link);
    }
  }
  return { stations, links: [...links.values()] };
}
