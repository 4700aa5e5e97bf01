// An analysis as one HTML page that loads nothing and runs nothing.
import { Markup, markup } from "../../base/support/markup.js";
import type { Analysis, StreamReport } from "./analyzer.js";
import { histogramChart, timelineChart } from "./charts.js";
import { findingsTable, namer, seconds, streamTitle, type Table, tablesOf } from "./tables.js";

const MAX_CHARTED_STREAMS = 200;
const STYLE = new Markup(`
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2530; max-width: 1200px; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.5rem; overflow-wrap: anywhere } h2 { font-size: 1.1rem; margin-top: 2rem }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { text-align: left; padding: .25rem 1.2rem .25rem 0; border-bottom: 1px solid #e2e6ea; vertical-align: top }
td:not(:last-child) { white-space: nowrap } section { overflow-x: auto }
.error td:first-child { color: #c62828; font-weight: 600 } .warning td:first-child { color: #a35c00; font-weight: 600 }
.charts { display: grid; grid-template-columns: repeat(auto-fill, minmax(440px, 1fr)); gap: 1rem } figure { margin: 0 }
`);

function section({ title, notes = [], rows: [heading = [], ...rows] }: Table): Markup {
  const body = rows.map(
    (row) =>
      markup`<tr class="${row[0] === "error" || row[0] === "warning" ? row[0] : ""}">${row.map((cell) => markup`<td>${cell}</td>`)}</tr>\n`,
  );
  return markup`<section><h2>${title}</h2>${notes.length > 0 ? markup`<ul>${notes.map((note) => markup`<li>${note}</li>`)}</ul>` : ""}
${rows.length > 0 ? markup`<table><tr>${heading.map((cell) => markup`<th>${cell}</th>`)}</tr>\n${body}</table>` : ""}</section>\n`;
}

/** In quarters of the frames that are due. Bins are pooled to a few cycles, so that a slow stream is not a comb. */
function sharesOf({ timeline, cycleMs, firstMs, lastMs }: StreamReport, binMs: number): number[] {
  const reach = Math.min(Math.ceil((4 * cycleMs) / binMs), timeline.length);
  return timeline.map((_, at) => {
    if ((at + 1) * binMs <= firstMs || at * binMs > lastMs) return 0;
    const pooled = timeline.slice(Math.max(at - (reach >> 1), 0), at + (reach >> 1) + 1);
    const share = (pooled.reduce((sum, count) => sum + count, 0) * cycleMs) / (pooled.length * binMs);
    return Math.min(Math.ceil(share * 4) / 4, 1);
  });
}

export function htmlReport(
  analysis: Analysis,
  title: string,
  warnings: readonly string[] = [],
  more: readonly Table[] = [],
): string {
  const { frames, durationMs, binMs, findings } = analysis;
  const name = namer(analysis);
  const streams = analysis.streams.slice(0, MAX_CHARTED_STREAMS);
  const rows = streams.map((stream) => ({ name: streamTitle(stream, name), shares: sharesOf(stream, binMs) }));
  const histograms = streams.flatMap((stream) =>
    stream.histogram
      ? markup`<figure><figcaption>${streamTitle(stream, name)}</figcaption>${histogramChart(stream.histogram, "interval in µs")}</figure>\n`
      : [],
  );
  return markup`<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${title}</title><style>${STYLE}</style>
<h1>${title}</h1><p>${frames} frames in ${seconds(durationMs)}</p>${warnings.map((warning) => markup`<p><strong>Warning:</strong> ${warning}</p>`)}
${[findingsTable(analysis), ...more].map(section)}
<h2>Timeline</h2>${timelineChart(
    rows,
    findings.filter(({ severity }) => severity !== "note"),
    binMs,
    durationMs,
  )}
${histograms.length > 0 ? markup`<h2>Intervals</h2><div class="charts">${histograms}</div>` : ""}
${tablesOf(analysis).map(section)}</html>
`.text;
}
