// XML as a tree of elements that know their line. GSDML keeps everything in attributes, so text is dropped.
import { SaxesParser } from "saxes";
import { messageOf, ProfinetError } from "../../base/support/errors.js";
import { printable, quoted } from "../../base/support/text.js";

const MAX_DEPTH = 32;
const MAX_ELEMENTS = 1_000_000;

/** A fault at a line of a file whose name the catcher knows. */
export class LineError extends Error {
  constructor(
    readonly line: number,
    message: string,
  ) {
    super(message);
  }
}

export function inFile<T>(file: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof LineError)) throw error;
    throw new ProfinetError("invalid-file", printable(`${file}:${error.line}: ${error.message}`));
  }
}

export class Element {
  readonly children: Element[] = [];

  constructor(
    readonly name: string,
    readonly attributes: Readonly<Record<string, string>>,
    readonly line: number,
  ) {}

  /** All elements at the end of a path of names. */
  all(...path: string[]): Element[] {
    return path.reduce<Element[]>(
      (parents, name) => parents.flatMap(({ children }) => children.filter((child) => child.name === name)),
      [this],
    );
  }

  first(...path: string[]): Element | undefined {
    return this.all(...path)[0];
  }

  require(...path: string[]): Element {
    return this.first(...path) ?? this.fail(`has no ${path.join("/")}`);
  }

  *descendants(): Generator<Element> {
    for (const child of this.children) {
      yield child;
      yield* child.descendants();
    }
  }

  text(attribute: string, fallback?: string): string {
    return this.attributes[attribute] ?? fallback ?? this.fail(`has no ${attribute}`);
  }

  number(attribute: string, max: number, fallback?: number): number {
    const text = this.text(attribute, fallback?.toString()).trim();
    const value = /^(\+?\d+|0x[0-9a-f]+)$/i.test(text) ? Number(text) : NaN;
    return value <= max ? value : this.fail(`has ${attribute}=${quoted(text)}, which is no number from 0 to ${max}`);
  }

  flag(attribute: string, fallback = false): boolean {
    const text = this.attributes[attribute]?.trim();
    return text === undefined ? fallback : text === "true" || text === "1";
  }

  /** The members of a list with semicolons. */
  tokens(attribute: string, fallback = ""): string[] {
    return this.text(attribute, fallback)
      .split(/\s*;\s*/)
      .filter(Boolean);
  }

  /** Gives the errors of one of our parsers this element's line. */
  reading<T>(read: () => T): T {
    try {
      return read();
    } catch (error) {
      throw error instanceof ProfinetError ? new LineError(this.line, `${this.name}: ${error.message}`) : error;
    }
  }

  fail(problem: string): never {
    throw new LineError(this.line, `${this.name} ${problem}`);
  }
}

export function parseXml(text: string): Element {
  const parser = new SaxesParser();
  const document = new Element("", {}, 1);
  const open = [document];
  let count = 0;
  let line = 1;
  parser.on("opentagstart", () => (line = parser.column === 0 ? parser.line - 1 : parser.line));
  parser.on("opentag", ({ name, attributes }) => {
    if (open.length > MAX_DEPTH) throw new LineError(line, `elements are nested more than ${MAX_DEPTH} deep`);
    if (++count > MAX_ELEMENTS) throw new LineError(line, `there are more than ${MAX_ELEMENTS} elements`);
    const element = new Element(name.slice(name.indexOf(":") + 1), attributes, line);
    open.at(-1)!.children.push(element);
    open.push(element);
  });
  parser.on("closetag", () => open.pop());
  parser.on("error", (error) => {
    throw new LineError(parser.line, `not well-formed XML: ${messageOf(error).replace(/^\d+:\d+: /, "")}`);
  });
  // Pasting a file into an editor often puts a blank line before the declaration, which XML forbids.
  parser.write(text.replace(/^(\s+)(<\?xml\s[^>]*>)/, "$2$1"));
  if (open.length > 1) throw new LineError(parser.line, `the file is truncated: it ends inside ${open.at(-1)!.name}`);
  parser.close();
  return document.children[0]!;
}
