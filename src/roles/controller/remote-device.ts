// A device as the controller keeps it: connected if possible, and otherwise searched for.
import { keyOf } from "../../base/model/address.js";
import { type ReportedDiagnosis, reportedIn } from "../../base/model/diagnosis.js";
import { type Identity, identityFrom } from "../../base/model/identity.js";
import { dataEvent, findSubmodule } from "../../base/model/submodule.js";
import { awaited, sleep } from "../../base/platform/clock.js";
import { randomUuid } from "../../base/platform/context.js";
import { type CyclicStatistics, NO_STATISTICS } from "../../base/platform/engine.js";
import { type Abortable, waitFor } from "../../base/support/async.js";
import { asError, hasCode, invalidArgument, messageOf, ProfinetError } from "../../base/support/errors.js";
import { Announcer, Topic } from "../../base/support/events.js";
import { Lifetime } from "../../base/support/lifetime.js";
import { formatDuration } from "../../base/support/quantities.js";
import { checked, integer, settings } from "../../base/support/validation.js";
import { blocksOf, decodeBlocks } from "../../base/wire/blocks.js";
import { Index, indexAt } from "../../base/wire/records.js";
import { Interface, objectUuid } from "../../base/wire/rpc.js";
import { unlessMalformed } from "../../base/wire/schema.js";
import { cycleOf } from "../../protocols/cyclic/exchange.js";
import { lookUpPort } from "../../protocols/rpc/endpoint-mapper.js";
import type { ModuleDifference, RecordAddress, RemoteDevice, RemoteEvents } from "./api.js";
import { callConnect, connectBlocks, readAgreement } from "./connect.js";
import { doubtsAbout } from "./limits.js";
import { Locator } from "./locate.js";
import type { Network } from "./network.js";
import type { Plan } from "./plan.js";
import type { RecordClient, RecordLocation } from "./records.js";
import { Relation } from "./relation.js";
import { Submodule, type SubmoduleOwner } from "./submodule.js";

const SLOW_CONNECT_MS = 5000;
const RETRY_MS = 1000;
const RECONNECT_MS = 50;

const word = integer(0, 0xffff);
const recordAddress = settings({ slot: word, subslot: word, index: word, api: integer(0, 0xffffffff).optional() });

export class Remote extends Announcer<RemoteEvents> implements RemoteDevice {
  readonly name: string;
  readonly ip: string;
  readonly cycleMs: number;
  readonly watchdogMs: number;
  readonly submodules: readonly Submodule[];
  /** The outputs have been marked bad, and why. What a listener writes is in the first frame that is good again. */
  readonly outputsLapsed = new Topic<[why: string]>();
  /** `diagnosisState` has ceased to be "reading". */
  readonly diagnosisRead = new Topic();
  connected = false;
  diagnoses: readonly ReportedDiagnosis[] = [];
  readonly #arUuid: string;
  readonly #phase: number;
  readonly #locator: Locator;
  readonly #loop: Promise<void>;
  #sessionKey = 0;
  #connectTimedOut = false;
  #running: boolean;
  #closing: Promise<void> | undefined;
  #attempt = new Lifetime();
  #search = new AbortController();
  #relation: Relation | undefined;
  #diagnosisRead: "idle" | "reading" | "read-again" = "idle";
  /** The connection whose last read of the diagnosis has failed. */
  #unreadable: Relation | undefined;

  constructor(
    private readonly network: Network,
    readonly plan: Plan,
    running: boolean,
    private readonly closed: () => void,
  ) {
    super();
    ({
      name: this.name,
      ip: { ip: this.ip },
    } = plan.settings);
    this.cycleMs = cycleOf(plan);
    this.watchdogMs = this.cycleMs * plan.watchdog;
    const owner: SubmoduleOwner = {
      inputChanged: (submodule) =>
        this.listenerCount("input") > 0 && this.announce("input", dataEvent(submodule, submodule.input)),
      relation: () => this.#connection,
      awaited: (call) => this.#awaited(call),
    };
    this.submodules = plan.submodules.map((planned) => new Submodule(planned, owner));
    for (const doubt of doubtsAbout(plan)) network.context.log.warn({ device: this.name }, doubt);
    this.#running = running;
    this.#arUuid = randomUuid(network.context);
    this.#phase = network.nextPhase(plan.reductionRatio);
    this.#locator = new Locator(network, plan, () => this.greeted());
    this.#loop = this.#keepConnected();
  }

  get notes(): readonly string[] | undefined {
    return this.plan.autoNotes;
  }

  get differences(): ModuleDifference[] {
    return this.connected ? this.#relation!.differences : [];
  }

