import { Topic } from "../../support/events.js";
import type { Clock } from "../clock.js";
import { LEASE_MS, type Passage, type RingGate, type RingPort } from "../ring.js";
import type { MemoryLink } from "./link.js";

/** The rules of a ring's two ports, for a bridge in memory to ask. */
export class MemoryRingGate implements RingGate {
  readonly disturbed = new Topic();
  #passage: Passage | undefined = { primary: 0, secondary: false, relay: false, lease: "short" };
  #until = 0;

  constructor(
    private readonly clock: Clock,
    readonly links: readonly [MemoryLink, MemoryLink],
    readonly flush: () => void,
  ) {}

  set(passage: Passage): void {
    this.#passage = passage;
    this.#until = this.clock.now() + LEASE_MS[passage.lease];
  }

  passesData(port: RingPort): boolean {
    const passage = this.#passage;
    return !passage || port === passage.primary || (passage.secondary && this.clock.now() < this.#until);
  }

  /** Of an MRP frame from this address. */
  relays(source: string): boolean {
    if (!this.#passage) return true;
    return this.#passage.relay && this.clock.now() < this.#until && !this.links.some(({ mac }) => mac === source);
  }

  // Its links are the bridge's.
  close(): void {}

  remove(): Promise<void> {
    this.#passage = undefined;
    return Promise.resolve();
  }
}
