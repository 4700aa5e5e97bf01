// The kinds of finding, and how grave each is unless the evidence says otherwise.

export type FindingKind =
  | "connect-refused"
  | "call-refused"
  | "no-answer"
  | "late-answer"
  | "start-up-unfinished"
  | "module-differs"
  | "module-changed"
  | "abort"
  | "release"
  | "restart"
  | "diagnosis"
  | "alarm-unacknowledged"
  | "name-unanswered"
  | "answers-unseen"
  | "duplicate-name"
  | "duplicate-address"
  | "duplicate-frames"
  | "set-refused"
  | "station-changed"
  | "stream-stopped"
  | "stream-missing"
  | "frames-lost"
  | "frames-reordered"
  | "counter-stuck"
  | "counter-jump"
  | "wrong-cycle"
  | "wrong-length"
  | "wrong-priority"
  | "near-miss"
  | "provider-stopped"
  | "data-invalid"
  | "station-problem"
  | "redundancy"
  | "reserved-status"
  | "iops-bad"
  | "iocs-bad"
  | "storm"
  | "high-load"
  | "neighbour-changed"
  | "neighbour-lost"
  | "link-changed"
  | "link-unfit"
  | "ring-open"
  | "ring-closed"
  | "ring-managers"
  | "no-profinet"
  | "partial-view"
  | "clock-step"
  | "malformed"
  | "limit";

export type FindingSeverity = "error" | "warning" | "note";

export const GRAVITY: Record<FindingSeverity, number> = { note: 0, warning: 1, error: 2 };

export const graver = (one: FindingSeverity, other: FindingSeverity): FindingSeverity =>
  GRAVITY[other] > GRAVITY[one] ? other : one;

export const SEVERITIES: Record<FindingKind, FindingSeverity> = {
  "connect-refused": "error",
  "call-refused": "warning",
  "no-answer": "error",
  "late-answer": "note",
  "start-up-unfinished": "warning",
  "module-differs": "warning",
  "module-changed": "warning",
  abort: "error",
  release: "note",
  restart: "warning",
  diagnosis: "warning",
  "alarm-unacknowledged": "warning",
  "name-unanswered": "error",
  "answers-unseen": "note",
  "duplicate-name": "error",
  "duplicate-address": "error",
  "duplicate-frames": "note",
  "set-refused": "warning",
  "station-changed": "note",
  "stream-stopped": "error",
  "stream-missing": "error",
  "frames-lost": "warning",
  "frames-reordered": "warning",
  "counter-stuck": "error",
  "counter-jump": "warning",
  "wrong-cycle": "warning",
  "wrong-length": "warning",
  "wrong-priority": "warning",
  "near-miss": "warning",
  "provider-stopped": "error",
  "data-invalid": "error",
  "station-problem": "warning",
  redundancy: "warning",
  "reserved-status": "warning",
  "iops-bad": "error",
  "iocs-bad": "warning",
  storm: "error",
  "high-load": "warning",
  "neighbour-changed": "warning",
  "neighbour-lost": "warning",
  "link-changed": "warning",
  "link-unfit": "warning",
  "ring-open": "warning",
  "ring-closed": "note",
  "ring-managers": "error",
  "no-profinet": "warning",
  "partial-view": "note",
  "clock-step": "note",
  malformed: "warning",
  limit: "warning",
};
