// The cells of an inventory that hold more than plain text, as they are written and read back.
import { NO_ADDRESS, parseIpv4, parseIpSettings, parseMac } from "../../base/support/address.js";
import { invalidArgument } from "../../base/support/errors.js";
import { parseInteger } from "../../base/support/quantities.js";
import { quoted, tidied } from "../../base/support/text.js";
import type { LinkEnd } from "../../roles/controller/topology.js";
import type { Survey, Unknown } from "./api.js";
import type { SheetRow } from "./spreadsheet.js";

/** No station's name has a space, so these cannot be mistaken for one. */
export const THIS_COMPUTER = "this computer";
export const SEVERAL = "several stations";
export const NONE = "none";

export const unknownCell = ({ reason }: Pick<Unknown, "reason">): string => `unknown (${reason})`;
export const isUnknown = (cell: string): boolean => /^unknown \(.*\)$/i.test(cell);

/** By station, then by port. A port behind which several stations are heard has no one neighbour. */
export function neighboursIn({ links }: Survey): Map<string, Map<string, LinkEnd | typeof SEVERAL>> {
  const directed = links.flatMap((link) => [link, { from: link.to, to: link.from }]);
  const keyOf = ({ station, port }: LinkEnd): string => JSON.stringify([station, port]);
  const counts = new Map<string, number>();
  for (const { from } of directed) counts.set(keyOf(from), (counts.get(keyOf(from)) ?? 0) + 1);
  const result = new Map<string, Map<string, LinkEnd | typeof SEVERAL>>();
  for (const { from, to } of directed.sort((a, b) => a.from.port.localeCompare(b.from.port))) {
    const ports = result.get(from.station) ?? new Map<string, LinkEnd | typeof SEVERAL>();
    result.set(
      from.station,
      ports.set(from.port, [from, to].some((end) => counts.get(keyOf(end))! > 1) ? SEVERAL : to),
    );
  }
  return result;
}

/** A foreign switch may call itself and its ports anything. */
export const withoutSeparators = (text: string): string => text.replace(/[|=]/g, "_");

export function neighboursCell(neighbours: [port: string, neighbour: string][]): string {
  return neighbours.map((pair) => pair.map(withoutSeparators).join(" = ")).join(" | ") || NONE;
}

/** Undefined where the row does not say. */
export function neighboursOf({ neighbours }: SheetRow): Map<string, string> | undefined {
  if (neighbours === undefined || isUnknown(neighbours)) return undefined;
  const parts = neighbours.toLowerCase() === NONE ? [] : neighbours.split(/[|\r\n]+/);
  return new Map(
    parts.map((part) => {
      const [port, neighbour, ...more] = part.split("=").map(tidied);
      if (!port || !neighbour || more.length > 0)
        throw invalidArgument(`${quoted(part.trim())} is not a neighbour like "port-001 = port-002.switch-1"`);
      return [port.toLowerCase(), neighbour];
    }),
  );
}

export function macOf({ mac }: SheetRow): string | undefined {
  const parsed = mac && parseMac(mac);
  if (mac === undefined || parsed) return parsed;
  const hint = /^[\d.,]+(e\+?\d+)?$/i.test(mac)
    ? ". A spreadsheet may have made a number of it: write it with colons"
    : "";
  throw invalidArgument(`${quoted(mac)} is not a MAC address${hint}`);
}

/** The netmask is undefined where the row gives an address alone. */
export function addressOf({ ip, netmask }: SheetRow): { ip: string; netmask: string | undefined } | undefined {
  if (ip === undefined) return undefined;
  if (ip.toLowerCase() === NONE) return { ip: NO_ADDRESS, netmask: NO_ADDRESS };
  const bare = parseIpv4(ip);
  if (bare === NO_ADDRESS) return { ip: bare, netmask: NO_ADDRESS };
  if (bare && netmask === undefined) return { ip: bare, netmask };
  const withMask = (address: string): string => `${address}/${netmask!.replace(/^\//, "")}`;
  const settings = parseIpSettings(bare ? withMask(bare) : ip);
  if (netmask !== undefined && parseIpSettings(withMask(settings.ip)).netmask !== settings.netmask)
    throw invalidArgument(`${quoted(ip)} does not go with the netmask ${quoted(netmask)}`);
  return { ip: settings.ip, netmask: settings.netmask };
}

export function gatewayOf({ gateway }: SheetRow): string | undefined {
  const parsed = gateway && (gateway.toLowerCase() === NONE ? NO_ADDRESS : parseIpv4(gateway));
  if (gateway === undefined || parsed) return parsed;
  throw invalidArgument(`the gateway ${quoted(gateway)} is not an IPv4 address`);
}

export function typeOf(row: SheetRow): { vendorId: number | undefined; deviceId: number | undefined } {
  const [vendorId, deviceId] = [row.vendorId, row.deviceId].map((id) => (id ? parseInteger(id, 0, 0xffff) : undefined));
  return { vendorId, deviceId };
}

/** A station that names itself as its gateway has no router. */
export const routerOf = ({ ip, gateway }: { ip: string; gateway: string }): string =>
  gateway === ip ? NO_ADDRESS : gateway;
