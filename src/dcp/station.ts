import { NO_ADDRESS, NO_IP_SETTINGS } from "../support/address.js";
import { type DcpBlock, DcpRole } from "../wire/dcp.js";
import { valueOf } from "../wire/schema.js";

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
}

export function stationFrom(mac: string, blocks: readonly DcpBlock[]): Station {
  const role = valueOf(blocks, "role")?.role ?? 0;
  return {
    mac,
    name: valueOf(blocks, "name") ?? "",
    ...(valueOf(blocks, "ip") ?? NO_IP_SETTINGS),
    ...(valueOf(blocks, "deviceId") ?? { vendorId: 0, deviceId: 0 }),
    instance: valueOf(blocks, "instance") ?? 1,
    stationType: valueOf(blocks, "stationType") ?? "",
    roles: (Object.keys(DcpRole) as StationRole[]).filter((name) => role & DcpRole[name]),
  };
}

type Problem = "unnamed" | "duplicate-name" | "duplicate-address";

export function withProblems(stations: readonly Station[]): (Station & { problems: Problem[] })[] {
  const shared = (station: Station, key: "name" | "ip"): boolean =>
    stations.some((other) => other !== station && other[key] === station[key]);
  return stations.map((station) => {
    const problems: Problem[] = [];
    if (station.name === "") problems.push("unnamed");
    else if (shared(station, "name")) problems.push("duplicate-name");
    if (station.ip !== NO_ADDRESS && shared(station, "ip")) problems.push("duplicate-address");
    return { ...station, problems };
  });
}
