// What only a monitor has: its own sight, the load, the findings, and each device's light and streams.
import type { DeviceState, MonitorState, SeenState, StreamState } from "../../../plant/live-state.js";
import { byId, clockTime, count, draw, duration, element, figure, nothing } from "./dom.js";

export const TONES = { green: "good", yellow: "warn", red: "bad", unknown: "unsure" };
const SEVERITY_TONES = { error: "bad", warning: "warn", note: "unsure" };

function sightWords({ link, seeing }: MonitorState, devices: number): [tone: string, words: string] {
  if (link !== "up") return ["bad", link === "down" ? "Its link is down" : "Its interface is gone"];
  if (!seeing) return ["warn", "Catching up"];
  return devices > 0 ? ["good", "Listening"] : ["warn", "No device seen"];
}

/** The newest incident first, each with its consequences in the order of time. */
function incidents(recent: MonitorState["recent"]): HTMLElement[] {
  const ids = [...new Set(recent.map(({ incident }) => incident))];
  return ids.flatMap((id) =>
    recent
      .filter(({ incident }) => incident === id)
      .sort((a, b) => Number(b.id === id) - Number(a.id === id) || a.id - b.id)
      .map((one, at) =>
        element(
          "p",
          { class: `diagnosis ${SEVERITY_TONES[one.severity]}${at > 0 ? " consequence" : ""}` },
          element("time", {}, clockTime(one.time)),
          one.text,
        ),
      ),
  );
}

export function showMonitor(monitor: MonitorState, devices: number): void {
  const { frames, lost, load, findings, recent, model } = monitor;
  const [tone, words] = sightWords(monitor, devices);
  draw("sight", [words, frames, lost, load, findings], () => [
    element("p", { class: `state ${tone}` }, words),
    element(
      "dl",
      {},
      figure("Frames", count(frames)),
      figure("Lost by the monitor", count(lost)),
      figure("Errors, warnings", `${count(findings.error)}, ${count(findings.warning)}`),
      figure("Load", `${load.meanMbps} Mbit/s`),
      figure("Busiest ms", `${load.peakMbps} Mbit/s`),
      figure("Real-time share", `${(100 * load.realTimeShare).toFixed(1)}%`),
    ),
  ]);
  const departures = model?.departures.map(({ text }) => text) ?? [];
  draw("findings", [recent, departures], () => [
    ...departures.map((text) => element("p", { class: "diagnosis warn" }, element("strong", {}, "Model"), text)),
    ...incidents(recent),
    recent.length + departures.length === 0 && nothing("None so far."),
  ]);
}

export function showMonitorUnknown(): void {
  draw("sight", "unknown", () => [element("p", { class: "state warn" }, "Unknown")]);
}

function streamFigures({
  from,
  to,
  cycleMs,
  frames,
  lostFrames,
  longestGapUs,
  watchdogMs,
}: StreamState): HTMLElement[] {
  return [
    element("h5", {}, `${from} → ${to}`),
    element(
      "dl",
      { class: "stream" },
      figure("Cycle", duration(cycleMs * 1000)),
      figure("Watchdog", watchdogMs === undefined ? "unknown" : duration(watchdogMs * 1000)),
      figure("Longest gap", longestGapUs === undefined ? "unknown" : duration(longestGapUs)),
      figure("Missed", `${count(lostFrames)} of ${count(frames + lostFrames)}`),
    ),
  ];
}

export function showSeen({ name, ip, lastAbort, submodules = [] }: DeviceState, seen: SeenState): void {
  const { mac, light, state, worst, reason, streams } = seen;
  const assumed = submodules.some(({ input, output }) => (input ?? output)?.layout === "assumed");
  const remark = (label: string, text: string): HTMLElement =>
    element("p", { class: "abort" }, element("strong", {}, `${label}: `), text);
  draw("connection", [name, ip, lastAbort, light, state, worst, reason, assumed, submodules.length], () => [
    element("p", { class: `state ${TONES[light]}` }, `${name}: ${state}`, element("small", {}, `${ip} ${mac}`)),
    remark(`Worst so far, ${worst}`, reason),
    lastAbort && remark(`Last abort, ${clockTime(lastAbort.time)}`, lastAbort.reason),
    submodules.length === 0 && remark("No values", "they need its Connect, seen live or given with --connect."),
    assumed &&
      remark(
        "Assumed layout",
        "the values are right only if the project has not changed since the last known Connect.",
      ),
  ]);
  draw("timing", streams, () => (streams.length > 0 ? streams.flatMap(streamFigures) : [nothing("No cyclic frames.")]));
  byId("rack").hidden = submodules.length === 0;
}
