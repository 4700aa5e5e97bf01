// The GSDML files that the editor names or uploads.
import { once } from "node:events";
import { mkdir, readFile, stat, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { Readable } from "node:stream";
import { deserialize } from "node:v8";
import { Worker } from "node:worker_threads";
import type { Catalogue } from "../../base/model/catalogue.js";
import { SerialQueue, waitFor } from "../../base/support/async.js";
import { hasCode, invalidArgument, ProfinetError } from "../../base/support/errors.js";
import { cannotWrite } from "../../base/support/files.js";
import { quoted } from "../../base/support/text.js";
import { loadGsdml, MAX_GSDML_BYTES, splitMember } from "../../formats/gsdml/load.js";
import type { Job, Reply } from "./gsdml-worker.js";
import type { Red } from "./runtime.js";
import { gsdmlPath, OWN_FOLDER } from "./settings.js";

const FILE_NAME = /^[\p{L}\p{N}][\p{L}\p{N} ()+,._-]{0,200}\.(xml|zip|gsdx)$/iu;
const KEEP_MS = 60_000;

const readings = new SerialQueue("GSDML files", 256);
/** Devices often share a file, and a dialog asks at each change. */
const recent = new Map<string, Promise<Catalogue>>();

function inThread<Result>(job: Job): Promise<Result> {
  return readings.run(async () => {
    const worker = new Worker(new URL("gsdml-worker.js", import.meta.url), { workerData: job });
    const [bytes] = (await once(worker, "message")) as [Uint8Array];
    const reply = deserialize(bytes) as Reply;
    if ("code" in reply) throw new ProfinetError(reply.code, reply.message);
    return reply.result as Result;
  });
}

export async function catalogueAt(path: string | undefined): Promise<Catalogue> {
  if (path === undefined) return loadGsdml();
  const file = await stat((await splitMember(path))[0]).catch(() => undefined);
  if (file && !file.isFile()) throw new ProfinetError("invalid-file", `${path} is not a file`);
  const key = JSON.stringify([path, file?.ctimeMs, file?.size]);
  if (!recent.has(key)) {
    recent.set(key, inThread({ path }));
    setTimeout(() => recent.delete(key), KEEP_MS).unref();
  }
  return recent.get(key)!;
}

/** A large file takes seconds, which a deploy must not wait for. */
export function catalogueUnless(signal: AbortSignal, path: string | undefined): Promise<Catalogue> {
  return waitFor([signal], (resolve, reject) => {
    catalogueAt(path).then(resolve, reject);
    return () => {};
  });
}

async function bytesOf(body: Readable): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  // The rest is read too, or the browser would not get the reason.
  for await (const chunk of body as AsyncIterable<Buffer>)
    if ((length += chunk.length) <= MAX_GSDML_BYTES) chunks.push(chunk);
  if (length > MAX_GSDML_BYTES) throw invalidArgument(`the file is larger than ${MAX_GSDML_BYTES / 2 ** 20} MiB`);
  return Buffer.concat(chunks);
}

/** Resolves to what the field `gsdml` can then be: one path, or one for each GSDML of an archive that has several. */
export async function storeGsdml(red: Red, name: string, body: Readable): Promise<string[]> {
  const bytes = await bytesOf(body);
  if (red.settings.readOnly) throw invalidArgument("this Node-RED is read-only");
  if (!FILE_NAME.test(name))
    throw invalidArgument(`${quoted(name)} must be a plain file name that ends in .xml, .zip or .gsdx`);
  const members = await inThread<string[]>({ name, upload: bytes });
  const relative = join(OWN_FOLDER, "gsdml", name);
  const path = gsdmlPath(red, relative)!;
  await mkdir(dirname(path), { recursive: true }).catch(cannotWrite(path));
  await writeFile(path, bytes, { flag: "wx" }).catch(async (error: unknown) => {
    if (!hasCode(error, "EEXIST")) cannotWrite(path)(error);
    // Deployed devices may rely on the old one.
    if (!bytes.equals(await readFile(path)))
      throw new ProfinetError("conflict", `${path} exists with other content. Rename your file, or remove that one`);
  });
  return members.length === 0 ? [relative] : members.map((member) => join(relative, member));
}
