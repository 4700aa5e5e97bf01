// The sections of the report that show the course of time.
import { formatPosition } from "../../base/model/address.js";
import { type Markup, markup } from "../../base/support/markup.js";
import type { Analysis, StreamReport } from "./analyzer.js";
import { rounded } from "./distribution.js";
import { histogramPlot, type Mark, timelinePlot, timePlot } from "./plots.js";
import { namer, seconds, streamTitle, type Table } from "./tables.js";
import { MAX_CHARTED_STREAMS, MAX_VALUE_TRACES, type Span, type Traces, type ValueTrace } from "./traces.js";
import { valueText } from "./values.js";

const MAX_VALUE_PLOTS = 100;
const MAX_MARKS = 50;

const figure = (caption: string, plot: Markup): Markup =>
  markup`<figure><figcaption>${caption}</figcaption>${plot}</figure>\n`;

/** The incidents that matter: all, or those that are about one of these stations or about none. */
function marksOf({ incidents, findings }: Analysis, ...stations: string[]): Mark[] {
  const causes = new Map(findings.map((finding) => [finding.id, finding]));
  return incidents
    .flatMap(({ id, severity }) => (severity === "note" ? [] : (causes.get(id) ?? [])))
    .filter(
      (cause) => !stations.length || !cause.stations.length || cause.stations.some((mac) => stations.includes(mac)),
    )
    .slice(0, MAX_MARKS);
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

export function timelineSection(analysis: Analysis): Markup {
  const { streams, binMs, durationMs } = analysis;
  const name = namer(analysis);
  const rows = streams
    .slice(0, MAX_CHARTED_STREAMS)
    .map((stream) => ({ name: streamTitle(stream, name), shares: sharesOf(stream, binMs) }));
  const cut =
    streams.length > rows.length
      ? markup`<p>The plots have the first ${rows.length} of ${streams.length} streams.</p>`
      : "";
  return markup`<h2>Timeline</h2>${cut}${timelinePlot(rows, binMs, durationMs, marksOf(analysis))}`;
}

export function loadSection(analysis: Analysis): Markup {
  const { load, binMs, durationMs } = analysis;
  const spansOf = (values: number[]): Span[] =>
    values.map((value, bin) => ({ fromMs: bin * binMs, toMs: (bin + 1) * binMs, min: value, max: value }));
  const { peakMbps, meanMbps, realTimeMbps } = load.timeline;
  const marks = marksOf(analysis);
  const series = [
    { look: "line" as const, spans: spansOf(peakMbps) },
    { look: "mean" as const, spans: spansOf(meanMbps) },
    { look: "real-time" as const, spans: spansOf(realTimeMbps) },
  ];
  const limits = [{ value: load.linkMbps, text: "one direction of the link" }];
  const shares = spansOf(meanMbps.map((all, bin) => (100 * realTimeMbps[bin]!) / all));
  const share = { look: "real-time" as const, spans: shares.filter(({ max }) => Number.isFinite(max)) };
  return markup`<h2>Load</h2>
<p>Both directions together carry ${load.meanMbps} Mbit/s on average, and ${load.peakMbps} Mbit/s in the busiest millisecond, at ${seconds(load.peakAtMs)}.
Real-time frames are ${(100 * load.realTimeShare).toFixed(1)}% of the load.</p>
<div class="charts"><figure><figcaption>Mbit/s in each ${binMs} ms: <span class="key line">busiest millisecond</span> <span class="key mean">mean</span> <span class="key real-time">real-time</span></figcaption>
${timePlot({ series, limits, fromZero: true }, durationMs, marks)}</figure>
${figure("Real-time share, in %", timePlot({ series: [share], fromZero: true }, durationMs, marks))}</div>`;
}

export function intervalSection(analysis: Analysis, traces: Traces | undefined): Markup | undefined {
  const name = namer(analysis);
  const keyOf = (source: string, frameId: number, firstMs: number): string => `${source} ${frameId} ${firstMs}`;
  const byStream = new Map(
    [...(traces?.intervals ?? [])].map(([{ source, frameId, first }, { trace }]) => [
      keyOf(source, frameId, rounded(first.timeMs)),
      trace,
    ]),
  );
  const figures = analysis.streams.slice(0, MAX_CHARTED_STREAMS).flatMap((stream) => {
    const { source, frameId, firstMs, histogram, watchdogMs, from, to, direction } = stream;
    if (!histogram) return [];
    const title = streamTitle(stream, name);
    const counts = figure(`${title}: frames by interval`, histogramPlot(histogram));
    const trace = byStream.get(keyOf(source, frameId, firstMs));
    if (!trace?.spans.length) return counts;
    const limits = watchdogMs === undefined ? [] : [{ value: 1000 * watchdogMs, text: "watchdog" }];
    const marks = marksOf(analysis, ...(direction ? [direction === "input" ? from : to] : [from, to]));
    const course = timePlot({ series: [{ look: "line", ...trace }], limits }, analysis.durationMs, marks);
    return [figure(`${title}: interval in µs`, course), counts];
  });
  return figures.length > 0 ? markup`<h2>Intervals</h2><div class="charts">${figures}</div>` : undefined;
}

function stillTable(traces: ValueTrace[], name: (mac: string) => string): Table {
  return {
    title: "Values without a plot",
    rows: [
      ["Device", "Slot", "Data", "Name", "Last valid value", "Changes", "At the end"],
      ...traces.map(({ signal: { image, field, item }, lastValid, varies, last }) => [
        name(image.connection.device),
        formatPosition(field),
        image.direction,
        item.name,
        lastValid === undefined ? "never valid" : valueText(lastValid),
        varies ? "yes" : "no",
        last?.reason ? `invalid (${last.reason})` : "valid",
      ]),
    ],
  };
}

/** Numbers have a plot, and bits if they change. Those that change go first. */
export function valueSection(analysis: Analysis, traces: Traces): { plots: Markup; rest: Table } {
  const name = namer(analysis);
  const all = [...traces.values.values()];
  const isBit = ({ lastValid }: ValueTrace): boolean => typeof lastValid === "boolean";
  const plottable = all.filter((trace) => trace.valid.spans.length > 0 && (trace.varies || !isBit(trace)));
  const chosen = new Set(plottable.toSorted((a, b) => Number(b.varies) - Number(a.varies)).slice(0, MAX_VALUE_PLOTS));
  const figures = [...chosen].map((trace) => {
    const { image, field, item } = trace.signal;
    const { device } = image.connection;
    const series = [{ look: "line" as const, ...trace.valid }];
    const plot = { series, shaded: trace.invalid.spans, binary: isBit(trace) };
    const caption = `${name(device)} ${formatPosition(field)} ${image.direction}: ${item.name}`;
    return figure(caption, timePlot(plot, analysis.durationMs, marksOf(analysis, device)));
  });
  const notes = [
    all.length === 0 &&
      "None can be read. That takes the Connect, in this capture or with --connect, and cyclic frames.",
    all.length > 0 &&
      figures.length === 0 &&
      "None is a valid number, or a bit that changes. Names and types come from --gsdml.",
    figures.length > 0 && "A value is invalid where its plot is shaded.",
    plottable.length > chosen.size && `${chosen.size} of ${plottable.length} are plotted; choose others with --value.`,
    traces.valuesLeftOut && `Only the first ${MAX_VALUE_TRACES} values were followed; choose others with --value.`,
  ];
  return {
    plots: markup`<h2>Process values</h2><p>${notes.filter(Boolean).join(" ")}</p><div class="charts">${figures}</div>`,
    rest: stillTable(
      all.filter((trace) => !chosen.has(trace)),
      name,
    ),
  };
}
