// Small SVG charts that need no script.
import { type Markup, markup } from "../../base/support/markup.js";

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [640, 260, 60, 620, 34, 220];
const COLOURS = ["#1668b8", "#d9730d", "#2e8b57", "#b0357a"];

type Scale = (value: number) => number;
export interface Axis {
  label: string;
  from: number;
  to: number;
}

export function ticks({ from, to }: Axis): number[] {
  const rough = (to - from) / 6 || 1;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough)!;
  return Array.from({ length: 8 }, (_, at) => (Math.ceil(from / step) + at) * step).filter((value) => value <= to);
}

function chart(x: Axis, y: Axis, draw: (x: Scale, y: Scale) => Markup[]): Markup {
  const toX: Scale = (value) => LEFT + ((value - x.from) / (x.to - x.from || 1)) * (RIGHT - LEFT);
  const toY: Scale = (value) => BOTTOM - ((value - y.from) / (y.to - y.from || 1)) * (BOTTOM - TOP);
  return markup`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" font-family="sans-serif" font-size="12" fill="#334" role="img">
<rect width="${WIDTH}" height="${HEIGHT}" fill="#fff"/><text x="4" y="16">${y.label}</text>
${ticks(y).map((value) => markup`<path d="M${LEFT} ${toY(value)}H${RIGHT}" stroke="#e2e6ea"/><text x="${LEFT - 6}" y="${toY(value) + 4}" text-anchor="end">${value}</text>`)}
${ticks(x).map((value) => markup`<text x="${toX(value)}" y="${BOTTOM + 16}" text-anchor="middle">${value}</text>`)}
<text x="${RIGHT}" y="${HEIGHT - 6}" text-anchor="end">${x.label}</text>
${draw(toX, toY)}
</svg>`;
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
