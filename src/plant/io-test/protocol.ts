// The result of an IO test: a page to print and sign, and the same rows as CSV.
import { formatPosition } from "../../base/model/address.js";
import { Markup, markup } from "../../base/support/markup.js";
import { csvFile, textCell } from "../../tools/analysis/values-csv.js";
import { settingInWords } from "./parameters.js";
import type { Session } from "./session.js";
import type { BlockState, ChannelState, ExportedFile, ModuleState, TestState } from "./state.js";

const STYLE = `
body { font: 10pt system-ui, sans-serif; max-width: 60em; margin: 2em auto; padding: 0 1em; color: #000; background: #fff }
h2 { font-size: 1.15em; margin: 1.6em 0 0.4em; break-after: avoid }
table { border-collapse: collapse; width: 100% }
th, td { border: 1px solid #999; padding: 0.2em 0.5em; text-align: left; vertical-align: top }
tr { break-inside: avoid }
td:last-child { width: 35%; overflow-wrap: anywhere }
.open td:first-child { font-weight: bold }
.facts th { width: 12em }
.facts td { width: auto }
.sign td { height: 3em }
@media screen and (max-width: 600px) { body { font-size: 8pt } th, td { padding: 0.2em } }
@media print { body { margin: 0; max-width: none } }`;

const timeText = (time: number | undefined): string =>
  time === undefined ? "" : new Date(time).toISOString().slice(0, 19).replace("T", " ");

function rowsOf(modules: readonly ModuleState[]): [ModuleState, BlockState, ChannelState][] {
  return modules.flatMap((module) =>
    module.blocks.flatMap((block) =>
      block.channels.map((channel): [ModuleState, BlockState, ChannelState] => [module, block, channel]),
    ),
  );
}

/** A spreadsheet rounds a longer number, and takes -Infinity for a formula. */
const numberCell = (text = ""): string => (/^-?[\d.]{1,15}(e[-+]\d+)?$/.test(text) || !text ? text : textCell(text));

function csvOf({ device, modules }: TestState): string {
  const heading =
    "device,slot,subslot,module,direction,byte,bit,channel,type,changed,changes,first_change_utc,lowest,highest,comment";
  const lines = rowsOf(modules).map(([module, { direction }, channel]) => {
    const { address, name, type, changes, firstChange, lowest, highest, comment } = channel;
    const [byte, bit = ""] = address.split(".");
    return [
      ...[textCell(device), module.slot, module.subslot, textCell(module.name), direction],
      ...[byte, bit, textCell(name), textCell(type)],
      ...[changes > 0 ? "yes" : "no", changes, timeText(firstChange), numberCell(lowest), numberCell(highest)],
      textCell(comment),
    ];
  });
  return csvFile([heading.split(","), ...lines]);
}

const pairs = (rows: readonly (readonly [string, string])[], kind = "facts"): Markup =>
  markup`<table class="${kind}">${rows.map(([label, value]) => markup`<tr><th>${label}</th><td>${value}</td></tr>`)}</table>`;

const section = (title: string, rows: readonly (readonly [string, string])[]): Markup | undefined =>
  rows.length > 0 ? markup`<h2>${title}</h2>${pairs(rows)}` : undefined;

function moduleTable(module: ModuleState): Markup {
  const rows = rowsOf([module]).map(([, { direction }, { changes, address, name, lowest, highest, comment }]) => {
    const cells = [
      changes > 0 ? "✓ changed" : "not changed",
      `${direction} ${address}`,
      name,
      changes,
      lowest === undefined ? "" : `${lowest} to ${highest}`,
      comment,
    ];
    return markup`<tr class="${changes > 0 ? "" : "open"}">${cells.map((cell) => markup`<td>${cell}</td>`)}</tr>\n`;
  });
  const heads = ["Result", "Address", "Channel", "Changes", "Range", "Comment"].map((head) => markup`<th>${head}</th>`);
  return markup`<h2>Slot ${formatPosition(module)}: ${module.name} ${module.orderNumber}</h2>
<table><thead><tr>${heads}</tr></thead><tbody>${rows}</tbody></table>\n`;
}

function htmlOf(session: Session): string {
  const { device, facts, modules, warnings, events } = session.state();
  const counts = (["input", "output"] as const).flatMap((way) => {
    const all = rowsOf(modules).filter(([, { direction }]) => direction === way);
    const changed = all.filter(([, , { changes }]) => changes > 0);
    const label = way === "input" ? "Inputs" : "Outputs";
    return all.length > 0 ? [[label, `${changed.length} of ${all.length} changed`] as const] : [];
  });
  const parameters = session.results.remote.submodules.flatMap((submodule) =>
    session.results
      .edited(submodule)
      .map(([parameter, value]) => [`Slot ${formatPosition(submodule)}`, settingInWords(parameter, value)] as const),
  );
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>IO test of ${device}</title><style>${new Markup(STYLE)}</style></head><body>
<h1>IO test of ${device}</h1>
${pairs([["Written", `${timeText(Date.now())} UTC`], ...facts, ...counts])}
<p>An input has changed if the device sent two different valid values. An output has changed if the device accepted two.
Whether the right sensor or actuator is wired to a channel is for the tester to say.</p>
${warnings.length > 0 ? markup`<h2>Notes</h2><ul>${warnings.map((text) => markup`<li>${text}</li>`)}</ul>` : undefined}
${modules.filter(({ blocks }) => blocks.length > 0).map(moduleTable)}
${section("Parameters that were set", parameters)}
${section(
  "Events, in UTC",
  events.map(({ time, text }) => [timeText(time), text]),
)}
<h2>Tested by</h2>${pairs(
    ["Name", "Date and signature"].map((label) => [label, ""]),
    "facts sign",
  )}
</body></html>
`.text;
}

export type ExportKind = "protocol" | "csv" | "plant";

export function exported(session: Session, kind: ExportKind): ExportedFile {
  const stem = session.results.remote.name.replace(/[^\w.-]/g, "_").slice(0, 100);
  if (kind === "plant") return { name: `${stem}.yaml`, type: "application/yaml", text: session.plantFile() };
  return kind === "csv"
    ? { name: `io-test-${stem}.csv`, type: "text/csv", text: csvOf(session.state()) }
    : { name: `io-test-${stem}.html`, type: "text/html", text: htmlOf(session) };
}
