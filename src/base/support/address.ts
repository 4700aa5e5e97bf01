import { invalidArgument } from "./errors.js";
import { quoted, tidied } from "./text.js";

export const NO_ADDRESS = "0.0.0.0";
export const BROADCAST_MAC = "ff:ff:ff:ff:ff:ff";
export const ZERO_MAC = "00:00:00:00:00:00";

/** An IPv4 configuration as DCP carries it. All three are 0.0.0.0 while a station has none. */
export interface IpSettings {
  ip: string;
  netmask: string;
  gateway: string;
}

export const NO_IP_SETTINGS: IpSettings = { ip: NO_ADDRESS, netmask: NO_ADDRESS, gateway: NO_ADDRESS };

const MAC_SPELLINGS = [/^\w{2}([:\-. ]?)\w{2}(\1\w{2}){4}$/, /^\w{4}([.-])\w{4}\1\w{4}$/, /^\w{6}[:-]\w{6}$/];

/** From twelve hex digits. */
export function hexToMac(digits: string): string {
  return digits.replace(/..(?!$)/g, "$&:");
}

/** The canonical form of a MAC address in any usual spelling, or undefined for other text. */
export function parseMac(typed: string): string | undefined {
  // Groups may be short only between colons: with hyphens or dots, that is a legal station name.
  const text = tidied(typed).replace(/^\w\w?(:\w\w?){5}$/, (short) => short.replace(/\b\w\b/g, "0$&"));
  const digits = text.replace(/[:\-. ]/g, "").toLowerCase();
  if (!/^[0-9a-f]{12}$/.test(digits) || !MAC_SPELLINGS.some((spelling) => spelling.test(text))) return undefined;
  return hexToMac(digits);
}

export function macToNumber(mac: string): number {
  return parseInt(mac.replaceAll(":", ""), 16);
}

export function isMulticast(mac: string): boolean {
  return (parseInt(mac.slice(0, 2), 16) & 1) === 1;
}

export function isIpv4(text: string): boolean {
  const parts = text.split(".");
  return parts.length === 4 && parts.every((part) => /^(0|[1-9]\d{0,2})$/.test(part) && Number(part) < 256);
}

/**
 * The canonical form of an address as people type it, or undefined for other text. Leading zeros are padding, as on
 * a device's display, and never octal. A numeric keypad may give commas for dots.
 */
export function parseIpv4(text: string): string | undefined {
  const spelt = tidied(text);
  const parts = spelt.split(spelt.includes(".") ? / ?\. ?/ : ",");
  const ip = parts.map((part) => (/^\d{1,3}$/.test(part) ? Number(part) : NaN)).join(".");
  return isIpv4(ip) ? ip : undefined;
}

export function ipToNumber(ip: string): number {
  return ip.split(".").reduce((sum, part) => sum * 256 + Number(part), 0);
}

export function numberToIp(value: number): string {
  return [value >>> 24, (value >>> 16) & 255, (value >>> 8) & 255, value & 255].join(".");
}

export function netmaskOf(prefix: number): string {
  return numberToIp(prefix === 0 ? 0 : 0xffffffff << (32 - prefix));
}

export function prefixOf(netmask: string): number {
  return Math.clz32(~ipToNumber(netmask));
}

export function sameSubnet(first: string, second: string, netmask: string): boolean {
  return ((ipToNumber(first) ^ ipToNumber(second)) & ipToNumber(netmask)) === 0;
}

/** A station that names itself as its gateway has no router. */
function routerOf({ ip, gateway }: IpSettings): string {
  return gateway === ip ? NO_ADDRESS : gateway;
}

export function sameIpSettings(first: IpSettings, second: IpSettings): boolean {
  return first.ip === second.ip && first.netmask === second.netmask && routerOf(first) === routerOf(second);
}

export function formatIpSettings({ ip, netmask }: Pick<IpSettings, "ip" | "netmask">): string {
  return `${ip}/${prefixOf(netmask)}`;
}

/** Why a station cannot use these settings, or undefined if it can. */
export function ipSettingsFault({ ip, netmask, gateway }: IpSettings): string | undefined {
  if (ip === NO_ADDRESS) return gateway === NO_ADDRESS ? undefined : "a gateway needs an address";
  const prefix = prefixOf(netmask);
  if (netmaskOf(prefix) !== netmask) return `the netmask ${netmask} has gaps`;
  if (prefix < 1 || prefix > 31) return "the prefix must be 1 to 31";
  const firstOctet = ipToNumber(ip) >>> 24;
  if (firstOctet === 0 || firstOctet === 127 || firstOctet >= 224) return `${ip} is a reserved or multicast address`;
  const hostMask = ~ipToNumber(netmask);
  const host = ipToNumber(ip) & hostMask;
  if (prefix < 31 && host === 0) return `${ip} is the address of the subnet itself`;
  if (prefix < 31 && host === hostMask) return `${ip} is the subnet's broadcast address`;
  if (gateway !== NO_ADDRESS && !sameSubnet(ip, gateway, netmask)) return `the gateway ${gateway} is in another subnet`;
  return undefined;
}

/** Reads `192.168.0.5/24` or `192.168.0.5/255.255.255.0`. */
export function parseIpSettings(text: string, typedGateway = NO_ADDRESS): IpSettings {
  const [address = "", mask, ...extra] = tidied(text).split(/ ?\/ ?/);
  const [ip, gateway] = [parseIpv4(address), parseIpv4(typedGateway)];
  if (ip === NO_ADDRESS && gateway === NO_ADDRESS) return NO_IP_SETTINGS;
  if (!ip || extra.length > 0) throw invalidArgument(`${quoted(text)} is not an address like 192.168.0.50/24`);
  if (mask === undefined) throw invalidArgument(`${quoted(text)} needs a prefix, such as ${ip}/24`);
  const netmask = /^\d+$/.test(mask) && Number(mask) <= 32 ? netmaskOf(Number(mask)) : parseIpv4(mask);
  if (!netmask) throw invalidArgument(`${quoted(mask)} is neither a prefix (1 to 31) nor a netmask`);
  if (!gateway) throw invalidArgument(`the gateway ${quoted(typedGateway)} is not an IPv4 address`);
  const settings = { ip, netmask, gateway };
  const fault = ipSettingsFault(settings);
  if (fault) throw invalidArgument(`${quoted(text)} cannot be used: ${fault}`);
  return settings;
}

export function numberToMac(value: number): string {
  return hexToMac(value.toString(16).padStart(12, "0"));
}
