// What a survey of the network finds. All of it is plain JSON.
import type { Severity } from "../../base/model/diagnosis.js";
import type { Identity } from "../../base/model/identity.js";
import type { Station } from "../../protocols/dcp/station.js";
import type { Maintenance, PortState } from "../../roles/controller/inspector.js";
import type { Topology, TopologyStation } from "../../roles/controller/topology.js";

/** Why something could not be read. */
export interface Unknown {
  cause: "no-address" | "other-subnet" | "duplicate-address" | "no-answer" | "not-offered" | "failed";
  /** A few words, for a cell of a table. */
  reason: string;
  /** A sentence, with the remedy if there is one. */
  detail: string;
}

/** Either what was read, or why not. An empty list is a finding: the station was asked, and has none. */
export type Reading<T> = { value: T; unknown?: undefined } | { value?: undefined; unknown: Unknown };

/** Since the station started. */
export interface PortCounters {
  inErrors: number;
  outErrors: number;
  inDiscards: number;
  outDiscards: number;
}

export interface SurveyedPort extends PortState {
  /** Such as `100 Mbit/s`. Undefined while the link is down. */
  speed: string | undefined;
  counters: Reading<PortCounters>;
}

export interface SurveyedDiagnosis {
  slot: number;
  subslot: number;
  channel: number | undefined;
  severity: Severity;
  text: string;
}

export interface SurveyedStation extends Station, Omit<TopologyStation, "ports" | "error"> {
  problems: ("unnamed" | "duplicate-name" | "duplicate-address" | "address-conflict" | "damaged-reply")[];
  /** I&M0 to 3. The firmware is `softwareRevision`. A text that the station does not keep is undefined. */
  identity: Reading<Identity & Maintenance>;
  diagnoses: Reading<SurveyedDiagnosis[]>;
  ports: Reading<SurveyedPort[]>;
}

export interface SurveyingComputer {
  /** What the links call it. */
  id: string;
  interface: string;
  mac: string;
  /** On a bridge, these are what its neighbours hear. */
  portMacs: string[];
  /** Such as `192.168.0.10/24`. */
  addresses: string[];
  /** The neighbour is the one that it has heard by LLDP. Where it hears several, the links have them all. */
  ports: SurveyedPort[];
}

/** A link's end names the `id` of a station or of the computer, or else something that does not answer DCP. */
export interface Survey extends Omit<Topology, "stations"> {
  computer: SurveyingComputer;
  stations: SurveyedStation[];
  /** Why the links may not be the whole cabling, in sentences. */
  gaps: string[];
}
