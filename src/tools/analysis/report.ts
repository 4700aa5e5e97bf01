// An analysis as one HTML page that loads nothing and runs nothing.
import { Markup, markup } from "../../base/support/markup.js";
import type { Analysis } from "./analyzer.js";
import type { Finding } from "./findings.js";
import type { DeviceLight } from "./lights.js";
import { PLOT_STYLE } from "./plots.js";
import { intervalSection, loadSection, timelineSection, valueSection } from "./report-plots.js";
import { findingsTable, seconds, type Table, tablesOf } from "./tables.js";
import type { Traces } from "./traces.js";

const STYLE = new Markup(`
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2530; max-width: 1200px; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.5rem } h2 { font-size: 1.1rem; margin-top: 2rem } h1, h2, p, li, figcaption { overflow-wrap: anywhere }
table { border-collapse: collapse; font-variant-numeric: tabular-nums } .scroll { overflow-x: auto }
th, td { text-align: left; padding: .25rem 1.2rem .25rem 0; border-bottom: 1px solid #e2e6ea; vertical-align: top }
td:not(:last-child) { white-space: nowrap } summary { cursor: pointer; margin-top: .5rem } small { color: #556270 }
.red, .error { --tone: #c62828 } .yellow, .warning { --tone: #a35c00; --lamp: #f0b400 } .green { --tone: #12876f }
.unknown, .note { --tone: #66727f } tr.error td:first-child, tr.warning td:first-child, b { color: var(--tone); font-weight: 600 }
.lights, .incidents { list-style: none; padding: 0; display: grid; gap: .6rem } .lights small, .incidents small { display: block }
.lights { grid-template-columns: repeat(auto-fill, minmax(min(270px, 100%), 1fr)) }
.lights li { position: relative; padding: .5rem .7rem .5rem 2.5rem; border: 1px solid #dde3e9; border-radius: 8px }
.lights li::before { content: ""; position: absolute; left: .75rem; top: .7rem; border: .5rem solid var(--lamp, var(--tone)); border-radius: 50% }
.incidents > li { padding: .3rem .8rem; border-left: 4px solid var(--tone); background: #f6f8fa } .incidents ul { margin: .3rem 0; padding-left: 1.3rem }
.charts { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(440px, 100%), 1fr)); gap: 1rem } figure { margin: 0 }
figcaption { font-size: 13px; font-weight: 600 } .stream { margin: .3rem 0 0 56px; font-size: 12px }
.key { font-weight: 400; white-space: nowrap } .key::before { content: "\\25a0"; margin: 0 .3em }
.key.line::before { color: #1668b8 } .key.mean::before { color: #d9730d } .key.real-time::before { color: #12876f }
${PLOT_STYLE}`);

const LIGHTS: DeviceLight["light"][] = ["red", "yellow", "unknown", "green"];

function grid({ rows: [heading = [], ...rows] }: Table): Markup | undefined {
  const body = rows.map(
    (row) =>
      markup`<tr class="${row[0] === "error" || row[0] === "warning" ? row[0] : ""}">${row.map((cell) => markup`<td>${cell}</td>`)}</tr>\n`,
  );
  if (rows.length === 0) return undefined;
  return markup`<div class="scroll"><table><tr>${heading.map((cell) => markup`<th>${cell}</th>`)}</tr>\n${body}</table></div>`;
}

function section(part: Table | Markup): Markup {
  if (part instanceof Markup) return part;
  const { title, notes = [] } = part;
  const list = notes.length > 0 ? markup`<ul>${notes.map((note) => markup`<li>${note}</li>`)}</ul>` : "";
  return markup`<section><h2>${title}</h2>${list}\n${grid(part)}</section>\n`;
}

/** The worst first. The colour is also a word, for print and for those who cannot tell it. */
function lightsSection({ devices }: Analysis): Markup {
  const cards = devices
    .toSorted((a, b) => LIGHTS.indexOf(a.light) - LIGHTS.indexOf(b.light))
    .map(
      ({ mac, name, light, reason, state }) =>
        markup`<li class="${light}"><strong>${name ?? mac}</strong> <b>${light}</b><br>${reason}<small>${name && `${mac}, `}at the end: ${state}</small></li>\n`,
    );
  return markup`<h2>Devices</h2>${cards.length > 0 ? markup`<ul class="lights">${cards}</ul>` : markup`<p>The capture shows no device.</p>`}`;
}

function findingWords({ text, timeMs, frames, count }: Finding): Markup {
  const where = frames.length > 0 ? `, frame${frames.length > 1 ? "s" : ""} ${frames.join(", ")}` : "";
  return markup`${text}<small>${seconds(timeMs)}${where}${count > 1 ? `; ${count} times` : ""}</small>`;
}

function incidentsSection(analysis: Analysis): Markup {
  if (analysis.incidents.length === 0) return section(findingsTable(analysis));
  const findings = new Map(analysis.findings.map((finding) => [finding.id, finding]));
  const items = analysis.incidents.map(({ id, severity, consequences }) => {
    const under = consequences.map((other) => markup`<li>${findingWords(findings.get(other)!)}</li>`);
    return markup`<li class="${severity}"><b>${severity}</b> ${findingWords(findings.get(id)!)}${under.length > 0 ? markup`Consequences:<ul>${under}</ul>` : ""}</li>\n`;
  });
  return markup`<h2>Incidents</h2><ol class="incidents">${items}</ol>`;
}

function valuesSection(analysis: Analysis, traces: Traces): Markup {
  const { plots, rest } = valueSection(analysis, traces);
  const table = grid(rest);
  return markup`${plots}${table && markup`<details><summary>${rest.title} (${rest.rows.length - 1})</summary>${table}</details>`}`;
}

/** `more` comes after the incidents. Without `traces`, intervals and values are not shown over time. */
export function htmlReport(
  analysis: Analysis,
  title: string,
  warnings: readonly string[] = [],
  more: readonly (Table | Markup)[] = [],
  traces?: Traces,
): string {
  return markup`<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${title}</title><style>${STYLE}</style>
<h1>${title}</h1><p>${analysis.frames} frames in ${seconds(analysis.durationMs)}</p>${warnings.map((warning) => markup`<p><strong>Warning:</strong> ${warning}</p>`)}
${lightsSection(analysis)}
${incidentsSection(analysis)}
${more.map(section)}
${timelineSection(analysis)}
${loadSection(analysis)}
${traces && valuesSection(analysis, traces)}
${intervalSection(analysis, traces)}
${tablesOf(analysis).map(section)}</html>
`.text;
}
