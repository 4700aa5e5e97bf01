import type { Command } from "commander";
import { formatIpSettings, NO_ADDRESS } from "../../../base/support/address.js";
import { routerOf } from "../../../plant/inventory/cells.js";
import type { AssignedRow, Assignment, StationSettings } from "../../../plant/inventory/results.js";
import { assignStations } from "../../../plant/inventory/tool.js";
import { Failed, networkCommand } from "../command.js";
import { lasting, TEMPORARY_HELP } from "../flags.js";
import { type NetworkOptions, toolOptions, withBorrowing } from "../network.js";
import { type Cell, print, table } from "../output.js";

type Flags = NetworkOptions & { apply?: boolean; temporary?: boolean };

function addressWords(settings: StationSettings): string {
  if (settings.ip === NO_ADDRESS) return "-";
  return formatIpSettings(settings) + (routerOf(settings) === NO_ADDRESS ? "" : ` via ${settings.gateway}`);
}

function cellsOf({ row, status, mac, matchedBy, before, after = before, text }: AssignedRow): Cell[] {
  const change = (show: (settings: StationSettings) => string): Cell =>
    before && after && [...new Set([before, after].map(show))].join(" -> ");
  return [row, status, mac, matchedBy, change(({ name }) => name || "-"), change(addressWords), text];
}

function verdictOf({ ok, applied, rows }: Assignment, { temporary }: Flags): string {
  const count = (status: AssignedRow["status"]): number => rows.filter((row) => row.status === status).length;
  if (applied)
    return `${ok ? "Changed" : "Stopped after changing"} ${count("done")} of ${rows.length}${lasting(temporary)}`;
  if (!ok) return `Nothing was changed. Rows with a problem: ${count("problem")}`;
  if (count("change") === 0) return "There is nothing to change";
  return `Nothing was changed. Add --apply to change ${count("change")} of ${rows.length}`;
}

export function addAssignCommand(program: Command): void {
  withBorrowing(networkCommand(program, "assign", "name and address many stations from a CSV file, after a preview"))
    .argument("<file>", "with the columns mac or place, and name, ip or gateway")
    .option("--apply", "make the changes, if every row is good")
    .option("--temporary", TEMPORARY_HELP)
    .action(async (file: string, flags: Flags) => {
      const result = await assignStations({
        ...toolOptions(flags),
        file,
        apply: flags.apply,
        temporary: flags.temporary,
      });
      print(flags.json, result, () => [
        ...table([["ROW", "STATUS", "MAC", "FOUND BY", "NAME", "ADDRESS", "NOTE"], ...result.rows.map(cellsOf)]),
        ...result.notes,
        verdictOf(result, flags),
      ]);
      if (!result.ok) throw new Failed();
    });
}
