// What a list of names and addresses would change, and what speaks against it. This changes nothing.
import { requireStationName } from "../../base/model/station-name.js";
import type { Context } from "../../base/platform/context.js";
import { ipSettingsFault, NO_ADDRESS, sameIpSettings, sameSubnet } from "../../base/support/address.js";
import { ProfinetError } from "../../base/support/errors.js";
import { Lifetime } from "../../base/support/lifetime.js";
import { hex, listed, quoted } from "../../base/support/text.js";
import { addressInUse, isOnInterface, ownerOf, THOROUGH } from "../../protocols/dcp/arp.js";
import type { DcpClient } from "../../protocols/dcp/client.js";
import { sameName } from "../../protocols/dcp/names.js";
import type { Station } from "../../protocols/dcp/station.js";
import { Inspector } from "../../roles/controller/inspector.js";
import { inBatches } from "./batches.js";
import { THIS_COMPUTER } from "./cells.js";
import { listenForNeighbours } from "./computer.js";
import { type Match, Matcher } from "./matching.js";
import { unknownAfter } from "./reading.js";
import type { AssignedRow, StationSettings } from "./results.js";
import type { Wish } from "./wishes.js";

export type MatchedRow = AssignedRow & Required<Pick<AssignedRow, "mac" | "before" | "after">>;

export const isChange = (row: AssignedRow): row is MatchedRow => row.status === "change";
export const settingsOf = ({ name, ip, netmask, gateway }: Station): StationSettings => ({
  name,
  ip,
  netmask,
  gateway,
});
export const sameSettings = (a: StationSettings, b: StationSettings): boolean =>
  a.name === b.name && sameIpSettings(a, b);

const conflict = (text: string): ProfinetError => new ProfinetError("conflict", text);

function wanted(wish: Wish, station: Station): StationSettings {
  if (station.damaged) throw conflict("its reply is damaged, so what it has now is not known");
  for (const [key, words] of [
    ["vendorId", "vendor"],
    ["deviceId", "device"],
  ] as const)
    if ((wish[key] ?? station[key]) !== station[key])
      throw conflict(`it has the ${words} ID ${hex(station[key])}, not ${hex(wish[key]!)}`);
  // A name from an older tool may stay, but cannot be given.
  const name = wish.name === undefined || wish.name === station.name ? station.name : requireStationName(wish.name);
  const { ip, netmask = station.netmask } = wish.address ?? station;
  const keepsRouter =
    ip !== NO_ADDRESS && ![station.ip, ip].includes(station.gateway) && sameSubnet(ip, station.gateway, netmask);
  const after = { name, ip, netmask, gateway: wish.gateway ?? (keepsRouter ? station.gateway : NO_ADDRESS) };
  if (!wish.address && !wish.gateway) return { ...settingsOf(station), name };
  const fault = sameIpSettings(after, station) ? undefined : ipSettingsFault(after);
  if (fault) throw conflict(fault);
  return after;
}

function refuse(row: AssignedRow, error: unknown): void {
  if (!(error instanceof ProfinetError) || error.code === "closed") throw error;
  Object.assign(row, { status: "problem", text: error.message });
}

function rowFor(wish: Wish, match: Match): AssignedRow {
  if (!match.station) return { row: wish.row, status: "problem", text: match.problem };
  const { mac, stationType } = match.station;
  const before = settingsOf(match.station);
  const row: AssignedRow = { row: wish.row, status: "change", mac, stationType, matchedBy: match.by, before };
  try {
    row.after = wanted(wish, match.station);
    if (sameSettings(before, row.after)) row.status = "unchanged";
  } catch (error) {
    refuse(row, error);
  }
  return row;
}

/** Judges the network as it will be in the end, so two stations may trade names or addresses. */
function clashOf(row: AssignedRow, rows: AssignedRow[], stations: Station[]): string | undefined {
  const { mac, before, after } = row;
  const twin = rows.find((other) => other !== row && other.mac === mac);
  if (twin) return `row ${twin.row} means ${mac} too`;
  if (!after || !before) return undefined;
  const byMac = new Map(rows.map((one) => [one.mac, one]));
  for (const station of stations.filter((one) => one.mac !== mac)) {
    const other = byMac.get(station.mac);
    const [theirs, who] = [other?.after ?? station, other?.after ? `row ${other.row}` : station.mac];
    if (after.name !== "" && sameName(theirs.name, after.name) && (other ?? after.name !== before.name))
      return `${who} has the name ${quoted(after.name)} too`;
    if (after.ip !== NO_ADDRESS && theirs.ip === after.ip && (other ?? after.ip !== before.ip))
      return `${who} has ${after.ip} too`;
  }
  return undefined;
}

async function requireFreeAddress(
  context: Context,
  { before, after: { ip } }: MatchedRow,
  stations: Station[],
): Promise<void> {
  if (ip === NO_ADDRESS || ip === before.ip) return;
  if (isOnInterface(context, ip)) throw addressInUse(context, ip, context.port.mac);
  const leaves = (mac: string): boolean => stations.some((station) => station.mac === mac && station.ip === ip);
  const owner = await ownerOf(context, ip, THOROUGH, (mac) => !leaves(mac));
  if (owner) throw addressInUse(context, ip, owner);
}

/** Some devices take a new name while they run, and drop their controller. Resolves to a doubt, if one is left. */
async function requireIdle(context: Context, station: Station): Promise<string | undefined> {
  if (station.ip === NO_ADDRESS) return undefined;
  const look = new Lifetime();
  let controllers: string[];
  try {
    controllers = await (await Inspector.open(context, station, look)).controllers();
  } catch (error) {
    return `whether a controller is using it is not known (${unknownAfter(error, station).unknown.reason})`;
  } finally {
    look.end();
  }
  if (controllers.length > 0)
    throw conflict(`it is exchanging data with ${listed(controllers.map((name) => name || "a controller"))}`);
  return undefined;
}

export async function preview(context: Context, dcp: DcpClient, wishes: Wish[]): Promise<AssignedRow[]> {
  if (wishes.some(({ places }) => places.includes(THIS_COMPUTER))) listenForNeighbours(context);
  const stations = await dcp.scan();
  const matches = await new Matcher(context, dcp, stations, wishes).match();
  const rows = wishes.map((wish) => rowFor(wish, matches.get(wish)!));
  for (const row of rows.filter(({ status }) => status !== "problem")) {
    const clash = clashOf(row, rows, stations);
    if (clash) refuse(row, conflict(clash));
  }
  await inBatches(rows.filter(isChange), async (row) => {
    try {
      await requireFreeAddress(context, row, stations);
      const station = matches.get(wishes[rows.indexOf(row)]!)!.station!;
      // Either of two stations may answer for the address that they share.
      const shared =
        station.ip !== NO_ADDRESS && stations.some(({ mac, ip }) => mac !== station.mac && ip === station.ip);
      const doubt = shared
        ? "whether a controller is using it is not known (its IP address is used twice)"
        : await requireIdle(context, station);
      if (doubt) row.text = doubt;
    } catch (error) {
      refuse(row, error);
    }
  });
  return rows;
}
