// Follows each connection in a capture from its Connect to its end.
import { formatPosition } from "../../base/model/address.js";
import { macToNumber, ZERO_MAC } from "../../base/support/address.js";
import { Topic } from "../../base/support/events.js";
import { Recent } from "../../base/support/recent.js";
import { hex } from "../../base/support/text.js";
import { AlarmPdu } from "../../base/wire/alarm.js";
import { blocksOf } from "../../base/wire/blocks.js";
import { Direction } from "../../base/wire/blocks/connect.js";
import type { FrameOf } from "../../base/wire/frame.js";
import { Index } from "../../base/wire/records.js";
import { PacketType, parseObjectUuid, type RpcPacket } from "../../base/wire/rpc.js";
import { describeStatus } from "../../base/wire/status.js";
import { alarmFrom, readNotification } from "../../protocols/alarm/notification.js";
import { type ExpectedSubmodule, expectedSubmodules, type Iocr } from "../../protocols/cyclic/layout.js";
import { type Call, callKey, isRecordHeader } from "./calls.js";
import { describeDifferences } from "./differences.js";
import type { Findings, Moment } from "./findings.js";

export type StartupStep =
  | "connect"
  | "accepted"
  | "firstWrite"
  | "parametersEnd"
  | "applicationReady"
  | "running"
  | "firstInput"
  | "firstOutput";

export interface SeenConnection {
  controller: string;
  controllerName: string;
  device: string;
  vendorId: number | undefined;
  deviceId: number | undefined;
  advanced: boolean;
  iocrs: Iocr[];
  submodules: ExpectedSubmodule[];
  steps: Partial<Record<StartupStep, Moment>>;
  end?: Moment & { by: string; reason: string };
  /** Its Connect is in another capture, so it need not be running, nor pass this tap. */
  adopted?: boolean;
}

interface Request {
  moment: Moment;
  from: string;
  to: string;
  call: Call;
  connection: SeenConnection | undefined;
  answered: boolean;
}

const MAX_CONNECTIONS = 4096;
const MAX_REQUESTS = 1024;
/** A request may be this close to the end of the capture and still get its answer. */
const PATIENCE_MS = 1000;
/** Cyclic frames may come from a port's address, which follows the station's. */
const MAX_PORT_OFFSET = 32;

export function isAddressOf(station: string, mac: string): boolean {
  const offset = macToNumber(mac) - macToNumber(station);
  return offset >= 0 && offset <= MAX_PORT_OFFSET;
}

/** Whether a frame goes from one station to another. A Linux cooked capture hides the destination. */
export function goes(
  { source, destination }: { source: string; destination: string },
  from: string,
  to: string,
): boolean {
  return isAddressOf(from, source) && (destination === to || destination === ZERO_MAC || to === ZERO_MAC);
}

export class Connections {
  readonly all: SeenConnection[] = [];
  /** A Connect has been sent, or accepted. */
  readonly opening = new Topic<[SeenConnection, Moment]>();
  /** By an abort or a release, also of a connection that began before the capture. */
  readonly ended = new Topic<[by: string, peer: string, Moment]>();
  readonly #byArUuid = new Map<string, SeenConnection>();
  readonly #requests = new Recent<string, Request>(MAX_REQUESTS);
  readonly #alarms = new Recent<string, Moment>(MAX_REQUESTS);

  constructor(private readonly findings: Findings) {}

  /** Takes over a running connection from another capture, before the first frame. Its start-up is not judged. */
  adopt(earlier: SeenConnection): SeenConnection {
    const before = { number: 0, timeMs: 0 };
    const steps = { connect: before, accepted: before, applicationReady: before, running: before };
    const connection = { ...earlier, steps, end: undefined, adopted: true };
    this.all.push(connection);
    return connection;
  }

