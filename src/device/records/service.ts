// The Read and Write calls: who may do what to which record, and the shape of the replies.
import { addressOf, formatPosition, type SubmoduleAddress } from "../../model/address.js";
import type { PnioReply, PnioRequest } from "../../rpc/pnio.js";
import { hex } from "../../support/text.js";
import { type Block, encodeBlocks, readBlock } from "../../wire/blocks.js";
import { RECORD_HEADER_BYTES } from "../../wire/blocks/records.js";
import { Reader } from "../../wire/cursor.js";
import { Index, readResponse, scopeOf, unpackWrites, type WriteRequest, writeRequest } from "../../wire/records.js";
import { NIL_UUID } from "../../wire/rpc.js";
import { decode, encode } from "../../wire/schema.js";
import { CallFault, callStatus, describeStatus, recordStatus, Refusal, Service } from "../../wire/status.js";
import type { Access } from "../connections.js";
import { Relation } from "../relation.js";
import { type DeviceView, type RecordAccess, type RecordDefinition, RecordError } from "./access.js";
import { cyclicDataRecords } from "./cyclic-data.js";
import { diagnosisRecords } from "./diagnosis.js";
import { identificationRecords } from "./identification.js";
import { portRecords } from "./ports.js";
import type { VendorRecords } from "./vendor.js";

const STANDARD_RECORDS = new Map([...identificationRecords, ...diagnosisRecords, ...cyclicDataRecords, ...portRecords]);
const MAX_RECORD_BYTES = 0x10000;

type Header = SubmoduleAddress & { index: number; sequence: number; arUuid: string };

const echo = (header: Header): Header & { additional: number } => ({
  ...addressOf(header),
  index: header.index,
  sequence: header.sequence,
  arUuid: header.arUuid,
  additional: 0,
});

export class RecordService {
  constructor(
    private readonly device: DeviceView,
    private readonly vendor: VendorRecords,
  ) {}

  async read({ data, from, maxReply }: PnioRequest, implicit: boolean): Promise<PnioReply> {
    const header = readBlock(new Reader(data), "readRequest");
    let record: Buffer = Buffer.alloc(0);
    const status = await this.#attempt(Service.read, header, async () => {
      const asked = [...this.device.connections.relations].find(({ arUuid }) => arUuid === header.targetArUuid);
      const caller = implicit ? undefined : this.#caller(Service.read, header, from.ip);
      if (header.targetArUuid !== NIL_UUID && !asked && scopeOf(header.index) === "ar")
        throw new Refusal(callStatus(Service.read, CallFault.unknownAr));
      const access = this.#access(header, asked ?? (caller instanceof Relation ? caller : undefined));
      const definition = this.#definition(access);
      if (!definition?.read) throw new RecordError("index");
      if (access.scope === "ar" && !access.relation) throw new Refusal(callStatus(Service.read, CallFault.unknownAr));
      record = await definition.read(access);
    });
    // A reader that offers too little room gets the beginning.
    const room = Math.max(0, Math.min(header.length, maxReply - RECORD_HEADER_BYTES, MAX_RECORD_BYTES));
    return {
      status,
      data: encode(readResponse, { header: { kind: "readResponse", ...echo(header) }, data: record.subarray(0, room) }),
    };
  }

  async write({ data, from }: PnioRequest): Promise<PnioReply> {
    const outer = decode(writeRequest, data);
    const multiple = outer.header.index === Index.multipleWrite;
    const results: (Block & { status: number })[] = [];
    for (const write of multiple ? unpackWrites(outer.data) : [outer]) {
      const status = await this.#attempt(Service.write, write.header, () => this.#writeOne(write, from.ip));
      results.push({ kind: "writeResponse", ...echo(write.header), length: 0, status });
    }
    const status = results.find((result) => result.status !== 0)?.status ?? 0;
    const summary: Block = {
      kind: "writeResponse",
      ...echo(outer.header),
      length: results.length * RECORD_HEADER_BYTES,
      status,
    };
    return { status, data: encodeBlocks(...(multiple ? [summary] : []), ...results) };
  }

  async #writeOne({ header, data }: WriteRequest, ip: string): Promise<void> {
    const caller = this.#caller(Service.write, header, ip);
    const relation = caller instanceof Relation ? caller : undefined;
    const access = this.#access(header, relation);
    const owner = access.scope === "subslot" ? access.covered[0]?.owner : relation;
    const definition = this.#definition(access, owner === relation ? data : undefined);
    if (!definition?.write) throw new RecordError(definition ? "denied" : "index");
    const permitted = relation ? owner === relation : !owner || definition.openToTools;
    if (!permitted) throw new RecordError("denied", { message: "the submodule is not this connection's" });
    await definition.write(access, data);
  }

  #caller(service: number, { arUuid }: Header, ip: string): Relation | Access {
    const caller = this.device.connections.find(arUuid, ip);
    if (!caller) throw new Refusal(callStatus(service, CallFault.unknownAr));
    return caller;
  }

  #definition(access: RecordAccess, written?: Buffer): RecordDefinition | undefined {
    return STANDARD_RECORDS.get(access.index) ?? this.vendor.definitionFor(access, written);
  }

  #access({ api, slot, subslot, index }: Header, relation: Relation | undefined): RecordAccess {
    const scope = scopeOf(index);
    let covered = this.device.rack.all;
    if (scope === "ar") covered = covered.filter((submodule) => relation?.expects(submodule));
    else if (scope !== "device") {
      covered = covered.filter((submodule) => submodule.api === api);
      if (covered.length === 0 && api !== 0) throw new RecordError("api");
      if (scope !== "api")
        covered = covered.filter((one) => one.slot === slot && (scope === "slot" || one.subslot === subslot));
      // What is expected can be asked about even where nothing is plugged.
      const aboutExpected =
        (index & 0xfff) === (Index.expectedIdentification & 0xfff) &&
        index > Index.lastVendor &&
        STANDARD_RECORDS.has(index);
      if (covered.length === 0 && scope !== "api" && !aboutExpected) throw new RecordError("slot");
    }
    return { device: this.device, index, api, slot, subslot, scope, covered, relation };
  }

  async #attempt(service: number, header: Header, run: () => Promise<void>): Promise<number> {
    try {
      await run();
      return 0;
    } catch (error) {
      if (!(error instanceof RecordError || error instanceof Refusal)) throw error;
      const status = error instanceof Refusal ? error.status : recordStatus(service, error.codes[0]) + error.codes[1];
      // Tools probe for records all the time, whereas a refused write is usually a mistake in the project.
      const [level, verb] = service === Service.write ? (["warn", "write"] as const) : (["debug", "read"] as const);
      const message = `refused to ${verb} record ${hex(header.index)} of ${formatPosition(header)}: ${describeStatus(status)}`;
      this.device.context.log[level]({ cause: error.message }, message);
      return status;
    }
  }
}
