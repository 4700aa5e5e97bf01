// Follows each connection in a capture from its Connect to its end.
import { formatPosition } from "../../base/model/address.js";
import { Topic } from "../../base/support/events.js";
import { Recent } from "../../base/support/recent.js";
import { hex } from "../../base/support/text.js";
import { blocksOf } from "../../base/wire/blocks.js";
import { Direction } from "../../base/wire/blocks/connect.js";
import type { FrameOf } from "../../base/wire/frame.js";
import { Index } from "../../base/wire/records.js";
import { PacketType, parseObjectUuid, type RpcPacket } from "../../base/wire/rpc.js";
import { describeStatus } from "../../base/wire/status.js";
import { type ExpectedSubmodule, expectedSubmodules, type Iocr } from "../../protocols/cyclic/layout.js";
import { distance, goes, nearestTo, pairKey, type Route } from "./addresses.js";
import { type Call, callKey, isRecordHeader } from "./calls.js";
import { describeDifferences, differingSlots } from "./differences.js";
import type { Findings, Moment } from "./findings.js";
import type { FindingKind } from "./kinds.js";
import { Overdue } from "./overdue.js";
import type { Paths } from "./paths.js";

export { isAddressOf } from "./addresses.js";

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
  /** The slots of which the device has said that they are not as expected. */
  differing: Set<number>;
  steps: Partial<Record<StartupStep, Moment>>;
  end?: Moment & { by: string; reason: string };
  /** Its Connect is in another capture, so it need not be running, nor pass this tap. */
  adopted?: boolean;
}

/** By an abort or a release, also of a connection that began before the capture. */
export interface Ending {
  by: string;
  peer: string;
  moment: Moment;
  released: boolean;
}

export interface Request {
  moment: Moment;
  from: string;
  to: string;
  call: Call;
  connection: SeenConnection | undefined;
  answered: boolean;
}

const MAX_CONNECTIONS = 4096;
const MAX_REQUESTS = 1024;
/** Live, so many connections are kept after a newer one between the same stations. */
const MAX_PAST_CONNECTIONS = 256;
/** Some stations follow a release with an abort. */
const AFTER_RELEASE_MS = 3000;
/** From a break to its abort, with a usual watchdog, where the tap does not show the frames stop. */
const UNSEEN_BREAK_MS = 400;

export class Connections {
  all: SeenConnection[] = [];
  /** A Connect has been sent, or accepted. */
  readonly opening = new Topic<[SeenConnection, Moment]>();
  readonly ended = new Topic<[Ending]>();
  /** Accepted, and not yet known to have their cyclic frames. */
  readonly awaitingData = new Set<SeenConnection>();
  readonly overdue: Overdue;
  readonly #byArUuid = new Recent<string, SeenConnection>(MAX_CONNECTIONS);
  readonly #requests = new Recent<string, Request>(MAX_REQUESTS);
  readonly #releasedMs = new Recent<string, number>(MAX_CONNECTIONS);

  constructor(
    private readonly findings: Findings,
    private readonly paths: Paths,
  ) {
    this.overdue = new Overdue(findings, paths);
  }

  /** Takes over a running connection from another capture, before the first frame. Its start-up is not judged. */
  adopt(earlier: SeenConnection): SeenConnection {
    const before = { number: 0, timeMs: 0 };
    const steps = { connect: before, accepted: before, applicationReady: before, running: before };
    const connection = { ...earlier, steps, end: undefined, adopted: true };
    this.all.push(connection);
    return connection;
  }

  /** The newest connection that has agreed on these cyclic frames. */
  carrying(frame: Route, frameId: number): { connection: SeenConnection; iocr: Iocr } | undefined {
    for (let at = this.all.length - 1; at >= 0; at--) {
      const connection = this.all[at]!;
      const { controller, device, iocrs, steps } = connection;
      const iocr = iocrs.find(
        (one) =>
          one.frameId === frameId &&
          (one.direction === Direction.input ? goes(frame, device, controller) : goes(frame, controller, device)),
      );
      if (!iocr || !steps.accepted) continue;
      // A new connection's first frame may overtake the answer to its Connect.
      return connection.adopted && this.isOpening(frame) ? undefined : { connection, iocr };
    }
    return undefined;
  }

  /** Whether a Connect between the frame's stations waits for its answer. */
  isOpening(frame: Route): boolean {
    return this.all.some(
      ({ controller, device, steps, end }) =>
        !steps.accepted && !end && (goes(frame, controller, device) || goes(frame, device, controller)),
    );
  }

  rpc(moment: Moment, { source, destination }: FrameOf<"udp">, packet: RpcPacket, call: Call | undefined): void {
    const request = this.#requests.get(callKey(packet));
    if (call && call.status === undefined) {
      if (request) return this.overdue.repeated(request, moment);
      const connection =
        call.operation === "connect" ? this.#open(moment, destination, packet, call) : this.#connectionIn(call);
      const asked = { moment, from: source, to: destination, call, connection, answered: false };
      this.#requests.set(callKey(packet), asked);
      this.overdue.asked(asked);
      return this.#requested(moment, source, destination, call, connection);
    }
    if (request && packet.type === PacketType.ping) return this.overdue.repeated(request, moment);
    if (request && packet.type === PacketType.working) return this.overdue.working(request, moment);
    const rejected = packet.type === PacketType.reject || packet.type === PacketType.fault;
    if (!request || request.answered || !(call ?? rejected)) return;
    request.answered = true;
    request.to = source;
    this.overdue.answered(request, moment);
    if (request.call.operation === "connect" && request.connection) request.connection.device = source;
    if (call?.status === 0) this.#succeeded(moment, request, call);
    else this.#refused(moment, request, call ? describeStatus(call.status!) : "its RPC layer rejected the call");
  }

