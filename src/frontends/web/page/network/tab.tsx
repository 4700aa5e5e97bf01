import { useEffect } from "preact/hooks";
import { scan } from "../network.js";
import type { TabView } from "../tabs.js";

export const Tab: TabView = ({ role }) => {
  // A station in operation sends no search until it is asked to.
  useEffect(() => void (role === "commissioning" && scan()), []);
  return (
    <section id="network" class="card">
      <h2>
        <span>
          Network <small id="scanned"></small>
        </span>{" "}
        <button onClick={() => void scan()} id="scan" type="button">
          Scan
        </button>
      </h2>
      <div class="scroll">
        <table>
          <thead>
            <tr>
              <th>Name</th>
              <th>Address</th>
              <th>MAC</th>
              <th>Type</th>
              <th></th>
            </tr>
          </thead>
          <tbody id="stations">
            <tr>
              <td colSpan={5} class="quiet">
                Scan to see who is there.
              </td>
            </tr>
          </tbody>
        </table>
      </div>
      <div id="topology" class="scroll"></div>
    </section>
  );
};
