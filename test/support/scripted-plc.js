import { randomUuid } from "../../src/base/platform/context.js";
import { checked } from "../../src/base/support/validation.js";
import { blocksOf, decodeBlocks, encodeBlocks } from "../../src/base/wire/blocks.js";
import { packWrites, writeRequest } from "../../src/base/wire/records.js";
import {
  decodeArguments,
  encodeArguments,
  Interface,
  objectUuid,
  Operation,
  RPC_PORT,
} from "../../src/base/wire/rpc.js";
import { encode } from "../../src/base/wire/schema.js";
import { answerControl, callControl } from "../../src/protocols/rpc/control.js";
import { RpcEndpoint } from "../../src/protocols/rpc/endpoint.js";
import { pnioService } from "../../src/protocols/rpc/pnio.js";
import { connectBlocks } from "../../src/roles/controller/connect.js";
import { remoteSettings } from "../../src/roles/controller/options.js";
import { planConnection } from "../../src/roles/controller/plan.js";
import { RecordClient } from "../../src/roles/controller/records.js";
import { catalogueAt, DEVICE } from "./world.js";

/** A controller that does only what a test tells it to, right or wrong. */
export class ScriptedPlc {
  confirmsReady = true;
  readyCalls = [];
  #counter = 0;

  constructor(world, { ip = "10.0.0.1", littleEndian = true, ...options } = {}) {
    this.world = world;
    this.context = world.context({ ip: `${ip}/24` });
    this.session = { arUuid: randomUuid(this.context), sessionKey: 1 };
    const control = ({ data }) =>
      this.confirmsReady
        ? answerControl(
            data,
            ["applicationReady"],
            () => this.session,
            (_, __, blocks) => this.readyCalls.push(blocks),
          )
        : new Promise(() => {});
    this.endpoint = new RpcEndpoint(
      this.context,
      ip,
      new Map([[Interface.controller, pnioService({ control }, () => {})]]),
    );
    this.context.lifetime.defer(() => this.endpoint.close());
    const object = objectUuid({ vendorId: 0xffff, deviceId: 1, instance: 1 });
    this.activity = this.endpoint.activity({
      ip: "10.0.0.2",
      port: RPC_PORT,
      object,
      interface: Interface.device,
      littleEndian,
    });
    this.records = new RecordClient(this.activity, this.session.arUuid);
    this.plan = planConnection(catalogueAt(options.gsdml), checked(remoteSettings, { ...DEVICE, ...options }));
  }

  async call(operation, data, room = 4096) {
    const makeBody = (order) => encodeArguments({ first: room, maximumCount: room, data }, order);
    const { body, littleEndian } = await this.world.run(this.activity.call(operation, makeBody));
    const reply = decodeArguments(body, littleEndian);
    return { status: reply.first, data: reply.data, maximumCount: reply.maximumCount, littleEndian };
  }

  /** `change` gets the request's blocks by name, and may spoil them. */
  async connect(change = () => {}) {
    const proposal = { inputFrameId: this.plan.rtClass === 2 ? 0x8000 : 0xc000, phase: 1, alarmReference: 7 };
    const blocks = connectBlocks(
      this.plan,
      { ...this.session, mac: this.context.port.mac, stationName: "plc" },
      proposal,
    );
    const [ar, input, output] = blocks;
    const modules = blocksOf(blocks, "expectedSubmodules").map((block) => block.modules[0]);
    const data = change({ blocks, ar, input, output, modules, alarm: blocks.at(-1) });
    const reply = await this.call(Operation.connect, Buffer.isBuffer(data) ? data : encodeBlocks(...blocks));
    const replyBlocks = decodeBlocks(reply.data);
    if (reply.status === 0) {
      this.output = { ...output, frameId: blocksOf(replyBlocks, "iocrResponse")[1].frameId };
      this.input = input;
      this.deviceMac = replyBlocks[0].mac;
      this.deviceReference = blocksOf(replyBlocks, "alarmCrResponse")[0].reference;
    }
    return { ...reply, blocks: replyBlocks };
  }

  /** One MultipleWrite of records `{ slot, subslot, index, data }`, with the status of the call and of each result. */
  async writeMany(records, arUuid = this.session.arUuid) {
    const request = ({ data, ...address }) => ({
      header: { kind: "writeRequest", sequence: 0, arUuid, api: 0, ...address },
      data,
    });
    const outer = { api: 0xffffffff, slot: 0xffff, subslot: 0xffff, index: 0xe040 };
    const data = encode(writeRequest, request({ ...outer, data: packWrites(records.map(request)) }));
    const reply = await this.call(Operation.write, data, 65536);
    const [summary, ...results] = decodeBlocks(reply.data).map(({ status }) => status);
    return { status: reply.status, summary, results };
  }

  /** The data of the device's newest cyclic frame. */
  get inputFrame() {
    return this.world.seen("cyclic", this.deviceMac).at(-1).cyclic.data;
  }

  control(kind) {
    return this.world.run(callControl(this.activity, kind, this.session, {}));
  }

  async startUp(change) {
    await this.connect(change);
    await this.control("prmEnd");
    await this.world.until(() => this.readyCalls.length > 0);
    await this.world.advance(1);
  }

  /** One output frame, in which every status byte and every data byte is `fill`. */
  async sendOutput(fill, overrides = {}) {
    const counter = (this.#counter = (this.#counter + 256) & 0xffff);
    const cyclic = {
      frameId: this.output.frameId,
      data: Buffer.alloc(this.output.dataLength, fill),
      counter,
      dataStatus: 0x35,
      transferStatus: 0,
      ...overrides,
    };
    this.context.port.send(this.deviceMac, { protocol: "cyclic", cyclic }, 0xc000);
    await this.world.advance(1);
  }

  async sendAlarmFrame(fields) {
    const alarm = {
      frameId: 0xfe01,
      destinationReference: this.deviceReference,
      sourceReference: 7,
      flags: { window: 1 },
      sendSequence: 0xfffe,
      ackSequence: 0xfffe,
      data: Buffer.alloc(0),
      ...fields,
    };
    this.context.port.send(this.deviceMac, { protocol: "alarm", alarm }, 0xa000);
    await this.world.advance(1);
  }
}
