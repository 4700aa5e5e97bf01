// What a user's program sees of its node. It is public, so it imports nothing of the simulator's insides.
import type { Loopback } from "../../base/platform/open.js";
import type { Duration } from "../../base/support/quantities.js";
import type { Controller } from "../../roles/controller/api.js";
import type { Device } from "../../roles/device/api.js";

export interface SimulatedNode {
  readonly name: string;
  /** With its prefix, like `10.0.0.2/16`. */
  readonly ip: string;
  /** For the option `interface` of `startDevice`, `startController` and the tools. */
  readonly interface: Loopback;
  /** In ms since the end of the warm-up, on the node's own clock. */
  readonly now: number;
  /** Aborts when the simulation ends. */
  readonly signal: AbortSignal;
  /** The `ip` of another node. */
  ipOf(node: string): string;
  /** Starts the device that the scenario describes for this node. */
  startDevice(): Promise<Device>;
  /** Starts the controller that the scenario describes, with its `devices`. */
  startController(): Promise<Controller>;
  sleep(time: Duration): Promise<void>;
  /** Returns the function that stops it. */
  every(period: Duration, callback: () => void): () => void;
  /** Virtual time stands still until this work in real time, such as reading a file, is done. */
  outsideTime<T>(work: Promise<T>): Promise<T>;
}

/** Takes the place of a node's station. It may return early: what it has started runs on to the end. */
export type NodeProgram = (node: SimulatedNode) => unknown;
