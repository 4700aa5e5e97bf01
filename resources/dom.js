// Elements for the dialogs. Text is always added as text, since much of it comes from vendors' files.
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.flat().filter((child) => child !== undefined && child !== false));
  return made;
}

/** `choices` are [value, text]. A value that is none of them stays, so that opening a dialog changes nothing. */
export function fill(select, choices, value) {
  const listed = choices.some(([one]) => String(one) === String(value));
  const all = listed ? choices : [[value, value === "" ? "" : `${value} (not listed)`], ...choices];
  select.replaceChildren(...all.map(([one, text]) => element("option", { value: one }, text)));
  select.value = value;
  return select;
}

export function list(choices, value, chosen) {
  return fill(element("select", { onchange: ({ target }) => chosen(target.value) }), choices, value);
}

export function button(text, onclick, title = "") {
  return element("button", { type: "button", className: "red-ui-button red-ui-button-small", onclick, title }, text);
}

export const named = ({ name, orderNumber }) => (orderNumber ? `${name} (${orderNumber})` : name);

/** Modules that differ only in their version often have one name. */
export function choicesOf(types) {
  const names = types.map(named);
  const repeated = (name) => names.indexOf(name) !== names.lastIndexOf(name);
  return types.map(({ id }, at) => [id, repeated(names[at]) ? `${names[at]} [${id}]` : names[at]]);
}

export const subslotText = (subslot) => (subslot >= 0x8000 ? `0x${subslot.toString(16)}` : String(subslot));

/** The open dialog of a flow's node, or of a configuration node. */
export function dialog(prefix) {
  const form = document.getElementById(`${prefix}-name`).closest("form");
  const part = (name) => form.querySelector(`.profinet-io-${name}`);
  const field = (key) => form.querySelector(`#${prefix}-${key}`);
  return {
    part,
    field,
    set: (key, value) => $(field(key)).val(value).trigger("change"),
    complain: (text = "") => (part("problem").textContent = text),
  };
}
