// All of the device's connections: it admits them, finds them for later calls, and passes submodules between them.
import { formatPosition } from "../../base/model/address.js";
import { Countdown } from "../../base/platform/clock.js";
import type { Context } from "../../base/platform/context.js";
import { type Announcer, Topic } from "../../base/support/events.js";
import { listed } from "../../base/support/text.js";
import { type Block, type Content, encodeBlocks } from "../../base/wire/blocks.js";
import { ArType } from "../../base/wire/blocks/connect.js";
import { EtherType } from "../../base/wire/ethernet.js";
import { RPC_PORT } from "../../base/wire/rpc.js";
import {
  AbortReason,
  abortStatus,
  CallFault,
  callStatus,
  fieldStatus,
  Refusal,
  Service,
} from "../../base/wire/status.js";
import type { ExpectedSubmodule } from "../../protocols/cyclic/layout.js";
import type { CyclicService } from "../../protocols/cyclic/service.js";
import { answerControl, type Session } from "../../protocols/rpc/control.js";
import type { RpcEndpoint } from "../../protocols/rpc/endpoint.js";
import { ok, type PnioReply, type PnioRequest } from "../../protocols/rpc/pnio.js";
import type { OutgoingAlarm } from "./alarm-sender.js";
import type { DeviceEvents } from "./api.js";
import { checkStatusBytes, checkTiming, type IoRequest, lackingIocs, readConnect } from "./connect-request.js";
import { matches } from "./differences.js";
import type { Logbook } from "./logbook.js";
import type { ModulePlugger } from "./module-plugger.js";
import type { Ports } from "./ports.js";
import type { Rack } from "./rack.js";
import { Relation, type RelationHost } from "./relation.js";
import type { Submodule } from "./submodule.js";

const ADOPTED_CONNECTIONS = 4;
const MAX_SUPERVISORS = 1;
const MAX_ACCESS_CONNECTIONS = 4;
const MAX_ALARM_BYTES = 200;

/** A tool's connection for reading and writing records. It lasts while the tool keeps calling. */
export interface Access extends Session {
  ar: Content<"arRequest">;
  ip: string;
  heardFrom(): void;
  end(): void;
}

interface Parts {
  context: Context;
  cyclic: CyclicService;
  rack: Rack;
  plugger: ModulePlugger;
  ports: Ports;
  logbook: Logbook;
  events: Announcer<DeviceEvents>;
  allowed: readonly string[] | undefined;
  stationName(): string;
}

export class Connections {
  readonly alarmSent = new Topic<[OutgoingAlarm]>();
  readonly relations = new Set<Relation>();
  readonly accesses = new Set<Access>();
  readonly #host: RelationHost;
  #alarmReference = 0;

  constructor(private readonly parts: Parts) {
    const { context, cyclic, rack, ports } = parts;
    this.#host = {
      context,
      cyclic,
      rack,
      claimed: (submodule) => ports.claimed(submodule),
      parameterised: ({ request }, submodules) =>
        ports.parameterised(submodules, Boolean(request.ar.properties.advancedStartup)),
      established: (relation) => this.#established(relation),
      alarmSent: (alarm) => this.alarmSent.publish(alarm),
      nearMiss: ({ connection }, nearMiss) => parts.events.announce("nearMiss", { connection, ...nearMiss }),
      ended: (relation, status, reason) => this.#ended(relation, status, reason),
    };
    rack.plugged.subscribe((submodule) => this.#offer([submodule], "plug"));
    rack.pulled.subscribe((submodule) => {
      // Its owner comes last: until then the others see that it was not theirs to lose.
      const { owner } = submodule;
      const ordered = [...this.relations].sort((a, b) => Number(a === owner) - Number(b === owner));
      for (const relation of ordered) relation.pulled(submodule);
    });
  }

  /** A connection answers only to the address that opened it. */
  find(arUuid: string, ip: string): Relation | Access | undefined {
    const found = this.#byUuid(arUuid);
    if (found?.ip !== ip) return undefined;
    found.heardFrom();
    return found;
  }

