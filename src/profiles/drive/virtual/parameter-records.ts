// The records through which parameter requests come in, and their responses wait to be read.
import { Recent } from "../../../base/support/recent.js";
import { unlessMalformed } from "../../../base/wire/schema.js";
import type { RecordRequest } from "../../../roles/device/api.js";
import type { SoftDevice } from "../../../roles/device/device.js";
import { RecordError } from "../../../roles/device/records/access.js";
import { journalOf } from "../journal.js";
import { responseWords } from "../wire/call-words.js";
import { AccessRecord, decodeRequest, decodeResponse, MAX_BLOCK_BYTES } from "../wire/parameters.js";
import { answer, type DriveObject } from "./parameter-server.js";

const MAX_JOBS = 256;

type Objects = () => readonly (DriveObject & { axis: { slot: number } })[];

/** Each connection has a job of its own in each slot, so that a tool never takes a PLC's response. */
export function serveParameters(device: SoftDevice, objects: Objects, delayMs: number): void {
  const { clock } = device.context;
  const jobs = new Recent<string, { response: Buffer; readyAt: number }>(MAX_JOBS);
  const keyOf = (slot: number, caller = ""): string => `${slot}/${caller}`;
  const objectIn = (slot: number): ReturnType<Objects>[number] | undefined =>
    objects().find(({ axis }) => axis.slot === slot);

  function write({ submodule: { slot }, index, caller, data }: RecordRequest & { data: Buffer }): void {
    const local = index === AccessRecord.local;
    if (local && !objectIn(slot)) throw new RecordError("index");
    if (data.length > MAX_BLOCK_BYTES) throw new RecordError("length");
    const request = unlessMalformed(() => decodeRequest(data));
    if (!request?.items.length) throw new RecordError("parameter", { message: "it is not a parameter request" });
    // A drive object's ID is its slot. 0 stands for the device, which the first one answers for.
    const object = local || request.object > 0 ? objectIn(local ? slot : request.object) : objects()[0];
    const job = { response: answer(request, object), readyAt: clock.now() + delayMs };
    journalOf(device).noteCall(object?.axis.slot ?? slot, responseWords(decodeResponse(job.response), request));
    // A read without a connection gets the newest response.
    for (const key of [keyOf(slot, caller), keyOf(slot)]) {
      jobs.delete(key);
      jobs.set(key, job);
    }
  }

  function read({ submodule: { slot }, index, caller }: RecordRequest): Buffer {
    if (index === AccessRecord.local && !objectIn(slot)) throw new RecordError("index");
    const job = jobs.get(keyOf(slot, caller));
    if (!job || clock.now() < job.readyAt) throw new RecordError("state");
    jobs.delete(keyOf(slot, caller));
    if (jobs.get(keyOf(slot)) === job) jobs.delete(keyOf(slot));
    return job.response;
  }

  for (const index of Object.values(AccessRecord)) device.handleRecord(index, { read, write });
}
