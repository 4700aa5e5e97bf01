// Words for a watchdog that nearly expired, or did.
import type { CyclicRelation, NearMiss } from "../../base/platform/engine.js";
import type { Link } from "../../base/platform/host.js";
import { formatDuration } from "../../base/support/quantities.js";

export function describeNearMiss({ side, gapMs }: NearMiss, watchdogMs: number): string {
  const whose = side === "local" ? "we were late: our own" : "the peer's";
  return `${whose} frames had a gap of ${formatDuration(gapMs)}, and the watchdog is ${formatDuration(watchdogMs)}`;
}

/** Whose fault an expired watchdog was. `ours` says whether it was ours or the peer's that expired. */
export function explainExpiry(relation: CyclicRelation, link: Link, watchdogMs: number, ours: boolean): string {
  link.refreshState();
  if (!link.state.up) return `the link of ${link.name} is down`;
  const gapMs = relation.recentOwnGapMs();
  if (gapMs >= watchdogMs * 0.95) return describeNearMiss({ side: "local", gapMs }, watchdogMs);
  return ours ? "the peer fell silent, while we sent on time" : "we sent on time, so our frames were lost on the way";
}