  connect({ data, from }: PnioRequest, endpoint: RpcEndpoint): PnioReply {
    const request = readConnect(data);
    const { ar } = request;
    if (this.parts.allowed?.every((address) => address !== from.ip && address !== ar.mac)) {
      throw new Refusal(
        fieldStatus(Service.connect, "ARBlockReq", "CMInitiatorMacAdd"),
        `${ar.mac} at ${from.ip} is not an allowed controller`,
      );
    }
    const earlier = this.#byUuid(ar.arUuid);
    if (earlier && earlier.ip !== from.ip) throw new Refusal(callStatus(Service.connect, CallFault.state));
    if (earlier) this.#finish(earlier, AbortReason.replaced);
    const response: Block = {
      ...ar,
      kind: "arResponse",
      mac: this.parts.context.port.mac,
      rtPort: EtherType.profinet,
      trailing: undefined,
    };
    if ("input" in request) return ok(encodeBlocks(response, ...this.#openRelation(request, from.ip, endpoint)));
    this.#openAccess(ar, from.ip);
    return ok(encodeBlocks(response));
  }

  control({ data, from }: PnioRequest): PnioReply {
    return answerControl(
      data,
      ["prmEnd", "plugPrmEnd"],
      (arUuid) => this.find(arUuid, from.ip),
      (owner, control) => {
        if (!(owner instanceof Relation)) throw new Refusal(callStatus(Service.control, CallFault.state));
        if (control.kind === "prmEnd") owner.prmEnd();
        else owner.plugPrmEnd(control.alarmSequence);
      },
    );
  }

  release({ data, from }: PnioRequest): PnioReply {
    return answerControl(
      data,
      ["release"],
      (arUuid) => this.find(arUuid, from.ip),
      (owner) => this.#finish(owner, AbortReason.released),
    );
  }

  endAll(reason: number): void {
    const all = [...this.relations, ...this.accesses];
    // None of them is to inherit from another.
    this.relations.clear();
    for (const connection of all) this.#finish(connection, reason);
  }

  #byUuid(arUuid: string): Relation | Access | undefined {
    return [...this.relations, ...this.accesses].find((connection) => connection.arUuid === arUuid);
  }

  #finish(connection: Relation | Access, reason: number): void {
    if (connection instanceof Relation) connection.abort(reason);
    else connection.end();
  }

