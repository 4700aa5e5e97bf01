import type { StationState } from "../../view/state.js";
import { follow } from "./api.js";
import { button, byId, draw } from "./dom.js";
import { showHealth } from "./health.js";
import { scan } from "./network.js";
import { showRack } from "./rack.js";

const ROLES = { device: "IO device", controller: "IO controller", commissioning: "Commissioning" };

let following = new AbortController();
let scanned = false;

function show(state: StationState | "offline" | "locked"): void {
  byId("login").hidden = state !== "locked";
  byId("offline").hidden = state !== "offline";
  document.body.classList.toggle("stale", typeof state === "string");
  if (typeof state === "string") return;
  const { role, name, mac, flashing, devices } = state;
  byId("content").hidden = false;
  document.title = `${name || ROLES[role]} · profinet-io`;
  draw("name", [role, name], () => [name || (role === "device" ? "(no name)" : "PROFINET")]);
  draw("about", [role, mac], () => [`${ROLES[role]} · ${state.interface} · ${mac}`]);
  byId("led").classList.toggle("blinking", flashing);
  byId("flash").hidden = role !== "device";
  const chosen = devices.find(({ submodules }) => submodules);
  draw(
    "devices",
    devices.map((one) => [one.name, one.connected, one === chosen]),
    () =>
      (devices.length > 1 ? devices : []).map((one) =>
        button(one.name, () => choose(one.name), {
          class: one.connected ? "good" : "bad",
          "aria-pressed": String(one === chosen),
        }),
      ),
  );
  byId("device").hidden = !chosen;
  if (chosen) showRack(chosen);
  if (chosen) showHealth(chosen, state);
  // A station in operation sends no search until it is asked to.
  if (role === "commissioning" && !scanned) void scan();
  scanned = true;
}

function choose(device: string): void {
  following.abort();
  following = new AbortController();
  void follow(device, following.signal, show);
}

byId("scan").addEventListener("click", () => void scan());
byId("login").addEventListener("submit", (event) => {
  event.preventDefault();
  sessionStorage.token = (byId("token") as HTMLInputElement).value.trim();
  choose("");
});
choose("");
