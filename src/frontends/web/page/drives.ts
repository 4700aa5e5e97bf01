// A card for each axis: its words, its parameter calls, and a plot of setpoint against actual speed.
import type { DeviceState, DriveView, SubmoduleState } from "../../../plant/live-state.js";
import { byId, clockTime, draw, element, nothing, position, shape } from "./dom.js";

interface Sample {
  time: number;
  control: number | undefined;
  status: number | undefined;
}

type Axis = SubmoduleState & { drive: DriveView };

const WINDOW_MS = 30_000;
/** Samples further apart are not joined, since nothing is known of the time between. */
const GAP_MS = 1500;
const [WIDTH, HEIGHT, LEFT, EDGE, BOTTOM] = [640, 190, 48, 10, 22];
const TONES: Record<string, string> = { operation: "good", fault: "bad" };

/** Counts the drawings of the cards, after each of which their parts are empty. */
let generation = 0;
let histories = new Map<string, Sample[]>();

/** The next of 1, 2, 5, 10 and so on. */
function roundStep(least: number): number {
  const decade = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((factor) => factor * decade).find((step) => step >= least)!;
}

function plot(samples: Sample[], now: number): SVGElement {
  const values = samples.flatMap(({ control = 0, status = 0 }) => [control, status]);
  const [least, most] = [Math.min(0, ...values), Math.max(10, ...values)];
  const step = roundStep((most - least) / 5);
  const [low, high] = [Math.floor(least / step), Math.ceil(most / step)];
  const x = (time: number): number => WIDTH - EDGE - ((now - time) / WINDOW_MS) * (WIDTH - EDGE - LEFT);
  const y = (value: number): number => EDGE + ((high - value / step) / (high - low)) * (HEIGHT - EDGE - BOTTOM);
  const line = (key: "control" | "status"): SVGElement => {
    const points = samples.map(({ time, [key]: value }, at) => {
      const before = samples[at - 1];
      const joined = before?.[key] !== undefined && time - before.time < GAP_MS;
      return value === undefined ? "" : `${joined ? "L" : "M"}${x(time).toFixed(1)} ${y(value).toFixed(1)}`;
    });
    return shape("path", { class: key, d: points.join("") });
  };
  const levels = Array.from({ length: high - low + 1 }, (_, at) => (low + at) * step).flatMap((value) => [
    shape("line", { x1: LEFT, x2: WIDTH - EDGE, y1: y(value), y2: y(value) }),
    shape("text", { x: LEFT - 6, y: y(value) + 4 }, String(value)),
  ]);
  const times = [30, 20, 10, 0].map((seconds) =>
    shape("text", { x: x(now - seconds * 1000), y: HEIGHT - 4 }, seconds ? `−${seconds} s` : "now"),
  );
  const attributes = { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": "Setpoint and actual speed" };
  return shape("svg", attributes, ...levels, ...times, line("control"), line("status"));
}

function legend({ control, status, unit }: DriveView): HTMLElement {
  const entry = (key: string, label: string, speed: number | undefined): HTMLElement =>
    element("span", { class: key }, `${label} ${speed === undefined ? "–" : `${Number(speed.toFixed(1))} ${unit}`}`);
  return element(
    "p",
    { class: "legend" },
    entry("control", "Setpoint", control?.speed),
    entry("status", "Actual", status?.speed),
  );
}

function words({ state, control, status, calls }: DriveView): HTMLElement[] {
  const word = (label: string, side: DriveView["status"], tone = ""): HTMLElement[] => [
    element("h4", {}, label, side && element("small", {}, `0x${side.word.toString(16).padStart(4, "0")}`)),
    side ? element("p", { class: `words ${tone}` }, side.text) : nothing("No valid data"),
  ];
  const items = calls.map(({ time, text }) => element("li", {}, element("time", {}, clockTime(time)), text));
  return [
    ...word("Control word", control),
    ...word("Status word", status, TONES[state ?? ""]),
    element("h4", {}, "Parameter calls"),
    items.length > 0 ? element("ol", {}, ...items) : nothing("None so far"),
  ];
}

const idOf = (axis: Axis, part: string): string => `drive-${position(axis)}-${part}`;

function card(axis: Axis): HTMLElement {
  return element(
    "section",
    { class: "card drive" },
    element("h2", {}, `Drive in ${position(axis)}, telegram ${axis.drive.telegram}`),
    element("div", { id: idOf(axis, "words") }),
    element("div", { id: idOf(axis, "plot") }),
  );
}

export function showDrivesUnknown(): void {
  draw("drives", "unknown", () => []);
}

export function showDrives({ name, submodules = [] }: DeviceState, time: number): void {
  const axes = submodules.filter((one): one is Axis => one.drive !== undefined);
  const keys = axes.map((axis) => JSON.stringify([name, position(axis), axis.drive.telegram, axis.drive.unit]));
  draw("drives", keys, () => (generation++, axes.map(card)));
  const before = histories;
  histories = new Map();
  axes.forEach((axis, at) => {
    const { drive } = axis;
    const kept = (before.get(keys[at]!) ?? []).filter((one) => one.time < time && time - one.time <= WINDOW_MS);
    const samples = [...kept, { time, control: drive.control?.speed, status: drive.status?.speed }];
    histories.set(keys[at]!, samples);
    const shown = [drive.control, drive.status].map((side) => [side?.word, side?.text]);
    draw(idOf(axis, "words"), [generation, shown, drive.calls], () => words(drive));
    const hasSpeed = samples.some(({ control, status }) => (control ?? status) !== undefined);
    byId(idOf(axis, "plot")).replaceChildren(...(hasSpeed ? [legend(drive), plot(samples, time)] : []));
  });
}
