// Elements are made here and nowhere else. Text goes in as text, so nothing from the network can become markup.
type Child = Node | string | undefined | false;
type Attributes = Record<string, string | number>;

function fill<Made extends Element>(made: Made, attributes: Attributes, children: Child[]): Made {
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children.filter((child) => child !== undefined && child !== false));
  return made;
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return fill(document.createElement(tag), attributes, children);
}

export function shape(tag: keyof SVGElementTagNameMap, attributes: Attributes = {}, ...children: Child[]): SVGElement {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function button(label: string, action: () => unknown, attributes: Attributes = {}): HTMLButtonElement {
  const made = element("button", { type: "button", ...attributes }, label);
  made.addEventListener("click", () => void action());
  return made;
}

export const byId = (id: string): HTMLElement => document.getElementById(id)!;

const drawn = new Map<string, string>();

/** Draws again only when `basis` has changed, so that a selection or a click in progress survives. */
export function draw(id: string, basis: unknown, make: () => Child[]): void {
  const key = JSON.stringify(basis);
  if (drawn.get(id) === key) return;
  drawn.set(id, key);
  byId(id).replaceChildren();
  fill(byId(id), {}, make());
}

export const position = ({ slot, subslot }: { slot: number; subslot: number }): string =>
  `${slot}/${subslot < 0x8000 ? subslot : `0x${subslot.toString(16)}`}`;
export const duration = (us: number): string =>
  Math.abs(us) < 1000 ? `${Math.round(us)} µs` : `${Number((us / 1000).toPrecision(4))} ms`;
export const clockTime = (time: number): string => new Date(time).toTimeString().slice(0, 8);

export const figure = (label: string, value: string): HTMLElement =>
  element("div", {}, element("dt", {}, label), element("dd", {}, value));
export const count = (value: number): string => value.toLocaleString("en");
export const nothing = (text: string): HTMLElement => element("p", { class: "quiet" }, text);
