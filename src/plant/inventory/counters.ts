// The error counters of a station's ports, from SNMP's table of interfaces.
import type { Context } from "../../base/platform/context.js";
import { hasCode } from "../../base/support/errors.js";
import type { Station } from "../../protocols/dcp/station.js";
import { splitIds } from "../../protocols/lldp/neighbour.js";
import { readTable, type SnmpRow } from "../../protocols/snmp/client.js";
import { requireLocalAddress } from "../../roles/controller/local-address.js";
import type { PortCounters, Reading } from "./api.js";
import { unknown, unknownAfter } from "./reading.js";

/** The description, then the counters. */
const INTERFACE_COLUMNS = [2, 14, 20, 13, 19].map((column) => `1.3.6.1.2.1.2.2.1.${column}`);
/** The ID and the description that LLDP has for each local port. */
const LLDP_PORT_COLUMNS = [3, 4].map((column) => `1.0.8802.1.1.2.1.3.7.1.${column}`);

const textOf = (cell: unknown): string => (Buffer.isBuffer(cell) ? cell.toString("latin1") : "");
const portOf = (cell: unknown): string => splitIds("", textOf(cell)).port;

/** An interface's number need not be its port's. PROFINET joins the two tables by the description. */
function countersOf(port: string, interfaces: SnmpRow[], lldpPorts: SnmpRow[]): Reading<PortCounters> {
  const described = textOf(lldpPorts.find(({ cells }) => portOf(cells[0]) === port)?.cells[1]);
  const rows = interfaces.filter(
    ({ cells: [text] }) => portOf(text) === port || (described !== "" && textOf(text) === described),
  );
  if (rows.length !== 1) return unknown("not-offered", `Its SNMP does not say which interface is ${port}`);
  const counts = rows[0]!.cells.slice(1);
  if (!counts.every((count) => typeof count === "number")) return unknown("not-offered", "Its SNMP has no counters");
  const [inErrors, outErrors, inDiscards, outDiscards] = counts as [number, number, number, number];
  return { value: { inErrors, outErrors, inDiscards, outDiscards } };
}

/** Returns the function that gives the counters of a port by its name. */
export async function readCounters(
  context: Context,
  station: Station,
  community: string,
): Promise<(port: string) => Reading<PortCounters>> {
  try {
    const target = { ip: station.ip, from: await requireLocalAddress(context, station), community };
    const interfaces = await readTable(context, target, INTERFACE_COLUMNS);
    const lldpPorts = await readTable(context, target, LLDP_PORT_COLUMNS);
    return (port) => countersOf(port, interfaces, lldpPorts);
  } catch (error) {
    const failure = hasCode(error, "timeout")
      ? unknown("no-answer", "It has no SNMP, has it switched off, or wants another community", "no SNMP answer")
      : unknownAfter(error, station);
    return () => failure;
  }
}
