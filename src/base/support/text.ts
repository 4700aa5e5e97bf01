export function hex(value: number, digits = 4): string {
  return `0x${value.toString(16).padStart(digits, "0")}`;
}

// Control characters, and the marks that reorder or break a line.
const UNSAFE = /[\p{Cc}\u200e\u200f\u2028-\u202e\u2066-\u2069]/gu;

const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;

/** Makes text from the wire or a file safe for a terminal. The escapes are also valid inside JSON strings. */
export function printable(text: string): string {
  // This test is much quicker than the replacement, and most texts pass it.
  if (/^[ -~]*$/.test(text)) return text;
  return text.replace(UNSAFE, escaped);
}

const ODD_SPACES = /[\u00a0\u2000-\u200a\u202f\u205f\u3000]/g;
const INVISIBLE = /[\u00ad\u200b-\u200f\u202a-\u202e\u2060\ufeff]/g;

/** For a message. What looks like a space or like nothing is spelt out, since it may be the cause. */
export function quoted(text: string): string {
  const shown = printable(text.length > 80 ? `${text.slice(0, 80)}...` : text);
  return `"${shown.replace(ODD_SPACES, escaped).replace(INVISIBLE, escaped)}"`;
}

/** A number, an address or a name, without what pasting from a document or typing in full width has done to it. */
export function tidied(text: string): string {
  if (/^[!#-&(-~]*$/.test(text)) return text;
  return text
    .normalize()
    .replace(INVISIBLE, "")
    .replace(/[\uff01-\uff5e]/g, (wide) => wide.normalize("NFKC"))
    .replace(/[\u2010-\u2015\u2212]/g, "-")
    .replace(/\s+/g, " ")
    .trim()
    .replace(/^["'“„‘‚«](.*)["'”“’‘»]$/, (_, inner: string) => inner.trim());
}

/** A list for a message, cut short when it is long. */
export function listed(items: readonly (string | number)[], limit = 12): string {
  const more = items.length > limit ? ` and ${items.length - limit} more` : "";
  return printable(items.slice(0, limit).join(", ")) + more || "none";
}

function editDistance(first: string, second: string): number {
  let row = Array.from({ length: second.length + 1 }, (_, index) => index);
  for (let i = 0; i < first.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < second.length; j++) {
      next.push(Math.min(next[j]! + 1, row[j + 1]! + 1, row[j]! + (first[i] === second[j] ? 0 : 1)));
    }
    row = next;
  }
  return row[second.length]!;
}

/** Ends a message about an unknown word with the nearest known one, or else with the choices. */
export function suggestion(word: string, known: readonly string[]): string {
  const lower = word.slice(0, 100).toLowerCase();
  const [best] = known
    .map((candidate) => ({ candidate, distance: editDistance(lower, candidate.slice(0, 100).toLowerCase()) }))
    .sort((a, b) => a.distance - b.distance);
  const close = best && best.distance <= Math.max(2, lower.length / 3);
  return close ? `did you mean ${quoted(best.candidate)}?` : `the choices are: ${listed(known)}`;
}

/** The key under which a table of constants has this value. */
export function nameIn<Key extends string>(table: Record<Key, number>, value: number): Key | undefined {
  return (Object.keys(table) as Key[]).find((key) => table[key] === value);
}

/** For advice that gets pasted into a shell. */
export function shellWord(text: string): string {
  return /^[\w./=:,-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}
