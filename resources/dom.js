// Elements for the dialogs. Text is always added as text, since much of it comes from vendors' files.
/** @import { Choice, Control, Dialog, Key, Listed } from "./types.js" */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {...(Node | Node[] | string | false | undefined)} children
 */
export function element(tag, properties = {}, ...children) {
  /** @type {HTMLElementTagNameMap[Tag]} */
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.flat().filter((child) => child !== undefined && child !== false));
  return made;
}

/**
 * A value that is none of the choices stays, so that opening a dialog changes nothing.
 * @param {Control} select
 * @param {Choice[]} choices
 * @param {string | number} value
 * @returns {Control}
 */
export function fill(select, choices, value) {
  const listed = choices.some(([one]) => String(one) === String(value));
  /** @type {Choice[]} */
  const all = listed ? choices : [[value, value === "" ? "" : `${value} (not listed)`], ...choices];
  select.replaceChildren(...all.map(([one, text]) => element("option", { value: String(one) }, text)));
  select.value = String(value);
  return select;
}

/**
 * @param {Choice[]} choices
 * @param {string | number} value
 * @param {(value: string) => void} chosen
 * @returns {Control}
 */
export function list(choices, value, chosen) {
  /** @type {Control} */
  const select = document.createElement("select");
  select.onchange = () => chosen(select.value);
  return fill(select, choices, value);
}

/**
 * @param {string} text
 * @param {() => void} onclick
 */
export function button(text, onclick, title = "") {
  return element("button", { type: "button", className: "red-ui-button red-ui-button-small", onclick, title }, text);
}

/** @param {Listed} type */
export const named = ({ name, orderNumber }) => (orderNumber ? `${name} (${orderNumber})` : name);

/**
 * Modules that differ only in their version often have one name.
 * @param {Listed[]} types
 * @returns {Choice[]}
 */
export function choicesOf(types) {
  const names = types.map(named);
  return types.map((type) => {
    const name = named(type);
    return [type.id, names.indexOf(name) === names.lastIndexOf(name) ? name : `${name} [${type.id}]`];
  });
}

/** @param {number} subslot */
export const subslotText = (subslot) => (subslot >= 0x8000 ? `0x${subslot.toString(16)}` : String(subslot));

/**
 * The open dialog of a flow's node, or of a configuration node.
 * @param {string} prefix
 * @returns {Dialog}
 */
export function dialog(prefix) {
  const form = document.getElementById(`${prefix}-name`)?.closest("form");
  /** @type {(selector: string) => Control | null} */
  const optional = (selector) => form?.querySelector(selector) ?? null;
  /** @param {string} selector */
  function find(selector) {
    const found = optional(selector);
    if (!found) throw new Error(`the dialog has no ${selector}`);
    return found;
  }
  /** @param {Key} key */
  const field = (key) => find(`#${prefix}-${key}`);
  return {
    field,
    part: (name) => find(`.profinet-io-${name}`),
    optionalPart: (name) => optional(`.profinet-io-${name}`),
    has: (key) => optional(`#${prefix}-${key}`) !== null,
    show: (key, shown) => (find(`.form-row:has(#${prefix}-${key})`).style.display = shown ? "" : "none"),
    set: (key, value) => $(field(key)).val(value).trigger("change"),
    complain: (text = "") => (find(".profinet-io-problem").textContent = text),
  };
}
