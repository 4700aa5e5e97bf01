// Bits of process data by their address `byte.bit`, as PLC programmers count them.
import { invalidArgument } from "../support/errors.js";
import { quoted, tidied } from "../support/text.js";
import { type DataItem, type DataLayout, findItem } from "./data-items.js";

/** `byte.bit` within a submodule's input or output. Bytes count from 0 in the order of the wire; bit 0 is the lowest. */
export type BitAddress = `${number}.${0 | 1 | 2 | 3 | 4 | 5 | 6 | 7}`;

export function bitAt(name: string, offset: number, bitOffset: number): DataItem {
  return { name, type: "Bit", offset, length: 1, bitOffset, bitLength: 1 };
}

/** `byte.bit` for a bit, and the first byte for any other item. */
export function addressOfItem({ offset, bitOffset }: DataItem): string {
  return bitOffset === undefined ? String(offset) : `${offset}.${bitOffset}`;
}

/** One bit can have a vendor's name, a channel's name and its address. */
export function sameItem(a: DataItem, b: DataItem): boolean {
  return a === b || (a.bitOffset !== undefined && addressOfItem(a) === addressOfItem(b));
}

/** By name, or else by address. */
export function findData({ items, length }: DataLayout, name: string): DataItem {
  const plain = typeof name === "string" ? tidied(name) : undefined;
  if (plain === undefined) throw invalidArgument('a name or an address is text in quotes, such as "0.1"');
  const [, area, byte, bit] = /^(%?[IQEA]X? ?)?(\d+)\.(\d+)$/i.exec(plain) ?? [];
  if (bit === undefined || items.some((item) => tidied(item.name) === plain)) return findItem(items, name, "data item");
  const refuse = (why: string): never => {
    throw invalidArgument(`there is no bit ${quoted(name)}: ${why}`);
  };
  if (length === 0) refuse("the submodule has no data in this direction");
  const range = `this submodule's are 0.0 to ${length - 1}.7`;
  // A PLC's address counts from wherever its project put the module.
  if (area) refuse(`addresses have no letter and count from the submodule's first byte; ${range}`);
  if (!/^[0-7]$/.test(bit) || Number(byte) >= length) refuse(`addresses are byte.bit, and ${range}`);
  return bitAt(name, Number(byte), Number(bit));
}

/** The channel that a vendor's bit is another name for. People are shown the channel instead. */
export function channelBehind(item: DataItem, items: readonly DataItem[]): DataItem | undefined {
  if (item.bitOffset === undefined || item.channel !== undefined) return undefined;
  // Channels come last, which spares a search for each of a robot's thousands of bits.
  if (items.at(-1)?.channel === undefined) return undefined;
  return items.find((other) => other.channel !== undefined && sameItem(item, other));
}

/** A warning where the vendor's first bit is not the first channel. */
export function bitOrderNote({ items }: DataLayout): string | undefined {
  const first = items.find(({ bitOffset }) => bitOffset !== undefined);
  const channel = first && channelBehind(first, items);
  if (!channel?.channel) return undefined;
  return `${quoted(first!.name)} is ${quoted(channel.name)}, at ${addressOfItem(channel)}, since the GSDML counts the bits of a number from its last byte. Use "Channel N" or byte.bit`;
}
