// Both sides of the endpoint mapper.
import { Countdown } from "../../base/platform/clock.js";
import type { Context } from "../../base/platform/context.js";
import {
  entryHandle,
  Inquiry,
  lookupRequest,
  lookupResponse,
  MapperOperation,
  NO_HANDLE,
  NO_MORE_ENTRIES,
} from "../../base/wire/endpoint-mapper.js";
import { Interface, NIL_UUID, Reject, RPC_PORT } from "../../base/wire/rpc.js";
import { decode, encode, struct, u32, unlessMalformed } from "../../base/wire/schema.js";
import type { RpcEndpoint } from "./endpoint.js";
import { Rejection, type RpcService } from "./server.js";

const ANNOTATION_BYTES = 64;
const TOWER_REFERENCE = 3;
const ALL_VERSIONS = 1;
const LOOKUP_TIMEOUT_MS = 300;
const MAX_LOOKUPS = 8;

const freeHandleResponse = struct({ handle: entryHandle, status: u32 });

/** A handle is just the number of the next entry, so no number of browsing tools can use anything up. */
const handleFor = (next: number): typeof NO_HANDLE => ({
  attributes: 0,
  id: `0000000${next}-0000-1000-8000-000000000000`,
});

export function endpointMapper(served: () => { ip: string; object: string; annotation: string }): RpcService {
  return ({ operation, body, littleEndian }) => {
    if (operation === MapperOperation.freeHandle)
      return encode(freeHandleResponse, { handle: NO_HANDLE, status: 0 }, littleEndian);
    if (operation !== MapperOperation.lookup) throw new Rejection(Reject.operation);
    const request = decode(lookupRequest, body, littleEndian);
    const { ip, object, annotation } = served();
    const registered = [
      { object: NIL_UUID, interface: Interface.endpointMapper, major: 3 },
      { object, interface: Interface.device, major: 1 },
    ];
    const start = parseInt(request.handle.id.slice(0, 8), 16);
    const found = registered.find(
      (candidate, index) =>
        index >= start &&
        (!(request.inquiry & Inquiry.byInterface) || candidate.interface === request.interface?.id) &&
        (!(request.inquiry & Inquiry.byObject) || candidate.object === request.object),
    );
    const entries = (found && request.maxEntries > 0 ? [found] : []).map((entry) => ({
      object: entry.object,
      towerReference: TOWER_REFERENCE,
      annotation: annotation.padEnd(ANNOTATION_BYTES, "\0"),
      tower: { ...entry, port: RPC_PORT, ip },
    }));
    const handle = found ? handleFor(registered.indexOf(found) + 1) : NO_HANDLE;
    const response = {
      handle,
      count: entries.length,
      maxEntries: request.maxEntries,
      entries,
      status: found ? 0 : NO_MORE_ENTRIES,
    };
    return encode(lookupResponse, response, littleEndian);
  };
}

/** The port of a device's PROFINET service. Where its mapper is silent or of no help, that is the usual one. */
export async function lookUpPort(
  { clock }: Context,
  endpoint: RpcEndpoint,
  ip: string,
  signal?: AbortSignal,
): Promise<{ port: number; answered: boolean }> {
  let answered = false;
  const activity = endpoint.activity({ ip, port: RPC_PORT, object: NIL_UUID, interface: Interface.endpointMapper });
  const patience = new AbortController();
  const limit = new Countdown(clock, "endpoint mapper", () => patience.abort());
  limit.start(LOOKUP_TIMEOUT_MS);
  try {
    let handle = NO_HANDLE;
    for (let lookups = 0; lookups < MAX_LOOKUPS; lookups++) {
      const wanted = { id: Interface.device, major: 1, minor: 0 };
      const request = {
        inquiry: Inquiry.all,
        object: NIL_UUID,
        interface: wanted,
        versionOption: ALL_VERSIONS,
        handle,
        maxEntries: 1,
      };
      const reply = await activity.call(
        MapperOperation.lookup,
        (order) => encode(lookupRequest, request, order),
        signal,
        patience.signal,
      );
      answered = true;
      const response = unlessMalformed(() => decode(lookupResponse, reply.body, reply.littleEndian));
      const tower = response?.entries[0]?.tower;
      // p-net names the asker's port instead of its own.
      if (tower?.interface === Interface.device)
        return { port: [0, endpoint.clientPort].includes(tower.port) ? RPC_PORT : tower.port, answered };
      if (!response || !tower || response.handle.id === NIL_UUID) break;
      handle = response.handle;
    }
  } catch {
    signal?.throwIfAborted();
  } finally {
    limit.stop();
  }
  return { port: RPC_PORT, answered };
}
