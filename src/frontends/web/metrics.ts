// Prometheus's text format.
import { hex } from "../../base/support/text.js";
import type { ConnectionState, DeviceState, MonitorState, StationState, StreamState } from "../../plant/live-state.js";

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

const OF_MONITOR: Metric<MonitorState>[] = [
  ["monitor_link_up", "1 while the monitor's own link is up", ({ link }) => Number(link === "up")],
  ["monitor_seeing", "1 while the monitor can judge the plant", ({ seeing }) => Number(seeing)],
  ["monitor_frames_total", "Frames that the monitor has read", ({ frames }) => frames],
  ["monitor_lost_frames_total", "Frames that the monitor itself has lost", ({ lost }) => lost],
  ["monitor_host_frames_total", "Frames that the rest of this computer has sent there", ({ sentByHost }) => sentByHost],
  ["load_bits_per_second", "Of both directions, in the last second", ({ load }) => Math.round(load.meanMbps * 1e6)],
  ["peak_load_bits_per_second", "In its busiest millisecond", ({ load }) => Math.round(load.peakMbps * 1e6)],
  ["real_time_share", "The cyclic frames' part of the load", ({ load }) => load.realTimeShare],
];

const FINDINGS: Metric<number> = ["findings", "Findings since the start, less the withdrawn ones", (count) => count];
const DEPARTURES: Metric<number> = ["model_departures", "Flows that depart from the model", (count) => count];
const LIGHTS = ["green", "yellow", "red", "unknown"];
const LIGHT: Metric<DeviceState> = [
  "light",
  "0 green, 1 yellow, 2 red, 3 unknown",
  ({ seen }) => LIGHTS.indexOf(seen!.light),
];

const OF_STREAM: Metric<StreamState>[] = [
  ["stream_cycle_seconds", "As agreed, or else as the counter says", ({ cycleMs }) => cycleMs / 1e3],
  ["stream_longest_gap_seconds", "Between its frames", ({ longestGapUs = NaN }) => longestGapUs / 1e6],
  ["stream_frames_total", "Cyclic frames seen in this connection", ({ frames }) => frames],
  ["stream_missed_total", "Cycles that its counter has skipped", ({ lostFrames }) => lostFrames],
];

const label = (name: string, value: string): string =>
  `${name}="${value.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"`;

function lines<Of>(metrics: Metric<Of>[], series: [labels: string, of: Of][]): string[] {
  return metrics.flatMap(([name, help, value]) => [
    `# HELP profinet_${name} ${help}`,
    `# TYPE profinet_${name} ${name.endsWith("_total") ? "counter" : "gauge"}`,
    ...[...new Map(series)].map(([labels, of]) => `profinet_${name}${labels && `{${labels}}`} ${value(of)}`),
  ]);
}

function monitorLines(monitor: MonitorState, named: [string, DeviceState][]): string[] {
  const streams = named
    .flatMap(([, { seen }]) => seen!.streams)
    .map((one): [string, StreamState] => [
      [label("from", one.from), label("to", one.to), label("frame_id", hex(one.frameId))].join(),
      one,
    ]);
  const severities = Object.entries(monitor.findings).map(([name, count]): [string, number] => [
    label("severity", name),
    count,
  ]);
  return [
    ...lines(OF_MONITOR, [["", monitor]]),
    ...lines([FINDINGS], severities),
    ...lines([DEPARTURES], monitor.model && monitor.seeing ? [["", monitor.model.departures.length]] : []),
    ...lines([LIGHT], named),
    ...lines(
      OF_DEVICE,
      named.filter(([, { seen }]) => seen!.state !== "unknown"),
    ),
    ...lines(OF_STREAM, streams),
  ];
}

export function metricsOf({ role, devices, monitor }: StationState): string {
  const named = devices.map((device): [string, DeviceState] => [label("device", device.name), device]);
  if (monitor) return [...monitorLines(monitor, named), ""].join("\n");
  // Zero would be an all-clear for a device that cannot be asked.
  const known = named.filter(([, { connected }]) => connected || role !== "controller");
  const connections = devices.flatMap(({ name, connections }) =>
    connections.map((one): [string, ConnectionState] => [`${label("device", name)},${label("peer", one.peer)}`, one]),
  );
  return [...lines(OF_DEVICE, named), ...lines([DIAGNOSES], known), ...lines(OF_CONNECTION, connections), ""].join(
    "\n",
  );
}
