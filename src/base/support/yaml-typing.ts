// YAML as it comes from a web page, a word processor or a keyboard with a decimal comma.
import { type Document, isScalar, LineCounter, parseDocument, Scalar, visit, type YAMLMap } from "yaml";

const OPTIONS = { prettyErrors: false, merge: true, logLevel: "error", uniqueKeys: false } as const;
/** Not before a # that begins a word, where a real space would turn the rest of the text into a comment. */
const ODD_SPACE = /[\u00a0\u2000-\u200a\u202f\u205f\u3000](?!#\S)/g;
const ODD_LIST_DASH = /(?<=^ *)[\u2010-\u2015\u2212](?= )/gm;
const CODE_FENCE = /^\s*```\w*(?=\n)|(?<=\n)```(?=\s*$)/g;
const IN_CURLY_QUOTES = /^(?:[“„]([^“”„]*)[”“]|[‘‚]([^‘‚]*)[’‘])$/;

/** Gives a scalar the no-break spaces back that are part of its text. */
function restoreSpaces(scalar: Scalar, original: string, repaired: string): void {
  const [start = 0, end = 0] = scalar.range ?? [];
  const written = original.slice(start, end);
  if (written === repaired.slice(start, end) || written.includes("\n") || typeof scalar.value !== "string") return;
  const { contents } = parseDocument(written, OPTIONS);
  if (isScalar(contents)) scalar.value = contents.value;
}

function takeOffCurlyQuotes(scalar: Scalar): void {
  const [, double, single] = (scalar.type === Scalar.PLAIN && IN_CURLY_QUOTES.exec(scalar.source ?? "")) || [];
  const text = double ?? single;
  if (text !== undefined) Object.assign(scalar, { value: text, source: text, type: Scalar.QUOTE_SINGLE });
}

/** To YAML, `{ cycle: 0,25ms }` is a cycle of 0 and a key without a value. */
function joinDecimalCommas(map: YAMLMap, text: string): void {
  let previous: unknown;
  map.items = map.items.filter(({ key, value }) => {
    if (value === null && isScalar(key) && isScalar(previous) && key.range && previous.range) {
      const [start, end] = previous.range;
      if (/^\d,\d$/.test(text.slice(end - 1, key.range[0] + 1))) {
        previous.value = previous.source = text.slice(start, key.range[1]);
        previous.range = [start, key.range[1], key.range[2]];
        return false;
      }
    }
    previous = value;
    return true;
  });
}

/** Every repair keeps the text's length, so positions hold for the file as it is. */
export function parseAsTyped(text: string): { document: Document; lineCounter: LineCounter } {
  const parse = (source: string): ReturnType<typeof parseAsTyped> => {
    const lineCounter = new LineCounter();
    return { document: parseDocument(source, { ...OPTIONS, lineCounter }), lineCounter };
  };
  const repaired = text
    .replace(ODD_SPACE, " ")
    .replace(ODD_LIST_DASH, "-")
    .replace(CODE_FENCE, (fence) => fence.replace(/\S/g, " "));
  let parsed = parse(repaired);
  if (parsed.document.errors.length > 0 && repaired !== text) {
    // French has a no-break space beside the colons of its sentences.
    const untouched = parse(text);
    if (untouched.document.errors.length === 0) parsed = untouched;
  }
  if (parsed.document.errors.length > 0) return parsed;
  visit(parsed.document, {
    Map: (_, map) => void (map.flow && joinDecimalCommas(map, text)),
    Scalar(_, scalar) {
      takeOffCurlyQuotes(scalar);
      if (scalar.type !== Scalar.QUOTE_SINGLE || text[scalar.range![0]] === "'") restoreSpaces(scalar, text, repaired);
    },
  });
  return parsed;
}
