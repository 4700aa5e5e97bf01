import { isMap, isNode, isScalar, isSeq, LineCounter, parseDocument } from "yaml";
import type { z } from "zod";
import { messageOf, ProfinetError } from "./errors.js";
import { decodeUnicode, readUserFile } from "./files.js";
import { firstIssue } from "./validation.js";

const MAX_BYTES = 4 * 2 ** 20;

export interface YamlFile {
  data: unknown;
  /** Checks the data, with an error that names file, line and key. */
  check<T>(schema: z.ZodType<T>): T;
  error(path: readonly PropertyKey[], message: string): ProfinetError;
}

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

export async function readYamlFile(file: string): Promise<YamlFile> {
  const lineCounter = new LineCounter();
  const text = decodeUnicode(await readUserFile(file, MAX_BYTES), file).replace(/\r\n?/g, "\n");
  const document = parseDocument(text, {
    lineCounter,
    prettyErrors: false,
    merge: true,
    logLevel: "error",
  });
  const errorAt = (offset: number, message: string): ProfinetError =>
    new ProfinetError("invalid-file", `${file}:${lineCounter.linePos(offset).line}: ${message}`);
  const error: YamlFile["error"] = (path, message) => errorAt(offsetOf(document.contents, path), message);

  const [syntaxError] = document.errors;
  if (syntaxError) throw errorAt(syntaxError.pos[0], syntaxError.message);
  let data: unknown;
  try {
    data = document.toJS({ maxAliasCount: 10_000 }) ?? {};
  } catch (cause) {
    throw errorAt(0, messageOf(cause));
  }
  return {
    data,
    error,
    check(schema) {
      const result = schema.safeParse(data);
      if (result.success) return result.data;
      const { path, message } = firstIssue(result.error);
      throw error(path, message);
    },
  };
}