  /** Whether `diagnoses` can be believed, while it is connected. */
  get diagnosisState(): "current" | "reading" | "unreadable" {
    if (this.#diagnosisRead !== "idle") return "reading";
    return this.#unreadable === this.#relation ? "unreadable" : "current";
  }

  /** True from the end of a hang until `outputsLapsed` tells of it. */
  get hung(): boolean {
    return this.network.cyclic.lapsed;
  }

  set running(running: boolean) {
    this.#running = running;
    if (this.#relation) this.#relation.exchange.running = running;
    if (!running) this.outputsLapsed.publish("the controller is in STOP");
  }

  /** The device has shown itself, so there is no need to wait for the next search. */
  greeted(): void {
    this.#search.abort(new ProfinetError("not-found", "the search starts again"));
  }

  slot(slot: number, subslot?: number): Submodule {
    return findSubmodule(this.submodules, slot, subslot);
  }

  statistics(): CyclicStatistics {
    return this.#relation?.exchange.statistics() ?? { ...NO_STATISTICS };
  }

  async readRecord(address: RecordAddress, { signal }: Abortable = {}): Promise<Buffer> {
    return this.#awaited(this.records.read(this.#locate(address), signal));
  }

  async writeRecord(address: RecordAddress, data: Uint8Array, { signal }: Abortable = {}): Promise<void> {
    if (!(data instanceof Uint8Array)) throw invalidArgument("a record's data must be a Buffer or a Uint8Array");
    const { records, parameters } = this.#connection;
    const record = { ...this.#locate(address), data: Buffer.from(data) };
    await this.#awaited(records.write(record, signal));
    const submodule = this.submodules.find((one) => keyOf(one) === keyOf(record));
    if (submodule) parameters.taken(submodule, record.index);
  }

  async readIdentity(options?: Abortable): Promise<Identity> {
    const { slot, subslot } = this.submodules[0]!;
    const data = await this.readRecord({ slot, subslot, index: Index.im0 }, options);
    const [im0] = blocksOf(unlessMalformed(() => decodeBlocks(data)) ?? [], "im0");
    if (!im0) throw new ProfinetError("protocol", `${this.name} sent a malformed I&M0 record`);
    return identityFrom(im0);
  }

  close(): Promise<void> {
    return (this.#closing ??= this.#awaited(this.#shutDown()));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  get context(): Network["context"] {
    return this.network.context;
  }

  get records(): RecordClient {
    return this.#connection.records;
  }

  get #connection(): Relation {
    if (!this.connected) throw new ProfinetError("disconnected", `${this.name} is not connected`);
    return this.#relation!;
  }

  #awaited<T>(call: Promise<T>): Promise<T> {
    return awaited(this.network.context.clock, call);
  }

  #locate(address: RecordAddress): RecordLocation {
    const { slot, subslot, index, api } = checked(recordAddress, address);
    return {
      slot,
      subslot,
      index,
      api: api ?? this.submodules.find((one) => one.slot === slot && one.subslot === subslot)?.api ?? 0,
    };
  }

  async #shutDown(): Promise<void> {
    if (this.connected) await this.#relation!.release();
    this.#attempt.end();
    this.#search.abort();
    await this.#loop;
    this.#locator.close();
    this.closed();
  }

