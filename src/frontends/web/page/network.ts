// Commissioning: who is there, and their names and addresses.
import { post } from "./api.js";
import { button, byId, clockTime, draw, element } from "./dom.js";
import { type Topology, topologyPicture } from "./topology.js";

interface Station {
  mac: string;
  name: string;
  ip: string;
  netmask: string;
  stationType: string;
  problems: string[];
}

const FLASH_MS = 3000;

const prefixOf = (netmask: string): number =>
  netmask
    .split(".")
    .map((byte) => Number(byte).toString(2))
    .join("")
    .replaceAll("0", "").length;

function editor(
  label: string,
  value: string,
  placeholder: string,
  save: (text: string) => Promise<unknown>,
): HTMLElement {
  const field = element("input", { type: "text", value, placeholder, spellcheck: "false", "aria-label": label });
  const submit = element("button", { class: "save", "aria-label": `Set ${label}`, disabled: "" }, "Set");
  const form = element("form", {}, field, submit);
  field.addEventListener("input", () => (submit.disabled = field.value === value));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (field.value !== value) void save(field.value.trim()).then((done) => done && scan());
  });
  return form;
}

function stationRow({ mac: target, name, ip, netmask, stationType, problems }: Station): HTMLElement {
  const led = element("span", { class: "led" });
  const flash = async (): Promise<void> => {
    if (!(await post("flash", { target }))) return;
    led.classList.add("blinking");
    setTimeout(() => led.classList.remove("blinking"), FLASH_MS);
  };
  const cells = [
    [editor("name", name, "no name", (text) => post("set-name", { target, name: text }))],
    [
      editor("address", ip === "0.0.0.0" ? "" : `${ip}/${prefixOf(netmask)}`, "no address", (text) =>
        post("set-ip", { target, ip: text || "0.0.0.0" }),
      ),
    ],
    [element("code", {}, target)],
    [stationType, ...problems.map((problem) => element("span", { class: "badge warn" }, problem.replace("-", " ")))],
    [button("Flash", flash), led],
  ];
  return element("tr", {}, ...cells.map((content) => element("td", {}, ...content)));
}

export async function scan(): Promise<void> {
  byId("scan").setAttribute("disabled", "");
  const stations = await post<Station[]>("scan");
  if (stations) draw("scanned", Date.now(), () => [`as it was at ${clockTime(Date.now())}`]);
  if (stations)
    draw("stations", stations, () =>
      stations.length > 0
        ? stations.map(stationRow)
        : [element("tr", {}, element("td", { colspan: 5, class: "quiet" }, "Nobody answered."))],
    );
  const topology = stations && (await post<Topology>("topology"));
  if (stations) draw("topology", topology ?? null, () => [topology && topologyPicture(topology)]);
  byId("scan").removeAttribute("disabled");
}