  /** The newest, and one with cyclic data rather than one without. */
  between(one: string, other: string): SeenConnection | undefined {
    const found = nearestTo([one, other], this.all, ({ controller, device }) => [controller, device]);
    return found.findLast(({ iocrs }) => iocrs.length > 0) ?? found.at(-1);
  }

  abort(moment: Moment, { source, destination }: Route, reason: string): void {
    const pair = [source, destination] as const;
    const connection = this.between(...pair);
    if (connection?.end?.reason === "released") return;
    if (!connection && moment.timeMs - (this.#releasedMs.get(pairKey(...pair)) ?? -Infinity) < AFTER_RELEASE_MS) return;
    const [by, peer] = connection
      ? ([connection.device, connection.controller].sort((a, b) => distance(a, source) - distance(b, source)) as [
          string,
          string,
        ])
      : pair;
    this.#end({ moment, by, peer, released: false }, connection, reason);
    const text = `${by} aborted its connection with ${peer}: ${reason}.`;
    const slackMs = this.paths.carries(by, peer) ? 0 : UNSEEN_BREAK_MS;
    this.findings.raise({ kind: "abort", text, at: [moment], stations: [by, peer], lasting: true, slackMs });
  }

  #connectionIn({ blocks: [first] }: Call): SeenConnection | undefined {
    return first && "arUuid" in first ? this.#byArUuid.get(first.arUuid) : undefined;
  }

  #open(moment: Moment, device: string, { object }: RpcPacket, { blocks }: Call): SeenConnection | undefined {
    const [ar] = blocksOf(blocks, "arRequest");
    if (!ar) return undefined;
    if (this.findings.live) this.#forgetPast();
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
      differing: new Set(),
      steps: { connect: moment },
    };
    this.all.push(connection);
    this.#byArUuid.set(ar.arUuid, connection);
    this.opening.publish(connection, moment);
    return connection;
  }

  #forgetPast(): void {
    if (this.all.length < MAX_PAST_CONNECTIONS) return;
    const keyOf = ({ controller, device, iocrs, steps }: SeenConnection): string =>
      `${controller} ${device} ${iocrs.length > 0} ${Boolean(steps.accepted)}`;
    const newest = new Set(new Map(this.all.map((one) => [keyOf(one), one])).values());
    const past = this.all.filter((one) => !newest.has(one));
    const full = this.all.length >= MAX_CONNECTIONS;
    const forgotten = past.length >= MAX_PAST_CONNECTIONS ? past[0] : full ? (past[0] ?? this.all[0]) : undefined;
    this.all = this.all.filter((one) => one !== forgotten);
    if (forgotten) this.awaitingData.delete(forgotten);
  }

  #requested(moment: Moment, from: string, to: string, call: Call, connection: SeenConnection | undefined): void {
    const kind = call.blocks[0]?.kind;
    if (kind === "release") {
      const peer = connection?.device ?? to;
      this.#releasedMs.set(pairKey(from, peer), moment.timeMs);
      this.#end({ moment, by: from, peer, released: true }, connection, "released");
      this.#report("release", `${from} released its connection with ${peer}.`, [from, peer], moment);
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
        this.#report(
          "call-refused",
          `${to} refused to write record ${hex(write.index)} of ${formatPosition(write)}: ${describeStatus(write.status)}.`,
          [to],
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
    // A connection for access to records has neither a start-up nor cyclic data.
    if (connection.iocrs.length > 0) {
      this.awaitingData.add(connection);
      this.overdue.starting(connection);
    }
    this.#noteDifferences(moment, connection.device, call, connection);
    this.opening.publish(connection, moment);
  }

  #refused(moment: Moment, { moment: asked, from, to, call, connection }: Request, reason: string): void {
    const [first] = call.blocks;
    if (call.operation === "connect") {
      if (connection) connection.end = { ...moment, by: to, reason: `refused: ${reason}` };
      return this.#report(
        "connect-refused",
        `${to} refused the Connect from ${from}: ${reason}.`,
        [from, to],
        asked,
        moment,
      );
    }
    const what =
      first && isRecordHeader(first)
        ? `to ${call.operation === "write" ? "write" : "read"} record ${hex(first.index)} of ${formatPosition(first)}`
        : `a ${call.operation} call`;
    this.#report("call-refused", `${to} refused ${what}: ${reason}.`, [to], asked, moment);
  }

  #noteDifferences(moment: Moment, device: string, { blocks }: Call, connection: SeenConnection): void {
    for (const slot of differingSlots(blocks)) connection.differing.add(slot);
    for (const words of describeDifferences(blocks, connection.submodules)) {
      const text = `In ${device}, ${words}.`;
      this.findings.raise({ kind: "module-differs", text, at: [moment], stations: [device], lasting: true });
    }
  }

  #report(kind: FindingKind, text: string, stations: string[], ...at: [Moment, ...Moment[]]): void {
    this.findings.raise({ kind, text, at, stations });
  }

  #end(ending: Ending, connection: SeenConnection | undefined, reason: string): void {
    if (connection) connection.end ??= { ...ending.moment, by: ending.by, reason };
    // A tool on the controller's computer may have had a connection for records beside the running one.
    if (connection?.iocrs.length !== 0) this.ended.publish(ending);
  }
}
