// The tabs. Each is loaded when it is first opened, and then stays, so that nothing typed in it is lost.
import { type FunctionComponent, render } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { LiveState } from "../../../plant/live-state.js";
import { hush } from "./api.js";
import { byId, element } from "./dom.js";

interface TabProps {
  role: LiveState["role"];
  /** Whether it is the one on show. */
  active: boolean;
  /** False while the station does not answer. */
  online: boolean;
}

/** What the file `tab.tsx` in a tab's folder exports as `Tab`. */
export type TabView = FunctionComponent<TabProps>;

type Station = Pick<LiveState, "role" | "readOnly" | "ioTest">;

const commissions = ({ role, readOnly }: Station): boolean => role !== "monitor" && !readOnly;

/** `id` names the folder. The live tab is part of index.html. */
const TABS: { id: string; title: string; offered(station: Station): boolean }[] = [
  { id: "live", title: "Live", offered: ({ role }) => role !== "commissioning" },
  { id: "network", title: "Network", offered: commissions },
  { id: "plan", title: "Plan", offered: commissions },
  { id: "iotest", title: "IO test", offered: (station) => commissions(station) && station.ioTest === true },
];

async function load(id: string): Promise<TabView> {
  const style = document.head.appendChild(element("link", { rel: "stylesheet", href: `${id}/style.css` }));
  const styled = new Promise((resolve, reject) => Object.assign(style, { onload: resolve, onerror: reject }));
  const [{ Tab }] = await Promise.all([import(`./${id}/tab.js`) as Promise<{ Tab: TabView }>, styled]);
  return Tab;
}

const Unloaded: TabView = () => <p class="notice bad">This tab could not be loaded. Reload the page.</p>;

const Panel: FunctionComponent<TabProps & { id: string; title: string }> = ({ id, title, ...props }) => {
  const [{ Tab }, setLoaded] = useState<{ Tab?: TabView }>({});
  useEffect(() => {
    void load(id)
      .catch(() => Unloaded)
      .then((Tab) => setLoaded({ Tab }));
  }, []);
  return (
    <div id={`tab-${id}`} class="panel" role="tabpanel" aria-label={title} hidden={!props.active}>
      {Tab && <Tab {...props} />}
    </div>
  );
};

const opened = new Set<string>();
let shown: (Station & { online: boolean }) | undefined;

function drawTabs(): void {
  if (!shown) return;
  const { role, online } = shown;
  const offered = TABS.filter((tab) => tab.offered(shown!));
  const chosen = (offered.find(({ id }) => `#${id}` === location.hash) ?? offered[0])?.id;
  if (chosen && chosen !== "live") opened.add(chosen);
  byId("tab-live").hidden = chosen !== "live";
  const buttons = offered.map(({ id, title }) => (
    <button key={id} role="tab" aria-selected={id === chosen} onClick={() => (location.hash = id)}>
      {title}
    </button>
  ));
  render(offered.length > 1 && buttons, byId("tabs"));
  const panels = offered
    .filter(({ id }) => opened.has(id))
    .map(({ id, title }) => <Panel key={id} {...{ id, title, role, online }} active={id === chosen} />);
  render(chosen ? panels : <p class="card">Commissioning sends frames, which a reader may not do.</p>, byId("panels"));
}

export function showTabs(state: LiveState | "offline" | "locked"): void {
  const before = JSON.stringify(shown);
  if (typeof state !== "string")
    shown = { role: state.role, readOnly: state.readOnly, ioTest: state.ioTest, online: true };
  else if (shown) shown.online = false;
  if (JSON.stringify(shown) !== before) drawTabs();
}

addEventListener("hashchange", () => (hush(), drawTabs()));
