import type { DeviceState, LiveState } from "../../../plant/live-state.js";
import { follow, hush, say } from "./api.js";
import { button, byId, draw } from "./dom.js";
import { showDrives, showDrivesUnknown } from "./drives.js";
import { showHealth, showHealthUnknown } from "./health.js";
import { showMonitor, showMonitorUnknown, showSeen, TONES } from "./monitor.js";
import { showRack, showRackOld } from "./rack.js";
import { showTabs } from "./tabs.js";

const ROLES = { device: "IO device", controller: "IO controller", commissioning: "Commissioning", monitor: "Monitor" };

let following = new AbortController();

const toneOf = ({ seen, connected }: DeviceState): string => (seen ? TONES[seen.light] : connected ? "good" : "bad");

function showLost(why: "offline" | "locked"): void {
  document.title = `${why === "locked" ? "Locked" : "No answer"} · profinet-io`;
  byId("led").classList.remove("blinking");
  showHealthUnknown();
  showMonitorUnknown();
  showRackOld();
  showDrivesUnknown();
  if (why !== "locked") return;
  byId("content").hidden = true;
  if (sessionStorage.token) say("That token is wrong.");
}

function show(state: LiveState | "offline" | "locked"): void {
  byId("login").hidden = state !== "locked";
  byId("offline").hidden = state !== "offline";
  document.body.classList.toggle("stale", typeof state === "string");
  // A paused station would carry out a click whenever it wakes.
  byId("content").inert = typeof state === "string";
  showTabs(state);
  if (typeof state === "string") return showLost(state);
  const { role, name, mac, flashing, devices, readOnly, monitor } = state;
  byId("monitor").hidden = !monitor;
  byId("diagnosis-card").hidden = Boolean(monitor);
  if (monitor) showMonitor(monitor, devices.length);
  byId("read-only").hidden = !readOnly;
  byId("content").hidden = false;
  document.title = `${name || ROLES[role]} · profinet-io`;
  draw("name", [role, name], () => [name || (role === "device" ? "(no name)" : "PROFINET")]);
  draw("about", [role, mac, state.interface], () => [`${ROLES[role]} · ${state.interface} · ${mac}`]);
  byId("led").classList.toggle("blinking", flashing);
  byId("flash").hidden = role !== "device";
  const chosen = devices.find(({ submodules }) => submodules);
  draw(
    "devices",
    devices.map((one) => [one.name, toneOf(one), one === chosen]),
    () =>
      (devices.length > 1 ? devices : []).map((one) =>
        button(one.name, () => choose(one.name), {
          class: toneOf(one),
          "aria-pressed": String(one === chosen),
        }),
      ),
  );
  byId("device").hidden = !chosen;
  // The station has been started again without the device that was chosen.
  if (!chosen && devices.length > 0) return choose("");
  if (chosen) showRack(chosen, readOnly);
  if (chosen) showDrives(chosen, state.time);
  if (chosen?.seen) showSeen(chosen, chosen.seen);
  else if (chosen) showHealth(chosen, state);
}

function choose(device: string): void {
  following.abort();
  following = new AbortController();
  void follow(`events?device=${encodeURIComponent(device)}`, following.signal, show);
}

byId("login").addEventListener("submit", (event) => {
  event.preventDefault();
  hush();
  sessionStorage.token = (byId("token") as HTMLInputElement).value.trim();
  choose("");
});
choose("");
