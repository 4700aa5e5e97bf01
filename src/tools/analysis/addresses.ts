// Which station a frame's addresses mean. Cyclic frames and alarms may come from a port's address, which follows the station's.
import { macToNumber, ZERO_MAC } from "../../base/support/address.js";

export interface Route {
  source: string;
  destination: string;
}

export const MAX_PORT_OFFSET = 32;

export function isAddressOf(station: string, mac: string): boolean {
  const offset = macToNumber(mac) - macToNumber(station);
  return offset >= 0 && offset <= MAX_PORT_OFFSET;
}

/** Whether a frame goes from one station to another. A Linux cooked capture hides the destination. */
export function goes({ source, destination }: Route, from: string, to: string): boolean {
  return (destination === to || destination === ZERO_MAC || to === ZERO_MAC) && isAddressOf(from, source);
}

/** How far an address is from being a station's own, or Infinity if it cannot be one of that station's. */
export function distance(one: string, other: string): number {
  if (one === other) return 0;
  if (one === ZERO_MAC || other === ZERO_MAC) return MAX_PORT_OFFSET;
  const offset = Math.abs(macToNumber(one) - macToNumber(other));
  return offset <= MAX_PORT_OFFSET ? offset : Infinity;
}

/** Devices from one batch have neighbouring addresses, so only the best matches for a pair count. */
export function nearestTo<Item>(
  [one, other]: readonly [string, string],
  items: Iterable<Item>,
  pairOf: (item: Item) => readonly [string, string],
): Item[] {
  let [least, nearest] = [Number.MAX_VALUE, [] as Item[]];
  for (const item of items) {
    const [a, b] = pairOf(item);
    const apart = Math.min(distance(a, one) + distance(b, other), distance(a, other) + distance(b, one));
    if (apart < least) [least, nearest] = [apart, []];
    if (apart === least) nearest.push(item);
  }
  return nearest;
}

export const pairKey = (one: string, other: string): string => [one, other].sort().join();
