import { isUtf8 } from "node:buffer";
import { type Document, isMap, isNode, isScalar, isSeq, Scalar, visit } from "yaml";
import type { z } from "zod";
import { messageOf, ProfinetError } from "./errors.js";
import { codePageInDoubt, decodeText, readUserFile, utf16Of } from "./files.js";
import { readInteger } from "./numerals.js";
import { quoted } from "./text.js";
import { firstIssue } from "./validation.js";
import { readingsOf, SecondReadings } from "./yaml-scalars.js";
import { parseAsTyped } from "./yaml-typing.js";

const MAX_BYTES = 4 * 2 ** 20;
const HOLDS_SECRET = /\b(?:password|token|readToken)["']?\s*:|:\/\/.*@/;
const SECRET_ADVICE = "this line cannot be read, and is not shown since it holds a secret. Put that in 'quotes'";

export interface YamlFile {
  /** Text is as it was written. A `check` settles whether a scalar such as `true` or `12` is text. */
  readonly data: unknown;
  /** Checks the data, with an error that names file, line and key. */
  check<T>(schema: z.ZodType<T>): T;
  /** The number that YAML sees in text of `data` which was written without quotes: 10 for `010`. */
  numberBehind(container: object, key: string): number | undefined;
  error: (path: readonly PropertyKey[], message: string) => ProfinetError;
}

type Refuse = (offset: number, message: string) => never;

/** Where the deepest node on a path begins. */
function offsetOf(root: unknown, path: readonly PropertyKey[]): number {
  let node = root;
  let offset = 0;
  for (const step of path) {
    const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && String(key) === String(step)) : undefined;
    node = isSeq(node) ? node.items[Number(step)] : pair?.value;
    const marker = pair?.key ?? node;
    if (isNode(marker)) offset = marker.range?.[0] ?? offset;
  }
  return offset;
}

/** `1`, `01` and `0x1` are one slot. */
function identityOf(key: string): string {
  return /[.,]\d{3}/.test(key) ? key : String(readInteger(key) ?? key);
}

function settleScalars(document: Document, mayBeOtherCodePage: boolean, refuse: Refuse): void {
  const anchors = new Set<string | undefined>();
  visit(document, {
    Seq: (_, { anchor }) => void anchors.add(anchor),
    Map(_, { items, anchor }) {
      anchors.add(anchor);
      const seen = new Set<string>();
      for (const { key } of items) {
        if (!isScalar(key) || typeof key.value === "symbol") continue;
        const text = typeof key.value === "string" ? key.value : (key.source ?? "");
        if (seen.has(identityOf(text))) refuse(key.range![0], `Map keys must be unique, but ${quoted(text)} is not`);
        seen.add(identityOf(text));
        key.value = text;
      }
    },
    Alias(_, alias) {
      if (!anchors.has(alias.source)) refuse(alias.range![0], `there is no anchor ${quoted(alias.source)} before this`);
    },
    Scalar(role, scalar, ancestors) {
      const { source = "", range, type, tag, anchor } = scalar;
      anchors.add(anchor);
      const doubtful = mayBeOtherCodePage && codePageInDoubt(source);
      if (doubtful) refuse(range![0], "this line is not UTF-8, and its code page is uncertain. Save the file as UTF-8");
      if (type === Scalar.PLAIN && /^[“„‘][^“”‘’]*$/.test(source))
        refuse(range![0], "this text begins with a typographic quotation mark. Use straight ones");
      if (role !== "key" && type === Scalar.PLAIN && !tag) scalar.value = readingsOf(scalar, ancestors.at(-1));
    },
  });
}

export async function readYamlFile(file: string): Promise<YamlFile> {
  const bytes = await readUserFile(file, MAX_BYTES);
  const text = decodeText(bytes).replace(/\r\n?/g, "\n");
  const { document, lineCounter } = parseAsTyped(text);
  const errorAt = (offset: number, message: string): ProfinetError =>
    new ProfinetError("invalid-file", `${file}:${lineCounter.linePos(offset).line}: ${message}`);
  const error: YamlFile["error"] = (path, message) => errorAt(offsetOf(document.contents, path), message);
  const lineAt = (offset: number): string => text.split("\n")[lineCounter.linePos(offset).line - 1] ?? "";
  // A complaint about syntax may quote the line.
  const refuse: Refuse = (offset, message) => {
    throw errorAt(offset, HOLDS_SECRET.test(lineAt(offset)) && !message.includes("UTF-8") ? SECRET_ADVICE : message);
  };

  const [syntaxError] = document.errors;
  if (syntaxError) refuse(syntaxError.pos[0], syntaxError.message);
  const root: { data: unknown } = { data: undefined };
  try {
    settleScalars(document, !utf16Of(bytes) && !isUtf8(bytes), refuse);
    root.data = document.toJS({ maxAliasCount: 10_000 }) ?? {};
  } catch (cause) {
    throw cause instanceof ProfinetError ? cause : errorAt(0, messageOf(cause));
  }
  const secondReadings = new SecondReadings(root);
  return {
    data: root.data,
    error,
    numberBehind(container, key) {
      const second = secondReadings.secondOf(container, key);
      return typeof second === "number" ? second : undefined;
    },
    check(schema) {
      let result = schema.safeParse(root.data);
      while (result.error?.issues.filter((issue) => secondReadings.tryFor(issue)).length)
        result = schema.safeParse(root.data);
      if (result.success) return result.data;
      const { path, message } = firstIssue(result.error);
      // Between braces, what follows a comma in a secret is taken for a key without a value.
      const value = path.reduce((within: unknown, key) => Reflect.get(Object(within), key) as unknown, root.data);
      if (value === null) refuse(offsetOf(document.contents, path), message);
      throw error(path, message);
    },
  };
}