  /** The newest connection that has agreed on these cyclic frames. */
  carrying(
    frame: { source: string; destination: string },
    frameId: number,
  ): { connection: SeenConnection; iocr: Iocr } | undefined {
    for (let at = this.all.length - 1; at >= 0; at--) {
      const connection = this.all[at]!;
      const { controller, device, iocrs, steps } = connection;
      const iocr = iocrs.find(
        (one) =>
          one.frameId === frameId &&
          (one.direction === Direction.input ? goes(frame, device, controller) : goes(frame, controller, device)),
      );
      if (iocr && steps.accepted) return { connection, iocr };
    }
    return undefined;
  }

  rpc(moment: Moment, { source, destination }: FrameOf<"udp">, packet: RpcPacket, call: Call | undefined): void {
    const request = this.#requests.get(callKey(packet));
    if (call && call.status === undefined) {
      if (request) return;
      const connection =
        call.operation === "connect" ? this.#open(moment, destination, packet, call) : this.#connectionIn(call);
      this.#requests.set(callKey(packet), { moment, from: source, to: destination, call, connection, answered: false });
      return this.#requested(moment, source, destination, call, connection);
    }
    const rejected = packet.type === PacketType.reject || packet.type === PacketType.fault;
    if (!request || request.answered || !(call ?? rejected)) return;
    request.answered = true;
    request.to = source;
    if (request.call.operation === "connect" && request.connection) request.connection.device = source;
    if (call?.status === 0) this.#succeeded(moment, request, call);
    else this.#refused(moment, request, call ? describeStatus(call.status!) : "its RPC layer rejected the call");
  }

  alarm(moment: Moment, { source, destination, alarm }: FrameOf<"alarm">): void {
    const key = `${source}/${alarm.frameId}/${alarm.destinationReference}/${alarm.pdu.type}/${alarm.sendSequence}/${alarm.data.toString("hex")}`;
    const earlier = this.#alarms.get(key);
    this.#alarms.set(key, moment);
    // Mirror ports record a frame twice.
    if (earlier && moment.timeMs - earlier.timeMs < 10) return;
    if (alarm.pdu.type === AlarmPdu.error && alarm.data.length >= 4) {
      const reason = describeStatus(alarm.data.readUInt32BE());
      const frame = { source, destination };
      const connection = this.all.findLast(
        ({ controller, device }) => goes(frame, controller, device) || goes(frame, device, controller),
      );
      // Some stations follow a release with an abort.
      if (connection?.end?.reason === "released") return;
      const peer = connection
        ? goes(frame, connection.device, connection.controller)
          ? connection.controller
          : connection.device
        : destination;
      this.findings.add("abort", `${source} aborted its connection with ${peer}: ${reason}.`, moment);
      this.#end(moment, source, peer, connection, reason);
    }
    const notification = alarm.pdu.type === AlarmPdu.data ? readNotification(alarm.data) : undefined;
    for (const diagnosis of notification ? alarmFrom(notification, "low").diagnoses : []) {
      if (diagnosis.appears)
        this.findings.add(
          "diagnosis",
          `${source} reported a diagnosis in ${formatPosition(diagnosis)}: ${diagnosis.text}.`,
          moment,
        );
    }
  }

  finish(endMs: number): void {
    for (const { moment, from, to, call, answered } of this.#requests.values()) {
      if (!answered && endMs - moment.timeMs > PATIENCE_MS)
        this.findings.add(
          "no-answer",
          `The capture has no answer from ${to} to a ${call.operation} call from ${from}.`,
          moment,
        );
    }
    for (const { device, controller, steps, end } of this.all) {
      if (!steps.accepted || steps.running || (!end && endMs - steps.accepted.timeMs < 10 * PATIENCE_MS)) continue;
      const lack = steps.applicationReady
        ? `${controller} never confirmed ApplicationReady`
        : steps.parametersEnd
          ? "the device never reported ApplicationReady"
          : `${controller} never ended the parameters`;
      this.findings.add(
        "start-up-unfinished",
        `The start-up of ${device} did not finish: ${lack}.`,
        steps.applicationReady ?? steps.parametersEnd ?? steps.accepted,
      );
    }
  }

