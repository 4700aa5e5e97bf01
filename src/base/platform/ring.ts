// What a ring needs of the bridge beneath it: a passage between two ports that shuts unless it is renewed.
import type { Topic } from "../support/events.js";
import type { Link } from "./host.js";

export type RingPort = 0 | 1;

/**
 * A manager's short lease ends before the 100 ms for which a client holds a repaired link. A client's may outlast
 * pauses of the event loop, since the manager's tests pass wherever its data does.
 */
export const LEASE_MS = { short: 80, long: 1000 } as const;

export interface Passage {
  /** It stays open for good. One port alone makes no loop, and keeps the station reachable. */
  primary: RingPort;
  /** Whether the other port passes data. */
  secondary: boolean;
  /** Whether MRP frames pass from one port to the other. A port's own are never passed on when they return. */
  relay: boolean;
  /** When those two end. */
  lease: keyof typeof LEASE_MS;
}

export interface RingGate {
  /** They send and receive MRP frames, blocked or not. */
  readonly links: readonly [Link, Link];
  /** Something else has undone the passage, and it is shut now. */
  readonly disturbed: Topic;
  /** Takes effect at once. */
  set(passage: Passage): void;
  /** Forgets on which side each address is. */
  flush(): void;
  /** Leaves the passage to its lease. */
  close(): void;
  /** Closes, and leaves a plain bridge. */
  remove(): Promise<void>;
}

export interface RingSupport {
  /** Why this interface cannot be in a ring, with the cure. */
  obstacle(): string | undefined;
  /** Says so if an earlier process has left a port blocked. */
  leftover(): string | undefined;
  /** Says so if nothing blocks a port before a station does. */
  unguarded(): string | undefined;
  /** Tells of the MRP frames that reach the ports, until the result is called. Undefined where none can. */
  overhear(heard: (frame: Buffer) => void): (() => void) | undefined;
  /** The passage is shut at first. */
  open(): Promise<RingGate>;
}
