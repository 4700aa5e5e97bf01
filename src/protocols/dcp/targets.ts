// From what a user calls a station to the station. Whatever `scan` prints will do.
import { stationNameFault } from "../../base/model/station-name.js";
import type { Context } from "../../base/platform/context.js";
import { isMulticast, parseIpv4, parseMac } from "../../base/support/address.js";
import { invalidArgument, ProfinetError } from "../../base/support/errors.js";
import { listed, quoted } from "../../base/support/text.js";
import { stationsNamed } from "./names.js";
import { type DcpRequester, EVERYBODY, linkHint, SCAN_DELAY_FACTOR } from "./requester.js";
import type { Station } from "./station.js";

const MAX_NAME_CHARACTERS = 255;

/** The IP address in a target, which may have its prefix too. */
export function addressIn(target: string): string | undefined {
  return parseIpv4(target.replace(/\/\d{1,2}\s*$/, ""));
}

/** Asks for the name. Only where nobody has it promptly, it asks everybody and compares less strictly. */
export async function findByName(
  dcp: DcpRequester,
  name: string,
  delayFactor: number,
  signal: AbortSignal | undefined,
): Promise<Station[]> {
  const fits = name.length <= MAX_NAME_CHARACTERS;
  const found = fits ? await dcp.identifyPromptly([{ kind: "name", value: name }], delayFactor, signal) : [];
  if (found.length > 0) return found;
  return stationsNamed(await dcp.identify(EVERYBODY, Math.max(delayFactor, SCAN_DELAY_FACTOR), signal), name);
}

/** A MAC address is taken on trust. Anything else is searched for. */
export async function findTarget(
  context: Context,
  dcp: DcpRequester,
  target: string,
  signal: AbortSignal | undefined,
): Promise<Station | string> {
  const [mac, ip] = [parseMac(target), addressIn(target)];
  const noTarget = (): ProfinetError =>
    invalidArgument(`${quoted(target)} is no MAC address, station name or IP address`);
  if (target.trim() === "") throw noTarget();
  let stations: Station[];
  if (mac) {
    const mayBeName = !stationNameFault(target.toLowerCase());
    stations = mayBeName ? await dcp.identifyPromptly([{ kind: "name", value: target }], 1, signal) : [];
    if (stations.length === 0 && isMulticast(mac))
      throw invalidArgument(`${mac} is a multicast address, not a station's`);
    if (stations.length === 0) return mac;
  } else if (ip) {
    const all = await dcp.identify(EVERYBODY, SCAN_DELAY_FACTOR, signal);
    stations = all.filter((station) => station.ip === ip || station.name === target);
  } else stations = await findByName(dcp, target, 1, signal);
  const what = `${ip ? "address" : "name"} ${quoted(ip ?? target)}`;
  if (stations.length > 1)
    throw new ProfinetError(
      "conflict",
      `several stations have the ${what}. Choose by MAC: ${listed(stations.map((station) => station.mac))}`,
    );
  if (stations[0]) return stations[0];
  if (target.includes(":")) throw noTarget();
  throw new ProfinetError("not-found", `no station has the ${what} on ${context.port.link.name}${linkHint(context)}`);
}
