// What a node shows beneath itself.
import type { InvalidReason } from "../../base/model/process-data.js";
import { type ErrorCode, ProfinetError } from "../../base/support/errors.js";
import { printable } from "../../base/support/text.js";
import type { RedNode, Status } from "./runtime.js";

const MAX_CHARACTERS = 32;

const FAILURES: Record<ErrorCode, string> = {
  "invalid-argument": "wrong setting",
  "invalid-file": "unreadable GSDML",
  permission: "no rights: see debug",
  interface: "interface unusable",
  unsupported: "not supported",
  storage: "unreadable state",
  "not-found": "not found",
  conflict: "conflict",
  timeout: "no answer",
  refused: "refused",
  protocol: "malformed answer",
  disconnected: "disconnected",
  closed: "closed",
};

export const INVALID: Record<InvalidReason, string> = {
  disconnected: "not connected",
  starting: "starting",
  stopped: "partner in STOP",
  bad: "marked bad",
  "module-difference": "module differs",
};

export const down = (text: string): Status => ({ fill: "red", shape: "ring", text });
export const doubtful = (text: string): Status => ({ fill: "yellow", shape: "ring", text });
export const good = (text: string): Status => ({ fill: "green", shape: "dot", text });
export const failed = (error: Error): Status => down(error instanceof ProfinetError ? FAILURES[error.code] : "failed");

export class StatusLine {
  /** A simulation is never green, so that nobody takes it for the plant. */
  simulated = false;
  #shown = "";

  constructor(private readonly node: RedNode) {}

  show({ fill, shape, text = "" }: Status): void {
    const whole = printable(this.simulated ? `simulated: ${text}` : text);
    const status = {
      fill: this.simulated && fill === "green" ? "blue" : fill,
      shape,
      text: whole.length > MAX_CHARACTERS ? `${whole.slice(0, MAX_CHARACTERS - 1)}…` : whole,
    } as const;
    if (JSON.stringify(status) === this.#shown) return;
    this.#shown = JSON.stringify(status);
    this.node.status(status);
  }
}
