import { setMaxListeners } from "node:events";
import { ProfinetError } from "./errors.js";

/** Ends everything that an object started: its waits through `signal`, and the rest through `defer`. */
export class Lifetime {
  readonly #abort = new AbortController();
  readonly #cleanUps: (() => void)[] = [];
  readonly signal: AbortSignal = this.#abort.signal;

  constructor() {
    setMaxListeners(0, this.signal);
  }

  get ended(): boolean {
    return this.signal.aborted;
  }

  defer(cleanUp: () => void): void {
    if (this.ended) cleanUp();
    else this.#cleanUps.push(cleanUp);
  }

  end(reason: Error = new ProfinetError("closed", "closed")): void {
    this.#abort.abort(reason);
    for (const cleanUp of this.#cleanUps.splice(0).reverse()) cleanUp();
  }
}
