// A port's cyclic data as named values, for as long as they can be trusted.
import type { Value } from "../../base/model/data-items.js";
import type { Provided } from "../../base/model/process-data.js";
import { awaited, Countdown, paused } from "../../base/platform/clock.js";
import { type Abortable, SerialQueue } from "../../base/support/async.js";
import { asError, hasCode, invalidArgument } from "../../base/support/errors.js";
import { Announcer } from "../../base/support/events.js";
import { Lifetime } from "../../base/support/lifetime.js";
import { printable } from "../../base/support/text.js";
import { checked } from "../../base/support/validation.js";
import { loadIodd } from "../../formats/iodd/load.js";
import type { Form, Iodd } from "../../formats/iodd/model.js";
import { itemsIn, type NamedItem, unitsIn, valuesIn } from "../../formats/iodd/process-data.js";
import { deciders, formOf, type ScaledLayout } from "../../formats/iodd/settings.js";
import type { RemoteDevice, RemoteSubmodule } from "../../roles/controller/api.js";
import { Remote } from "../../roles/controller/remote-device.js";
import { Actuator } from "./actuator.js";
import type { IoLinkParameter, IoLinkPort, IoLinkPortOptions, IoLinkReason } from "./api.js";
import { PortChannel, readMasterInfo, type Records } from "./channel.js";
import { carriesOutputs, type PortChoice, portNumber, portOptions, portSubmodule, requireRoom } from "./ports.js";
import {
  findTarget,
  type Readings,
  readSettings,
  readTarget,
  requireSensor,
  writeTarget,
  WrongSensor,
} from "./sensor.js";
import { MASTER_SUBSLOT, Qualifier } from "./wire.js";

const RECHECK_MS = 5000;
const RETRY_MS = 1000;
const MAX_CALLS = 64;
/** When one of these bits changes, it may be another sensor, or one with other settings. */
const SENSOR_BITS = Qualifier.present | Qualifier.replaced | Qualifier.newParameters;

interface Finding {
  layout: ScaledLayout;
  outputs: ScaledLayout;
  settings: Readings;
}

type CallOptions = Abortable & { subindex?: number };

/** A port takes one call at a time, however often it has been opened. */
const queues = new WeakMap<RemoteSubmodule, SerialQueue>();

export class LivePort extends Announcer<{ input: [] }> implements IoLinkPort {
  readonly submodule: RemoteSubmodule;
  readonly output: Actuator | undefined;
  readonly #lifetime = new Lifetime();
  readonly #queue: SerialQueue;
  readonly #timer: Countdown;
  /** Of the inputs, and of the outputs where those are carried. */
  readonly #forms: Form[];
  readonly #depends: boolean;
  #layout: ScaledLayout;
  /** Those that `#layout` follows. */
  #settings: Readings = new Map();
  /** What calls have read. A parameter's unit may follow a setting that the inputs do not. */
  readonly #seen: Readings = new Map();
  #verdict: "unchecked" | "wrong-sensor" | undefined = "unchecked";
  #problem: Error | undefined;
  #accessIndex: number | undefined;
  #bits = 0;
  /** Counts the doubts, so that a check which began before the last one settles nothing. */
  #round = 0;
  #checking: Promise<void> | undefined;

