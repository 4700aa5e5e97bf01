// One connection to a device (an IO AR), from Connect to its end.
import { keyOf } from "../../base/model/address.js";
import { sleep } from "../../base/platform/clock.js";
import type { NearMiss } from "../../base/platform/engine.js";
import { waitFor } from "../../base/support/async.js";
import { asError, messageOf, ProfinetError } from "../../base/support/errors.js";
import { Topic } from "../../base/support/events.js";
import type { Lifetime } from "../../base/support/lifetime.js";
import { type Block, blocksOf } from "../../base/wire/blocks.js";
import { Direction } from "../../base/wire/blocks/connect.js";
import { Ioxs } from "../../base/wire/cyclic.js";
import { Tag } from "../../base/wire/ethernet.js";
import { Index } from "../../base/wire/records.js";
import {
  AbortReason,
  abortStatus,
  CallFault,
  callStatus,
  describeStatus,
  Refusal,
  Service,
} from "../../base/wire/status.js";
import { AlarmChannel, type Priority } from "../../protocols/alarm/channel.js";
import type { Alarm } from "../../protocols/alarm/notification.js";
import { acknowledgement, alarmFrom, type Notification, readNotification } from "../../protocols/alarm/notification.js";
import { cycleOf, Exchange } from "../../protocols/cyclic/exchange.js";
import type { Activity } from "../../protocols/rpc/client.js";
import { callControl, type Control, type Session } from "../../protocols/rpc/control.js";
import type { ModuleDifference } from "./api.js";
import { type Agreement, ALARM_TIMING, iocrOf, type Proposal } from "./connect.js";
import { difference, lockedBySupervisor, readDifferences, reportsDiagnosis } from "./differences.js";
import type { Callee, Network } from "./network.js";
import { Parameteriser } from "./parameteriser.js";
import type { Plan } from "./plan.js";
import { RecordClient } from "./records.js";
import type { Submodule } from "./submodule.js";

/** Some devices send from a port's MAC, which follows their own. */
const PORT_MACS = 8;
const READY_TIMEOUT_MS = 300_000;
const FIRST_INPUT_TIMEOUT_MS = 3000;
const RELEASE_TIMEOUT_MS = 1000;

export interface RelationSetup {
  network: Network;
  plan: Plan;
  submodules: readonly Submodule[];
  session: Session;
  activity: Activity;
  proposal: Proposal;
  agreement: Agreement;
  /** Ending it ends the connection, and tells the device. */
  lifetime: Lifetime;
  alarm(alarm: Alarm): void;
  nearMiss(nearMiss: NearMiss): void;
  diagnosisChanged(): void;
}

/** Our own decision to end a connection, with the reason that the device is told. */
function aborting(reason: number, message = describeStatus(abortStatus(reason))): ProfinetError {
  return new ProfinetError("disconnected", message, { status: abortStatus(reason) });
}

export class Relation implements Callee {
  readonly arUuid: string;
  readonly sessionKey: number;
  readonly ip: string;
  readonly exchange: Exchange;
  readonly records: RecordClient;
  readonly parameters: Parameteriser;
  readonly #differences: Map<number, ModuleDifference>;
  readonly #channel: AlarmChannel;
  readonly #progress = new Topic();
  /** Submodules whose parameters have gone out after a plug alarm, by its sequence number. */
  readonly #plugging = new Map<number, Submodule>();
  /** For each, the plug alarm that no later pull or plug has overtaken. */
  readonly #latestPlug = new Map<Submodule, number>();
  /** Plugged again, and not yet reported ready. */
  readonly #starting = new Set<Submodule>();
  #phase: "parameterising" | "awaiting-ready" | "running" = "parameterising";
  #peerKnowsEnd = false;

