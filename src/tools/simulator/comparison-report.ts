// A comparison as tables, and as plots for the report.
import { type Markup, markup } from "../../base/support/markup.js";
import { formatDuration } from "../../base/support/quantities.js";
import { level, timePlot, xLabels } from "../analysis/plots.js";
import type { Table } from "../analysis/tables.js";
import type { ComparedFlow, Comparison } from "./compare.js";
import type { IntervalOverlay } from "./overlay.js";
import { PROTOCOL_WORDS, routeTitle } from "./protocols.js";

const MAX_OVERLAYS = 48;

const departingFirst = ({ streams, flows }: Comparison): ComparedFlow[] =>
  [...streams, ...flows].sort((a, b) => Number(!a.departure) - Number(!b.departure));

const intervalWords = (side: IntervalOverlay["seen"] | undefined): string | undefined =>
  side && `${formatDuration(side.meanUs / 1000)} ± ${formatDuration(side.deviationUs / 1000)}`;

function verdictOf({ departure, note }: ComparedFlow): string {
  if (departure) return departure.text;
  return note?.startsWith("not ") ? note : `as expected${note ? ` (${note})` : ""}`;
}

export function comparisonTables(comparison: Comparison): Table[] {
  const { protocols, differingPerMillion, notes } = comparison;
  return [
    {
      title: "Frames in the model and in the capture",
      notes: [`They differ by ${Math.round(differingPerMillion)} frames in a million, flow by flow.`, ...notes],
      rows: [
        ["Protocol", "Expected", "Seen"],
        ...protocols.map(({ protocol, expected, seen }) => [PROTOCOL_WORDS[protocol], expected, seen]),
      ],
    },
    {
      title: "Compared with the model",
      rows: [
        ["Flow", "Expected", "Seen", "Simulated interval", "Real interval", "Verdict"],
        ...departingFirst(comparison).map((flow) => [
          routeTitle(flow),
          flow.expected,
          flow.seen,
          intervalWords(flow.intervals?.expected),
          intervalWords(flow.intervals?.seen),
          verdictOf(flow),
        ]),
      ],
    },
  ];
}

function differencePlot({ protocol, difference }: Comparison["protocols"][number], comparison: Comparison): Markup {
  const { binMs } = comparison;
  const spans = difference.map((frames, bin) => ({
    fromMs: bin * binMs,
    toMs: (bin + 1) * binMs,
    min: frames,
    max: frames,
  }));
  const marks = departingFirst(comparison)
    .filter((flow) => flow.protocol === protocol)
    .slice(0, MAX_OVERLAYS)
    .flatMap((flow) =>
      flow.departure ? { ...flow.departure, text: `${routeTitle(flow)}: ${flow.departure.text}` } : [],
    );
  const plot = timePlot({ series: [{ look: "line", spans }] }, difference.length * binMs, marks);
  return markup`<figure><figcaption>${PROTOCOL_WORDS[protocol]} frames</figcaption>${plot}</figure>\n`;
}

function overlayPlot({ fromUs, widthUs, seen, expected }: IntervalOverlay): Markup {
  const top = Math.ceil(10 * Math.max(...seen.shares, ...expected.shares)) / 10;
  const step = 100 / seen.shares.length;
  const bars = ({ shares }: IntervalOverlay["seen"], look: string, inset: number): Markup[] =>
    shares.flatMap((share, at) => {
      const height = (100 * share) / top;
      return share > 0
        ? markup`<rect class="${look}" x="${(at + inset) * step}%" y="${100 - height}%" width="${(1 - 2 * inset) * step}%" height="${height}%"/>`
        : [];
    });
  const levels = [0, 0.5, 1].map((part) => level(100 - 100 * part, `${Math.round(100 * part * top)}%`));
  const [label, unitUs] = fromUs < 10_000 ? ["µs", 1] : ["ms", 1000];
  const axis = { label, from: fromUs / unitUs, to: (fromUs + widthUs * seen.shares.length) / unitUs };
  return markup`<svg class="plot" role="img">${levels}${xLabels(axis)}${bars(seen, "bar", 0.05)}${bars(expected, "mean", 0.4)}</svg>`;
}

export function comparisonPlots(comparison: Comparison): Markup {
  const overlaid = departingFirst(comparison).filter(({ intervals }) => intervals);
  const key = markup`<span class="key line">real</span> <span class="key mean">simulated</span>`;
  const overlays = overlaid
    .slice(0, MAX_OVERLAYS)
    .map(
      (flow) =>
        markup`<figure><figcaption>${routeTitle(flow)} ${key}</figcaption>${overlayPlot(flow.intervals!)}</figure>\n`,
    );
  const more = overlaid.length - overlays.length;
  return markup`<h2>Difference between capture and model</h2><p>The capture's frames so far, less the model's.</p>
<div class="charts">${comparison.protocols.map((one) => differencePlot(one, comparison))}</div>
${overlays.length > 0 ? markup`<h2>Real against simulated intervals</h2><div class="charts">${overlays}</div>` : ""}
${more > 0 ? markup`<p>${more} more flows are not drawn.</p>` : ""}`;
}