  constructor(
    private readonly remote: Remote,
    choice: PortChoice,
    private readonly iodd: Iodd,
  ) {
    super();
    this.submodule = portSubmodule(remote.submodules, choice);
    requireRoom(iodd, choice.port, this.submodule.input.length);
    if (carriesOutputs(iodd, choice.port, this.submodule.output.length))
      this.output = new Actuator(iodd, this.submodule.output as Provided, () => this.reason);
    this.#forms = this.output ? [...iodd.inputs, ...iodd.outputs] : iodd.inputs;
    this.#depends = deciders(iodd, this.#forms).length > 0;
    this.#layout = { bytes: 0, fields: [], ...iodd.inputs[0], scales: [] };
    this.#queue = queues.get(this.submodule) ?? new SerialQueue("IO-Link calls", MAX_CALLS);
    queues.set(this.submodule, this.#queue);
    this.#timer = new Countdown(remote.context.clock, "IO-Link check", () => this.#check());
    const onInput = ({ submodule }: { submodule: RemoteSubmodule }): void => {
      if (submodule === this.submodule) this.#update();
    };
    const update = (): void => this.#update();
    remote.on("input", onInput).on("connect", update).on("disconnect", update);
    this.#lifetime.defer(() => remote.off("input", onInput).off("connect", update).off("disconnect", update));
    this.#lifetime.defer(() => this.#timer.stop());
    this.#lifetime.defer(() => this.output?.close());
    this.#update();
    // Outputs that flow already are not interrupted for the first check.
    if (!(this.#bits & Qualifier.present)) this.output?.lost();
  }

  get valid(): boolean {
    return this.reason === undefined;
  }

  get reason(): IoLinkReason | undefined {
    if (this.#lifetime.ended) return "disconnected";
    const { reason } = this.submodule.input;
    if (reason) return reason;
    const qualifier = this.#qualifier;
    if (!(qualifier & Qualifier.present)) return "no-sensor";
    return this.#verdict ?? (qualifier & Qualifier.valid ? undefined : "sensor-invalid");
  }

  items(): NamedItem[] {
    return itemsIn(this.#layout, this.valid ? this.submodule.input.read() : undefined);
  }

  values(): Record<string, Value> {
    return valuesIn(this.items());
  }

  units(): Record<string, string> {
    return unitsIn(this.items());
  }

  set(values: Record<string, Value>): void {
    if (this.output) return this.output.set(values);
    const port = portNumber(this.submodule);
    const lacking = this.submodule.output.length === 0 ? `the submodule of IO-Link port ${port}` : this.iodd.source;
    throw invalidArgument(`${printable(lacking)} has no outputs`);
  }

  outputs(): Record<string, Value> {
    return valuesIn(this.output?.items() ?? []);
  }

  outputUnits(): Record<string, string> {
    return unitsIn(this.output?.items() ?? []);
  }

  async read(parameter: number | string, { subindex, signal }: CallOptions = {}): Promise<IoLinkParameter> {
    const target = findTarget(this.iodd, parameter, subindex);
    let stale = false;
    const call = this.#withSensor(async (channel) => {
      const found: Readings = new Map();
      const result = await readTarget(channel, this.iodd, target, found);
      for (const [variable, data] of found) this.#seen.set(variable, data);
      stale = this.#contradicts(found);
      if (stale) this.#doubt();
      return result;
    }, signal);
    return awaited(
      this.remote.context.clock,
      call.finally(() => (stale ? this.#checking : undefined)),
    );
  }

  async write(parameter: number | string, value: Value, options: CallOptions = {}): Promise<IoLinkParameter> {
    const target = findTarget(this.iodd, parameter, options.subindex);
    // Taken now, since a check that is ahead in the queue may find a unit that the caller has not seen.
    const shown = new Map([...this.#seen, ...this.#settings]);
    const call = this.#withSensor(async (channel) => {
      // Any write may change the layout or the unit, if only as a reset. The check waits behind this call.
      if (this.#depends) this.#doubt();
      const found: Readings = new Map();
      try {
        return await writeTarget(channel, this.iodd, target, value, found, shown);
      } finally {
        for (const [variable, data] of found) this.#seen.set(variable, data);
        for (const variable of this.#seen.keys()) if (variable.index === target.index) this.#seen.delete(variable);
      }
    }, options.signal);
    return awaited(
      this.remote.context.clock,
      call.finally(() => this.#checking),
    );
  }

  /** Waits for the check that is under way, and throws if it finds another sensor. */
  async checked(): Promise<void> {
    await this.#checking;
    if (this.#verdict === "wrong-sensor") throw this.#problem!;
  }

  close(): Promise<void> {
    return Promise.resolve(this.#lifetime.end());
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  get #qualifier(): number {
    return this.submodule.input.read().at(-1)!;
  }

  #contradicts(found: Readings): boolean {
    return [...this.#settings].some(([variable, data]) => found.get(variable)?.equals(data) === false);
  }

  #update(): void {
    const bits = this.remote.connected && this.submodule.input.valid ? this.#qualifier & SENSOR_BITS : 0;
    if (bits === this.#bits) return void this.announce("input");
    if (!(bits & Qualifier.present) || (this.#bits && bits & ~this.#bits & Qualifier.replaced)) this.output?.lost();
    this.#bits = bits;
    this.#doubt();
  }

  #doubt(): void {
    this.#round++;
    this.#verdict = "unchecked";
    this.#timer.stop();
    this.#check();
    this.announce("input");
  }

  #check(): void {
    if (this.#checking || !(this.#bits & Qualifier.present) || this.#lifetime.ended) return;
    const round = this.#round;
    this.#checking = this.#withSensor(async (channel) => {
      const settings: Readings = new Map();
      const { iodd, submodule } = this;
      const setting = await readSettings(channel, iodd, this.#forms, settings);
      const [layout, outputs] = [
        formOf(iodd, iodd.inputs, setting),
        formOf(iodd, this.output ? iodd.outputs : [], setting),
      ];
      requireRoom(iodd, channel.port, submodule.input.length, layout.bytes);
      carriesOutputs(iodd, channel.port, submodule.output.length, outputs.bytes);
      return { layout, outputs, settings };
    })
      .catch(asError)
      .then((outcome) => {
        this.#checking = undefined;
        if (round !== this.#round || this.#lifetime.ended) this.#check();
        else this.#settle(outcome);
        return this.#checking;
      });
  }

  #settle(outcome: Finding | Error): void {
    const before = JSON.stringify([this.#verdict, this.#layout.scales]);
    const { fields } = this.#layout;
    if (outcome instanceof Error) {
      if (outcome.message !== this.#problem?.message) this.#warn(`has no values: ${outcome.message}`);
      // A call that merely failed is no reason to stop an actuator.
      if (outcome instanceof WrongSensor || hasCode(outcome, "invalid-argument") || hasCode(outcome, "unsupported"))
        this.output?.lost();
      [this.#verdict, this.#problem] = [outcome instanceof WrongSensor ? "wrong-sensor" : "unchecked", outcome];
    } else {
      [this.#verdict, this.#problem] = [undefined, undefined];
      [this.#layout, this.#settings] = [outcome.layout, outcome.settings];
      if (this.output?.identified(outcome.outputs)) this.#warn("has another layout of outputs now, so they are zeros");
    }
    // A setting, or the sensor itself, may change without any sign in the port qualifier.
    this.#timer.start(this.#verdict === "unchecked" ? RETRY_MS : RECHECK_MS);
    if (fields !== this.#layout.fields || before !== JSON.stringify([this.#verdict, this.#layout.scales]))
      this.announce("input");
  }

  #warn(text: string): void {
    const { slot, subslot } = this.submodule;
    const { name: device, context } = this.remote;
    context.log.warn({ device, slot, subslot }, `IO-Link port ${portNumber(this.submodule)} ${text}`);
  }

  /** Every call first asks who is there, so that nothing is written to a sensor that has just been swapped. */
  #withSensor<T>(use: (channel: PortChannel) => Promise<T>, signal?: AbortSignal): Promise<T> {
    const { remote, submodule } = this;
    const { api, slot, subslot } = submodule;
    const ended = signal ? AbortSignal.any([this.#lifetime.signal, signal]) : this.#lifetime.signal;
    const records: Records = {
      read: (record, signal) => remote.records.read(record, signal),
      write: (record, signal) => remote.records.write(record, signal),
    };
    return this.#queue.run(async () => {
      ended.throwIfAborted();
      const index = (this.#accessIndex ??= (
        await readMasterInfo(records, { api, slot, subslot: MASTER_SUBSLOT })
      ).accessIndex);
      const record = { api, slot, subslot, index };
      const channel = new PortChannel(records, remote.context.clock, record, portNumber(submodule), false, ended);
      const round = this.#round;
      await requireSensor(channel, this.iodd).catch((error: unknown) => {
        if (error instanceof WrongSensor && round === this.#round && !this.#lifetime.ended) this.#settle(error);
        throw error;
      });
      return use(channel);
    });
  }
}

/** Gives names, scales and units to a port of a controller's device. It rejects if another sensor is there. */
export async function openIoLinkPort<Rack>(
  device: RemoteDevice<Rack>,
  options: IoLinkPortOptions,
): Promise<IoLinkPort> {
  if (!(device instanceof Remote)) throw invalidArgument("the device must come from a controller's connect or add");
  const { iodd, ...choice } = checked(portOptions, options);
  const { clock } = device.context;
  const port = new LivePort(device, choice, await paused(clock, loadIodd(iodd)));
  await awaited(clock, port.checked()).catch(async (error: unknown) => {
    await port.close();
    throw error;
  });
  return port;
}
