// A device's connections, timing and diagnosis.
import type { ConnectionState, DeviceState, StationState } from "../../../plant/live-state.js";
import { clockTime, count, draw, duration, element, figure, nothing, position, shape } from "./dom.js";

const [WIDTH, HEIGHT] = [460, 96];

/** Heights are logarithmic, so that one late frame among a million shows. */
function histogram({ cycleMs, statistics: { histogram: bins } }: ConnectionState): SVGElement {
  const most = Math.log10(1 + Math.max(1, ...bins.map((bin) => bin.count)));
  const step = WIDTH / bins.length;
  const parts = bins.flatMap(({ fromUs, count: frames }, at) => {
    const height = (HEIGHT * Math.log10(1 + frames)) / most;
    const offset = fromUs - cycleMs * 1000;
    const bar = shape(
      "rect",
      { x: at * step + 1, y: HEIGHT - height, width: step - 2, height, rx: 2 },
      shape("title", {}, `${count(frames)} from ${duration(fromUs)}`),
    );
    const labelled = at > 0 && [20, 200, 2000].includes(Math.abs(Math.round(offset)));
    return labelled
      ? [bar, shape("text", { x: at * step, y: HEIGHT + 15 }, `${offset > 0 ? "+" : "−"}${duration(Math.abs(offset))}`)]
      : [bar];
  });
  return shape(
    "svg",
    {
      viewBox: `0 0 ${WIDTH} ${HEIGHT + 20}`,
      class: "histogram",
      role: "img",
      "aria-label": "Deviation of the frame interval from the cycle",
    },
    shape("path", { d: `M0 ${HEIGHT}H${WIDTH}` }),
    ...parts,
  );
}

function timing(connection: ConnectionState): Element[] {
  const { watchdogMs, statistics } = connection;
  const share = Math.max(statistics.marginUs, 0) / (watchdogMs * 1000);
  return [
    histogram(connection),
    element(
      "p",
      { class: "margin" },
      element("span", {}, "Watchdog margin"),
      element("meter", { value: share, low: 0.2, high: 0.4, optimum: 1 }),
      element("strong", {}, `${duration(statistics.marginUs)} of ${duration(watchdogMs * 1000)}`),
    ),
  ];
}

function connectionFigures({ peer, cycleMs, running, statistics }: ConnectionState): HTMLElement {
  return element(
    "dl",
    {},
    figure("Partner", peer),
    figure("Mode", running ? "RUN" : "STOP"),
    figure("Cycle", duration(cycleMs * 1000)),
    figure("Longest gap", duration(statistics.longestGapUs)),
    figure("Received", count(statistics.received)),
    figure("Missed", count(statistics.missed)),
  );
}

export function showHealthUnknown(): void {
  draw("connection", "unknown", () => [element("p", { class: "state warn" }, "Unknown")]);
  for (const id of ["timing", "diagnoses"]) draw(id, "unknown", () => [nothing("Unknown.")]);
}

export function showHealth(
  { name, ip, connected, connections, lastAbort, diagnoses }: DeviceState,
  { role, events }: StationState,
): void {
  const waiting = role === "controller" ? "Not connected" : name ? "Waiting for a controller" : "Waiting for a name";
  draw("connection", [name, ip, connections, lastAbort], () => [
    element(
      "p",
      { class: `state ${connected ? "good" : "bad"}` },
      connected ? "Connected" : waiting,
      element("small", {}, ip === "0.0.0.0" ? "no address" : ip),
    ),
    ...connections.map(connectionFigures),
    lastAbort &&
      element(
        "p",
        { class: "abort" },
        element("strong", {}, `Last abort, ${clockTime(lastAbort.time)}: `),
        lastAbort.reason,
      ),
  ]);
  draw("timing", connections, () => (connected ? connections.flatMap(timing) : [nothing("No cyclic data.")]));
  const known = connected || role !== "controller";
  draw("diagnoses", [diagnoses, known], () => [
    diagnoses.length === 0 && nothing(known ? "No diagnosis." : "Unknown while it is not connected."),
    ...diagnoses.map((one) =>
      element(
        "p",
        { class: `diagnosis ${one.severity === "fault" ? "bad" : "warn"}` },
        element("strong", {}, position(one)),
        one.text,
      ),
    ),
  ]);
  const own = events.filter(({ device }) => role === "device" || device === name);
  draw("events", own, () => own.map(({ time, text }) => element("li", {}, element("time", {}, clockTime(time)), text)));
}
