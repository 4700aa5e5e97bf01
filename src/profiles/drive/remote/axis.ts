// One axis of a drive, as a controller commands it. Only `switchOn` ever sets the On bit, and anything amiss clears it.
import { z } from "zod";
import { awaited } from "../../../base/platform/clock.js";
import type { Abortable } from "../../../base/support/async.js";
import { invalidArgument, ProfinetError } from "../../../base/support/errors.js";
import { type Duration, parseDuration } from "../../../base/support/quantities.js";
import { checked, integer, settings } from "../../../base/support/validation.js";
import type { Remote } from "../../../roles/controller/remote-device.js";
import type { Submodule } from "../../../roles/controller/submodule.js";
import type { DriveAxis, DriveMove, DriveParameter, DriveParameterChange, DriveStatus, DriveWait } from "../api.js";
import { journalOf } from "../journal.js";
import { decimalIn, MAX_RPM } from "../options.js";
import {
  Control,
  DIRECT_MOVE,
  has,
  MDI_MOD_ABSOLUTE,
  PosControl1,
  PosControl2,
  stateIn,
  Status,
} from "../wire/bits.js";
import { FULL_SCALE, readFields, setpointFields, setpointIn, type Telegram, writeFields } from "../wire/telegrams.js";
import { DriveObject, type Waiting, waitShape } from "./drive-object.js";
import * as goals from "./goals.js";
import { Reference } from "./reference.js";
import { statusFrom } from "./status.js";

const ENABLES = Control.byPlc | Control.enableOperation | Control.enableRamp | Control.unfreezeRamp;
const NO_STOPS = Control.noCoastStop | Control.noQuickStop;
const STOP_BITS = { ramp: 0, quick: Control.noQuickStop, coast: Control.noCoastStop };
/** A drive that was homed before may take this long to show that it has begun again. */
const HOMING_START_MS = 500;
const MAX_POSITION = 2 ** 31 - 1;

const waitOptions = settings(waitShape);
const speedOptions = settings({
  ...waitShape,
  toleranceRpm: decimalIn(0, MAX_RPM).optional(),
  wait: z.boolean().default(true),
});
const percent = decimalIn(0.1, 100).default(100);
export const moveShape = {
  position: integer(-MAX_POSITION, MAX_POSITION),
  velocity: integer(1, MAX_POSITION),
  relative: z.boolean().default(false),
  acceleration: percent,
  deceleration: percent,
};
const moveOptions = settings({ ...waitShape, ...moveShape });

export class RemoteAxis extends DriveObject implements DriveAxis {
  readonly reference: Reference;
  /** Of the command that is under way. */
  #command: { abort: AbortController; result?: Promise<void> } | undefined;
  /** Whether the drive has been seen in operation since `switchOn`. */
  #operating = false;
  #interruption: string | undefined;
  #stops = 0;
  #closing: Promise<void> | undefined;

