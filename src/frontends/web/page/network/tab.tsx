// The Network tab: who is there, how they are cabled, and their names and addresses.
import { useEffect, useMemo, useState } from "preact/hooks";
import { hush } from "../api.js";
import { byId, clockTime } from "../dom.js";
import type { TabView } from "../tabs.js";
import { Details } from "./details.js";
import { Picture } from "./picture.js";
import { Scanner } from "./scanner.js";
import { matches, StationTable } from "./table.js";
import { counted } from "./words.js";

export const Tab: TabView = ({ role, active }) => {
  const [, redraw] = useState({});
  const scanner = useMemo(() => new Scanner(() => redraw({})), []);
  const [filter, setFilter] = useState("");
  const [chosen, setChosen] = useState<string>();
  const { rows, network, time, error, busy } = scanner;
  const look = (settings = {}): void => {
    hush();
    Object.assign(scanner.settings, settings);
    void scanner.look();
  };
  // A station in operation sends no search until it is asked to. Another tab may have changed what was found.
  useEffect(() => void (active && (role === "commissioning" || rows) && scanner.look()), [active]);

  const shown = rows?.filter((row) => row.mac === chosen || matches(row, filter)) ?? [];
  const elsewhere = network?.stations.filter(({ identity }) => identity.unknown?.cause === "other-subnet") ?? [];
  function reveal(mac: string): void {
    setChosen(mac);
    requestAnimationFrame(() => document.querySelector(`[data-mac="${mac}"]`)?.scrollIntoView({ behavior: "smooth" }));
  }
  return (
    <>
      <section id="network" class="card">
        <div class="toolbar">
          <button id="scan" class="primary" disabled={busy} onClick={() => look()}>
            {busy ? "Scanning…" : "Scan"}
          </button>
          <input
            type="search"
            aria-label="Filter"
            placeholder="Filter"
            value={filter}
            onInput={({ currentTarget }) => (setFilter(currentTarget.value), setChosen(undefined))}
          />
          <span id="scanned" class="quiet" role="status">
            {!rows && !busy && "Scan to see who is there."}
            {rows && `${filter && `${shown.length} of `}${counted(rows.length, "station")}`}
            {network && `, as of ${clockTime(time)}`}
          </span>
          {network && (
            <button class="jump" onClick={() => byId("cabling").scrollIntoView({ behavior: "smooth" })}>
              Cabling ↓
            </button>
          )}
          <label class="community quiet">
            SNMP community{" "}
            <input
              type="text"
              placeholder="public"
              autocapitalize="off"
              onInput={({ currentTarget }) => (scanner.settings.community = currentTarget.value || undefined)}
            />
          </label>
        </div>
        {error && (
          <p class="notice bad" role="alert">
            The scan failed{rows && ", so what you see is old"}: {error}
          </p>
        )}
        {elsewhere.length > 0 && role === "commissioning" && (
          <p class="notice warn toolbar">
            {counted(elsewhere.length, "station")} cannot be read, since this computer has no address in the same
            subnet.
            <button disabled={busy} onClick={() => look({ borrowIp: true })}>
              Borrow a free address
            </button>
          </p>
        )}
        {rows?.length === 0 && (
          <p class="notice warn">Nobody answered. Check the cable, and that this is the right interface.</p>
        )}
        {shown.length > 0 && (
          <StationTable
            rows={shown}
            chosen={chosen}
            onChoose={setChosen}
            details={(row) => <Details row={row} network={network} onChanged={() => scanner.look()} />}
          />
        )}
      </section>
      {network && (
        <section id="cabling" class={busy || error ? "card outdated" : "card"}>
          <Picture
            network={network}
            matching={filter ? new Set(shown.map(({ mac }) => mac)) : undefined}
            chosen={chosen}
            onChoose={reveal}
          />
          {network.gaps.length > 0 && (
            <div id="gaps" class="notice warn">
              <strong>The picture may be incomplete.</strong>
              <ul>
                {network.gaps.map((gap) => (
                  <li key={gap}>{gap}</li>
                ))}
              </ul>
            </div>
          )}
        </section>
      )}
    </>
  );
};
