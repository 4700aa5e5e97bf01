// Small SVG charts that need no script.
import { type Markup, markup } from "../../base/support/markup.js";

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [640, 260, 60, 620, 34, 220];
const COLOURS = ["#1668b8", "#d9730d", "#2e8b57", "#b0357a"];

type Scale = (value: number) => number;
interface Axis {
  label: string;
  from: number;
  to: number;
}

function ticks({ from, to }: Axis): number[] {
  const rough = (to - from) / 6 || 1;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough)!;
  return Array.from({ length: 8 }, (_, at) => (Math.ceil(from / step) + at) * step).filter((value) => value <= to);
}

function chart(
  x: Axis,
  y: Axis,
  draw: (x: Scale, y: Scale) => Markup[],
  marks: [number, string | number][] = ticks(y).map((value) => [value, value]),
): Markup {
  const toX: Scale = (value) => LEFT + ((value - x.from) / (x.to - x.from || 1)) * (RIGHT - LEFT);
  const toY: Scale = (value) => BOTTOM - ((value - y.from) / (y.to - y.from || 1)) * (BOTTOM - TOP);
  return markup`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" font-family="sans-serif" font-size="12" fill="#334" role="img">
<rect width="${WIDTH}" height="${HEIGHT}" fill="#fff"/><text x="4" y="16">${y.label}</text>
${marks.map(([value, text]) => markup`<path d="M${LEFT} ${toY(value)}H${RIGHT}" stroke="#e2e6ea"/><text x="${LEFT - 6}" y="${toY(value) + 4}" text-anchor="end">${text}</text>`)}
${ticks(x).map((value) => markup`<text x="${toX(value)}" y="${BOTTOM + 16}" text-anchor="middle">${value}</text>`)}
<text x="${RIGHT}" y="${HEIGHT - 6}" text-anchor="end">${x.label}</text>
${draw(toX, toY)}
</svg>`;
}

/** Counts are on a logarithmic scale, so that one late frame among a million shows. */
export function histogramChart(
  { from, width, counts }: { from: number; width: number; counts: number[] },
  label: string,
): Markup {
  const top = Math.ceil(Math.log10(Math.max(...counts, 10)));
  const bottom = -0.3;
  return chart(
    { label, from, to: from + width * counts.length },
    { label: "frames", from: bottom, to: top },
    (x, y) =>
      counts.flatMap((count, at) => {
        const [left, height] = [x(from + at * width), y(Math.log10(count))];
        return count > 0
          ? markup`<rect x="${left}" y="${height}" width="${0.9 * (x(from + width) - x(from))}" height="${y(bottom) - height}" fill="${COLOURS[0]}"/>`
          : [];
      }),
    Array.from({ length: top + 1 }, (_, power) => [power, 10 ** power]),
  );
}

export function lineChart(
  lines: { name: string; points: [number, number][] }[],
  xLabel: string,
  yLabel: string,
): Markup {
  const most = (axis: 0 | 1): number =>
    lines.flatMap(({ points }) => points).reduce((max, point) => Math.max(max, point[axis]), 0);
  return chart({ label: xLabel, from: 0, to: most(0) }, { label: yLabel, from: 0, to: most(1) }, (x, y) =>
    lines.map(({ name, points }, at) => {
      const colour = COLOURS[at % COLOURS.length];
      return markup`<polyline fill="none" stroke="${colour}" stroke-width="2" points="${points.map(([a, b]) => markup`${x(a)},${y(b)} `)}"/><text x="${180 + at * 112}" y="16" fill="${colour}">${name}</text>`;
    }),
  );
}

/** A row for each stream, shaded by how many of its frames came, and a mark for each event. */
export function timelineChart(
  rows: { name: string; shares: number[] }[],
  events: { timeMs: number; text: string }[],
  binMs: number,
  durationMs: number,
): Markup {
  const [width, rowHeight] = [1200, 34];
  const bottom = 24 + rows.length * rowHeight;
  const x: Scale = (ms) => 10 + (Math.min(ms, durationMs) / (durationMs || 1)) * (width - 40);
  const runs = (shares: number[], top: number): Markup[] =>
    shares.flatMap((share, at) => {
      if (share === 0 || share === shares[at - 1]) return [];
      let end = at;
      while (shares[end] === share) end++;
      return markup`<rect x="${x(at * binMs)}" y="${top}" width="${Math.max(x(end * binMs) - x(at * binMs), 1)}" height="12" fill="${COLOURS[0]}" opacity="${share}"/>`;
    });
  return markup`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${bottom + 20}" font-size="12" fill="#334" role="img">
${rows.map(({ name, shares }, at) => markup`<text x="10" y="${34 + at * rowHeight}">${name}</text>${runs(shares, 39 + at * rowHeight)}`)}
${events.map(({ timeMs, text }) => markup`<g><title>${text}</title><path d="M${x(timeMs)} 10V${bottom}" stroke="#c62828" opacity=".5"/><circle cx="${x(timeMs)}" cy="10" r="5" fill="#c62828"/></g>`)}
${ticks({ label: "", from: 0, to: durationMs / 1000 }).map((value) => markup`<text x="${x(value * 1000)}" y="${bottom + 14}" text-anchor="middle">${value} s</text>`)}
</svg>`;
}
