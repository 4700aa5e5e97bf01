// A saved inventory, or a table typed like one, as what is meant to be there.
import { invalidArgument, ProfinetError } from "../../base/support/errors.js";
import { quoted, tidied } from "../../base/support/text.js";
import { macAsName } from "../../protocols/lldp/neighbour.js";
import { addressOf, gatewayOf, macOf, neighboursOf, typeOf } from "./cells.js";
import { readSheet, type SheetRow } from "./spreadsheet.js";

/** What is undefined is not planned, and is not compared. */
export interface PlannedStation
  extends Pick<SheetRow, "row" | "name" | "orderId" | "firmware" | "serialNumber">, ReturnType<typeof typeOf> {
  /** What its neighbours call it. */
  id: string;
  mac: string | undefined;
  address: ReturnType<typeof addressOf>;
  gateway: string | undefined;
  neighbours: Map<string, string> | undefined;
  /** The row itself. */
  cells: SheetRow;
}

export interface Plan {
  stations: PlannedStation[];
  notes: string[];
}

function stationIn(cells: SheetRow, all: SheetRow[]): PlannedStation {
  const { row, orderId, firmware, serialNumber } = cells;
  const [name, mac] = [cells.name && tidied(cells.name), macOf(cells)];
  if (!name && !mac) throw invalidArgument("it has neither a name nor a MAC address");
  const rounded = [orderId, serialNumber].find((text) => /^\d([.,]\d+)?E\+\d+$/.test(text ?? ""));
  if (rounded)
    throw invalidArgument(`a spreadsheet has rounded a number to ${quoted(rounded)}. Format its column as text`);
  const unique = name && !all.some((other) => other !== cells && other.name === cells.name);
  if (!unique && !mac) throw invalidArgument(`another row has the name ${quoted(name!)} too`);
  const id = unique ? name : macAsName(mac!);
  const [address, gateway, neighbours] = [addressOf(cells), gatewayOf(cells), neighboursOf(cells)];
  return { row, id, name, mac, address, gateway, ...typeOf(cells), orderId, firmware, serialNumber, neighbours, cells };
}

export function readPlan(bytes: Buffer, file: string): Plan {
  const { rows, notes } = readSheet(bytes, file);
  const macs = new Map<string, number>();
  const stations = rows.map((cells) => {
    try {
      const station = stationIn(cells, rows);
      if (macs.has(station.mac!)) throw invalidArgument(`row ${macs.get(station.mac!)} has ${station.mac} too`);
      if (station.mac) macs.set(station.mac, cells.row);
      return station;
    } catch (error) {
      if (!(error instanceof ProfinetError)) throw error;
      throw new ProfinetError("invalid-file", `${file}, row ${cells.row}: ${error.message}`);
    }
  });
  return { stations, notes };
}