  async #keepConnected(): Promise<void> {
    const { clock, log } = this.network.context;
    let lastFailure = "";
    while (!this.#closing) {
      const attempt = (this.#attempt = new Lifetime());
      const search = (this.#search = new AbortController());
      let established = false;
      try {
        await this.#connect(attempt, search.signal);
        [established, lastFailure] = [true, ""];
        await this.#stayConnected(attempt);
      } catch (thrown) {
        const error =
          thrown instanceof ProfinetError
            ? thrown
            : new ProfinetError("protocol", messageOf(thrown), { cause: thrown });
        attempt.end(error);
        this.#setDiagnoses([]);
        if (this.#closing || error === search.signal.reason) continue;
        if (error !== thrown) log.error({ err: thrown }, "failed to connect");
        else if (error.message !== lastFailure) log.warn({ device: this.name }, `cannot connect yet: ${error.message}`);
        lastFailure = error.message;
        this.announce("failure", error);
      }
      if (this.#closing) return;
      this.#search = new AbortController();
      await sleep(clock, established ? RECONNECT_MS : RETRY_MS, this.#search.signal).catch(() => {});
    }
  }

  async #connect(attempt: Lifetime, interrupted: AbortSignal): Promise<void> {
    const { network, plan, submodules } = this;
    const { context, cyclic, stationName } = network;
    const endpoint = network.endpointFor(plan.settings.ip);
    const station = await this.#locator.locate(attempt, interrupted);
    const { port, answered } = await lookUpPort(context, endpoint, this.ip, attempt.signal);
    const activity = endpoint.activity({
      ip: this.ip,
      port,
      object: objectUuid({ ...station, instance: plan.accessPoint.instance }),
      interface: Interface.device,
    });

    // The same ARUUID with a higher session key tells the device to drop what it still holds of us.
    const session = { arUuid: this.#arUuid, sessionKey: (this.#sessionKey = (this.#sessionKey % 0xffff) + 1) };
    const reserve = (proposed?: number): number => {
      const id = cyclic.reserveFrameId(plan.rtClass, proposed);
      attempt.defer(() => cyclic.releaseFrameId(id));
      return id;
    };
    const proposal = { inputFrameId: reserve(), phase: this.#phase, alarmReference: network.nextAlarmReference() };
    const blocks = connectBlocks(plan, { ...session, mac: context.port.mac, stationName }, proposal);
    const patience = {
      ms: plan.accessPoint.applicationTimeoutMs,
      // Once cyclic frames arrive, their watchdog notices a device that has gone.
      stillThere: async () => this.connected || this.#locator.stillThere(station, attempt),
    };
    // Where the endpoint mapper was silent too, that is mostly a firewall, which is worth reporting soon.
    if (answered || this.#connectTimedOut) activity.patience = patience;
    this.#connectTimedOut = false;
    const slow = context.clock.after(SLOW_CONNECT_MS, "slow Connect", () =>
      context.log.warn(
        { device: this.name },
        `no reply to Connect yet; its GSDML allows ${formatDuration(patience.ms)}`,
      ),
    );
    const agreement = await callConnect(activity, blocks, readAgreement, attempt.signal)
      .catch((error: unknown) => {
        this.#connectTimedOut = !activity.patience && hasCode(error, "timeout");
        throw error;
      })
      .finally(() => slow.cancel());
    activity.patience = patience;
    if (
      agreement.inputFrameId !== proposal.inputFrameId &&
      reserve(agreement.inputFrameId) !== agreement.inputFrameId
    ) {
      throw new ProfinetError("protocol", "the device insists on an input frame ID that is not free");
    }
    attempt.signal.throwIfAborted();
    this.#relation = new Relation({
      ...{ network, plan, submodules, session, activity, proposal, agreement, lifetime: attempt },
      alarm: (alarm) => this.announce("alarm", alarm),
      nearMiss: (nearMiss) => this.announce("nearMiss", nearMiss),
      diagnosisChanged: () => void this.#refreshDiagnoses(),
    });
    this.#relation.exchange.running = this.#running;
    await this.#relation.startUp();
  }

  async #stayConnected(attempt: Lifetime): Promise<void> {
    const { log } = this.network.context;
    this.connected = true;
    attempt.defer(() => (this.connected = false));
    attempt.defer(this.network.cyclic.recovered.subscribe(() => this.outputsLapsed.publish("the program has hung")));
    log.info({ device: this.name, ip: this.ip, cycleMs: this.cycleMs }, "connected");
    for (const { text } of this.differences) log.warn({ device: this.name }, text);
    this.announce("connect");
    const cause = await waitFor<Error>([attempt.signal], () => () => {}).catch(asError);
    const reason = this.#closing ? "released" : cause.message;
    log[this.#closing ? "info" : "warn"]({ device: this.name }, `disconnected: ${reason}`);
    this.#setDiagnoses([]);
    this.announce("disconnect", { reason, status: cause instanceof ProfinetError ? cause.status : undefined });
  }

  #setDiagnoses(diagnoses: ReportedDiagnosis[]): void {
    if (JSON.stringify(diagnoses) === JSON.stringify(this.diagnoses)) return;
    this.diagnoses = diagnoses;
    this.announce("diagnosis", diagnoses);
  }

  /** Alarms say that something has changed; the record says what holds now. */
  async #refreshDiagnoses(): Promise<void> {
    if (this.#diagnosisRead !== "idle") return void (this.#diagnosisRead = "read-again");
    this.#diagnosisRead = "reading";
    this.#unreadable = this.#relation;
    try {
      // The call that brought the news is answered first.
      await sleep(this.network.context.clock, 1, this.#attempt.signal);
      const { api, slot, subslot } = this.submodules[0]!;
      const data = await this.#relation!.records.read({ api, slot, subslot, index: indexAt("ar", Index.diagnosis) });
      this.#setDiagnoses(reportedIn(decodeBlocks(data), this.plan.catalogue));
      this.#unreadable = undefined;
    } catch (error) {
      if (!hasCode(error, "closed", "disconnected"))
        this.network.context.log.warn({ device: this.name }, `cannot read the diagnosis: ${messageOf(error)}`);
    }
    const again = this.#diagnosisRead !== "reading";
    this.#diagnosisRead = "idle";
    if (again && !this.#attempt.ended) await this.#refreshDiagnoses();
    else this.diagnosisRead.publish();
  }
}
