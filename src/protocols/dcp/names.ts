// Names as stations really have them. STEP 7 V5 assigned capitals, and a station's filter may or may not mind them.
import { printable } from "../../base/support/text.js";
import type { Station } from "./station.js";

/** As `scan` prints it, without regard to case or padding. */
export const foldedName = (name: string): string => printable(name.replace(/\0|\\u0000/g, " ").trim()).toLowerCase();

export const sameName = (first: string, second: string): boolean => foldedName(first) === foldedName(second);

/** The stations with exactly this name, or else those whose name differs only in its form. */
export function stationsNamed(stations: readonly Station[], name: string): Station[] {
  const exact = stations.filter((station) => station.name === name);
  return exact.length > 0 ? exact : stations.filter((station) => station.name !== "" && sameName(station.name, name));
}
