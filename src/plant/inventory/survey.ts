// Everything that the stations say about themselves. It only reads, and works beside a running controller.
import type { Catalogue } from "../../base/model/catalogue.js";
import { report, type ReportedDiagnosis } from "../../base/model/diagnosis.js";
import { speedWords } from "../../base/model/port-speed.js";
import type { Context } from "../../base/platform/context.js";
import { hasCode, type ProfinetError } from "../../base/support/errors.js";
import { type Station, withProblems } from "../../protocols/dcp/station.js";
import type { Inspector } from "../../roles/controller/inspector.js";
import { readTopology, type TopologyStation } from "../../roles/controller/topology.js";
import type { PortCounters, Reading, Survey, SurveyedStation, Unknown } from "./api.js";
import { cablingOf } from "./cabling.js";
import { listenForNeighbours, surveyComputer } from "./computer.js";
import { readCounters } from "./counters.js";
import { reading, unknown, unknownAfter } from "./reading.js";

export type * from "./api.js";

export interface SurveySettings {
  /** For reading by SNMP; `public` by default. With false, no SNMP is sent. */
  community?: string | false | undefined;
  /** A station's GSDML has the words for its vendor's own diagnoses. */
  catalogueFor?: ((station: Station) => Promise<Catalogue> | Catalogue | undefined) | undefined;
}

interface Details extends Pick<SurveyedStation, "identity" | "diagnoses"> {
  portsUnknown: { unknown: Unknown } | undefined;
  countersOf: (port: string) => Reading<PortCounters>;
}

function allUnknown(why: { unknown: Unknown }): Details {
  return { identity: why, diagnoses: why, portsUnknown: why, countersOf: () => why };
}

/** A GSDML is loaded only for a station that has something to report. */
async function readDiagnoses(
  inspector: Inspector,
  load: () => Promise<Catalogue> | Catalogue | undefined,
): Promise<ReportedDiagnosis[]> {
  const plain = await inspector.diagnoses();
  const catalogue = plain.length > 0 ? await load() : undefined;
  return catalogue ? plain.map((diagnosis) => report(diagnosis, diagnosis, catalogue)) : plain;
}

async function readDetails(
  context: Context,
  station: Station,
  inspector: Inspector | undefined,
  error: ProfinetError | undefined,
  { community = "public", catalogueFor }: SurveySettings,
): Promise<Details> {
  const portsUnknown = error && unknownAfter(error, station);
  if (!inspector || hasCode(error, "timeout")) return allUnknown(portsUnknown!);
  const identity: Details["identity"] = await reading(
    station,
    inspector
      .identity()
      .then((value) => (value ? { value } : unknown("not-offered", "It refuses to give its I&M data"))),
  );
  const diagnoses: Details["diagnoses"] = await reading(
    station,
    readDiagnoses(inspector, () => catalogueFor?.(station)).then((all) => ({
      value: all.map(({ slot, subslot, channel, severity, text }) => ({ slot, subslot, channel, severity, text })),
    })),
  );
  const countersOf =
    community === false || portsUnknown
      ? () => unknown("not-offered", "SNMP was not used", "not asked")
      : await readCounters(context, station, community);
  return { identity, diagnoses, portsUnknown, countersOf };
}

function withDetails(station: TopologyStation & Pick<SurveyedStation, "problems">, read: Details): SurveyedStation {
  // Either of two stations may have answered for the address that they share.
  const shared = station.problems.some((problem) => problem === "duplicate-address" || problem === "address-conflict");
  const { identity, diagnoses, portsUnknown, countersOf } = shared
    ? allUnknown(unknown("duplicate-address", `Another station has ${station.ip} too. Give one of them a new address`))
    : read;
  const value = station.ports.map((port) => ({
    ...port,
    speed: port.up ? speedWords(port.mauType) : undefined,
    counters: countersOf(port.name),
  }));
  const ports = portsUnknown ?? (value.length > 0 ? { value } : unknown("not-offered", "It does not list its ports"));
  const surveyed = { ...station, identity, diagnoses, ports };
  delete surveyed.error;
  if (shared) delete surveyed.ring;
  return surveyed;
}

/** The first one on a context takes over five seconds, in which this computer hears who its neighbours are. */
export async function survey(context: Context, settings: SurveySettings = {}): Promise<Survey> {
  listenForNeighbours(context);
  const details = new Map<string, Details>();
  const topology = await readTopology(context, async (station, inspector, error) => {
    details.set(station.mac, await readDetails(context, station, inspector, error, settings));
  });
  const stations = withProblems(topology.stations).map(({ problems }, at) => {
    const station = topology.stations[at]!;
    return withDetails({ ...station, problems }, details.get(station.mac)!);
  });
  const { computer, heard } = await surveyComputer(context);
  return { ...topology, computer, stations, ...cablingOf({ computer, stations }, heard, topology.links) };
}
