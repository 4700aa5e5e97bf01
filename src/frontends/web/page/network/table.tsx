// The table of stations.
import { type ComponentChildren, Fragment, type FunctionComponent } from "preact";
import { useState } from "preact/hooks";
import { post } from "../api.js";
import { addressOf, gatewayOf, healthOf, type Row } from "./words.js";

interface Column {
  title: string;
  text: (row: Row) => string;
  /** In place of the text. */
  cell?: (row: Row) => ComponentChildren;
  /** In place of the text, for sorting. */
  order?: (row: Row) => string;
}

const FLASH_MS = 3000;
const WORST_FIRST = ["bad", "warn", "unsure", "good"];

function identityColumn(title: string, key: "orderId" | "softwareRevision" | "serialNumber" | "location"): Column {
  const text = ({ identity }: Row): string => identity?.value?.[key] ?? "";
  const cell = (row: Row): ComponentChildren =>
    row.identity?.value ? (
      text(row)
    ) : (
      <span class="quiet unread" title={row.identity?.unknown?.detail}>
        {row.identity ? "?" : "…"}
      </span>
    );
  return { title, text, cell };
}

const COLUMNS: Column[] = [
  { title: "Name", text: ({ name }) => name },
  { title: "Address", text: addressOf, cell: (row) => addressOf(row) || <span class="quiet">none</span> },
  { title: "MAC", text: ({ mac }) => mac, order: ({ mac }) => String(parseInt(mac.replaceAll(":", ""), 16)) },
  { title: "Type", text: ({ stationType }) => stationType },
  identityColumn("Order number", "orderId"),
  identityColumn("Firmware", "softwareRevision"),
  identityColumn("Serial number", "serialNumber"),
  identityColumn("Location", "location"),
  {
    title: "Diagnosis",
    text: (row) => [healthOf(row), ...(row.diagnoses?.value ?? [])].map(({ text }) => text).join(" "),
    order: (row) => `${WORST_FIRST.indexOf(healthOf(row).tone)} ${healthOf(row).text}`,
    cell: (row) => <span class={`health ${healthOf(row).tone}`}>{healthOf(row).text}</span>,
  },
];

/** Every word must be somewhere in the row. */
export function matches(row: Row, filter: string): boolean {
  const texts = [
    ...COLUMNS.map(({ text }) => text(row)),
    row.mac.replaceAll(":", "-"),
    gatewayOf(row),
    ...row.problems,
  ];
  const all = texts.join(" ").toLowerCase();
  return filter
    .toLowerCase()
    .split(/\s+/)
    .every((word) => all.includes(word));
}

const Flash: FunctionComponent<{ target: string }> = ({ target }) => {
  const [blinking, setBlinking] = useState(false);
  async function flash(): Promise<void> {
    if (!(await post("flash", { target }))) return;
    setBlinking(true);
    setTimeout(() => setBlinking(false), FLASH_MS);
  }
  return (
    <button class="flash" onClick={(event) => (event.stopPropagation(), void flash())}>
      Flash
      <span class={blinking ? "led blinking" : "led"} />
    </button>
  );
};

interface TableProps {
  rows: Row[];
  chosen: string | undefined;
  onChoose: (mac: string | undefined) => void;
  details: (row: Row) => ComponentChildren;
}

export const StationTable: FunctionComponent<TableProps> = ({ rows, chosen, onChoose, details }) => {
  const [{ by, sign }, setSorting] = useState({ by: COLUMNS[0]!, sign: 1 });
  const { compare } = new Intl.Collator("en", { numeric: true }) as { compare: (a: string, b: string) => number };
  const key = by.order ?? by.text;
  const sorted = rows.toSorted((a, b) => sign * compare(key(a), key(b)) || compare(a.mac, b.mac));
  const sortBy = (column: Column): void => setSorting({ by: column, sign: column === by ? -sign : 1 });
  return (
    <div class="scroll">
      <label class="sorter">
        Sort by{" "}
        <select value={by.title} onChange={({ currentTarget }) => sortBy(COLUMNS[currentTarget.selectedIndex]!)}>
          {COLUMNS.map(({ title }) => (
            <option key={title}>{title}</option>
          ))}
        </select>
      </label>
      <table class="stacked">
        <thead>
          <tr>
            {COLUMNS.map((column) => (
              <th key={column.title} aria-sort={column !== by ? undefined : sign > 0 ? "ascending" : "descending"}>
                <button onClick={() => sortBy(column)}>{column.title}</button>
              </th>
            ))}
            <th />
          </tr>
        </thead>
        <tbody id="stations">
          {sorted.map((row) => (
            <Fragment key={row.mac}>
              <tr class="station" data-mac={row.mac} onClick={() => onChoose(row.mac === chosen ? undefined : row.mac)}>
                <td>
                  <button class="opener" aria-expanded={row.mac === chosen}>
                    {row.name || <i>no name</i>}
                  </button>
                  {row.problems
                    .filter((problem) => problem !== "unnamed")
                    .map((problem) => (
                      <span key={problem} class="badge bad">
                        {problem.replace("-", " ")}
                      </span>
                    ))}
                </td>
                {COLUMNS.slice(1).map(({ title, text, cell = text }) => (
                  <td key={title} data-label={title}>
                    {cell(row) || undefined}
                  </td>
                ))}
                <td>
                  <Flash target={row.mac} />
                </td>
              </tr>
              {row.mac === chosen && (
                <tr class="details">
                  <td colSpan={COLUMNS.length + 1}>{details(row)}</td>
                </tr>
              )}
            </Fragment>
          ))}
        </tbody>
      </table>
    </div>
  );
};