  #openAccess(ar: Content<"arRequest">, ip: string): void {
    if (this.accesses.size >= MAX_ACCESS_CONNECTIONS)
      throw new Refusal(callStatus(Service.connect, CallFault.noArFree));
    const silence = new Countdown(this.parts.context.clock, "device access", () => access.end());
    const access: Access = {
      ar,
      ip,
      arUuid: ar.arUuid,
      sessionKey: ar.sessionKey,
      heardFrom: () => silence.start(ar.activityTimeout * 100),
      end: () => {
        silence.stop();
        this.accesses.delete(access);
      },
    };
    this.accesses.add(access);
    access.heardFrom();
  }

  #openRelation(request: IoRequest, ip: string, endpoint: RpcEndpoint): Block[] {
    const { plugger, context } = this.parts;
    const { ar, input, output, submodules, rpcPort } = request;
    // A controller that has restarted comes with a new ARUUID, while we may still hold its old connection.
    const ofItsKind = (): Relation[] => [...this.relations].filter((one) => one.request.ar.arType === ar.arType);
    for (const old of ofItsKind()) {
      const sameController = old.ip === ip && old.request.ar.mac === ar.mac && old.request.ar.object === ar.object;
      if (sameController && submodules.some((submodule) => old.expects(submodule))) old.abort(AbortReason.replaced);
    }
    const accessPoint = plugger.accessPointFor(submodules);
    checkTiming(request, accessPoint);
    checkStatusBytes(request, accessPoint);
    const limit =
      ar.arType === ArType.supervisor ? MAX_SUPERVISORS : (accessPoint?.maxConnections ?? ADOPTED_CONNECTIONS);
    if (ofItsKind().length >= limit) throw new Refusal(callStatus(Service.connect, CallFault.noArFree));
    plugger.adapt(submodules, this.relations.size === 0);

    // A new reference each time, so that a late frame of an old connection cannot end this one.
    this.#alarmReference = (this.#alarmReference + 1) & 0xffff;
    const relation = new Relation(this.#host, request, ip, this.#alarmReference, endpoint);
    this.relations.add(relation);
    const differences = relation.differences();
    context.log.debug({ controller: ar.stationName, ip, differences }, "a controller is connecting");
    const unconfirmed = lackingIocs(request).map(formatPosition);
    if (unconfirmed.length > 0) {
      context.log.warn(
        { controller: ar.stationName },
        `the controller leaves no place for the IOCS of ${listed(unconfirmed)}, so the sender of that data cannot see whether it is used`,
      );
    }
    return [
      { kind: "iocrResponse", direction: input.direction, reference: input.reference, frameId: input.frameId },
      {
        kind: "iocrResponse",
        direction: output.direction,
        reference: output.reference,
        frameId: relation.outputFrameId,
      },
      { kind: "alarmCrResponse", alarmCrType: 1, reference: relation.alarmReference, maxDataLength: MAX_ALARM_BYTES },
      ...differences,
      ...(rpcPort === undefined ? [] : [{ kind: "arRpcResponse" as const, port: RPC_PORT }]),
      ...(ar.properties.advancedStartup ? [{ kind: "arServer" as const, stationName: this.parts.stationName() }] : []),
    ];
  }

  #offer(submodules: readonly Submodule[], type: "plug" | "released"): void {
    for (const submodule of submodules) {
      const all = [...this.relations];
      // What has been taken over stays the supervisor's, and then goes back to the controller that gave it up.
      const ceding = all.filter((relation) => relation.hasCeded(submodule));
      const first = ceding.length > 0 ? [...all.filter(({ isSupervisor }) => isSupervisor), ...ceding] : [];
      for (const relation of new Set([...first, ...all])) relation.offer(submodule, type);
    }
  }

  #established(relation: Relation): void {
    const { context, events, logbook, rack } = this.parts;
    const { controller, cycleMs, watchdogMs } = relation.connection;
    const unmatched = relation.request.submodules.filter((expected) => rack.at(expected)?.owner !== relation);
    context.log.info({ controller: controller.name, ip: controller.ip, cycleMs, watchdogMs }, "connected");
    if (unmatched.length > 0) {
      const causes = unmatched.map((expected) => `${formatPosition(expected)} ${relation.whyNotOwned(expected)}`);
      context.log.warn(
        { slots: [...new Set(unmatched.map(({ slot }) => slot))] },
        `the controller expects submodules that are missing, different or another controller's: ${listed(causes)}`,
      );
    }
    logbook.add(relation.arUuid, 0);
    events.announce("connect", relation.connection);
    // Whatever came free or was plugged during the start-up.
    for (const expected of unmatched) {
      const submodule = rack.at(expected);
      if (submodule) relation.offer(submodule, "released");
    }
  }

  #ended(relation: Relation, status: number, reason: string): void {
    const { context, events, logbook, rack } = this.parts;
    this.relations.delete(relation);
    const level = status === abortStatus(AbortReason.watchdog) ? "warn" : "info";
    context.log[level]({ controller: relation.connection.controller.name }, `disconnected: ${reason}`);
    logbook.add(relation.arUuid, status);
    events.announce("disconnect", { connection: relation.connection, reason, status });
    const isPlugged = (expected: ExpectedSubmodule): boolean => {
      const present = rack.at(expected);
      return present !== undefined && matches(present, expected);
    };
    for (const slot of new Set(relation.request.submodules.map((one) => one.slot))) {
      for (const { request } of [...this.relations]) {
        const disappointed = request.submodules.some((one) => one.slot === slot && !isPlugged(one));
        if (disappointed) this.parts.plugger.refit(slot, request.submodules);
      }
    }
    this.#offer(
      rack.all.filter((submodule) => relation.expects(submodule)),
      "released",
    );
  }
}
