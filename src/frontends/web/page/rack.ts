// The slots, with their values.
import type { DataState, DeviceState, SubmoduleState } from "../../../plant/live-state.js";
import { post } from "./api.js";
import { button, draw, element, position } from "./dom.js";

type Item = DataState["items"][number];
type Direction = "input" | "output";

const REASONS: Record<string, string> = {
  disconnected: "no connection",
  stopped: "STOP",
  silent: "no frames",
  unseen: "not seen",
  "other-layout": "other layout",
  unsent: "not sent",
  "module-difference": "other module",
  "no-sensor": "no sensor",
  "wrong-sensor": "other sensor",
  "sensor-invalid": "invalid",
};

/** By the place of a data block or an item in the rack: the function that brings it up to date. */
const updaters = new Map<string, (data: DataState) => void>();
let shown: DeviceState | undefined;

function textOf({ value, type }: Item): string {
  return typeof value === "number" && type.startsWith("Float")
    ? String(Number(value.toPrecision(type === "Float32" ? 6 : 12)))
    : String(value);
}

function itemRow(
  item: Item,
  alias: Item | undefined,
  writable: boolean,
  write: (value: unknown) => Promise<unknown>,
): [HTMLElement, (item: Item) => void] {
  const title = `${item.name} (${item.type}${item.address ? ` at ${item.address}` : ""})${alias ? `, which the GSDML calls ${alias.name}` : ""}`;
  const address = item.type === "Bit" && item.address ? element("small", {}, item.address) : undefined;
  const row = (control: HTMLElement): HTMLElement =>
    element(
      "label",
      { class: "item", title },
      element("span", {}, item.unit ? `${item.name} [${item.unit}]` : item.name),
      address,
      control,
    );
  if (typeof item.value === "boolean") {
    const box = element("input", {
      type: "checkbox",
      class: writable ? "switch" : "lamp",
      ...(!writable && { disabled: "" }),
    });
    box.addEventListener("change", () => void write(box.checked));
    return [row(box), ({ value }) => (box.checked = value === true)];
  }
  if (!writable) {
    const output = element("output");
    return [row(output), (now) => output.textContent !== textOf(now) && (output.textContent = textOf(now))];
  }
  const field = element("input", { type: "text", spellcheck: "false", enterkeyhint: "send" });
  let edited = false;
  field.addEventListener("input", () => (edited = true));
  field.addEventListener("blur", () => (edited = false));
  field.addEventListener("keydown", ({ key }) => {
    if (key === "Enter") void write(field.value).then((done) => done && field.blur());
    if (key === "Escape") field.blur();
  });
  const update = (now: Item): void => {
    if (edited || field.value === textOf(now)) return;
    field.value = textOf(now);
    // What is typed next then replaces the new value, and does not add digits to it.
    if (document.activeElement === field) field.select();
  };
  return [row(field), update];
}

/** For the bits that have no row of their own. */
function bitForm(write: (address: string, value: boolean) => Promise<unknown>): HTMLElement {
  const field = element("input", {
    type: "text",
    placeholder: "byte.bit",
    "aria-label": "byte.bit",
    spellcheck: "false",
  });
  const buttons = [true, false].map((value) => button(value ? "On" : "Off", () => write(field.value, value)));
  return element("details", { class: "bit" }, element("summary", {}, "One bit"), element("div", {}, field, ...buttons));
}

/** A channel stands for the vendor's bit at its address. */
const visible = (items: Item[]): Item[] => items.filter(({ sameAs }) => sameAs === undefined);

function dataBlock(
  device: string,
  submodule: SubmoduleState,
  direction: Direction,
  readOnly: boolean,
): HTMLElement | undefined {
  const { slot, subslot, [direction]: data } = submodule;
  if (!data) return undefined;
  const badge = element("span");
  const writable = data.writable && !readOnly;
  const write = (name: string, value: unknown): Promise<unknown> =>
    post("values", { device, slot, subslot, values: { [name]: value } });
  const aliases = new Map(data.items.map((item) => [item.sameAs, item]));
  const rows = visible(data.items).map((item) =>
    itemRow(item, aliases.get(item.name), writable, (value) => write(item.name, value)),
  );
  const block = element(
    "div",
    {},
    element("h4", {}, direction === "input" ? "Inputs" : "Outputs", badge),
    ...rows.map(([row]) => row),
    writable ? bitForm(write) : undefined,
  );
  updaters.set(`${position(submodule)}/${direction}`, ({ valid, reason = "bad", items }) => {
    block.className = `data ${direction} ${valid ? "valid" : "invalid"}`;
    badge.className = `badge ${valid ? "good" : "bad"}`;
    badge.textContent = valid ? "valid" : (REASONS[reason] ?? reason);
    visible(items).forEach((item, at) => rows[at]![1](item));
  });
  return block;
}

function slotCard(
  { name: device, diagnoses }: DeviceState,
  slot: number,
  submodules: SubmoduleState[],
  readOnly: boolean,
): HTMLElement {
  const parts = submodules
    .slice(1)
    .flatMap((one) => [
      element("h5", {}, element("small", {}, position(one)), one.name),
      dataBlock(device, one, "input", readOnly),
      dataBlock(device, one, "output", readOnly),
    ]);
  const [first] = submodules as [SubmoduleState];
  const health = diagnoses.some((one) => one.slot === slot && one.severity === "fault")
    ? "bad"
    : diagnoses.some((one) => one.slot === slot)
      ? "warn"
      : "";
  const head = element("h3", { class: health }, element("small", {}, `Slot ${slot}`), first.name);
  return element(
    "article",
    { class: "slot", "data-slot": slot },
    head,
    dataBlock(device, first, "input", readOnly),
    dataBlock(device, first, "output", readOnly),
    ...parts,
  );
}

function update({ submodules = [] }: DeviceState, seen: (data: DataState) => DataState): void {
  for (const submodule of submodules) {
    for (const direction of ["input", "output"] as const)
      updaters.get(`${position(submodule)}/${direction}`)?.(seen(submodule[direction]!));
  }
}

export function showRackOld(): void {
  if (shown) update(shown, (data) => ({ ...data, valid: false, reason: "old" }));
}

export function showRack(device: DeviceState, readOnly: boolean): void {
  const { submodules = [], connected } = (shown = device);
  const layout = submodules.map(({ slot, subslot, name, input, output }) => [
    slot,
    subslot,
    name,
    ...[input, output].map((data) => data?.items.map((item) => [item.name, item.type, item.address, item.unit])),
  ]);
  draw("rack", [device.name, readOnly, layout, device.diagnoses.map(({ slot, severity }) => [slot, severity])], () => {
    updaters.clear();
    return [...new Set(submodules.map(({ slot }) => slot))]
      .sort((a, b) => a - b)
      .map((slot) =>
        slotCard(
          device,
          slot,
          submodules.filter((one) => one.slot === slot),
          readOnly,
        ),
      );
  });
  update(device, (data) =>
    data.valid && !connected && !device.seen ? { ...data, valid: false, reason: "unsent" } : data,
  );
}
