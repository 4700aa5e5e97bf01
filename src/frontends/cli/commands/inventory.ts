import type { Command } from "commander";
import { formatIpSettings, NO_ADDRESS } from "../../../base/support/address.js";
import { ProfinetError } from "../../../base/support/errors.js";
import { requireOtherFile, writeUserFile } from "../../../base/support/files.js";
import type { Survey, SurveyedStation } from "../../../plant/inventory/api.js";
import type { PlanComparison } from "../../../plant/inventory/results.js";
import { diagnosisWords, shown } from "../../../plant/inventory/export.js";
import { readInventory } from "../../../plant/inventory/tool.js";
import { collect, Failed, networkCommand, once } from "../command.js";
import { type NetworkOptions, toolOptions, withBorrowing } from "../network.js";
import { type Cell, print, table } from "../output.js";

type Flags = NetworkOptions & { csv?: string; plan?: string; gsdml?: string[]; community?: string; snmp: boolean };

function stationRow(station: SurveyedStation): Cell[] {
  const { name, mac, ip, identity, diagnoses } = station;
  const keys = ["orderId", "softwareRevision", "serialNumber", "location"] as const;
  return [
    name || "-",
    mac,
    ip === NO_ADDRESS ? "-" : formatIpSettings(station),
    ...keys.map((key) => (identity.value ? identity.value[key] || "-" : "?")),
    shown(diagnoses, diagnosisWords),
  ];
}

function unreadLines({ stations }: Survey): string[] {
  const unread = stations.flatMap(({ id, identity: { unknown } }) => (unknown ? [[`${id}:`, unknown.detail]] : []));
  return unread.length > 0 ? ["", "Not read:", ...table(unread, "  ")] : [];
}

function inventoryLines(survey: Survey): string[] {
  if (survey.stations.length === 0) return ["No station answered"];
  const headings = ["NAME", "MAC", "IP", "ORDER NUMBER", "FIRMWARE", "SERIAL NUMBER", "LOCATION", "DIAGNOSIS"];
  const gaps = survey.gaps.map((gap) => `  ${gap}`);
  return [
    ...table([headings, ...survey.stations.map(stationRow)]),
    ...unreadLines(survey),
    ...(gaps.length > 0 ? ["", "The cabling may be incomplete:", ...gaps] : []),
  ];
}

function comparisonLines({ planned, asPlanned, differences, notes }: PlanComparison): string[] {
  return [
    ...table(differences.map(({ kind, station, text }) => [kind, station, text])),
    ...notes,
    `As planned: ${asPlanned} of ${planned}`,
  ];
}

async function run(flags: Flags): Promise<void> {
  await requireOtherFile(flags.csv, flags.plan, ...(flags.gsdml ?? []));
  const { plan, gsdml } = flags;
  const community = flags.snmp && flags.community;
  const { csv, ...found } = await readInventory({ ...toolOptions(flags), plan, gsdml, community });
  const { comparison, stations } = found;
  print(flags.json, found, () =>
    comparison ? [...comparisonLines(comparison), ...unreadLines(found)] : inventoryLines(found),
  );
  if (flags.csv !== undefined) {
    // The file may be the only plan that there is.
    if (stations.length === 0)
      throw new ProfinetError("not-found", `no station answered, so ${flags.csv} is not written`);
    await writeUserFile(flags.csv, csv);
  }
  if (comparison?.matches === false) throw new Failed();
}

export function addInventoryCommand(program: Command): void {
  withBorrowing(networkCommand(program, "inventory", "list every station in detail, or compare them with a plan"))
    .option("--csv <file>", "save the list, which can then serve as a plan", once("--csv"))
    .option("--plan <file>", "show what differs from this saved list, and fail if anything does", once("--plan"))
    .option("--gsdml <file-or-folder>", "take the words for diagnoses from here", collect)
    .option("--community <name>", "SNMP's, for the error counters (default: public)")
    .option("--no-snmp", "do not ask for the error counters")
    .action(run);
}
