// Puts each finding under its likely cause: by kind, by station and by time.
import type { Entry, Finding } from "./findings.js";
import { type FindingKind, type FindingSeverity, graver } from "./kinds.js";

/** One cause, with what followed from it. */
export interface Incident {
  /** The `id` of the finding that is the cause. */
  id: number;
  /** The worst of its findings'. */
  severity: FindingSeverity;
  timeMs: number;
  /** The `id` of each other finding. */
  consequences: number[];
}

interface Effects {
  /** On the same stations, while the cause lasts. */
  same?: FindingKind[];
  /** On any station, while it lasts. */
  anywhere?: FindingKind[];
  /** On any station, if they begin together. */
  together?: FindingKind[];
}

const AFTER_AN_ABORT: FindingKind[] = [
  "abort",
  "name-unanswered",
  "late-answer",
  "no-answer",
  "connect-refused",
  "start-up-unfinished",
  "stream-missing",
  "restart",
];
const OUTAGE: FindingKind[] = ["stream-stopped", "alarm-unacknowledged", ...AFTER_AN_ABORT];
const DELAYS: FindingKind[] = ["frames-lost", "near-miss", "frames-reordered"];
const CABLING: FindingKind[] = ["neighbour-changed", "neighbour-lost", "link-changed", "link-unfit"];
const BAD_DATA: FindingKind[] = ["iops-bad", "iocs-bad"];
const MODULE_TROUBLE: FindingKind[] = ["station-problem", ...BAD_DATA];
const CONGESTION: FindingKind[] = [...DELAYS, ...OUTAGE, "wrong-cycle", "duplicate-frames"];

const EFFECTS: Partial<Record<FindingKind, Effects>> = {
  storm: { anywhere: ["high-load", ...CONGESTION] },
  "high-load": { anywhere: CONGESTION },
  "stream-stopped": { same: [...OUTAGE, ...CABLING, ...DELAYS], together: ["stream-stopped", "abort", ...CABLING] },
  "stream-missing": { same: [...OUTAGE, ...BAD_DATA], together: ["stream-missing"] },
  abort: { same: AFTER_AN_ABORT, together: ["abort"] },
  "frames-lost": { same: ["near-miss", "alarm-unacknowledged", "stream-stopped", "abort"], anywhere: ["frames-lost"] },
  "name-unanswered": { together: ["name-unanswered"] },
  "frames-reordered": { same: ["near-miss", "frames-lost"], together: ["frames-reordered"] },
  "near-miss": { together: ["near-miss"] },
  "duplicate-frames": { anywhere: ["duplicate-frames"] },
  "wrong-cycle": { same: [...DELAYS, ...OUTAGE], together: ["wrong-cycle"] },
  "wrong-priority": { together: ["wrong-priority"] },
  "wrong-length": { same: OUTAGE },
  "counter-stuck": { same: [...DELAYS, ...OUTAGE], together: ["counter-stuck"] },
  "counter-jump": { same: OUTAGE, together: ["counter-jump"] },
  "data-invalid": { same: [...BAD_DATA, ...OUTAGE], together: ["data-invalid"] },
  "provider-stopped": { same: BAD_DATA, together: ["provider-stopped"] },
  redundancy: { same: [...BAD_DATA, "redundancy"], together: ["redundancy"] },
  "reserved-status": { together: ["reserved-status"] },
  "module-changed": { same: [...MODULE_TROUBLE, "module-changed", "module-differs"] },
  "module-differs": { same: [...MODULE_TROUBLE, "module-differs"] },
  "call-refused": { same: ["module-differs", "start-up-unfinished", "abort"] },
  diagnosis: { same: MODULE_TROUBLE },
  "station-problem": { same: BAD_DATA, together: ["station-problem"] },
  "iops-bad": { same: BAD_DATA, together: ["iops-bad"] },
  "iocs-bad": { together: ["iocs-bad"] },
  "no-answer": { same: ["start-up-unfinished", "abort"] },
  "station-changed": { same: OUTAGE },
  "duplicate-name": { same: ["duplicate-address", "connect-refused", "no-answer"] },
  "duplicate-address": { same: OUTAGE },
  "neighbour-changed": { together: ["neighbour-lost", "link-changed"] },
  // A ring may stay open for days, but holds data up only while it changes.
  "ring-open": { same: ["ring-closed"], together: [...DELAYS, "stream-stopped", "abort", ...CABLING] },
  "ring-closed": { together: [...DELAYS, "stream-stopped", "abort"] },
  "ring-managers": { anywhere: ["storm", "ring-open"] },
  "link-changed": { same: ["link-unfit"], together: ["link-changed"] },
};

/** Consequences may follow this long after their cause has ended. */
const AFTERMATH_MS = 1000;
/** For the way through the switches. */
const TOGETHER_MS = 2;

/** Two devices' connections share their controller, and that does not make them the same. */
function shareStations({ stations: one }: Entry, { stations: other }: Entry): boolean {
  const shared = one.filter((mac) => other.includes(mac)).length;
  return shared > 0 && shared === Math.min(one.length, other.length);
}

function explains(cause: Entry, effect: Entry): boolean {
  const { same, anywhere, together } = EFFECTS[cause.kind] ?? {};
  const slackMs = cause.slackMs + effect.slackMs + TOGETHER_MS;
  const laterMs = effect.timeMs - cause.timeMs;
  if (laterMs < -slackMs) return false;
  if (laterMs <= slackMs && together?.includes(effect.kind)) return true;
  if (!cause.active && effect.timeMs > cause.lastMs + AFTERMATH_MS + slackMs) return false;
  // A state that had ended is not the cause of its own return.
  if (cause.active === false && cause.kind === effect.kind && effect.timeMs > cause.lastMs) return false;
  return Boolean(anywhere?.includes(effect.kind) || (same?.includes(effect.kind) && shareStations(cause, effect)));
}

/** A cause may be found after its consequences, so a new finding can take over whole incidents. */
export function attach(entry: Entry, others: ReadonlySet<Entry>): void {
  const related = [...others].filter((other) => explains(other, entry) || explains(entry, other));
  if (related.length === 0) return;
  const all = [...others, entry];
  const byId = new Map(all.map((one) => [one.id, one]));
  const link = (cause: Entry, effect: Entry): void => {
    const [kept, given] = [byId.get(cause.incident)!, byId.get(effect.incident)!];
    // An effect that has a cause of another kind keeps it.
    if (kept === given || given.kind !== effect.kind || !explains(cause, effect)) return;
    const [root, merged] = kept.kind === given.kind && given.timeMs < kept.timeMs ? [given, kept] : [kept, given];
    for (const one of all) if (one.incident === merged.id) one.incident = root.id;
  };
  for (const other of related.toReversed()) link(other, entry);
  for (const other of related) link(entry, other);
}

/** When a cause leaves the list, its first consequence takes its place. */
export function detach({ id }: Entry, others: ReadonlySet<Entry>): void {
  let heir: number | undefined;
  for (const other of others) if (other.incident === id) other.incident = heir ??= other.id;
}

export function incidentsOf(findings: readonly Finding[]): Incident[] {
  const incidents = new Map<number, Incident>();
  for (const { id, incident, severity, timeMs } of findings)
    if (id === incident) incidents.set(id, { id, severity, timeMs, consequences: [] });
  for (const finding of findings) {
    const incident = incidents.get(finding.incident)!;
    incident.severity = graver(incident.severity, finding.severity);
    if (finding.id !== incident.id) incident.consequences.push(finding.id);
  }
  return [...incidents.values()];
}
