// What a POST brings.
import type { IncomingMessage } from "node:http";
import { messageOf } from "../../base/support/errors.js";
import { parseJson } from "../../base/support/typed-json.js";
import { HttpError } from "./access.js";

const MAX_JSON_BYTES = 2 ** 16;

async function readBody(request: IncomingMessage, type: string, maxBytes: number, tooLong: string): Promise<Buffer> {
  // A form on another site cannot send either of our types.
  if (!request.headers["content-type"]?.startsWith(type)) throw new HttpError(415, `the Content-Type must be ${type}`);
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    length += chunk.length;
    if (length > maxBytes) throw new HttpError(413, tooLong);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

export const readJsonBytes = (request: IncomingMessage): Promise<Buffer> =>
  readBody(request, "application/json", MAX_JSON_BYTES, `the body is longer than ${MAX_JSON_BYTES} bytes`);

export const readFile = (request: IncomingMessage, maxBytes: number): Promise<Buffer> =>
  readBody(request, "application/octet-stream", maxBytes, `the file is larger than ${maxBytes / 2 ** 20} MiB`);

export function jsonIn(body: Buffer): unknown {
  try {
    return body.length === 0 ? {} : parseJson(body);
  } catch (error) {
    throw new HttpError(400, messageOf(error).replace(/^it /, "the body "));
  }
}
