import { EventEmitter } from "node:events";

/** The base of what users listen to. */
export class Announcer<Events extends Record<keyof Events, unknown[]>> extends EventEmitter<Events> {
  /**
   * Emits once the stack has finished its present step. A listener therefore sees settled state, may call
   * anything, and cannot leave a protocol machine half-way by throwing.
   */
  announce<Name extends keyof Events & string>(name: Name, ...args: Events[Name]): void {
    queueMicrotask(() => (this as EventEmitter).emit(name, ...args));
  }
}

export type Unsubscribe = () => void;

/** A synchronous notification between parts of the stack. */
export class Topic<Args extends unknown[] = []> {
  #listeners: readonly ((...args: Args) => void)[] = [];

  subscribe(listener: (...args: Args) => void): Unsubscribe {
    this.#listeners = [...this.#listeners, listener];
    return () => {
      this.#listeners = this.#listeners.filter((other) => other !== listener);
    };
  }

  publish(...args: Args): void {
    for (const listener of this.#listeners) listener(...args);
  }
}
