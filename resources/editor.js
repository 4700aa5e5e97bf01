// The nodes as Node-RED's editor knows them. Their dialogs and help are in node-red/nodes.html.
import { readInterfaces } from "./api.js";
import { dialog, fill } from "./dom.js";
import { hideOtherExamples } from "./examples.js";
import { chooseDevice, choosePlace, isChosen } from "./place.js";
import { RackEditor } from "./rack.js";

/** @import { Defaults, Dialog, EditorNode, Looks } from "./types.js" */

/**
 * @typedef {object} FlowNodeType
 * @property {Defaults} defaults
 * @property {(node: EditorNode) => string | undefined} label
 * @property {(open: Dialog, node: EditorNode) => void} prepare
 */

const text = (value = "") => ({ value });
const required = () => ({ value: "", required: true });

/**
 * @param {Dialog} open
 * @param {EditorNode} node
 */
function chooseInterface({ field, complain }, node) {
  const select = fill(field("interface"), [], node.interface ?? "");
  readInterfaces().then(
    ({ names, problem }) => {
      fill(
        select,
        names.map((name) => [name, name]),
        select.value,
      );
      if (problem) complain(problem);
    },
    ({ message }) => complain(message),
  );
}

/**
 * @param {string} name
 * @param {Defaults} defaults
 * @param {(node: EditorNode) => string | undefined} label
 */
function registerConfig(name, defaults, label) {
  /** @type {RackEditor} */
  let rack;
  RED.nodes.registerType(`profinet-io-${name}`, {
    category: "config",
    defaults: { name: text(), ...defaults },
    label() {
      return this.name || label(this);
    },
    oneditprepare() {
      const open = dialog("node-config-input");
      if (defaults.interface) chooseInterface(open, this);
      if (defaults.slots) rack = new RackEditor(open, this.slots);
    },
    oneditsave() {
      if (defaults.slots) this.slots = JSON.parse(JSON.stringify(rack.slots));
    },
  });
}

/**
 * @param {string} name
 * @param {FlowNodeType & Looks} type
 */
function registerFlowNode(name, { defaults, label, prepare, ...rest }) {
  RED.nodes.registerType(`profinet-io-${name}`, {
    category: "PROFINET",
    color: "#9fd5c4",
    paletteLabel: `profinet ${name}`,
    defaults: { name: text(), ...defaults },
    label() {
      return this.name || label(this) || `profinet ${name}`;
    },
    labelStyle() {
      return this.name ? "node_label_italic" : "";
    },
    oneditprepare() {
      prepare(dialog("node-input"), this);
    },
    ...rest,
  });
}

const rackKeys = () => ({ gsdml: text(), dap: text(), slots: { value: {} } });

registerConfig(
  "controller",
  { interface: required(), stationName: text(), ip: text() },
  (node) => `Controller on ${node.interface}`,
);
registerConfig(
  "remote-device",
  {
    controller: { ...required(), type: "profinet-io-controller" },
    stationName: required(),
    ip: required(),
    ...rackKeys(),
    cycle: text(),
    watchdog: text(),
  },
  (node) => node.stationName,
);
registerConfig(
  "soft-device",
  { interface: required(), stationName: text(), ip: text(), ...rackKeys() },
  (node) => node.stationName || `Device on ${node.interface}`,
);

/** @returns {Defaults} */
const deviceKeys = () => ({
  remoteDevice: {
    value: "",
    type: "profinet-io-remote-device",
    required: false,
    validate(id) {
      return isChosen(id) || isChosen(this.softDevice);
    },
  },
  softDevice: { value: "", type: "profinet-io-soft-device", required: false },
});
/** @param {EditorNode} node */
const deviceName = (node) => RED.nodes.node(node.remoteDevice || node.softDevice)?.label();

/** @type {(use: "receives" | "sends", more: Defaults) => FlowNodeType} */
const onData = (use, more) => ({
  defaults: { ...deviceKeys(), slot: required(), subslot: text(), item: text(), ...more },
  label: (node) => deviceName(node) && `${deviceName(node)} slot ${node.slot}${node.item ? `: ${node.item}` : ""}`,
  prepare(open, node) {
    fill(open.field("item"), [], node.item ?? "");
    chooseDevice(open, node);
    choosePlace(open, use);
    if (!open.has("safe")) return;
    const safe = open.field("safe");
    open.field("item").onchange = () => {
      safe.disabled = open.field("item").value === "";
      if (safe.disabled) safe.value = "";
    };
    safe.disabled = !node.item && !safe.value;
  },
});

registerFlowNode("in", {
  ...onData("receives", { interval: text() }),
  icon: "font-awesome/fa-sign-in",
  outputs: 1,
});
registerFlowNode("out", {
  ...onData("sends", { safe: text(), timeout: text() }),
  icon: "font-awesome/fa-sign-out",
  inputs: 1,
  align: "right",
});
registerFlowNode("record", {
  defaults: {
    remoteDevice: { ...required(), type: "profinet-io-remote-device" },
    action: text("read"),
    slot: text(),
    subslot: text(),
    index: text(),
  },
  icon: "font-awesome/fa-list-alt",
  inputs: 1,
  outputs: 1,
  label: (node) =>
    deviceName(node) && `${deviceName(node)}: ${String(node.action).replace("-", " ")} ${node.index ?? ""}`,
  prepare(open) {
    choosePlace(open, "records");
    const action = open.field("action");
    const showIndex = () => {
      const byName = action.value.endsWith("parameters");
      open.show("index", !byName);
      if (byName) open.field("index").value = "";
    };
    action.onchange = showIndex;
    showIndex();
  },
});
registerFlowNode("diagnosis", {
  defaults: deviceKeys(),
  icon: "font-awesome/fa-stethoscope",
  inputs: 1,
  outputs: 2,
  outputLabels: ["what is wrong now", "alarms"],
  label: (node) => deviceName(node) && `${deviceName(node)}: diagnosis`,
  prepare: chooseDevice,
});
registerFlowNode("scan", {
  defaults: { interface: required() },
  icon: "font-awesome/fa-search",
  inputs: 1,
  outputs: 1,
  label: (node) => node.interface && `scan ${node.interface}`,
  prepare: chooseInterface,
});
hideOtherExamples();
