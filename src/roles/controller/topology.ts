// Who is cabled to whom, from what each station has heard by LLDP.
import type { Context } from "../../base/platform/context.js";
import { ProfinetError } from "../../base/support/errors.js";
import { Lifetime } from "../../base/support/lifetime.js";
import { Commissioner } from "../../protocols/dcp/client.js";
import type { Station } from "../../protocols/dcp/station.js";
import { macAsName } from "../../protocols/lldp/neighbour.js";
import { Inspector, type PortState } from "./inspector.js";

export interface TopologyStation extends Station {
  /** Its name, or its MAC address where that alone tells it apart. */
  id: string;
  ports: PortState[];
  /** Why its ports could not be read. */
  error?: string;
}

export interface LinkEnd {
  station: string;
  port: string;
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
    return { ...station, id, ports: await inspector.ports() };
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
  const found = await new Commissioner(context).scan();
  const stations: TopologyStation[] = [];
  for (let at = 0; at < found.length; at += PARALLEL_READS) {
    stations.push(
      ...(await Promise.all(
        found.slice(at, at + PARALLEL_READS).map((station) => survey(context, station, found, visit)),
      )),
    );
  }
  const links = new Map<string, Topology["links"][number]>();
  for (const { id, ports } of stations) {
    for (const { name, neighbour } of ports) {
      if (!neighbour) continue;
      const link = { from: { station: id, port: name }, to: { station: neighbour.station, port: neighbour.port } };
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
