// Stations as tables, and their diagnoses as lines.
import { formatPosition } from "../../base/model/address.js";
import type { ReportedDiagnosis } from "../../base/model/diagnosis.js";
import { formatIpSettings, NO_ADDRESS } from "../../base/support/address.js";
import { hex } from "../../base/support/text.js";
import { ownProblems, type Station, withProblems } from "../../protocols/dcp/station.js";
import { type Cell, table } from "./output.js";

const addressOf = (station: Station): string => (station.ip === NO_ADDRESS ? "-" : formatIpSettings(station));

export function stationTable(stations: readonly Station[]): string[] {
  return table([
    ["NAME", "ADDRESS", "MAC", "VENDOR", "DEVICE", "TYPE", "NOTES"],
    ...withProblems(stations).map((station) => [
      station.name || "-",
      addressOf(station),
      station.mac,
      hex(station.vendorId),
      hex(station.deviceId),
      station.stationType,
      station.problems.join(", ").replaceAll("-", " "),
    ]),
  ]);
}

export function stationRows(station: Station): Cell[][] {
  return [
    ["Name", station.name || "(unnamed)"],
    ["Address", addressOf(station)],
    ["Gateway", [NO_ADDRESS, station.ip].includes(station.gateway) ? "-" : station.gateway],
    ["MAC", station.mac],
    ["Type", station.stationType],
    ["Vendor ID", hex(station.vendorId)],
    ["Device ID", hex(station.deviceId)],
    ["Role", station.roles.join(", ")],
    ...ownProblems(station).map((problem) => ["Problem", problem.replace("-", " ")]),
  ];
}

export function describeDiagnosis({ channel, severity, text, ...position }: ReportedDiagnosis): string {
  return `slot ${formatPosition(position)}${channel === undefined ? "" : ` channel ${channel}`}, ${severity.replace("-", " ")}: ${text}`;
}
