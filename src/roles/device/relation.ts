// One controller's or supervisor's connection (an IO AR), from its Connect to its end.
import { formatPosition, isSystemSubslot, keyOf, type Position } from "../../base/model/address.js";
import type { Diagnosis } from "../../base/model/diagnosis.js";
import { providesInput } from "../../base/model/submodule.js";
import { awaited, Countdown, sleep } from "../../base/platform/clock.js";
import type { Context } from "../../base/platform/context.js";
import type { NearMiss } from "../../base/platform/engine.js";
import { messageOf } from "../../base/support/errors.js";
import { Lifetime } from "../../base/support/lifetime.js";
import { hex, listed, quoted } from "../../base/support/text.js";
import type { Block } from "../../base/wire/blocks.js";
import { ArType } from "../../base/wire/blocks/connect.js";
import { Ioxs, type RtClass } from "../../base/wire/cyclic.js";
import { Interface, RPC_PORT } from "../../base/wire/rpc.js";
import { AbortReason, abortStatus, CallFault, callStatus, Refusal, Service } from "../../base/wire/status.js";
import { AlarmChannel } from "../../protocols/alarm/channel.js";
import { cycleOf, Exchange } from "../../protocols/cyclic/exchange.js";
import type { ExpectedSubmodule } from "../../protocols/cyclic/layout.js";
import type { CyclicService } from "../../protocols/cyclic/service.js";
import type { Activity } from "../../protocols/rpc/client.js";
import { callControl } from "../../protocols/rpc/control.js";
import type { RpcEndpoint } from "../../protocols/rpc/endpoint.js";
import { AlarmSender, type OutgoingAlarm } from "./alarm-sender.js";
import type { Connection } from "./api.js";
import type { IoRequest } from "./connect-request.js";
import { diagnosisAlarm, specifierOf } from "./diagnosis-alarm.js";
import { describeMismatch, healthOf, matches, moduleDiff } from "./differences.js";
import type { Rack } from "./rack.js";
import type { Owner, Submodule } from "./submodule.js";

export interface RelationHost {
  context: Context;
  cyclic: CyclicService;
  rack: Rack;
  claimed(submodule: Submodule): void;
  /** These submodules have all their parameters now. */
  parameterised(relation: Relation, submodules: Submodule[]): void;
  established(relation: Relation): void;
  nearMiss(relation: Relation, nearMiss: NearMiss): void;
  alarmSent(alarm: OutgoingAlarm): void;
  ended(relation: Relation, status: number, reason: string): void;
}

export class Relation implements Owner {
  readonly arUuid: string;
  readonly sessionKey: number;
  readonly outputFrameId: number;
  readonly connection: Connection;
  readonly isSupervisor: boolean;
  /** "ready": ApplicationReady is on its way. */
  state: "parameterising" | "ready" | "running" | "ended" = "parameterising";
  /** The record of fast start-up, as the controller wrote it. */
  fastStartUp: Buffer = Buffer.alloc(0);
  readonly #lifetime = new Lifetime();
  readonly #expected: Map<number, ExpectedSubmodule>;
  readonly #owned = new Set<Submodule>();
  /** The places that a supervisor has taken over, by key. */
  readonly #ceded = new Set<number>();
  /** Submodules that await their parameters after a plug or released alarm, by its sequence number. */
  readonly #plugging = new Map<number, Submodule>();
  readonly #exchange: Exchange;
  readonly #channel: AlarmChannel;
  readonly #alarms: AlarmSender;
  readonly #activity: Activity;
  readonly #silence: Countdown;

