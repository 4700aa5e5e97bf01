// Looks at the network, one look at a time: first who is there, which is quick, and then all about them.
import type { NetworkView, ScannedStation } from "../../network-state.js";
import { ask } from "../api.js";
import type { Row } from "./words.js";

export class Scanner {
  rows: Row[] | undefined;
  network: NetworkView | undefined;
  /** When `network` was read. */
  time = 0;
  /** Why the last look failed. What is on show is then from the one before. */
  error: string | undefined;
  settings: { community?: string; borrowIp?: boolean } = {};
  #waiting = 0;
  #turn = Promise.resolve();
  #next: Promise<void> | undefined;

  constructor(private readonly changed: () => void) {}

  get busy(): boolean {
    return this.#waiting > 0;
  }

  /** Resolves after a look that began after this call. It never rejects. */
  look(): Promise<void> {
    if (this.#next) return this.#next;
    this.#waiting++;
    this.error = undefined;
    this.changed();
    return (this.#turn = this.#next =
      this.#turn.then(async () => {
        this.#next = this.error = undefined;
        await this.#read().catch((error: Error) => (this.error = error.message));
        this.#waiting--;
        this.changed();
      }));
  }

  async #read(): Promise<void> {
    const before = new Map(this.rows?.map((row) => [row.mac, row]));
    this.rows = (await ask<ScannedStation[]>("scan", {})).map((found) => ({ ...before.get(found.mac), ...found }));
    this.changed();
    this.network = await ask<NetworkView>("survey", this.settings);
    this.rows = this.network.stations;
    this.time = Date.now();
  }
}
