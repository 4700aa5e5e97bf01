// A traffic light for each device.
import { isMulticast, ZERO_MAC } from "../../base/support/address.js";
import type { SeenConnection } from "./connections.js";
import { type Finding, published } from "./findings.js";
import { type FindingKind, GRAVITY } from "./kinds.js";
import type { Observer } from "./observer.js";
import type { Stream } from "./stream.js";

/** `unknown` where the tap sees too little for an all-clear. */
export type Light = "green" | "yellow" | "red" | "unknown";

export interface DeviceLight {
  mac: string;
  name?: string;
  /** Over the whole capture. */
  light: Light;
  reason: string;
  /** At its end, or now. */
  present: Light;
  state: "running" | "starting" | "stopped" | "disturbed" | "lost" | "released" | "unknown";
  /** The `id` of each incident that touches it. */
  incidents: number[];
}

interface Evidence {
  streams: Stream[];
  connection?: SeenConnection;
  findings: Finding[];
}

/** An event colours the present for this long. */
const RECENT_MS = 10_000;
const FEWEST_FRAMES = 3;
/** They touch every device whose frames pass the tap. */
const SHARED_KINDS: FindingKind[] = ["storm", "high-load", "link-unfit", "link-changed"];
const LOST_KINDS: FindingKind[] = ["stream-stopped", "abort", "name-unanswered"];
const COLOURS = { error: "red", warning: "yellow", note: "green" } as const;

/** Without a Connect or a DCP role to say so, a station with several partners that have none but it is a controller. */
function evidenceByDevice({ stations, connections, streams }: Observer): Map<string, Evidence> {
  const partners = new Map<string, Set<string>>();
  for (const { from, to } of streams.all.map(({ ends }) => ends)) {
    if (isMulticast(to) || to === ZERO_MAC) partners.set(from, partners.get(from) ?? new Set());
    else
      for (const [one, other] of [
        [from, to],
        [to, from],
      ] as const)
        partners.set(one, (partners.get(one) ?? new Set()).add(other));
  }
  const rank = (mac: string): number => {
    const role = stations.roleOf(mac);
    return role === "controller" ? Infinity : role === "device" ? 0 : partners.get(mac)!.size;
  };
  const inferred = [...partners].filter(
    ([mac, others]) => rank(mac) < Infinity && ![...others].some((other) => rank(other) < rank(mac)),
  );
  const macs = [
    ...connections.all.map(({ device }) => device).filter((mac) => mac !== ZERO_MAC),
    ...inferred.map(([mac]) => mac),
    ...stations.all.filter(({ role }) => role === "device").map(({ mac }) => mac),
  ];
  const devices = new Map<string, Evidence>(macs.map((mac) => [mac, { streams: [], findings: [] }]));
  for (const stream of streams.all)
    for (const mac of Object.values(stream.ends)) devices.get(mac)?.streams.push(stream);
  for (const connection of connections.all) {
    const evidence = devices.get(connection.device);
    if (evidence && connection.iocrs.length > 0) evidence.connection = connection;
  }
  return devices;
}

const goBothWays = (mac: string, streams: readonly Stream[]): boolean =>
  new Set(streams.map(({ ends }) => ends.from === mac)).size === 2;

/** Why there can be no all-clear, if so. */
function doubtAbout(mac: string, streams: readonly Stream[]): string | undefined {
  if (streams.length === 0) return "This tap sees none of its cyclic frames.";
  const read = streams.filter(({ readFrames }) => readFrames >= FEWEST_FRAMES);
  if (read.length === 0) return "The capture has too few of its cyclic frames in full.";
  if (!read.some(({ ends }) => ends.from === mac) || !read.some(({ ends }) => ends.to === mac))
    return "This tap sees its cyclic frames in one direction only.";
  const settled = read.filter(({ startUpEnd, unsettled }) => startUpEnd && !unsettled);
  if (!goBothWays(mac, settled)) return "Its start-up has not been seen to finish.";
  const used = settled.filter(({ backup }) => !backup);
  return goBothWays(mac, used) ? undefined : "This tap sees only a backup connection, whose data is not used.";
}

function stateOf(
  { streams, connection }: Evidence,
  holding: readonly Finding[],
  flowing: readonly Stream[],
): DeviceLight["state"] {
  const holds = (...kinds: FindingKind[]): boolean => holding.some(({ kind }) => kinds.includes(kind));
  if (holds(...LOST_KINDS)) return "lost";
  if (flowing.length === 0)
    return streams.at(-1)?.released || connection?.end?.reason === "released" ? "released" : "unknown";
  if (holds("provider-stopped")) return "stopped";
  if (holding.length > 0) return "disturbed";
  return flowing.some(({ startUpEnd, unsettled }) => !startUpEnd || unsettled) ? "starting" : "running";
}

/** Of equally grave ones, a cause rather than a consequence. */
function gravest(findings: readonly Finding[]): Finding | undefined {
  const weight = ({ severity, id, incident }: Finding): number => 2 * GRAVITY[severity] + Number(id === incident);
  return findings.reduce<Finding | undefined>(
    (worst, one) => (!worst || weight(one) > weight(worst) ? one : worst),
    undefined,
  );
}

function lightOf(mac: string, evidence: Evidence, nowMs: number): Omit<DeviceLight, "mac" | "name"> {
  const { streams, findings } = evidence;
  const worst = gravest(findings);
  const doubt = doubtAbout(mac, streams);
  const holding = findings.filter(({ active }) => active);
  const flowing = streams.filter(({ silent, ended }) => !silent && !ended);
  const recent = findings.some(({ lastMs }) => nowMs - lastMs < RECENT_MS);
  const calm = doubtAbout(mac, flowing) ? "unknown" : "green";
  const guessed = streams.some(({ agreement }) => !agreement);
  const allClear = `Nothing is wrong in its cyclic frames${guessed ? ", as far as that shows without the Connect" : ""}.`;
  return {
    light: worst ? COLOURS[worst.severity] : doubt ? "unknown" : "green",
    reason: worst?.text ?? doubt ?? allClear,
    present: holding.length > 0 ? COLOURS[gravest(holding)!.severity] : recent ? "yellow" : calm,
    state: stateOf(evidence, holding, flowing),
    incidents: [...new Set(findings.map(({ incident }) => incident))],
  };
}

export function lightsOf(observer: Observer, findings: readonly Finding[], nowMs: number): DeviceLight[] {
  const { nameOf } = observer.stations;
  const devices = evidenceByDevice(observer);
  const running = [...devices].filter(([, { streams }]) => streams.length > 0).map(([mac]) => mac);
  for (const finding of findings) {
    if (finding.severity === "note") continue;
    // A storm is a danger to a device, and becomes its error only through what it does to it.
    const shared = SHARED_KINDS.includes(finding.kind);
    for (const mac of shared ? running : finding.stations)
      devices.get(mac)?.findings.push(shared ? { ...finding, severity: "warning" } : finding);
  }
  const listed = new Set(findings.map(({ incident }) => incident));
  return [...devices].map(([mac, evidence]) => {
    const unlisted = observer.findings.unlisted.get(mac);
    if (unlisted && unlisted.severity !== "note") evidence.findings.push(published(unlisted, nameOf, nowMs));
    const light = lightOf(mac, evidence, nowMs);
    const name = nameOf(mac);
    return { mac, ...(name && { name }), ...light, incidents: light.incidents.filter((id) => listed.has(id)) };
  });
}
