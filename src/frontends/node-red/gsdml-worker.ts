// The thread that reads one GSDML. On the event loop, a large file could hold up the flows until outputs turn bad.
import { serialize } from "node:v8";
import { parentPort, workerData } from "node:worker_threads";
import { type ErrorCode, ProfinetError } from "../../base/support/errors.js";
import { allGsdmlInArchive, isArchive } from "../../formats/gsdml/archive.js";
import { catalogueIn, loadGsdml, parseGsdml } from "../../formats/gsdml/load.js";

/** A path gives its catalogue. An upload is checked, and gives the names of its files if it has several. */
export type Job = { path: string } | { name: string; upload: Uint8Array };
export type Reply = { result: unknown } | { code: ErrorCode; message: string };

function membersOf(name: string, bytes: Buffer): string[] {
  const members = isArchive(bytes) ? allGsdmlInArchive(bytes, name) : [];
  if (members.length > 1) return members.map((member) => member.name);
  catalogueIn(parseGsdml(bytes, name));
  return [];
}

async function answer(job: Job): Promise<Reply> {
  try {
    return { result: "path" in job ? await loadGsdml(job.path) : membersOf(job.name, Buffer.from(job.upload)) };
  } catch (error) {
    if (error instanceof ProfinetError) return { code: error.code, message: error.message };
    throw error;
  }
}

// A plain message would turn each Buffer into a Uint8Array.
parentPort!.postMessage(serialize(await answer(workerData as Job)));
