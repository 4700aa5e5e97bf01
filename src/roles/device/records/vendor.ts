// Records that belong to the application: the GSDML's parameters, its handlers, and anything at all in adopt mode.
import { isSystemSubslot } from "../../../base/model/address.js";
import { parameterFault } from "../../../base/model/parameters.js";
import { paused } from "../../../base/platform/clock.js";
import type { Context } from "../../../base/platform/context.js";
import { waitFor } from "../../../base/support/async.js";
import { asError, invalidArgument, messageOf } from "../../../base/support/errors.js";
import type { Announcer } from "../../../base/support/events.js";
import { parseInteger } from "../../../base/support/quantities.js";
import { hex } from "../../../base/support/text.js";
import { Index } from "../../../base/wire/records.js";
import type { DeviceEvents, RecordHandler } from "../api.js";
import type { Submodule } from "../submodule.js";
import { type RecordAccess, type RecordDefinition, RecordError } from "./access.js";

const HANDLER_TIMEOUT_MS = 10_000;
/** On a test network, a handler may work for this long in real time before its virtual time begins. */
const HANDLER_PAUSE_MS = 1000;
const MAX_ADOPTED_BYTES = 2 ** 20;
/** What each stored record counts as at least, so that empty ones are limited too. */
const MIN_COST = 64;
/** Siemens PLCs write these to the interface and the ports of Siemens devices, although no GSDML lists them. */
const SIEMENS_PORT_RECORDS = [0xb050, 0xb060];

export class VendorRecords {
  readonly #handlers = new Map<number, RecordHandler>();

  constructor(
    private readonly context: Context,
    private readonly events: Announcer<DeviceEvents>,
  ) {}

  handle(index: number, handler: RecordHandler): void {
    parseInteger(index, 0, 0xffff);
    if (index > Index.lastVendor && index >> 12 !== 0xb)
      throw invalidArgument(`record ${hex(index)} is the stack's own. Handlers take 0 to 0x7fff and 0xb000 to 0xbfff`);
    this.#handlers.set(index, handler);
  }

  definitionFor(
    { device, index, scope, caller, covered: [submodule] }: RecordAccess,
    written?: Buffer,
  ): RecordDefinition | undefined {
    // An adopting device stands in for one that may have any feature, so it takes those too.
    if (scope !== "subslot" || !submodule) return device.adopt ? { write: () => {} } : undefined;
    const handler = this.#handlers.get(index);
    const described = submodule.describeRecord(index, written);
    const routine = isSystemSubslot(submodule.subslot) && SIEMENS_PORT_RECORDS.includes(index);
    const keeps = described !== undefined || ((device.adopt || routine) && !handler);
    const read = handler?.read?.bind(handler);
    const write = handler?.write?.bind(handler);
    return {
      openToTools: !described?.atStartup && !((device.adopt || routine) && keeps),
      isParameter: described !== undefined || write !== undefined,
      read: async () => {
        if (read)
          return Buffer.from(
            await this.#call("readFailed", index, async () =>
              Uint8Array.from(await read({ submodule, index, caller })),
            ),
          );
        const stored = submodule.records.get(index);
        if (!stored) throw new RecordError(write ? "denied" : "index");
        return stored;
      },
      write: async (_, received) => {
        if (!keeps && !write) throw new RecordError(read ? "denied" : "index");
        const data = Buffer.from(received);
        if (described && data.length !== described.defaults.length) throw new RecordError("length");
        const fault = described && parameterFault(described, data);
        if (fault) throw new RecordError("range", { message: fault });
        if (keeps && !described) this.#requireRoom(device.rack.all, data);
        if (write)
          await this.#call("writeFailed", index, () => write({ submodule, index, caller, data: Buffer.from(data) }));
        if (keeps) submodule.records.set(index, data);
        this.events.announce("record", { submodule, index, data: Buffer.from(data) });
      },
    };
  }

  #requireRoom(submodules: readonly Submodule[], data: Buffer): void {
    let bytes = data.length;
    for (const { records } of submodules)
      for (const { length } of records.values()) bytes += Math.max(length, MIN_COST);
    if (bytes > MAX_ADOPTED_BYTES) throw new RecordError("resourceUnavailable");
  }

  async #call<T>(failure: "readFailed" | "writeFailed", index: number, run: () => T | Promise<T>): Promise<T> {
    const { clock, lifetime, log } = this.context;
    try {
      return await waitFor<T>([lifetime.signal], (resolve, reject) => {
        const limit = clock.after(HANDLER_TIMEOUT_MS, "record handler", () =>
          reject(new RecordError("busy", { message: "the handler took too long" })),
        );
        paused(clock, Promise.resolve().then(run), HANDLER_PAUSE_MS).then(resolve, (error: unknown) =>
          reject(asError(error)),
        );
        return () => limit.cancel();
      });
    } catch (error) {
      if (error instanceof RecordError) throw error;
      if (!lifetime.ended)
        log.warn({ index, err: error }, `the handler of record ${hex(index)} failed: ${messageOf(error)}`);
      throw new RecordError(failure);
    }
  }
}
