// An analysis as headed tables, for the terminal and for the report.
import { formatPosition } from "../../base/model/address.js";
import { formatDuration } from "../../base/support/quantities.js";
import { hex } from "../../base/support/text.js";
import type { Analysis, ConnectionReport, StreamReport } from "./analyzer.js";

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
      ? "no cyclic data"
      : `cycle ${formatDuration(cycleMs)}, watchdog ${formatDuration(watchdogMs!)}`;
  return {
    title: `Connection from ${name(controller)} to ${name(device)}: ${startup} start-up, ${timing}`,
    notes: [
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

export function findingsTable({ findings }: Analysis): Table {
  return {
    title: "Findings",
    notes: findings.length === 0 ? ["None."] : [],
    rows: [
      ["", "Time", "Frames", "What happened"],
      ...findings.map(({ severity, timeMs, frames, text, count }) => [
        severity,
        seconds(timeMs),
        frames.slice(0, 3).join(", ") + (frames.length > 3 ? ", ..." : ""),
        count > 1 ? `${text} (${count} times)` : text,
      ]),
    ],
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
  ].filter(({ rows, notes }: Table) => rows.length > 1 || notes?.length);
}
