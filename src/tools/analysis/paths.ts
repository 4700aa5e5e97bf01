// What this tap is known to see. Frames to one station pass only the links on their way, so their absence proves little.
import { isMulticast, ZERO_MAC } from "../../base/support/address.js";
import { Recent } from "../../base/support/recent.js";

const MAX_PATHS = 16_384;

export class Paths {
  readonly #seen = new Recent<string, true>(MAX_PATHS);
  readonly #neighbours = new Recent<string, true>(MAX_PATHS);

  note(from: string, to: string): void {
    if (!isMulticast(to)) this.#seen.set(`${from} ${to}`, true);
  }

  /** Switches do not pass LLDP on, so its sender is at one end of the tapped cable. */
  noteNeighbour(station: string): void {
    this.#neighbours.set(station, true);
  }

  carries(from: string, to: string): boolean {
    return this.#seen.has(`${from} ${to}`) || this.#seen.has(`${from} ${ZERO_MAC}`);
  }

  isAt(station: string): boolean {
    return this.#neighbours.has(station);
  }
}