  constructor(
    private readonly host: RelationHost,
    readonly request: IoRequest,
    readonly ip: string,
    readonly alarmReference: number,
    endpoint: RpcEndpoint,
  ) {
    const { context, cyclic } = host;
    const { ar, input, output, alarm, submodules, rpcPort } = request;
    ({ arUuid: this.arUuid, sessionKey: this.sessionKey } = ar);
    this.isSupervisor = ar.arType === ArType.supervisor;
    this.#expected = new Map(submodules.map((submodule) => [keyOf(submodule), submodule]));
    this.#activity = endpoint.activity({
      ip,
      port: rpcPort ?? RPC_PORT,
      object: ar.object,
      interface: Interface.controller,
      littleEndian: false,
    });
    this.#silence = new Countdown(context.clock, "controller activity", () => this.abort(AbortReason.activityTimeout));

    this.outputFrameId = cyclic.reserveFrameId(output.properties.rtClass as RtClass, output.frameId);
    const peer = { peerMac: ar.mac, portMacs: 0 };
    const exchange = (this.#exchange = new Exchange(
      cyclic,
      {
        ...peer,
        peerName: { controller: ar.stationName },
        submodules,
        sending: input,
        receiving: { ...output, frameId: this.outputFrameId },
        badStatus: Ioxs.badByDevice,
        halfClockLater: true,
      },
      {
        firstFrame: () => this.heardFrom(),
        nearMiss: (nearMiss) => host.nearMiss(this, nearMiss),
        timedOut: () => this.abort(AbortReason.watchdog),
        validityChanged: (submodule) => this.#returned(submodule as Submodule),
      },
    ));
    this.#channel = new AlarmChannel(
      context,
      {
        ...peer,
        localReference: alarmReference,
        remoteReference: alarm.reference,
        timeoutMs: alarm.timeoutFactor * 100,
        retries: alarm.retries,
        tags: { high: alarm.highTag, low: alarm.lowTag },
      },
      {
        received: (priority, data) => this.#alarms.receive(priority, data) || this.abort(AbortReason.alarmReceive),
        aborted: (status) => this.#end(status, `the controller aborted: ${exchange.describeAbort(status, false)}`),
        failed: (reason) => this.abort(reason),
      },
    );
    this.#alarms = new AlarmSender(this.#channel, Boolean(alarm.properties.lowPriorityOnly), (sent) =>
      host.alarmSent(sent),
    );
    this.#lifetime.defer(
      cyclic.recovered.subscribe(() => this.owned.forEach((submodule) => this.#returned(submodule))),
    );
    this.connection = {
      controller: { name: ar.stationName, mac: ar.mac, ip },
      ...(this.isSupervisor && { supervisor: true }),
      cycleMs: cycleOf(output),
      watchdogMs: exchange.watchdogMs,
      get running() {
        return exchange.peerRunning;
      },
      statistics: () => exchange.statistics(),
    };
    for (const expected of submodules) this.#claim(expected);
    this.heardFrom();
  }

  get owned(): Submodule[] {
    return [...this.#owned];
  }

  get dataStatuses(): [input: number, output: number] {
    return this.#exchange.dataStatuses;
  }

  expects(position: Position): boolean {
    return this.#expected.has(keyOf(position));
  }

  hasCeded(position: Position): boolean {
    return this.#ceded.has(keyOf(position));
  }

  /** For a place whose submodule this connection does not own. */
  whyNotOwned(position: Position): string {
    const expected = this.#expected.get(keyOf(position));
    return expected ? describeMismatch(this.host.rack.at(position), expected) : "is not this connection's";
  }

  differences(expected: readonly ExpectedSubmodule[] = this.request.submodules): Block[] {
    return moduleDiff(this.host.rack, expected, this);
  }

  /** Until cyclic frames can be watched, the controller's calls show that it is there. */
  heardFrom(): void {
    const watched = this.state === "running" && this.#exchange.heard;
    if (watched || this.state === "ready" || this.state === "ended") this.#silence.stop();
    else this.#silence.start(this.request.ar.activityTimeout * 100);
  }

  prmEnd(): void {
    if (this.state !== "parameterising") throw new Refusal(callStatus(Service.control, CallFault.state));
    this.host.parameterised(this, this.owned);
    this.state = "ready";
    this.heardFrom();
    this.#reportReady("applicationReady", this.owned, this.request.submodules, 0, () => {
      this.state = "running";
      this.heardFrom();
      this.#alarms.start();
      this.host.established(this);
    });
  }

  plugPrmEnd(alarmSequence: number): void {
    const submodule = this.#plugging.get(alarmSequence);
    if (!submodule) throw new Refusal(callStatus(Service.control, CallFault.state));
    this.#plugging.delete(alarmSequence);
    const still = this.#owned.has(submodule) ? [submodule] : [];
    this.host.parameterised(this, still);
    this.#reportReady("plugReady", still, [this.#expected.get(keyOf(submodule))!], alarmSequence);
  }

  /** A submodule that refuses a parameter at its start stays bad, until the controller writes one that it takes. */
  parameterWritten(submodule: Submodule, index: number, accepted: boolean): void {
    if (!this.#owned.has(submodule)) return;
    const starting = this.state === "parameterising" || [...this.#plugging.values()].includes(submodule);
    if (!accepted && starting) submodule.refusedRecords.add(index);
    if (!accepted || !submodule.refusedRecords.delete(index) || submodule.pending || starting) return;
    this.host.context.log.info({}, `submodule ${formatPosition(submodule)} has its parameters now`);
    this.#exchange.bind(submodule, this.state === "running" ? "running" : "providing");
    this.#raise({ type: "return", submodule, topic: "return" });
  }

  /** A submodule has been plugged, or its owner has let it go. Takes it if it is expected here. */
  offer(submodule: Submodule, type: "plug" | "released"): void {
    const expected = this.#expected.get(keyOf(submodule));
    // A controller that is starting up may have skipped its parameters, so it gets the offer again afterwards.
    if (!expected || submodule.owner || this.state !== "running") return;
    if (this.#claim(expected))
      this.#raise({ type, submodule, sent: (sequence) => this.#plugging.set(sequence, submodule) });
    else if (type === "plug") this.#raise({ type: "plug-wrong", submodule });
  }

  pulled(submodule: Submodule): void {
    const ours = this.#owned.has(submodule);
    if (ours) this.#letGo(submodule);
    if (this.expects(submodule) && (ours || !submodule.owner)) this.#raise({ type: "pull", submodule });
  }

  diagnosisChanged(submodule: Submodule, diagnosis: Diagnosis, appears: boolean): void {
    this.#exchange.problem = this.#hasFault;
    this.#raise({ submodule, ...diagnosisAlarm(submodule, diagnosis, appears) });
  }

  processAlarm(submodule: Submodule, format: number, data: Buffer): Promise<boolean> {
    const acknowledged = new Promise<boolean>((finished) => {
      const alarm: OutgoingAlarm = { type: "process", submodule, specifier: {}, items: { format, data }, finished };
      if (this.state === "parameterising" || !this.#alarms.enqueue(alarm)) finished(false);
    });
    return awaited(this.host.context.clock, acknowledged);
  }

  abort(reason: number, detail?: string): void {
    if (this.state === "ended") return;
    const status = abortStatus(reason);
    this.#channel.abort(status);
    this.#end(status, this.#exchange.describeAbort(status, true) + (detail ? `; ${detail}` : ""));
  }

  get #hasFault(): boolean {
    return this.owned.some((submodule) => healthOf(submodule).fault);
  }

  #claim(expected: ExpectedSubmodule): boolean {
    const submodule = this.host.rack.at(expected);
    if (!submodule || !matches(submodule, expected)) return false;
    if (this.isSupervisor && submodule.owner instanceof Relation) submodule.owner.#cede(submodule, this);
    if (submodule.owner) return false;
    this.#ceded.delete(keyOf(submodule));
    submodule.owner = this;
    submodule.resetRecords();
    this.#owned.add(submodule);
    this.#exchange.bind(submodule, "waiting");
    if (healthOf(submodule).fault) this.#exchange.problem = true;
    this.host.claimed(submodule);
    return true;
  }

  /** The interface and the ports stay, since a new owner would replace their stored settings. */
  #cede(submodule: Submodule, supervisor: Relation): void {
    const allowed = this.request.ar.properties.supervisorTakeover && !this.isSupervisor;
    if (!allowed || this.state !== "running" || isSystemSubslot(submodule.subslot)) return;
    this.host.context.log.warn(
      { controller: this.connection.controller.name },
      `the supervisor ${quoted(supervisor.connection.controller.name)} takes submodule ${formatPosition(submodule)} over`,
    );
    this.#letGo(submodule);
    this.#ceded.add(keyOf(submodule));
    this.#raise({ type: "controlled", submodule });
  }

  #letGo(submodule: Submodule): void {
    submodule.owner = undefined;
    submodule.refusedRecords.clear();
    this.#owned.delete(submodule);
    this.#exchange.unbind(submodule);
    if (healthOf(submodule).fault) this.#exchange.problem = this.#hasFault;
  }

  /** What happens before PrmEnd needs no alarm, since ApplicationReady reports the state. */
  #raise(alarm: Omit<OutgoingAlarm, "specifier">): void {
    if (this.state !== "ready" && this.state !== "running") return;
    const specifier = specifierOf(alarm.submodule, this.#hasFault);
    // The controller's picture would be wrong from here on. After an abort it reads everything anew.
    if (!this.#alarms.enqueue({ ...alarm, specifier })) this.abort(AbortReason.outOfMemory, "the alarm queue is full");
  }

  /** A controller goes back to using inputs that were bad only after this alarm. */
  #returned(submodule: Submodule): void {
    if (providesInput(submodule) && submodule.input.valid && this.#exchange.stageOf(submodule) !== "waiting") {
      this.#raise({ type: "return", submodule, topic: "return" });
    }
  }

  #reportReady(
    kind: "applicationReady" | "plugReady",
    submodules: Submodule[],
    expected: readonly ExpectedSubmodule[],
    alarmSequence: number,
    confirmed?: () => void,
  ): void {
    const { signal } = this.#lifetime;
    for (const submodule of submodules) {
      if (submodule.pending) this.#warnOfPending(submodule);
      else this.#exchange.bind(submodule, "providing");
    }
    const report = async (): Promise<void> => {
      // A frame with good IOPS goes first.
      await sleep(this.host.context.clock, cycleOf(this.request.input), signal);
      await callControl(this.#activity, kind, this, { alarmSequence, extra: this.differences(expected), signal });
      signal.throwIfAborted();
      for (const submodule of submodules)
        if (this.#exchange.stageOf(submodule) === "providing") this.#exchange.bind(submodule, "running");
      confirmed?.();
    };
    report().catch((error: unknown) => this.abort(AbortReason.controlCall, messageOf(error)));
  }

  #warnOfPending(submodule: Submodule): void {
    const records = listed([...submodule.refusedRecords].map((index) => hex(index)));
    this.host.context.log.warn(
      { controller: this.connection.controller.name },
      `submodule ${formatPosition(submodule)} stays bad, since it refused the parameters in record ${records}`,
    );
  }

  #end(status: number, reason: string): void {
    if (this.state === "ended") return;
    this.state = "ended";
    this.#lifetime.end();
    this.#silence.stop();
    this.#channel.close();
    this.#alarms.close();
    for (const submodule of this.owned) this.#letGo(submodule);
    this.#exchange.close();
    this.host.cyclic.releaseFrameId(this.outputFrameId);
    this.host.ended(this, status, reason);
  }
}
