// An analysis as headed tables, for the terminal and for the report.
import { formatPosition } from "../../base/model/address.js";
import { formatDuration } from "../../base/support/quantities.js";
import { hex } from "../../base/support/text.js";
import type { Analysis, ConnectionReport, StreamReport } from "./analyzer.js";
import type { Finding } from "./findings.js";

export interface Table {
  title: string;
  notes?: string[];
  /** The first is the heading. */
  rows: (string | number | undefined)[][];
}

const MAX_CONNECTIONS_SHOWN = 100;
const STEP_WORDS = {
  connect: "Connect",
  accepted: "accepted",
  firstWrite: "first parameter",
  parametersEnd: "parameters end",
  applicationReady: "ApplicationReady",
  running: "confirmed",
  firstInput: "first input frame",
  firstOutput: "first output frame",
};

export const seconds = (ms: number): string => `${(ms / 1000).toFixed(3)} s`;

export function namer({ stations }: Pick<Analysis, "stations">): (mac: string) => string {
  const names = new Map(stations.map(({ mac, name }) => [mac, name]));
  return (mac) => names.get(mac) ?? mac;
}

export function streamTitle({ from, to, frameId }: StreamReport, name: (mac: string) => string): string {
  return `${name(from)} > ${name(to)} ${hex(frameId)}`;
}

function connectionTable(
  { controller, device, startup, cycleMs, watchdogMs, steps, submodules, end }: ConnectionReport,
  name: (mac: string) => string,
): Table {
  const timing =
    cycleMs === undefined
      ? "for records only, with no cyclic data"
      : `${startup} start-up, cycle ${formatDuration(cycleMs)}, watchdog ${formatDuration(watchdogMs!)}`;
  return {
    title: `Connection from ${name(controller)} to ${name(device)}: ${timing}`,
    notes: [
      ...(steps.length === 0 ? ["Its Connect is from another capture."] : []),
      ...steps.map(
        ({ step, frame, afterMs }) =>
          `${STEP_WORDS[step]}: frame ${frame}${step === "connect" ? "" : `, after ${afterMs.toFixed(1)} ms`}`,
      ),
      ...(end ? [`ended by ${name(end.by)}: frame ${end.frame}, ${end.reason}`] : []),
    ],
    rows: [
      ["Slot", "Module", "Submodule", "In", "Out", "Name"],
      ...submodules.map((one) => [
        formatPosition(one),
        hex(one.moduleIdent, 8),
        hex(one.ident, 8),
        one.inputBytes,
        one.outputBytes,
        one.name,
      ]),
    ],
  };
}

function findingWords({ text, count, active, lastMs, timeMs }: Finding): string {
  const remarks = [count > 1 && `${count} times`, active === false && lastMs > timeMs && `until ${seconds(lastMs)}`];
  const said = remarks.filter(Boolean).join(", ");
  return said ? `${text} (${said})` : text;
}

/** Each cause, with its consequences under it. */
export function findingsTable({ findings, incidents, streams }: Analysis): Table {
  const byId = new Map(findings.map((finding) => [finding.id, finding]));
  const row = (id: number, mark: string): Table["rows"][number] => {
    const finding = byId.get(id)!;
    const { severity, timeMs, frames } = finding;
    const shown = frames.slice(0, 3).join(", ") + (frames.length > 3 ? ", ..." : "");
    return [severity, seconds(timeMs), shown, mark + findingWords(finding)];
  };
  const none = streams.length > 0 ? "None." : "None, but the capture has no cyclic data to judge.";
  return {
    title: "Findings",
    notes: findings.length === 0 ? [none] : [],
    rows: [
      ["", "Time", "Frames", "What happened"],
      ...incidents.flatMap(({ id, consequences }) => [row(id, ""), ...consequences.map((one) => row(one, "↳ "))]),
    ],
  };
}

export function devicesTable({ devices }: Analysis): Table {
  return {
    title: "Devices",
    rows: [
      ["Light", "Device", "At the end", "Why"],
      ...devices.map(({ light, name, mac, state, reason }) => [light, name ?? mac, state, reason]),
    ],
  };
}

export function loadTable({ load, frames }: Analysis): Table {
  const { meanMbps, peakMbps, peakAtMs, realTimeMbps, realTimeShare, linkMbps } = load;
  const row = (what: string, mbps: number, remark = ""): Table["rows"][number] => [
    what,
    mbps.toFixed(3),
    Math.round((1000 * mbps) / 8),
    `${((100 * mbps) / linkMbps).toFixed(1)}%`,
    remark,
  ];
  const rows = [
    row("Mean", meanMbps),
    row("Real-time", realTimeMbps, `${(100 * realTimeShare).toFixed(1)}% of the traffic`),
    row("Busiest millisecond", peakMbps, `at ${seconds(peakAtMs)}`),
  ];
  return {
    title: "Load, of both directions together",
    rows: [["", "Mbit/s", "Bytes in a ms", `Of ${linkMbps} Mbit/s`, ""], ...(frames > 1 ? rows : [])],
  };
}

export function tablesOf(analysis: Analysis): Table[] {
  const { stations, connections, streams, protocols } = analysis;
  const name = namer(analysis);
  const id = (value?: number): string | undefined => (value === undefined ? undefined : hex(value));
  const tenths = (...values: (number | undefined)[]): (string | undefined)[] =>
    values.map((value) => value?.toFixed(1));
  const hidden = connections.length - MAX_CONNECTIONS_SHOWN;
  return [
    {
      title: "Protocols",
      rows: [
        ["Protocol", "Frames", "Share", "Bytes"],
        ...protocols.map(({ protocol, frames, share, bytes }) => [
          protocol,
          frames,
          `${(100 * share).toFixed(1)}%`,
          bytes,
        ]),
      ],
    },
    {
      title: "Stations",
      rows: [
        ["MAC", "Name", "Address", "Role", "Vendor", "Device", "Type"],
        ...stations.map((one) => [
          one.mac,
          one.name,
          one.ip,
          one.role,
          id(one.vendorId),
          id(one.deviceId),
          one.stationType,
        ]),
      ],
    },
    ...connections.slice(0, MAX_CONNECTIONS_SHOWN).map((connection) => connectionTable(connection, name)),
    { title: "More connections", notes: hidden > 0 ? [`--json lists ${hidden} more.`] : [], rows: [] },
    {
      title: "Streams, with their intervals in µs",
      rows: [
        ["Stream", "Cycle", "Frames", "Mean", "Deviation", "Median", "p99", "p99.9", "Longest", "Jumps"],
        ...streams.map((stream) => {
          const { meanUs, deviationUs, p50Us, p99Us, p999Us, maxUs } = stream;
          return [
            streamTitle(stream, name),
            formatDuration(stream.cycleMs),
            stream.frames,
            ...tenths(meanUs, deviationUs, p50Us, p99Us, p999Us, maxUs),
            stream.counterJumps,
          ];
        }),
      ],
    },
    {
      title: "Switching delay between the two sightings of a frame, in µs",
      rows: [
        ["Stream", "Frames", "Mean", "Deviation", "Least", "Most"],
        ...streams.flatMap((stream) => {
          const delay = stream.switchingDelayUs;
          return delay
            ? [[streamTitle(stream, name), delay.count, delay.mean, delay.deviation, delay.min, delay.max]]
            : [];
        }),
      ],
    },
    loadTable(analysis),
    devicesTable(analysis),
  ].filter(({ rows, notes }: Table) => rows.length > 1 || notes?.length);
}
