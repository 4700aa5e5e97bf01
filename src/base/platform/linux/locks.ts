// Which process is using an interface, an address or a routing table. A killed one holds nothing.
import { closeSync } from "node:fs";
import { addon } from "./addon.js";

const fullName = (name: string): string => `profinet-io/${name}`;

export const deviceLockName = (interfaceIndex: number): string => `device/${interfaceIndex}`;
export const ringLockName = (bridgeIndex: number): string => `ring/${bridgeIndex}`;

/** The process ID, or 0 where that is hidden from us; undefined if the lock is free. */
export function holderOf(name: string): number | undefined {
  return addon().holderOf(fullName(name));
}

export class Lock {
  #held: { name: string; descriptor: number } | undefined;

  /** Gives up any other name. Returns false if this one is somebody else's. */
  take(name: string): boolean {
    if (this.#held?.name === name) return true;
    this.release();
    const descriptor = addon().holdName(fullName(name));
    if (descriptor !== undefined) this.#held = { name, descriptor };
    return descriptor !== undefined;
  }

  release(): void {
    if (this.#held) closeSync(this.#held.descriptor);
    this.#held = undefined;
  }
}
