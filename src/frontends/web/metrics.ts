// Prometheus's text format.
import type { ConnectionState, DeviceState, StationState } from "../../plant/live-state.js";

type Metric<Of> = [name: string, help: string, value: (of: Of) => number];

const OF_DEVICE: Metric<DeviceState>[] = [
  ["connected", "1 while a connection is running", ({ connected }) => Number(connected)],
  ["disconnects_total", "Connections that have ended", ({ aborts }) => aborts],
];

const DIAGNOSES: Metric<DeviceState> = ["diagnoses", "Diagnoses that are present", ({ diagnoses }) => diagnoses.length];

const OF_CONNECTION: Metric<ConnectionState>[] = [
  ["cycle_seconds", "The agreed cycle", ({ cycleMs }) => cycleMs / 1e3],
  [
    "watchdog_margin_seconds",
    "What the longest gap left of the watchdog",
    ({ statistics }) => statistics.marginUs / 1e6,
  ],
  ["longest_gap_seconds", "Between the peer's frames", ({ statistics }) => statistics.longestGapUs / 1e6],
  ...(["sent", "late", "received", "missed", "rejected"] as const).map((key): Metric<ConnectionState> => [
    `frames_${key}_total`,
    `Cyclic frames ${key} in this connection`,
    ({ statistics }) => statistics[key],
  ]),
];

const label = (name: string, value: string): string =>
  `${name}="${value.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"`;

function lines<Of>(metrics: Metric<Of>[], series: [labels: string, of: Of][]): string[] {
  return metrics.flatMap(([name, help, value]) => [
    `# HELP profinet_${name} ${help}`,
    `# TYPE profinet_${name} ${name.endsWith("_total") ? "counter" : "gauge"}`,
    ...[...new Map(series)].map(([labels, of]) => `profinet_${name}{${labels}} ${value(of)}`),
  ]);
}

export function metricsOf({ role, devices }: StationState): string {
  const named = devices.map((device): [string, DeviceState] => [label("device", device.name), device]);
  // Zero would be an all-clear for a device that cannot be asked.
  const known = named.filter(([, { connected }]) => connected || role !== "controller");
  const connections = devices.flatMap(({ name, connections }) =>
    connections.map((one): [string, ConnectionState] => [`${label("device", name)},${label("peer", one.peer)}`, one]),
  );
  return [...lines(OF_DEVICE, named), ...lines([DIAGNOSES], known), ...lines(OF_CONNECTION, connections), ""].join(
    "\n",
  );
}
