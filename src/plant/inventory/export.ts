// A survey as CSV, with a row for each station. It can be read back as a plan, or as a list of names and addresses.
import { formatPosition } from "../../base/model/address.js";
import { formatIpSettings, NO_ADDRESS } from "../../base/support/address.js";
import { hex } from "../../base/support/text.js";
import { aliasOf } from "../../protocols/lldp/neighbour.js";
import { csvFile, textCell } from "../../tools/analysis/values-csv.js";
import type { Reading, Survey, SurveyedDiagnosis, SurveyedPort, SurveyedStation } from "./api.js";
import { neighboursCell, neighboursIn, NONE, routerOf, SEVERAL, THIS_COMPUTER, unknownCell } from "./cells.js";

type TextKey =
  "orderId" | "softwareRevision" | "serialNumber" | "function" | "location" | "installationDate" | "descriptor";

export function shown<T>({ value, unknown }: Reading<T>, show: (value: T) => string): string {
  return unknown ? unknownCell(unknown) : show(value);
}

export function diagnosisWords(diagnoses: SurveyedDiagnosis[]): string {
  const words = ({ severity, channel, text, ...position }: SurveyedDiagnosis): string =>
    `${severity} in ${formatPosition(position)}${channel === undefined ? "" : ` channel ${channel}`}: ${text}`;
  return diagnoses.map(words).join(" | ") || NONE;
}

function portWords({ name, speed, counters }: SurveyedPort): string {
  const errors = counters.unknown
    ? `errors ${unknownCell(counters.unknown)}`
    : `${counters.value.inErrors + counters.value.outErrors} errors, ${counters.value.inDiscards + counters.value.outDiscards} discards`;
  return `${name}: ${speed ?? "down"}, ${errors}`;
}

/** What a station chose goes through `textCell`. The other cells are addresses and numbers that we wrote. */
function columnsFor(survey: Survey): Record<string, (station: SurveyedStation) => string> {
  const neighbours = neighboursIn(survey);
  const cables = (id: string): [string, string][] =>
    [...(neighbours.get(id) ?? [])].map(([port, end]) => [
      port,
      end === SEVERAL ? end : end.station === survey.computer.id ? THIS_COMPUTER : aliasOf(end),
    ]);
  const identity =
    (key: TextKey) =>
    (station: SurveyedStation): string =>
      textCell(shown(station.identity, (value) => value[key] ?? ""));
  return {
    name: ({ name }) => textCell(name),
    mac: ({ mac }) => mac,
    ip: (station) => (station.ip === NO_ADDRESS ? "" : formatIpSettings(station)),
    gateway: (station) => (routerOf(station) !== NO_ADDRESS ? station.gateway : station.ip === NO_ADDRESS ? "" : NONE),
    type: ({ stationType }) => textCell(stationType),
    "vendor id": ({ vendorId, damaged }) => (damaged ? "" : hex(vendorId)),
    "device id": ({ deviceId, damaged }) => (damaged ? "" : hex(deviceId)),
    "order number": identity("orderId"),
    firmware: identity("softwareRevision"),
    hardware: (station) => shown(station.identity, ({ hardwareRevision }) => String(hardwareRevision)),
    "serial number": identity("serialNumber"),
    function: identity("function"),
    location: identity("location"),
    installed: identity("installationDate"),
    description: identity("descriptor"),
    diagnosis: ({ diagnoses }) => textCell(shown(diagnoses, diagnosisWords)),
    neighbours: ({ id, ports }) => textCell(shown(ports, () => neighboursCell(cables(id)))),
    ports: ({ ports }) => textCell(shown(ports, (all) => all.map(portWords).join(" | "))),
    problems: ({ problems }) => problems.join(" | "),
  };
}

export function inventoryCsv(survey: Survey): string {
  const columns = columnsFor(survey);
  const rows = survey.stations.map((station) => Object.values(columns).map((cell) => cell(station)));
  return csvFile([Object.keys(columns), ...rows]);
}
