// A list of names and addresses, as far as it can be judged without the network.
import { invalidArgument, ProfinetError } from "../../base/support/errors.js";
import { quoted, tidied } from "../../base/support/text.js";
import { addressOf, gatewayOf, macOf, neighboursOf, SEVERAL, THIS_COMPUTER, typeOf } from "./cells.js";
import { readSheet, type SheetRow } from "./spreadsheet.js";

/** A neighbour's port, or the port of this computer. */
export type Place = { port: string; station: string } | typeof THIS_COMPUTER;

/** What is undefined stays as it is. */
export interface Wish extends Partial<ReturnType<typeof typeOf>> {
  row: number;
  mac?: string | undefined;
  /** All of them that can be asked must lead to one station. */
  places: Place[];
  name?: string | undefined;
  address?: ReturnType<typeof addressOf>;
  gateway?: string | undefined;
  /** Why the row cannot be used. */
  problem?: string | undefined;
}

export interface WishList {
  wishes: Wish[];
  notes: string[];
}

export const placeWords = (place: Place): string =>
  place === THIS_COMPUTER ? place : `${place.port}.${place.station}`;

function placeIn(text: string): Place | undefined {
  const typed = tidied(text);
  if (typed.toLowerCase() === THIS_COMPUTER) return THIS_COMPUTER;
  const [, port, station] = /^(port-\d{3}(?:-\d{5})?)\.(.+)$/i.exec(typed) ?? [];
  return port && station ? { port: port.toLowerCase(), station } : undefined;
}

function placesOf(cells: SheetRow): Place[] {
  if (cells.place !== undefined) {
    const place = placeIn(cells.place);
    if (place) return [place];
    throw invalidArgument(`${quoted(cells.place)} is not a place like "port-002.switch-1" or "${THIS_COMPUTER}"`);
  }
  // An inventory without its MAC addresses fits another cabinet of the same build.
  const neighbours = cells.mac === undefined ? [...(neighboursOf(cells)?.values() ?? [])] : [];
  return neighbours.flatMap((text) => (text === SEVERAL ? [] : (placeIn(text) ?? [])));
}

function wishIn(cells: SheetRow): Wish {
  const { row } = cells;
  const name = cells.name && tidied(cells.name);
  try {
    const [mac, places, address, gateway] = [macOf(cells), placesOf(cells), addressOf(cells), gatewayOf(cells)];
    if (!mac && places.length === 0) throw invalidArgument("it has neither a MAC address nor a place");
    if (address && !address.netmask)
      throw invalidArgument(`${address.ip} needs a prefix, such as ${address.ip}/24, or a column "netmask"`);
    if (!address && cells.netmask !== undefined && gateway !== undefined)
      throw invalidArgument("it has a netmask and a gateway, but no address");
    return { row, mac, places, name, address, gateway, ...typeOf(cells) };
  } catch (error) {
    if (!(error instanceof ProfinetError)) throw error;
    return { row, places: [], name, problem: error.message };
  }
}

export function readWishes(bytes: Buffer, file: string): WishList {
  const { rows, columns, notes } = readSheet(bytes, file);
  const lacking = [
    ["mac", "place", "neighbours"],
    ["name", "ip", "gateway"],
  ].find((wanted) => !columns.some((column) => wanted.includes(column)));
  if (lacking)
    throw new ProfinetError(
      "invalid-file",
      [`${file}: it needs a column "${lacking[0]}" or "${lacking[1]}"`, ...notes].join(". "),
    );
  return { wishes: rows.map(wishIn), notes };
}
