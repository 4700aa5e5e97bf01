import { invalidArgument } from "../../base/support/errors.js";
import { listed, quoted } from "../../base/support/text.js";
import type { Element } from "./xml.js";

/** A GSDML's texts in one language. What that language lacks comes from the primary one, which is English. */
export class Texts {
  readonly languages: string[];
  readonly #byId = new Map<string, string>();
  readonly #blank = new Set<string>();

  constructor(process: Element, language?: string) {
    const others = process.all("ExternalTextList", "Language");
    const codeOf = (list: Element): string => list.text("xml:lang", "").toLowerCase();
    this.languages = [...new Set(["en", ...others.map(codeOf)])];
    const wanted = language?.toLowerCase() ?? "en";
    if (!this.languages.includes(wanted)) {
      throw invalidArgument(`the GSDML has no texts in ${quoted(wanted)}. It has: ${listed(this.languages)}`);
    }
    const lists = [
      ...process.all("ExternalTextList", "PrimaryLanguage"),
      ...others.filter((list) => codeOf(list) === wanted),
    ];
    for (const text of lists.flatMap((list) => list.all("Text"))) {
      const value = text.text("Value", "").replace(/\s+/g, " ").trim();
      if (value) this.#byId.set(text.text("TextId").trim(), value);
      else this.#blank.add(text.text("TextId", "").trim());
    }
  }

  /** The text that an element refers to, or else the reference itself. */
  of(element: Element | undefined): string {
    const id = element?.attributes.TextId?.trim() ?? "";
    return this.#byId.get(id) ?? id;
  }

  /** The same, but a text that the vendor has left blank stays so. */
  orBlank(element: Element | undefined): string {
    const id = element?.attributes.TextId?.trim() ?? "";
    return this.#byId.get(id) ?? (this.#blank.has(id) ? "" : id);
  }
}
