// The part of a flow node's dialog that chooses a device, one of its submodules, and an item or a record.
import { latestOnly, readRack } from "./api.js";
import { element, fill, subslotText } from "./dom.js";

const MAX_BYTES_AS_BITS = 32;

export const isChosen = (id) => Boolean(id) && id !== "_ADD_";

/** Shows the field of one kind of device, and empties the other. */
export function chooseDevice({ field, part, set }, node) {
  const kind = part("kind");
  kind.value = isChosen(node.softDevice) ? "softDevice" : "remoteDevice";
  kind.onchange = () => {
    for (const key of ["remoteDevice", "softDevice"]) {
      field(key).closest(".form-row").style.display = key === kind.value ? "" : "none";
      if (key !== kind.value) set(key, "_ADD_");
    }
  };
  kind.onchange();
}

function itemsIn({ length, items }) {
  const bits = Array.from({ length: length > MAX_BYTES_AS_BITS ? 0 : length * 8 }, (_, at) => `${at >> 3}.${at & 7}`);
  return [
    ["", "All items, as an object"],
    ...items.map(({ name, type }) => [name, `${name} (${type})`]),
    ...bits.map((address) => [address, `Bit ${address}`]),
  ];
}

/** `use` is "receives", "sends" or "records". */
export function choosePlace({ field, part, set, complain }, use) {
  const latest = latestOnly();
  const keys = ["remoteDevice", "softDevice"].filter(field);
  let offered = [];

  function draw() {
    const [slot, subslot] = [field("slot").value, field("subslot").value];
    const present = offered.find(
      (one) => slot !== "" && one.slot === Number(slot) && (subslot === "" || one.subslot === Number(subslot)),
    );
    const keyOf = (one) => `${one.slot}/${one.subslot}`;
    fill(
      part("place"),
      [
        ["", use === "records" ? "From msg.slot and msg.subslot" : "Choose a module"],
        ...offered.map((one) => [keyOf(one), one.text]),
      ],
      present && subslot !== "" ? keyOf(present) : [slot, subslot].filter(Boolean).join("/"),
    );
    if (use === "records") {
      const records = present?.records ?? [];
      part("records").replaceChildren(...records.map(({ index, name }) => element("option", { value: index }, name)));
    } else fill(field("item"), itemsIn(present?.data ?? { length: 0, items: [] }), field("item").value);
  }

  function show(rack, soft) {
    // What a soft device receives are the PLC's outputs.
    const direction = (use === "receives") === soft ? "output" : "input";
    offered = rack.slots
      .flatMap(({ slot, module, submodules }) =>
        submodules.map((one) => ({
          ...one,
          slot,
          data: one[direction],
          text: `${slot}/${subslotText(one.subslot)}: ${[...new Set([module.name, one.name])].join(", ")}`,
        })),
      )
      .filter(({ data }) => use === "records" || data.length > 0);
    complain(rack.slots.find(({ problem }) => problem)?.problem);
    draw();
  }

  function load() {
    const key = keys.find((one) => isChosen(field(one).value));
    const device = key && RED.nodes.node(field(key).value);
    latest(
      device ? readRack(device) : Promise.resolve({ slots: [] }),
      (rack) => show(rack, key === "softDevice"),
      ({ message }) => (show({ slots: [] }), complain(message)),
    );
  }

  part("place").onchange = ({ target }) => {
    const [slot = "", subslot = ""] = target.value.split("/");
    set("slot", slot);
    set("subslot", subslot);
    draw();
  };
  for (const key of keys) $(field(key)).on("change", load);
  draw();
  load();
}
