import type { FunctionComponent } from "preact";
import { download } from "../api.js";
import { Failure, useJob } from "../parts.js";
import type { TabView } from "../tabs.js";
import { Assign } from "./assign.js";
import { Compare } from "./compare.js";
import { Busy } from "./pieces.js";

const Inventory: FunctionComponent = () => {
  const job = useJob();
  return (
    <section id="inventory" class="card">
      <h2>Inventory</h2>
      <p>
        Every station with its address, order number, firmware, serial number, diagnosis and cables, as a file for a
        spreadsheet. Keep it as your plan, or edit its names and addresses and drop it below.
      </p>
      <div class="toolbar">
        <button class="primary" disabled={job.busy} onClick={() => job.run(() => download("inventory", {}))}>
          Save the inventory
        </button>
      </div>
      <Busy of={job}>Reading every station…</Busy>
      <Failure of={job} />
    </section>
  );
};

export const Tab: TabView = () => (
  <>
    <Inventory />
    <Compare />
    <Assign />
  </>
);