  constructor(private readonly setup: RelationSetup) {
    const { network, plan, session, agreement, proposal, lifetime } = setup;
    ({ arUuid: this.arUuid, sessionKey: this.sessionKey } = session);
    this.ip = plan.settings.ip.ip;
    this.records = new RecordClient(setup.activity, this.arUuid, lifetime.signal);
    this.parameters = new Parameteriser(
      this.records,
      { accessPoint: plan.accessPoint, clock: network.context.clock, ended: lifetime.signal },
      (submodule) => this.#parametersJudged(submodule),
    );
    this.#differences = readDifferences(plan, agreement.differences);

    const peer = { peerMac: agreement.mac, portMacs: PORT_MACS };
    const sending = iocrOf(plan, Direction.output, agreement.outputFrameId, proposal.phase);
    const receiving = iocrOf(plan, Direction.input, agreement.inputFrameId, proposal.phase);
    this.exchange = new Exchange(
      network.cyclic,
      {
        ...peer,
        peerName: { device: plan.settings.name },
        submodules: plan.submodules,
        sending,
        receiving,
        badStatus: Ioxs.badByController,
        halfClockLater: false,
      },
      {
        firstFrame: () => this.#progress.publish(),
        nearMiss: (nearMiss) => setup.nearMiss(nearMiss),
        timedOut: () =>
          lifetime.end(
            aborting(AbortReason.watchdog, this.exchange.describeAbort(abortStatus(AbortReason.watchdog), true)),
          ),
      },
    );
    this.#channel = new AlarmChannel(
      network.context,
      {
        ...peer,
        localReference: proposal.alarmReference,
        remoteReference: agreement.alarmReference,
        timeoutMs: ALARM_TIMING.timeoutFactor * 100,
        retries: ALARM_TIMING.retries,
        tags: { high: Tag.alarmHigh, low: Tag.alarmLow },
      },
      {
        received: (priority, data) => this.#alarm(priority, data),
        failed: (reason) => lifetime.end(aborting(reason)),
        aborted: (status) => {
          // A device that is being released says so too, and its reply is still to come.
          if (this.#peerKnowsEnd) return;
          this.#peerKnowsEnd = true;
          lifetime.end(
            new ProfinetError("disconnected", `the device aborted: ${this.exchange.describeAbort(status, false)}`, {
              status,
            }),
          );
        },
      },
    );
    network.callees.set(this.arUuid, this);
    lifetime.defer(() => this.#close(asError(lifetime.signal.reason)));
    for (const submodule of setup.submodules) this.#place(submodule, "providing");
  }

  /** One for each module that differs as a whole, and one for each other submodule. */
  get differences(): ModuleDifference[] {
    const all = this.setup.submodules.flatMap(
      (one) =>
        (this.#usable(one) ? this.parameters.differenceOf(one) : undefined) ?? this.#differences.get(keyOf(one)) ?? [],
    );
    return [...new Map(all.map((one) => [one.text, one])).values()];
  }

  /** Resolves once the device is ready and its inputs have arrived. */
  async startUp(): Promise<void> {
    try {
      await this.#startUp();
    } catch (error) {
      // Some devices give up over a record that they have refused, and do not say so again.
      const refused = this.setup.submodules.map((one) => this.parameters.differenceOf(one)).find(Boolean);
      if (!refused || !(error instanceof ProfinetError)) throw error;
      const { code, message, status } = error;
      throw new ProfinetError(code, `${message}. Before that, ${refused.text}`, { status, cause: error });
    }
  }

  async #startUp(): Promise<void> {
    const { network, plan, submodules, activity, lifetime } = this.setup;
    const { signal } = lifetime;
    const pause = (): Promise<void> => sleep(network.context.clock, Math.min(cycleOf(plan), 1), signal);
    await this.#parameterise(submodules.filter((submodule) => this.#usable(submodule)));
    // Some devices do not report ready until they have seen valid outputs.
    for (let tries = 0; this.exchange.statistics().sent === 0 && tries < 2000; tries++) await pause();
    this.#phase = "awaiting-ready";
    await callControl(activity, "prmEnd", this, { signal });
    void this.#probeWhileSilent();
    const readyMs = Math.max(READY_TIMEOUT_MS, plan.accessPoint.applicationTimeoutMs);
    await this.#until(() => this.#phase === "running", readyMs, aborting(AbortReason.readyTimeout));
    const silent = aborting(AbortReason.watchdog, "the device reported ready, but none of its cyclic frames arrive");
    await this.#until(() => this.exchange.heard, FIRST_INPUT_TIMEOUT_MS, silent);
    // Its ApplicationReady may have overtaken the first frame with good IOPS.
    const deadline = network.context.clock.now() + 2 * cycleOf(plan) + 5;
    while (submodules.some(({ input }) => input.reason === "bad") && network.context.clock.now() < deadline)
      await pause();
    signal.throwIfAborted();
  }

  called({ kind, alarmSequence }: Control, blocks: Block[]): void {
    const plugged = this.#plugging.get(alarmSequence);
    if (kind === "plugReady" ? !plugged : this.#phase === "parameterising")
      throw new Refusal(callStatus(Service.control, CallFault.state));
    const reported = blocksOf(blocks, "moduleDiff");
    const differences = readDifferences(this.setup.plan, reported);
    if (kind === "plugReady") this.#plugging.delete(alarmSequence);
    if (kind === "plugReady" ? this.#latestPlug.get(plugged!) !== alarmSequence : this.#phase === "running") return;
    for (const submodule of kind === "plugReady" ? [plugged!] : this.setup.submodules) {
      const found = differences.get(keyOf(submodule));
      // One that was not there at Connect has had no parameters, so it stays out until its plug alarm.
      if (found && (found.kind !== "pending" || this.#usable(submodule)))
        this.#differences.set(keyOf(submodule), found);
      else this.#clearPending(submodule);
      if (kind === "plugReady") this.#starting.delete(submodule);
      if (found && kind === "plugReady" && !(found.kind === "pending" && this.parameters.differenceOf(submodule)))
        this.setup.network.context.log.warn({ device: this.setup.plan.settings.name }, found.text);
      this.#place(submodule, "running");
    }
    this.#phase = "running";
    this.#progress.publish();
    if (reportsDiagnosis(reported) || kind === "plugReady") this.setup.diagnosisChanged();
  }

  async release(): Promise<void> {
    const { network, activity, lifetime } = this.setup;
    const limit = network.context.clock.after(RELEASE_TIMEOUT_MS, "release", () => lifetime.end());
    this.#peerKnowsEnd = true;
    await callControl(activity, "release", this, { signal: lifetime.signal }).catch(() => {});
    limit.cancel();
  }

  /** No watchdog runs before the first frame. So if its abort was lost, only a call shows that the device has gone. */
  async #probeWhileSilent(): Promise<void> {
    const { network, submodules, lifetime } = this.setup;
    const { api, slot, subslot } = submodules[0]!;
    while (!lifetime.ended && !this.exchange.heard) {
      try {
        await sleep(network.context.clock, FIRST_INPUT_TIMEOUT_MS, lifetime.signal);
        if (!this.exchange.heard) await this.records.read({ api, slot, subslot, index: Index.im0 });
      } catch (error) {
        const refusal = error instanceof ProfinetError && error.code === "refused" ? error.status : undefined;
        if (refusal !== undefined && refusal !== callStatus(Service.read, CallFault.unknownAr)) continue;
        lifetime.end(aborting(AbortReason.readCall, `the device went away during its start-up: ${messageOf(error)}`));
      }
    }
  }

  /** A pending submodule keeps its place in the frames, where its status bytes say when it is ready. */
  #usable(submodule: Submodule): boolean {
    const kind = this.#differences.get(keyOf(submodule))?.kind;
    return kind === undefined || kind === "substitute" || kind === "pending";
  }

  #clearPending(submodule: Submodule): void {
    if (this.#differences.get(keyOf(submodule))?.kind === "pending") this.#differences.delete(keyOf(submodule));
  }

  #place(submodule: Submodule, stage: "providing" | "running"): void {
    // Whatever the device says of it: with other parameters than ours, its values may mean something else.
    const fit = this.#usable(submodule) && !this.parameters.differenceOf(submodule);
    this.exchange.bind(submodule, fit ? stage : "excluded");
  }

  async #parameterise(submodules: readonly Submodule[]): Promise<void> {
    const { network, plan, lifetime } = this.setup;
    await this.parameters.start(submodules);
    // A device that runs a submodule all the same must see its outputs marked bad before PrmEnd lets it.
    if (submodules.some((submodule) => this.parameters.differenceOf(submodule)))
      await sleep(network.context.clock, 2 * cycleOf(plan), lifetime.signal);
  }

  #parametersJudged(submodule: Submodule): void {
    const { network, plan, lifetime } = this.setup;
    if (lifetime.ended) return;
    const running = this.#phase === "running" && !this.#starting.has(submodule);
    this.#place(submodule, running ? "running" : "providing");
    const found = this.parameters.differenceOf(submodule);
    // Those of the start-up are logged with the connection.
    if (found && this.#phase === "running" && this.#usable(submodule))
      network.context.log.warn({ device: plan.settings.name }, found.text);
  }

  #until(done: () => boolean, timeoutMs: number, timeout: Error): Promise<void> {
    return waitFor([this.setup.lifetime.signal], (resolve, reject) => {
      const timer = this.setup.network.context.clock.after(timeoutMs, "start-up", () => reject(timeout));
      const unsubscribe = this.#progress.subscribe(() => done() && resolve());
      if (done()) resolve();
      return () => {
        timer.cancel();
        unsubscribe();
      };
    });
  }