  #connectionIn({ blocks: [first] }: Call): SeenConnection | undefined {
    return first && "arUuid" in first ? this.#byArUuid.get(first.arUuid) : undefined;
  }

  #open(moment: Moment, device: string, { object }: RpcPacket, { blocks }: Call): SeenConnection | undefined {
    const [ar] = blocksOf(blocks, "arRequest");
    if (!ar) return undefined;
    if (this.all.length >= MAX_CONNECTIONS)
      return void this.findings.overflow(`${MAX_CONNECTIONS} connections`, moment);
    const { vendorId, deviceId } = parseObjectUuid(object) ?? {};
    const connection: SeenConnection = {
      controller: ar.mac,
      controllerName: ar.stationName,
      device,
      vendorId,
      deviceId,
      advanced: Boolean(ar.properties.advancedStartup),
      iocrs: blocksOf(blocks, "iocrRequest").map((iocr) => ({ ...iocr })),
      submodules: expectedSubmodules(blocksOf(blocks, "expectedSubmodules").flatMap(({ modules }) => modules)),
      steps: { connect: moment },
    };
    this.all.push(connection);
    this.#byArUuid.set(ar.arUuid, connection);
    this.opening.publish(connection, moment);
    return connection;
  }

  #requested(moment: Moment, from: string, to: string, call: Call, connection: SeenConnection | undefined): void {
    const kind = call.blocks[0]?.kind;
    if (kind === "release") {
      this.findings.add("release", `${from} released its connection with ${connection?.device ?? to}.`, moment);
      this.#end(moment, from, to, connection, "released");
    }
    if (!connection) return;
    if (kind === "writeRequest" && !connection.steps.parametersEnd) connection.steps.firstWrite ??= moment;
    if (kind === "prmEnd") connection.steps.parametersEnd ??= moment;
    if (kind === "applicationReady") connection.steps.applicationReady ??= moment;
    this.#noteDifferences(moment, from, call, connection);
  }

  #succeeded(moment: Moment, { call: asked, connection, to }: Request, call: Call): void {
    const refused = blocksOf(call.blocks, "writeResponse").filter(({ status }) => status !== 0);
    for (const write of refused) {
      // Some devices repeat a record's error in the result of the MultipleWrite around it.
      if (write.index !== Index.multipleWrite || refused.length === 1)
        this.findings.add(
          "call-refused",
          `${to} refused to write record ${hex(write.index)} of ${formatPosition(write)}: ${describeStatus(write.status)}.`,
          moment,
        );
    }
    if (!connection) return;
    if (asked.blocks[0]?.kind === "applicationReady") connection.steps.running ??= moment;
    if (asked.operation !== "connect") return;
    connection.device = blocksOf(call.blocks, "arResponse")[0]?.mac ?? connection.device;
    for (const { reference, frameId } of blocksOf(call.blocks, "iocrResponse")) {
      for (const iocr of connection.iocrs) if (iocr.reference === reference) iocr.frameId = frameId;
    }
    connection.steps.accepted = moment;
    this.#noteDifferences(moment, connection.device, call, connection);
    this.opening.publish(connection, moment);
  }

  #refused(moment: Moment, { moment: asked, from, to, call, connection }: Request, reason: string): void {
    const [first] = call.blocks;
    if (call.operation === "connect") {
      if (connection) connection.end = { ...moment, by: to, reason: `refused: ${reason}` };
      return this.findings.add("connect-refused", `${to} refused the Connect from ${from}: ${reason}.`, asked, moment);
    }
    const what =
      first && isRecordHeader(first)
        ? `to ${call.operation === "write" ? "write" : "read"} record ${hex(first.index)} of ${formatPosition(first)}`
        : `a ${call.operation} call`;
    this.findings.add("call-refused", `${to} refused ${what}: ${reason}.`, asked, moment);
  }

  #noteDifferences(moment: Moment, device: string, { blocks }: Call, { submodules }: SeenConnection): void {
    for (const words of describeDifferences(blocks, submodules))
      this.findings.add("module-differs", `In ${device}, ${words}.`, moment);
  }

  #end(moment: Moment, by: string, peer: string, connection: SeenConnection | undefined, reason: string): void {
    if (connection) connection.end ??= { ...moment, by, reason };
    this.ended.publish(by, peer, moment);
  }
}