  constructor(
    remote: Remote,
    submodule: Submodule,
    layout: Telegram,
    options: { referenceRpm?: number; limits: boolean },
  ) {
    super(remote, submodule, layout);
    this.reference = new Reference(remote, this, options.referenceRpm);
    this.send({
      STW1: this.#idle,
      OVERRIDE: FULL_SCALE,
      MDI_ACC: FULL_SCALE,
      MDI_DEC: FULL_SCALE,
      POS_STW2: options.limits ? PosControl2.softwareLimits | PosControl2.limitSwitches : 0,
    });
    const { axes } = journalOf(remote);
    axes.set(this.slot, () => ({ subslot: this.subslot, layout, referenceRpm: this.referenceRpm }));
    this.lifetime.defer(() => axes.delete(this.slot));
    this.follow((valid) => this.#watch(valid));
    const lapsed = (why: string): void => {
      this.#interrupt("disconnected", why);
      this.announce("status", this.status);
    };
    this.lifetime.defer(remote.outputsLapsed.subscribe(lapsed));
  }

  get referenceRpm(): number | undefined {
    return this.reference.rpm;
  }

  get status(): DriveStatus | undefined {
    const fields = this.received;
    return fields && statusFrom(fields, this.kind, this.referenceRpm);
  }

  get setpointRpm(): number | undefined {
    const share = this.#setpoint;
    return share === undefined || this.referenceRpm === undefined ? undefined : share * this.referenceRpm;
  }

  /** Reads what is to be known before the first command. */
  async prepare(options: Abortable): Promise<void> {
    await this.until(goals.visible, this.waiting(options));
    await this.reference.refresh(options.signal);
  }

  switchOn(options: DriveWait = {}): Promise<void> {
    // It must not take the place of a jog, whose bit nobody would then clear.
    if (this.#operating && this.received) return Promise.resolve();
    return this.#run(
      () => {
        if (this.#stops > 0) throw new ProfinetError("conflict", `${this.name} is still stopping`);
        if (this.status?.state === "fault")
          throw new ProfinetError("refused", `${this.name} has a fault to be acknowledged first: ${this.statusText}`);
        return checked(waitOptions, options);
      },
      async (waiting) => {
        this.#switchOff();
        // A drive that has kept a move from before must not go on with it.
        this.send({ STW1: this.kind === "position" ? this.#idle & ~Control.keepMove : this.#idle });
        // It may be another drive by now, or have been set up anew.
        await this.reference.refresh(waiting.signals[0]);
        if (this.kind === "speed") this.reference.require();
        await this.until(goals.ready, waiting);
        this.#set(this.#idle | Control.on, true, waiting);
        await this.until(goals.operating, waiting);
        this.#requireCurrent(waiting);
        [this.#operating, this.#interruption] = [true, undefined];
      },
    );
  }

  setSpeed(rpm: number, options: Parameters<DriveAxis["setSpeed"]>[1] = {}): Promise<void> {
    return this.#run(
      () => {
        if (!Number.isFinite(rpm)) throw invalidArgument(`the speed must be a number of rpm, and not ${String(rpm)}`);
        this.#requireOperating("speed");
        return { ...checked(speedOptions, options), reference: this.reference.require() };
      },
      async (waiting, { reference, toleranceRpm = reference / 100, wait }) => {
        this.send(setpointFields(rpm / reference));
        const share = this.#setpoint!;
        const sent = Math.abs(rpm) > 2 * reference ? Math.round(share * reference) : rpm;
        if (Math.abs(rpm) > 2 * reference)
          this.remote.context.log.warn({ rpm, sent }, "the speed is over twice the reference speed, and is clamped");
        if (wait) await this.until(goals.atSpeed(share, toleranceRpm / reference, sent), waiting);
      },
    );
  }

  move(position: number, options: DriveMove): Promise<void> {
    return this.#run(
      () => {
        const move = checked(moveOptions, { ...options, position });
        this.#requireOperating("position");
        if (move.relative || this.status?.homed) return move;
        throw new ProfinetError("refused", `${this.name} is not homed, so it makes no absolute move. Home it first`);
      },
      async (waiting, { position: target, velocity, relative, acceleration, deceleration }) => {
        this.#dropTask();
        this.send({
          SATZANW: DIRECT_MOVE,
          POS_STW1: DIRECT_MOVE | (relative ? 0 : PosControl1.absolute),
          MDI_MOD: relative ? 0 : MDI_MOD_ABSOLUTE,
          MDI_TARPOS: target,
          MDI_VELOCITY: velocity,
          MDI_ACC: (acceleration / 100) * FULL_SCALE,
          MDI_DEC: (deceleration / 100) * FULL_SCALE,
        });
        await this.until(goals.free, waiting);
        this.#set(Control.startMove, true, waiting);
        await this.until(goals.accepted, waiting);
        this.#set(Control.startMove, false, waiting);
        await this.until(goals.arrived(), waiting);
      },
    );
  }

  home(options: DriveWait = {}): Promise<void> {
    return this.#run(
      () => (this.#requireOperating("position"), checked(waitOptions, options)),
      async (waiting) => {
        await this.#comeToRest(waiting);
        this.#set(Control.home, true, waiting);
        const { clock } = this.remote.context;
        const latest = clock.now() + HOMING_START_MS;
        const idle = Status.homed | Status.standing;
        await this.until(
          { what: "to begin homing", reached: ({ ZSW1 }) => !has(ZSW1, idle) || clock.now() > latest },
          waiting,
        );
        await this.until(goals.homed(), waiting);
        this.#set(Control.home, false, waiting);
      },
    );
  }

  jog(bit: 1 | 2, duration: Duration, options: DriveWait = {}): Promise<void> {
    return this.#run(
      () => {
        if (![1, 2].includes(bit)) throw invalidArgument("the jog bit is 1 or 2");
        this.#requireOperating("position");
        return { ...checked(waitOptions, options), ms: parseDuration(duration) };
      },
      async (waiting, { ms }) => {
        const mask = bit === 1 ? Control.jog1 : Control.jog2;
        await this.#comeToRest(waiting);
        this.#set(mask, true, waiting);
        const { clock } = this.remote.context;
        const end = clock.now() + ms;
        const held = { what: "to end its jog", reached: () => clock.now() >= end, distance: () => end - clock.now() };
        await this.until(held, waiting);
        this.#set(mask, false, waiting);
        await this.until(goals.standing(), waiting);
      },
    );
  }

  async stop(kind: keyof typeof STOP_BITS = "ramp", options: DriveWait = {}): Promise<void> {
    // Not even a mistake in the arguments keeps it from stopping.
    const known = Object.hasOwn(STOP_BITS, kind);
    this.#switchOff(known ? STOP_BITS[kind] : 0);
    this.#supersede("a stop");
    if (!known) throw invalidArgument('the kind of stop is "ramp", "quick" or "coast". The axis stops on its ramp');
    const waiting = this.waiting(checked(waitOptions, options));
    this.#stops++;
    await awaited(this.remote.context.clock, this.until(goals.stopped(), waiting)).finally(() => this.#stops--);
  }

  async acknowledge(options: DriveWait = {}): Promise<void> {
    const waiting = this.waiting(checked(waitOptions, options));
    const pulse = async (): Promise<void> => {
      // The drive must see the bit low first.
      await this.until(goals.visible, waiting);
      this.#set(Control.acknowledge, true, waiting);
      try {
        await this.until(goals.acknowledged, waiting);
      } finally {
        if (!this.lifetime.ended) this.send({ STW1: this.sent.STW1! & ~Control.acknowledge });
      }
    };
    await awaited(this.remote.context.clock, pulse());
  }

  override async writeParameters(
    changes: readonly DriveParameterChange[],
    options?: Abortable,
  ): Promise<DriveParameter[]> {
    if (!this.reference.isAmong(changes)) return super.writeParameters(changes, options);
    if (this.#command || this.#operating)
      throw new ProfinetError("conflict", `${this.name} is switched on, and another reference would change its speed`);
    return super.writeParameters(changes, options).finally(() => this.reference.refresh(undefined).catch(() => {}));
  }

  close(): Promise<void> {
    const wasOn = this.#operating || has(this.sent.STW1, Control.on) || this.#stops > 0 || !this.#atRest;
    const stopping = async (): Promise<void> => {
      this.#switchOff();
      this.#supersede("closing");
      if (wasOn && this.valid) await this.stop();
    };
    return (this.#closing ??= stopping().finally(() => this.lifetime.end()));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  get #atRest(): boolean {
    return this.status?.state !== "operation" && this.status?.state !== "switched-on";
  }

  get #idle(): number {
    // For positioning, bit 6 starts a move.
    return ENABLES | NO_STOPS | (this.kind === "speed" ? Control.enableSetpoint : 0);
  }

  get #setpoint(): number | undefined {
    const { output } = this.layout;
    return setpointIn(readFields(output, writeFields(output, this.sent)));
  }

  /** `check` comes first, so that a command that is refused leaves the one before it alone. */
  #run<Options extends { signal?: AbortSignal; timeout?: number }>(
    check: () => Options,
    carryOut: (waiting: Waiting, options: Options) => Promise<void>,
  ): Promise<void> {
    const command: { abort: AbortController; result?: Promise<void> } = { abort: new AbortController() };
    const run = async (): Promise<void> => {
      if (this.#closing) throw new ProfinetError("closed", `${this.name} is closed`);
      if (!this.received) throw new ProfinetError("disconnected", `${this.name} takes no command: ${this.absence}`);
      const options = check();
      this.#supersede("another command");
      this.#command = command;
      try {
        options.signal?.throwIfAborted();
        await awaited(this.remote.context.clock, carryOut(this.waiting(options, command.abort.signal), options));
      } catch (error) {
        if (this.#command === command) this.#switchOff();
        throw error;
      } finally {
        if (this.#command === command) this.#command = undefined;
      }
    };
    return (command.result = run());
  }

  #supersede(by: string): void {
    // Whoever has not waited for the command must not be ended by its rejection, least of all during a stop.
    this.#command?.result?.catch(() => {});
    this.#abortCommand(new ProfinetError("conflict", `${by} has taken the place of a command to ${this.name}`));
  }

  #abortCommand(reason: ProfinetError): void {
    const command = this.#command;
    this.#command = undefined;
    command?.abort.abort(reason);
  }

  /** A command may have been ended between its wait and its next step. */
  #requireCurrent({ signals }: Waiting): void {
    for (const signal of signals) signal?.throwIfAborted();
  }

  #set(bit: number, state: boolean, waiting: Waiting): void {
    this.#requireCurrent(waiting);
    this.send({ STW1: state ? this.sent.STW1! | bit : this.sent.STW1! & ~bit });
  }

  #dropTask(): void {
    this.send({ STW1: this.#idle | Control.on });
  }

  async #comeToRest(waiting: Waiting): Promise<void> {
    this.send({ STW1: (this.#idle | Control.on) & ~Control.keepMove });
    await this.until(goals.standing(), waiting);
    this.#set(Control.keepMove, true, waiting);
    await this.until(goals.visible, waiting);
  }

  /** A stronger stop that has been given stays. */
  #switchOff(stopBits = 0): void {
    this.#operating = false;
    if (!this.lifetime.ended) this.send({ STW1: this.sent.STW1! & this.#idle & ~stopBits, ...setpointFields(0) });
  }

  #requireOperating(kind: Telegram["kind"]): void {
    if (this.kind !== kind) {
      const needed =
        kind === "speed" ? "takes no speed. That needs 1, 2, 3, 20 or 352" : "cannot position. That needs 9 or 111";
      throw new ProfinetError("unsupported", `${this.name} has telegram ${this.telegram}, which ${needed}`);
    }
    const why = this.#interruption ? `, since ${this.#interruption}` : "";
    if (!this.#operating) throw new ProfinetError("refused", `${this.name} is not switched on${why}`);
  }

  #watch(valid: boolean): void {
    // What the drive has done meanwhile is not its own doing, and the cause is about to be told.
    if (valid && this.remote.hung) return;
    const fields = this.received;
    if (!valid || !fields) {
      this.reference.doubt();
      this.#interrupt("disconnected", this.absence);
    } else {
      const state = stateIn(fields.ZSW1!);
      if (state === "fault") this.#interrupt("refused", `it has a fault: ${this.statusText}`);
      else if (this.#operating && state !== "operation")
        this.#interrupt("refused", `it has left operation by itself: ${this.statusText}`);
    }
    this.announce("status", this.status);
  }

  #interrupt(code: "disconnected" | "refused", reason: string): void {
    const wasOn = has(this.sent.STW1, Control.on);
    if (!wasOn && !this.#command) return;
    this.#switchOff();
    this.#abortCommand(new ProfinetError(code, `${this.name} is switched off, since ${reason}`));
    if (!wasOn) return;
    this.#interruption = reason;
    this.announce("interrupted", { reason });
  }
}
