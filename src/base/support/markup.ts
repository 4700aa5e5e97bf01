import { printable } from "./text.js";

/** HTML or SVG that is safe to put into a page. */
export class Markup {
  constructor(readonly text: string) {}
}

type Part = string | number | undefined | Markup | readonly Part[];

export function escapeMarkup(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function render(part: Part): string {
  if (part instanceof Markup) return part.text;
  if (typeof part === "object") return part.map(render).join("");
  return typeof part === "number" ? String(Number(part.toFixed(3))) : escapeMarkup(printable(part ?? ""));
}

/** A template tag that escapes whatever is put in, except other markup. */
export function markup(pieces: TemplateStringsArray, ...parts: Part[]): Markup {
  return new Markup(pieces.map((piece, at) => piece + render(parts[at])).join(""));
}
