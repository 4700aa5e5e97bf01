import type { FunctionComponent } from "preact";
import { useState } from "preact/hooks";
import type { PlanComparison, PlanDifference } from "../../../../plant/inventory/results.js";
import { upload } from "../api.js";
import { Failure, useJob } from "../parts.js";
import { Busy, counted, CsvDrop, Notes, snapshot } from "./pieces.js";

const KINDS: Record<PlanDifference["kind"], [words: string, tone: string]> = {
  missing: ["Missing", "bad"],
  swapped: ["Swapped", "bad"],
  recabled: ["Recabled", "bad"],
  firmware: ["Other firmware", "warn"],
  name: ["Other name", "warn"],
  address: ["Other address", "warn"],
  unplanned: ["Not planned", "warn"],
  unchecked: ["Not checked", "unsure"],
};

function verdictOf({ matches, planned, asPlanned, differences }: PlanComparison): string {
  if (matches) return "Everything is as planned";
  const unplanned = differences.filter(({ kind }) => kind === "unplanned").length;
  return `${asPlanned} of ${counted(planned, "station")} as planned${unplanned > 0 ? `, ${unplanned} not in the plan` : ""}`;
}

const Differences: FunctionComponent<{ differences: PlanDifference[] }> = ({ differences }) => (
  <table class="stacked">
    <thead>
      <tr>
        <th>Station</th>
        <th>Finding</th>
        <th>Detail</th>
      </tr>
    </thead>
    <tbody>
      {differences.map(({ kind, station, text }, at) => (
        <tr key={at}>
          <td data-label="Station">
            <strong>{station}</strong>
          </td>
          <td data-label="Finding">
            <span class={`badge ${KINDS[kind][1]}`}>{KINDS[kind][0]}</span>
          </td>
          <td data-label="Detail">{text}</td>
        </tr>
      ))}
    </tbody>
  </table>
);

export const Compare: FunctionComponent = () => {
  const job = useJob();
  const [{ file, result, time }, setShown] = useState<{ file?: File; result?: PlanComparison; time?: string }>({});
  function compare(chosen: File): void {
    setShown({});
    job.run(async () => {
      const file = await snapshot(chosen);
      const result = await upload<PlanComparison>("compare", file, { name: file.name });
      setShown({ file, result, time: new Date().toLocaleTimeString() });
    });
  }
  return (
    <section id="compare" class="card">
      <h2>Compare with a plan</h2>
      <p>Shows what is missing, swapped or recabled, or has other firmware. It changes nothing.</p>
      <CsvDrop label="A saved inventory" busy={job.busy} onFile={compare} />
      <Busy of={job}>Reading every station…</Busy>
      <Failure of={job} />
      {file && result && (
        <>
          <div class="toolbar verdict">
            <p class={`state ${result.matches ? "good" : "warn"}`} role="status">
              {verdictOf(result)}
              <small>
                {file.name}, at {time}
              </small>
            </p>
            <button onClick={() => compare(file)}>Compare again</button>
          </div>
          <Notes notes={result.notes} />
          {!result.matches && <Differences differences={result.differences} />}
        </>
      )}
    </section>
  );
};
