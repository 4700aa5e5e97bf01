// The part of a flow node's dialog that chooses a device, one of its submodules, and an item or a record.
import { latestOnly, readRack } from "./api.js";
import { element, fill, subslotText } from "./dom.js";

/** @import { Choice, Dialog, EditorNode, ListedData, ListedSlot, ListedSubmodule } from "./types.js" */
/** @typedef {ListedSubmodule & { slot: number, data: ListedData, text: string }} Offer */

const MAX_BYTES_AS_BITS = 32;
const DEVICE_KEYS = /** @type {const} */ (["remoteDevice", "softDevice"]);

/** @param {string | undefined} id */
export const isChosen = (id) => Boolean(id) && id !== "_ADD_";

/**
 * Shows the field of one kind of device, and empties the other.
 * @param {Dialog} open
 * @param {EditorNode} node
 */
export function chooseDevice({ part, set, show }, node) {
  const kind = part("kind");
  kind.value = isChosen(node.softDevice) ? "softDevice" : "remoteDevice";
  const showKind = () => {
    for (const key of DEVICE_KEYS) {
      show(key, key === kind.value);
      if (key !== kind.value) set(key, "_ADD_");
    }
  };
  kind.onchange = showKind;
  showKind();
}

/** @type {(value: string, text: string) => Choice} */
const choice = (value, text) => [value, text];

/**
 * @param {ListedData} data
 * @returns {Choice[]}
 */
function itemsIn({ length, items }) {
  const bits = Array.from({ length: length > MAX_BYTES_AS_BITS ? 0 : length * 8 }, (_, at) => `${at >> 3}.${at & 7}`);
  return [
    ["", "All items, as an object"],
    ...items.map(({ name, type }) => choice(name, `${name} (${type})`)),
    ...bits.map((address) => choice(address, `Bit ${address}`)),
  ];
}

/**
 * @param {Dialog} open
 * @param {"receives" | "sends" | "records"} use
 */
export function choosePlace({ field, has, part, set, complain }, use) {
  const latest = latestOnly();
  const keys = DEVICE_KEYS.filter(has);
  /** @type {Offer[]} */
  let offered = [];

  function draw() {
    const [slot, subslot] = [field("slot").value, field("subslot").value];
    const present = offered.find(
      (one) => slot !== "" && one.slot === Number(slot) && (subslot === "" || one.subslot === Number(subslot)),
    );
    /** @param {Offer} one */
    const keyOf = (one) => `${one.slot}/${one.subslot}`;
    fill(
      part("place"),
      [
        ["", use === "records" ? "From msg.slot and msg.subslot" : "Choose a module"],
        ...offered.map((one) => choice(keyOf(one), one.text)),
      ],
      present && subslot !== "" ? keyOf(present) : [slot, subslot].filter(Boolean).join("/"),
    );
    if (use === "records") {
      const records = present?.records ?? [];
      part("records").replaceChildren(
        ...records.map(({ index, name }) => element("option", { value: String(index) }, name)),
      );
    } else fill(field("item"), itemsIn(present?.data ?? { length: 0, items: [] }), field("item").value);
  }

  /**
   * @param {{ slots: ListedSlot[] }} rack
   * @param {boolean} soft
   */
  function show(rack, soft) {
    // What a soft device receives are the PLC's outputs.
    const direction = (use === "receives") === soft ? "output" : "input";
    offered = rack.slots
      .flatMap(({ slot, module, submodules }) =>
        submodules.map((one) => ({
          ...one,
          slot,
          data: one[direction],
          text: `${slot}/${subslotText(one.subslot)}: ${[...new Set([module?.name ?? one.name, one.name])].join(", ")}`,
        })),
      )
      .filter(({ data }) => use === "records" || data.length > 0);
    complain(rack.slots.find(({ problem }) => problem)?.problem);
    draw();
  }

  function load() {
    const key = keys.find((one) => isChosen(field(one).value));
    const device = key && RED.nodes.node(field(key).value);
    /** @type {Promise<{ slots: ListedSlot[] }>} */
    const question = device ? readRack(device) : Promise.resolve({ slots: [] });
    latest(
      question,
      (rack) => show(rack, key === "softDevice"),
      ({ message }) => (show({ slots: [] }, false), complain(message)),
    );
  }

  part("place").onchange = () => {
    const [slot = "", subslot = ""] = part("place").value.split("/");
    set("slot", slot);
    set("subslot", subslot);
    draw();
  };
  for (const key of keys) $(field(key)).on("change", load);
  draw();
  load();
}
