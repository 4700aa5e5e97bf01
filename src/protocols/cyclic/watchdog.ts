// Words for a watchdog that nearly expired, or did.
import type { CyclicRelation, NearMiss } from "../../base/platform/engine.js";
import type { Link } from "../../base/platform/host.js";
import { formatDuration } from "../../base/support/quantities.js";

const CAUSES: Record<NonNullable<NearMiss["cause"]>, string> = {
  "stolen-time": "this virtual machine's host took its cores away (stolen time)",
  "run-queue": "other threads kept the cores (run-queue delay)",
  "page-fault": "the engine waited for the disk (a page fault), which lockMemory prevents",
  "send-queue": "the interface did not take our frames, or its send queue was jammed",
  unknown:
    "no other thread and no page fault held us up: the process was paused, or the host, an interrupt or firmware had the cores",
};

/** Completes a sentence about a gap. */
export const causeWords = ({ cause }: NearMiss): string => (cause ? `; ${CAUSES[cause]}` : "");

export function describeNearMiss(nearMiss: NearMiss, watchdogMs: number): string {
  const whose = nearMiss.side === "local" ? "we were late: our own" : "the peer's";
  const times = `a gap of ${formatDuration(nearMiss.gapMs)}, and the watchdog is ${formatDuration(watchdogMs)}`;
  return `${whose} frames had ${times}${causeWords(nearMiss)}`;
}

/** Whose fault an expired watchdog was. `ours` says whether it was ours or the peer's that expired. */
export function explainExpiry(relation: CyclicRelation, link: Link, watchdogMs: number, ours: boolean): string {
  link.refreshState();
  if (!link.state.up) return `the link of ${link.name} is down`;
  const own = relation.recentOwnGap();
  if (own.gapMs >= watchdogMs * 0.95) return describeNearMiss(own, watchdogMs);
  return ours ? "the peer fell silent, while we sent on time" : "we sent on time, so our frames were lost on the way";
}
