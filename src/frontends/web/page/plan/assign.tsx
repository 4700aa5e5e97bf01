import type { FunctionComponent } from "preact";
import { useState } from "preact/hooks";
import type { AssignedRow, Assignment, StationSettings } from "../../../../plant/inventory/results.js";
import { post, upload } from "../api.js";
import { Failure, useJob } from "../parts.js";
import { Busy, counted, CsvDrop, Notes, snapshot } from "./pieces.js";

const NO_ADDRESS = "0.0.0.0";
const STATUSES: Record<AssignedRow["status"], [words: string, tone: string]> = {
  unchanged: ["No change", "unsure"],
  change: ["To change", "warn"],
  problem: ["Problem", "bad"],
  done: ["Done", "good"],
  failed: ["Failed", "bad"],
};

function addressWords({ ip, netmask, gateway }: StationSettings): string {
  if (ip === NO_ADDRESS) return "none";
  const prefix = netmask
    .split(".")
    .map((part) => Number(part).toString(2))
    .join("")
    .replaceAll("0", "").length;
  return `${ip}/${prefix}${[NO_ADDRESS, ip].includes(gateway) ? "" : ` via ${gateway}`}`;
}

const Change: FunctionComponent<{ row: AssignedRow; show: (settings: StationSettings) => string }> = ({
  row: { before, after = before },
  show,
}) => {
  if (!before || !after) return null;
  if (show(before) === show(after)) return <span class="quiet">{show(before)}</span>;
  return (
    <span>
      <span class="quiet">{show(before)} → </span>
      <strong>{show(after)}</strong>
    </span>
  );
};

const Row: FunctionComponent<{ row: AssignedRow }> = ({ row }) => (
  <tr>
    <td data-label="Row">{row.row}</td>
    <td data-label="Status">
      <div>
        <span class={`badge ${STATUSES[row.status][1]}`}>{STATUSES[row.status][0]}</span>
        {row.text && <p>{row.text}</p>}
      </div>
    </td>
    <td data-label="Station">
      {row.mac && (
        <div>
          {row.mac}
          <small>
            {[row.stationType, row.matchedBy !== "MAC" && `at ${row.matchedBy}`].filter(Boolean).join(", ")}
          </small>
        </div>
      )}
    </td>
    <td data-label="Name">
      <Change row={row} show={({ name }) => name || "none"} />
    </td>
    <td data-label="Address">
      <Change row={row} show={addressWords} />
    </td>
    <td>{row.mac && <button onClick={() => void post("flash", { target: row.mac })}>Flash</button>}</td>
  </tr>
);

const countOf = ({ rows }: Assignment, status: AssignedRow["status"]): number =>
  rows.filter((row) => row.status === status).length;

function verdictOf(result: Assignment): [words: string, tone: string] {
  const [done, changes] = [countOf(result, "done"), countOf(result, "change")];
  if (result.applied)
    return result.ok
      ? [`${counted(done, "station")} changed`, "good"]
      : [`Stopped after ${counted(done, "station")}`, "bad"];
  if (!result.ok) return [`${counted(countOf(result, "problem"), "row")} to correct. Nothing was changed`, "bad"];
  return changes > 0
    ? [`Preview: ${counted(changes, "station")} would change`, "warn"]
    : ["There is nothing to change", "good"];
}

export const Assign: FunctionComponent = () => {
  const job = useJob();
  const [{ file, result, applying }, setShown] = useState<{ file?: File; result?: Assignment; applying?: boolean }>({});
  const [temporary, setTemporary] = useState(false);
  function send(chosen: File, apply?: string): void {
    setShown({ applying: apply !== undefined });
    job.run(async () => {
      const file = await snapshot(chosen);
      setShown({ file, applying: apply !== undefined });
      const query = { name: file.name, ...(apply && { apply, temporary: String(temporary) }) };
      setShown({ file, result: await upload<Assignment>("assign", file, query) });
    });
  }
  const changes = result?.ok && !result.applied ? countOf(result, "change") : 0;
  const [verdict, tone] = result ? verdictOf(result) : [];
  return (
    <section id="assign" class="card">
      <h2>Name and address from a list</h2>
      <p>
        Each row finds its station by <code>mac</code>, or by a <code>place</code> such as{" "}
        <code>port-002.switch-1</code>, and gives it a <code>name</code>, an <code>ip</code> such as{" "}
        <code>192.168.0.50/24</code>, and a <code>gateway</code>. You see a preview first.
      </p>
      <CsvDrop label="A list of names and addresses" busy={job.busy} onFile={(chosen) => send(chosen)} />
      <Busy of={job}>{applying ? "Checking again, then changing the stations…" : "Looking for the stations…"}</Busy>
      <Failure of={job} />
      {file && !job.busy && (
        <div class="toolbar verdict">
          {result && (
            <p class={`state ${tone}`} role="status">
              {verdict}
              <small>{file.name}. If you edit it, drop it again.</small>
            </p>
          )}
          <button onClick={() => send(file)}>Preview again</button>
        </div>
      )}
      {result && <Notes notes={result.notes} />}
      {result && (
        <table class="stacked">
          <thead>
            <tr>
              {["Row", "Status", "Station", "Name", "Address", ""].map((heading) => (
                <th key={heading}>{heading}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {result.rows.map((row) => (
              <Row key={row.row} row={row} />
            ))}
          </tbody>
        </table>
      )}
      {file && changes > 0 && (
        <div class="toolbar">
          <button class="primary" onClick={() => send(file, result!.digest)}>
            Change {counted(changes, "station")}
          </button>
          <label>
            <input
              type="checkbox"
              checked={temporary}
              onChange={({ currentTarget }) => setTemporary(currentTarget.checked)}
            />{" "}
            Only until they restart
          </label>
        </div>
      )}
    </section>
  );
};
