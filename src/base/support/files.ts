import { isUtf8 } from "node:buffer";
import { createReadStream } from "node:fs";
import { stat, writeFile } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { hasCode, invalidArgument, messageOf, ProfinetError } from "./errors.js";

const CAUSES = {
  ENOENT: "no such file or folder",
  EISDIR: "it is a folder",
  EEXIST: "it exists already",
  ENOSPC: "the disk is full",
  EACCES: "permission denied",
};

export function whyUnusable(cause: unknown): string {
  return Object.entries(CAUSES).find(([code]) => hasCode(cause, code))?.[1] ?? messageOf(cause);
}

export function cannotWrite(path: string): (cause: unknown) => never {
  return (cause) => {
    throw new ProfinetError("invalid-file", `cannot write ${path}: ${whyUnusable(cause)}`, { cause });
  };
}

/** `keep` refuses to replace a file, for those that users go on to edit. */
export function writeUserFile(path: string, text: string, { keep = false } = {}): Promise<void> {
  return writeFile(path, text, { flag: keep ? "wx" : "w" }).catch(cannotWrite(path));
}

/** Refuses an output file that is one of the inputs, under whatever name. */
export async function requireOtherFile(output: string | undefined, ...inputs: (string | undefined)[]): Promise<void> {
  const [target, ...sources] = await Promise.all(
    [output, ...inputs].map((path = "") => stat(path).catch(() => undefined)),
  );
  if (target?.isFile() && sources.some((source) => source?.ino === target.ino && source.dev === target.dev)) {
    throw invalidArgument(`${output} is also an input, and would be overwritten`);
  }
}

/** Reads a user's file whole. It stops at `limit` bytes, so a wrong path such as a device file cannot hang it. */
export async function readUserFile(path: string, limit: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  try {
    for await (const chunk of createReadStream(path, { end: limit, highWaterMark: 1 << 20 }))
      chunks.push(chunk as Buffer);
  } catch (cause) {
    throw new ProfinetError("invalid-file", `cannot read ${path}: ${whyUnusable(cause)}`, { cause });
  }
  const bytes = Buffer.concat(chunks);
  if (bytes.length > limit) throw new ProfinetError("invalid-file", `${path} is larger than ${limit / 2 ** 20} MiB`);
  return bytes;
}

/** UTF-16 by its byte-order mark or by the zero bytes of its first character, which is ASCII in our formats. */
export function utf16Of(bytes: Buffer): string | undefined {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return "utf-16be";
  return undefined;
}

// Some Node versions decode windows-1252 as ISO-8859-1, which loses these characters (0x80 to 0x9f).
const WINDOWS_1252 = "€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ";

const fromWindows1252 = (character: string): string => WINDOWS_1252[character.charCodeAt(0) - 0x80] ?? character;

function decodeLegacy(bytes: Buffer, declared = "windows-1252"): string {
  try {
    const decoder = new TextDecoder(declared);
    if (!/^(utf|windows-1252)/.test(decoder.encoding)) return decoder.decode(bytes);
  } catch {
    // An unknown label says as little as a missing one.
  }
  const asUtf8 = bytes.toString();
  const mostlyUtf8 = asUtf8.split("\ufffd").length <= asUtf8.replace(/[ -~\s\ufffd]/g, "").length;
  // A file that has been edited in two encodings keeps the UTF-8 that it has.
  return bytes
    .toString("latin1")
    .replace(/[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\x80-\x9f]/g, (part) =>
      part.length > 1 && mostlyUtf8 ? Buffer.from(part, "latin1").toString() : [...part].map(fromWindows1252).join(""),
    );
}

/**
 * Decodes text by what the bytes show, since editors save a file anew without touching its declaration:
 * UTF-16, then valid UTF-8, then the declared code page, then Windows-1252.
 */
export function decodeText(bytes: Buffer, declared?: string): string {
  const utf16 = utf16Of(bytes);
  if (utf16) return new TextDecoder(utf16).decode(bytes);
  return isUtf8(bytes) ? new TextDecoder().decode(bytes) : decodeLegacy(bytes, declared);
}

/** What the Windows code pages of western and central Europe have at the same place. */
const COMMON_TO_CODE_PAGES = "äöüÄÖÜßáâçéëíîóôúÁÂÇÉËÍÎÓÔÚµ°§±×€©®™«»“”„‘’–—…\u00a0";
const DOUBTFUL = new RegExp(`[^\\0-\\x7f${COMMON_TO_CODE_PAGES}]|[À-ÿ]{3}|\\p{L}[“”„–—…]\\p{Ll}`, "u");

/**
 * Whether text that was read as Windows-1252 may be in another code page: it has a character that those differ in,
 * a run of letters as Cyrillic or Greek makes it, or punctuation inside a word as a DOS umlaut does.
 */
export function codePageInDoubt(text: string): boolean {
  return DOUBTFUL.test(text);
}

/** Paths in a configuration file are relative to that file. */
export function besideFile(file: string, path: string | undefined): string | undefined {
  return path === undefined ? undefined : resolve(dirname(file), path);
}
