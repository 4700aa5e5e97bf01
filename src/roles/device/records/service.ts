// The Read and Write calls: who may do what to which record, and the shape of the replies.
import { addressOf, formatPosition, type SubmoduleAddress } from "../../../base/model/address.js";
import { hex } from "../../../base/support/text.js";
import { type Block, encodeBlocks, readBlock } from "../../../base/wire/blocks.js";
import { RECORD_HEADER_BYTES } from "../../../base/wire/blocks/records.js";
import { Reader } from "../../../base/wire/cursor.js";
import {
  Index,
  readResponse,
  scopeOf,
  unpackContainer,
  unpackWrites,
  writeRequest,
} from "../../../base/wire/records.js";
import { NIL_UUID } from "../../../base/wire/rpc.js";
import { decode, encode, unlessMalformed } from "../../../base/wire/schema.js";
import { CallFault, callStatus, describeStatus, recordStatus, Refusal, Service } from "../../../base/wire/status.js";
import type { PnioReply, PnioRequest } from "../../../protocols/rpc/pnio.js";
import type { Access } from "../connections.js";
import { Relation } from "../relation.js";
import { type DeviceParts, type RecordAccess, type RecordDefinition, RecordError } from "./access.js";
import { cyclicDataRecords } from "./cyclic-data.js";
import { diagnosisRecords } from "./diagnosis.js";
import { identificationRecords } from "./identification.js";
import { portRecords } from "./ports.js";
import { settingRecords } from "./settings.js";
import type { VendorRecords } from "./vendor.js";

const STANDARD_RECORDS = new Map([
  ...identificationRecords,
  ...diagnosisRecords,
  ...cyclicDataRecords,
  ...portRecords,
  ...settingRecords,
]);
const MAX_RECORD_BYTES = 0x10000;

type Header = SubmoduleAddress & { index: number; sequence: number; arUuid: string };
type Write = { header: Header; data: Buffer };

const echo = (header: Header): Header & { additional: number } => ({
  ...addressOf(header),
  index: header.index,
  sequence: header.sequence,
  arUuid: header.arUuid,
  additional: 0,
});

export class RecordService {
  constructor(
    private readonly device: DeviceParts,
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
      const access = this.#access(header, asked ?? (caller instanceof Relation ? caller : undefined), caller);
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
    const result = (header: Header, status: number, length = 0): Block => ({
      kind: "writeResponse",
      ...echo(header),
      length,
      status,
    });
    if (outer.header.index !== Index.multipleWrite) {
      const status = await this.#write(outer, from.ip);
      return { status, data: encodeBlocks(result(outer.header, status)) };
    }
    const results: Block[] = [];
    for (const write of unpackWrites(outer.data)) results.push(result(write.header, await this.#write(write, from.ip)));
    // Each record has its own result. An error for the whole call would make a PLC give up on all of them.
    const known = this.device.connections.find(outer.header.arUuid, from.ip);
    const status = known ? 0 : callStatus(Service.write, CallFault.unknownAr);
    return {
      status,
      data: encodeBlocks(result(outer.header, status, results.length * RECORD_HEADER_BYTES), ...results),
    };
  }

  /** A container gets one result, the first error, but the records beside a refused one are applied. */
  async #write({ header, data }: Write, ip: string): Promise<number> {
    let writes = [{ header, data }];
    if (header.index === Index.container) {
      const status = await this.#attempt(Service.write, header, () => {
        this.#caller(Service.write, header, ip);
        const records = unlessMalformed(() => unpackContainer(data));
        if (!records) throw new RecordError("length");
        writes = records.map((one) => ({
          header: { ...header, ...addressOf(one), index: one.index },
          data: one.record,
        }));
      });
      if (status !== 0) return status;
    }
    let firstError = 0;
    for (const write of writes) {
      const status = await this.#attempt(Service.write, write.header, () => this.#writeOne(write, ip));
      firstError ||= status;
    }
    return firstError;
  }

  async #writeOne({ header, data }: Write, ip: string): Promise<void> {
    const caller = this.#caller(Service.write, header, ip);
    if (header.index === Index.container || header.index === Index.multipleWrite)
      throw new RecordError("index", { message: "it is nested in another" });
    const relation = caller instanceof Relation ? caller : undefined;
    const access = this.#access(header, relation, caller);
    const submodule = access.scope === "subslot" ? access.covered[0] : undefined;
    const owner = access.scope === "subslot" ? submodule?.owner : relation;
    const definition = this.#definition(access, owner === relation ? data : undefined);
    let accepted = false;
    try {
      if (!definition?.write) throw new RecordError(definition ? "denied" : "index");
      const permitted = relation ? owner === relation : !owner || definition.openToTools;
      if (!permitted) {
        const why = relation && submodule ? relation.whyNotOwned(submodule) : "is not this connection's";
        throw new RecordError("denied", { message: `the submodule ${why}` });
      }
      await definition.write(access, data);
      accepted = true;
    } finally {
      if (submodule && definition?.isParameter) relation?.parameterWritten(submodule, header.index, accepted);
    }
  }

  #caller(service: number, { arUuid }: Header, ip: string): Relation | Access {
    const caller = this.device.connections.find(arUuid, ip);
    if (!caller) throw new Refusal(callStatus(service, CallFault.unknownAr));
    return caller;
  }

  #definition(access: RecordAccess, written?: Buffer): RecordDefinition | undefined {
    return STANDARD_RECORDS.get(access.index) ?? this.vendor.definitionFor(access, written);
  }

  #access(
    { api, slot, subslot, index }: Header,
    relation: Relation | undefined,
    caller?: Relation | Access,
  ): RecordAccess {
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
    return { device: this.device, index, api, slot, subslot, scope, covered, relation, caller: caller?.arUuid };
  }

  async #attempt(service: number, header: Header, run: () => void | Promise<void>): Promise<number> {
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
