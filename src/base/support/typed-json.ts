// JSON from outside the process: an HTTP body, an MQTT message or a line of stdin.
import { isUtf8 } from "node:buffer";
import { invalidArgument, messageOf } from "./errors.js";
import { codePageInDoubt, decodeText, utf16Of } from "./files.js";

const MAX_DEPTH = 16;
const STRINGS = /"(?:[^"\\]|\\.)*(?:"|$)/gs;

const CAUSES: [outsideStrings: RegExp, cause: string][] = [
  [/[“”„‘’]/, 'it has typographic quotation marks. Use straight ones: "'],
  [/'/, 'text needs double quotation marks: "'],
  [/:\s*-?\d+,\d/, 'a number has a comma. Write 21.5, or "21,5" in quotes'],
  [/#|\b0x|\b0\d/i, 'a number like 16#FF, 0xFF or 007 goes in quotes: "16#FF"'],
  [/[\u2010-\u2015\u2212]/, "it has a typographic dash. Use a plain one: -"],
];

function decode(bytes: Buffer): string {
  const text = decodeText(bytes);
  if (!utf16Of(bytes) && !isUtf8(bytes) && codePageInDoubt(text))
    throw invalidArgument("it is not UTF-8, and its code page is uncertain");
  return text;
}

export function parseJson(bytes: Buffer): unknown {
  const text = decode(bytes);
  const structure = text.replace(STRINGS, '""');
  let depth = 0;
  for (const [bracket] of structure.matchAll(/[[\]{}]/g)) {
    depth += "[{".includes(bracket) ? 1 : -1;
    if (depth > MAX_DEPTH) throw invalidArgument(`it is nested more than ${MAX_DEPTH} deep`);
  }
  try {
    // Between strings, any kind of space is a space.
    return JSON.parse(text.replace(new RegExp(`(${STRINGS.source})|\\s`, "gs"), (_, string?: string) => string ?? " "));
  } catch (error) {
    throw invalidArgument(`it is not JSON: ${CAUSES.find(([sign]) => sign.test(structure))?.[1] ?? messageOf(error)}`);
  }
}

/** Cuts a stream into lines, in UTF-16 too, as Windows PowerShell writes it. A line's bytes past `limit` + 1 are dropped. */
export class LineSplitter {
  #pending: Buffer = Buffer.alloc(0);
  #recode: ((chunk: Buffer) => Buffer) | undefined;
  #afterReturn = false;

  constructor(
    private readonly limit: number,
    private readonly found: (line: Buffer) => void,
  ) {}

  push(chunk: Buffer): void {
    if (!this.#recode) {
      const head = Buffer.concat([this.#pending, chunk]);
      this.#pending = head.length < 2 ? head : Buffer.alloc(0);
      if (head.length < 2) return;
      const decoder = utf16Of(head) && new TextDecoder(utf16Of(head));
      this.#recode = (bytes) => (decoder ? Buffer.from(decoder.decode(bytes, { stream: true })) : bytes);
      return this.push(head);
    }
    // Latin-1 carries any bytes unchanged.
    const text = this.#recode(chunk).toString("latin1");
    const fresh = this.#afterReturn ? text.replace(/^\n/, "") : text;
    if (text !== "") this.#afterReturn = text.endsWith("\r");
    const lines = (this.#pending.toString("latin1") + fresh).split(/\r\n?|\n/);
    this.#pending = Buffer.from(lines.pop()!.slice(0, this.limit + 1), "latin1");
    for (const line of lines) this.found(Buffer.from(line, "latin1"));
  }

  end(): void {
    this.found(this.#pending);
  }
}
