import { NO_ADDRESS, NO_IP_SETTINGS } from "../../base/support/address.js";
import { type DcpMessage, DcpRole, dcpValues, IpInfo } from "../../base/wire/dcp.js";
import { valueOf } from "../../base/wire/schema.js";
import { foldedName } from "./names.js";

export type StationRole = "device" | "controller" | "multidevice" | "supervisor";

/** A station as DCP shows it. Its texts come from the network, and may hold any characters. */
export interface Station {
  mac: string;
  /** Empty while it has none. */
  name: string;
  /** 0.0.0.0 while it has none. */
  ip: string;
  netmask: string;
  gateway: string;
  vendorId: number;
  deviceId: number;
  instance: number;
  stationType: string;
  roles: StationRole[];
  /** Present if the station says that another has its address. */
  addressConflict?: true;
  /** Present if its reply could not be read in full. What is missing shows as empty or zero. */
  damaged?: true;
}

export function stationFrom(mac: string, { blocks = [], damaged }: Pick<DcpMessage, "blocks" | "damaged">): Station {
  const unreadable = blocks.some((block) => block.kind === "unknown" && dcpValues.kindOf(block.selector));
  const conflict = blocks.some(({ kind, prefix = 0 }) => kind === "ip" && prefix & IpInfo.conflict);
  const role = valueOf(blocks, "role")?.role ?? 0;
  return {
    mac,
    name: valueOf(blocks, "name") ?? "",
    ...(valueOf(blocks, "ip") ?? NO_IP_SETTINGS),
    ...(valueOf(blocks, "deviceId") ?? { vendorId: 0, deviceId: 0 }),
    instance: valueOf(blocks, "instance") ?? 1,
    stationType: valueOf(blocks, "stationType") ?? "",
    roles: (Object.keys(DcpRole) as StationRole[]).filter((name) => role & DcpRole[name]),
    ...(conflict && { addressConflict: true }),
    ...((damaged || unreadable) && { damaged: true }),
  };
}

type Problem = "unnamed" | "duplicate-name" | "duplicate-address" | "address-conflict" | "damaged-reply";

/** Those that show without a look at the others. */
export function ownProblems({ addressConflict, damaged }: Station): Problem[] {
  return [...(addressConflict ? ["address-conflict" as const] : []), ...(damaged ? ["damaged-reply" as const] : [])];
}

function repeatsIn(values: readonly string[]): Set<string> {
  const seen = new Set<string>();
  return new Set(values.filter((value) => seen.size === seen.add(value).size));
}

export function withProblems(stations: readonly Station[]): (Station & { problems: Problem[] })[] {
  const [names, addresses] = [stations.map(({ name }) => foldedName(name)), stations.map(({ ip }) => ip)].map(
    repeatsIn,
  );
  return stations.map((station) => {
    const problems: Problem[] = [];
    if (station.name === "" && !station.damaged) problems.push("unnamed");
    if (station.name !== "" && names!.has(foldedName(station.name))) problems.push("duplicate-name");
    if (station.ip !== NO_ADDRESS && addresses!.has(station.ip)) problems.push("duplicate-address");
    return { ...station, problems: [...problems, ...ownProblems(station)] };
  });
}
