// The report's plots. They fill whatever width they get while their text keeps its size, and need no script.
import { type Markup, markup } from "../../base/support/markup.js";
import { type Axis, ticks } from "./charts.js";
import type { Span } from "./traces.js";

/** From a value to a percentage of the plot's width or height. */
type Scale = (value: number) => number;

export interface Mark {
  timeMs: number;
  text: string;
}

export interface Series {
  /** A class of the style sheet. */
  look: "line" | "mean" | "real-time";
  spans: readonly Span[];
  /** Spans that are no further apart are joined. */
  grainMs?: number;
}

export interface TimePlot {
  series: Series[];
  /** Level lines, each of which is drawn if it is within the plot. */
  limits?: { value: number; text: string }[];
  shaded?: readonly Span[];
  fromZero?: boolean;
  binary?: boolean;
}

export const PLOT_STYLE = `
.plot { display: block; box-sizing: content-box; width: calc(100% - 76px); height: 130px; margin: 8px 20px 26px 56px;
  overflow: visible; font-size: 12px; fill: #556270 }
.plot.low { height: 36px } .plot.strip { height: 12px; margin-block: 0 } .plot.axis { height: 1px; margin-top: 0 }
.plot path { vector-effect: non-scaling-stroke; stroke-linejoin: round } .plot .grid { stroke: #e2e6ea }
.line { stroke: #1668b8; stroke-width: 1.5; fill: #1668b8 } .bar { fill: #1668b8 } .shade { fill: #f6d5d3 }
.mean { stroke: #d9730d; stroke-width: 1.5; fill: #d9730d } .real-time { stroke: #12876f; stroke-width: 1.5; fill: #12876f }
.limit { stroke: #c62828; stroke-dasharray: 5 4 } .mark { stroke: #c62828; opacity: .45 }
`;

const scaleOf =
  ({ from, to }: Axis): Scale =>
  (value) =>
    (100 * (value - from)) / (to - from || 1);

function tickText(value: number): string {
  const text = String(Number(value.toPrecision(12)));
  return text.length > 8 ? Number(value.toPrecision(4)).toExponential().replace("e+", "e") : text;
}

const everyOther = (values: number[]): number[] =>
  values.length > 5 ? values.filter((_, at) => at % 2 === 0) : values;

export function xLabels(axis: Axis): Markup[] {
  const x = scaleOf(axis);
  return everyOther(ticks(axis)).map(
    (value) =>
      markup`<text x="${x(value)}%" y="100%" dy="17" text-anchor="middle">${tickText(value)} ${axis.label}</text>`,
  );
}

export const level = (y: number, text: string): Markup =>
  markup`<line class="grid" x2="100%" y1="${y}%" y2="${y}%"/><text x="-6" y="${y}%" dy="4" text-anchor="end">${text}</text>`;

const timeAxis = (durationMs: number): Axis => ({ label: "s", from: 0, to: durationMs / 1000 });

function timeScale(durationMs: number): Scale {
  return (ms) => (100 * Math.min(Math.max(ms, 0), durationMs)) / (durationMs || 1);
}

function markLines(marks: readonly Mark[], x: Scale): Markup[] {
  return marks.map(
    ({ timeMs, text }) =>
      markup`<line class="mark" x1="${x(timeMs)}%" x2="${x(timeMs)}%" y2="100%"><title>${text}</title></line>`,
  );
}

/** Along the greatest values and back along the least, for each unbroken run. */
function band({ spans, grainMs = 0 }: Series, x: Scale, y: Scale): string {
  const runs: Span[][] = [];
  spans.forEach((span, at) => {
    if (at === 0 || span.fromMs - spans[at - 1]!.toMs > grainMs) runs.push([]);
    runs.at(-1)!.push(span);
  });
  const short = (value: number): number => Number(value.toFixed(2));
  const outline = (run: Span[]): string => {
    const there = run.map(({ toMs, max }) => `V${short(y(max))}H${short(x(toMs))}`);
    const back = run.toReversed().map(({ fromMs, min }) => `V${short(y(min))}H${short(x(fromMs))}`);
    return `M${short(x(run[0]!.fromMs))} ${short(y(run[0]!.max))}${there.join("")}${back.join("")}Z`;
  };
  return runs.map(outline).join("");
}