  #alarm(priority: Priority, data: Buffer): void {
    const { plan, submodules, lifetime } = this.setup;
    const notification = readNotification(data);
    if (!notification) return lifetime.end(aborting(AbortReason.alarmReceive));
    this.#channel.send(priority, acknowledgement(notification));
    const alarm = alarmFrom(notification, priority, plan.catalogue);
    const { type, slot, subslot } = alarm;
    // Subslot 0 stands for the whole module.
    const affected = submodules.filter(
      (one) => one.slot === slot && (one.subslot === subslot || subslot === 0 || type === "pull-module"),
    );
    for (const submodule of affected) {
      if (type === "plug" || type === "released") this.#parameteriseAgain(submodule, notification);
      else if (type === "controlled") this.#takenOver(submodule);
      else if (type === "return") this.#clearPending(submodule);
      else if (type === "pull" || type === "pull-module" || type === "plug-wrong")
        this.#exclude(submodule, type === "plug-wrong" ? "wrong" : "missing", notification);
    }
    this.setup.alarm(alarm);
    const gone = type === "pull" || type === "pull-module" || type === "controlled";
    if (alarm.diagnoses.length > 0 || type === "diagnosis-disappears" || gone) this.setup.diagnosisChanged();
  }

  #exclude(submodule: Submodule, kind: "wrong" | "missing", { moduleIdent, submoduleIdent }: Notification): void {
    this.#latestPlug.delete(submodule);
    const wholeModule = kind === "wrong" && moduleIdent !== submodule.moduleIdent;
    this.#differences.set(
      keyOf(submodule),
      difference(this.setup.plan, submodule.planned, kind, wholeModule ? moduleIdent : submoduleIdent, wholeModule),
    );
    this.#place(submodule, "running");
  }

  #takenOver(submodule: Submodule): void {
    const { network, plan } = this.setup;
    const found = lockedBySupervisor(plan, submodule.planned);
    this.#latestPlug.delete(submodule);
    this.#differences.set(keyOf(submodule), found);
    this.#place(submodule, "running");
    network.context.log.warn({ device: plan.settings.name }, found.text);
  }

  #parameteriseAgain(submodule: Submodule, { specifier: { sequence: alarmSequence = 0 } }: Notification): void {
    const { activity, lifetime } = this.setup;
    this.#differences.delete(keyOf(submodule));
    this.parameters.forget(submodule);
    this.#starting.add(submodule);
    this.#latestPlug.set(submodule, alarmSequence);
    this.#place(submodule, "providing");
    const run = async (): Promise<void> => {
      await submodule.turns.run(() => this.#parameterise([submodule]));
      this.#plugging.set(alarmSequence, submodule);
      await callControl(activity, "plugPrmEnd", this, { alarmSequence, signal: lifetime.signal });
    };
    run().catch((error: unknown) => {
      // If it has been pulled again meanwhile, the refusal is no fault.
      if (this.#usable(submodule))
        lifetime.end(aborting(AbortReason.writeCall, `after a plug alarm, ${messageOf(error)}`));
    });
  }

  #close(cause: Error): void {
    const ours = cause instanceof ProfinetError && cause.code === "disconnected" ? cause.status : undefined;
    if (!this.#peerKnowsEnd) this.#channel.abort(ours ?? abortStatus(AbortReason.requested));
    this.#channel.close();
    this.exchange.close();
    this.setup.network.callees.delete(this.arUuid);
  }
}
