// A table of stations as spreadsheets save it: in any encoding, with any separator, and perhaps under a title.
import { createRequire } from "node:module";
import { messageOf, ProfinetError } from "../../base/support/errors.js";
import { decodeText } from "../../base/support/files.js";
import { listed, quoted } from "../../base/support/text.js";

export const MAX_SHEET_BYTES = 2 * 2 ** 20;
const MAX_ROWS = 4096;
const MAX_TITLE_ROWS = 30;
const SEPARATORS = [",", ";", "\t", "|"];

/** Each column's headings, without case, spaces and punctuation. */
const HEADINGS = {
  name: ["name", "stationname", "devicename", "nameofstation", "profinetdevicename", "gerätename", "stationsname"],
  mac: ["mac", "macaddress", "macadresse"],
  place: ["place"],
  ip: ["ip", "ipaddress", "ipadresse"],
  netmask: ["netmask", "mask", "subnetmask", "subnetzmaske"],
  gateway: ["gateway", "defaultgateway", "router", "routeraddress"],
  vendorId: ["vendorid"],
  deviceId: ["deviceid"],
  orderId: ["ordernumber", "orderid", "articlenumber", "bestellnummer", "artikelnummer"],
  firmware: ["firmware", "firmwareversion"],
  serialNumber: ["serialnumber", "serial", "seriennummer"],
  neighbours: ["neighbours", "neighbors"],
  /** What an inventory has for people alone. */
  remark: "type hardware function location installed description diagnosis ports problems".split(" "),
};

export type Column = Exclude<keyof typeof HEADINGS, "remark">;

/** An empty cell is left out. `row` counts as a spreadsheet does. */
export type SheetRow = { row: number } & Partial<Record<Column, string>>;

export interface Sheet {
  rows: SheetRow[];
  columns: Column[];
  notes: string[];
}

function columnOf(heading: string): keyof typeof HEADINGS | undefined {
  const plain = heading
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[^\p{L}\d]/gu, "");
  return (Object.keys(HEADINGS) as (keyof typeof HEADINGS)[]).find((column) => HEADINGS[column].includes(plain));
}

/** Without the marks that keep a spreadsheet from reinterpreting text. */
function plainText(cell: string): string {
  return cell
    .trim()
    .replace(/^="(.*)"$/s, "$1")
    .replace(/^'|(?<=;)'(?=[\s"]*[=+\-@])/g, "")
    .trim();
}

function parse(text: string, delimiter: string, options: object): string[][] {
  const library = createRequire(import.meta.url)("csv-parse/sync") as {
    parse(text: string, options: object): string[][];
  };
  const lenient = { relax_column_count: true, relax_quotes: true, ltrim: true };
  return library.parse(text, { delimiter, record_delimiter: ["\r\n", "\n", "\r"], ...lenient, ...options });
}

/** The row with the most known headings, under any separator. */
function findHeadings(text: string): { separator: string; at: number } | undefined {
  const candidates = SEPARATORS.flatMap((separator) =>
    parse(text, separator, { to: MAX_TITLE_ROWS, skip_records_with_error: true }).flatMap((cells, at) => {
      const columns = cells.flatMap((cell) => columnOf(cell) ?? []);
      const identifies = columns.some((column) => ["name", "mac", "place"].includes(column));
      return identifies ? { separator, at, known: columns.length } : [];
    }),
  );
  return candidates.sort((a, b) => b.known - a.known)[0];
}

/** `file` is for messages. */
export function readSheet(bytes: Buffer, file: string): Sheet {
  const refusal = (why: string): ProfinetError => new ProfinetError("invalid-file", `${file}: ${why}`);
  if (["504b0304", "d0cf11e0"].includes(bytes.toString("hex", 0, 4)))
    throw refusal("it is a workbook or an archive. Save the sheet as CSV");
  // DOS ends a file with Ctrl-Z.
  const text = decodeText(bytes).replace("\x1a", "");
  const found = findHeadings(text);
  if (!found) throw refusal(`none of its first ${MAX_TITLE_ROWS} rows has the heading "name", "mac" or "place"`);
  let records: string[][];
  try {
    records = parse(text, found.separator, {});
  } catch (error) {
    throw refusal(messageOf(error).slice(0, 200));
  }
  const headings = records[found.at]!.map(plainText);
  const columns = headings.map(columnOf).map((column) => (column === "remark" ? undefined : column));
  const twice = columns.findIndex((column, at) => column && columns.indexOf(column) < at);
  if (twice >= 0)
    throw refusal(
      `the columns ${quoted(headings[columns.indexOf(columns[twice])]!)} and ${quoted(headings[twice]!)} mean the same. Keep one`,
    );

  const rows = records.flatMap((record, at): SheetRow[] => {
    if (at <= found.at || record[0]!.startsWith("# ")) return [];
    const cells = record.map(plainText);
    const holdsRow = (line: string): boolean => line.split(found.separator).length >= Math.max(headings.length, 2);
    if (
      cells.some((cell) =>
        cell
          .split(/[\r\n]/)
          .slice(1)
          .some(holdsRow),
      )
    )
      throw refusal(`a quotation mark in row ${at + 1} seems to be open, and takes in the rows below`);
    // A separator without quotes has shifted the cells.
    if (cells.slice(headings.length).some(Boolean))
      throw refusal(`row ${at + 1} has more cells than there are headings`);
    const filled = columns.flatMap((column, index) =>
      column && cells[index] ? [[column, cells[index]] as const] : [],
    );
    const repeatsHeadings = filled.length > 1 && filled.every(([column, cell]) => columnOf(cell) === column);
    return filled.length === 0 || repeatsHeadings ? [] : [{ row: at + 1, ...Object.fromEntries(filled) }];
  });
  if (rows.length === 0) throw refusal("it has no station below its headings");
  if (rows.length > MAX_ROWS) throw refusal(`it has more than ${MAX_ROWS} stations`);
  const ignored = headings.filter((heading) => heading !== "" && !columnOf(heading));
  const above = records
    .slice(0, found.at)
    .flatMap((cells, at) => (cells.filter((cell) => cell.trim()).length > 1 ? at + 1 : []));
  const notes = [
    ...(ignored.length > 0 ? [`These columns are not used: ${listed(ignored.map(quoted))}`] : []),
    ...(above.length > 0 ? [`These rows above the headings are not used: ${listed(above)}`] : []),
  ];
  return { rows, columns: columns.filter((column) => column !== undefined), notes };
}