function rangeOf({ series, fromZero, binary }: TimePlot): Axis {
  if (binary) return { label: "", from: 0, to: 1 };
  const spans = series.flatMap((one) => one.spans);
  const least = spans.reduce((min, span) => Math.min(min, span.min), fromZero ? 0 : Infinity);
  const most = spans.reduce((max, span) => Math.max(max, span.max), least);
  // Divided first, since the difference of two floats may be too large for one.
  const margin = most / 20 - least / 20 || Math.abs(most) / 100 || 1;
  return { label: "", from: fromZero ? 0 : least - margin, to: most + margin };
}

export function timePlot(plot: TimePlot, durationMs: number, marks: readonly Mark[]): Markup {
  const range = rangeOf(plot);
  const x = timeScale(durationMs);
  const up = scaleOf(range);
  const y: Scale = (value) => 100 - (up(value) || 0);
  const levels = plot.binary ? [0, 1] : everyOther(ticks(range));
  const limits = (plot.limits ?? []).filter(({ value }) => value >= range.from && value <= range.to);
  return markup`<svg class="plot${plot.binary ? " low" : ""}" role="img">
${plot.shaded?.map(({ fromMs, toMs }) => markup`<rect class="shade" x="${x(fromMs)}%" width="${Math.max(x(toMs) - x(fromMs), 0.3)}%" height="100%"/>`)}
${levels.map((value) => level(y(value), tickText(value)))}${xLabels(timeAxis(durationMs))}${markLines(marks, x)}
${limits.map(({ value, text }) => markup`<line class="limit" x2="100%" y1="${y(value)}%" y2="${y(value)}%"/><text x="4" y="${y(value)}%" dy="-4">${text}</text>`)}
<svg viewBox="0 0 100 100" preserveAspectRatio="none" overflow="visible">${plot.series.map((one) => markup`<path class="${one.look}" d="${band(one, x, y)}"/>`)}</svg></svg>`;
}

/** Counts are on a logarithmic scale, so that one late frame among a million shows. */
export function histogramPlot({ from, width, counts }: { from: number; width: number; counts: number[] }): Markup {
  const axis = { label: "µs", from, to: from + width * counts.length };
  const top = Math.ceil(Math.log10(Math.max(...counts, 10)));
  const up = scaleOf({ label: "", from: -0.3, to: top });
  const step = 100 / counts.length;
  const powers = Array.from({ length: top + 1 }, (_, power) => power);
  const bars = counts.flatMap((count, at) => {
    const height = up(Math.log10(count));
    return count > 0
      ? markup`<rect class="bar" x="${at * step}%" y="${100 - height}%" width="${0.9 * step}%" height="${height}%"/>`
      : [];
  });
  return markup`<svg class="plot" role="img">${powers.map((power) => level(100 - up(power), tickText(10 ** power)))}${xLabels(axis)}${bars}</svg>`;
}

/** A strip for each stream, shaded by how many of its frames came. */
export function timelinePlot(
  rows: { name: string; shares: number[] }[],
  binMs: number,
  durationMs: number,
  marks: readonly Mark[],
): Markup {
  const x = timeScale(durationMs);
  const runs = (shares: number[]): Markup[] =>
    shares.flatMap((share, at) => {
      if (share === 0 || share === shares[at - 1]) return [];
      let end = at;
      while (shares[end] === share) end++;
      return markup`<rect class="bar" x="${x(at * binMs)}%" width="${Math.max(x(end * binMs) - x(at * binMs), 0.1)}%" height="100%" opacity="${share}"/>`;
    });
  const dots = marks.map(
    ({ timeMs, text }) =>
      markup`<circle cx="${x(timeMs)}%" cy="50%" r="5" fill="#c62828"><title>${text}</title></circle>`,
  );
  return markup`<svg class="plot strip" role="img">${dots}</svg>
${rows.map(({ name, shares }) => markup`<p class="stream">${name}</p><svg class="plot strip" role="img">${runs(shares)}</svg>\n`)}
<svg class="plot axis">${xLabels(timeAxis(durationMs))}</svg>`;
}
