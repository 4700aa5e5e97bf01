// One virtual axis: it takes a telegram's fields, turns a motor, and gives the fields of the answer.
import { messageOf } from "../../../base/support/errors.js";
import { parseInteger } from "../../../base/support/quantities.js";
import type { Motor, MotorFeedback, VirtualAxis, VirtualAxisState } from "../api.js";
import { Control, has, Status, wordOf } from "../wire/bits.js";
import { type Fields, FULL_SCALE, setpointIn, speedFields, type Telegram } from "../wire/telegrams.js";
import { FaultBuffer } from "./fault-buffer.js";
import { limited } from "./motor.js";
import { type Demand, Positioner, UNITS_PER_TURN } from "./positioner.js";
import { Sensor } from "./sensor.js";
import { isPowered, type MachineState, settle, STATE_BITS } from "./state-machine.js";

/** The fault code for a motor that throws, or gives what is not a number. */
const MOTOR_FAILED = 1;
/** As shares of the reference speed. */
const [STANDSTILL, TOLERANCE] = [0.0005, 0.01];
/** What takes the place of a controller's word while there is none: a quick stop. */
const UNCONTROLLED = Control.noCoastStop | Control.enableOperation;

/** Parameters change these. The ramps are seconds between standstill and the reference speed. */
export interface AxisSettings {
  referenceRpm: number;
  maxRpm: number;
  rampUp: number;
  rampDown: number;
  quickStop: number;
}

export interface AxisSurroundings {
  homed: boolean;
  directionBits: boolean;
  motorFailed(why: string): void;
}

export class Axis implements VirtualAxis {
  readonly buffer = new FaultBuffer();
  layout: Telegram | undefined;
  rpm = 0;
  #revolutions = 0;
  #torquePercent = 0;
  #machine: MachineState = "inhibited";
  /** The last fields that came with control by PLC. */
  #fields: Fields = {};
  #controlled = false;
  #rampRpm = 0;
  #warning = 0;
  readonly #positioner: Positioner;
  readonly #sensor = new Sensor();

  constructor(
    readonly slot: number,
    readonly settings: AxisSettings,
    private readonly motor: Motor,
    private readonly surroundings: AxisSurroundings,
  ) {
    this.#positioner = new Positioner(surroundings.homed, this);
  }

  get telegram(): number | undefined {
    return this.layout?.number;
  }

  get state(): VirtualAxisState {
    return this.faults.length > 0 ? "fault" : this.#machine;
  }

  get powered(): boolean {
    return isPowered(this.#machine);
  }

  get standing(): boolean {
    return Math.max(Math.abs(this.rpm), Math.abs(this.#rampRpm)) <= STANDSTILL * this.settings.referenceRpm;
  }

  get units(): number {
    return this.#revolutions * UNITS_PER_TURN;
  }

  get position(): number {
    return this.#positioner.position;
  }

  get faults(): readonly number[] {
    return this.buffer.current;
  }

  get warning(): number {
    return this.#warning || this.#positioner.refusal;
  }

  set warning(code: number) {
    this.#warning = parseInteger(code, 0, 0xffff);
  }

  get controlWord(): number {
    return this.#fields.STW1 ?? 0;
  }

  injectFault(code: number, { lasting = false } = {}): () => void {
    const removeCause = this.buffer.add(parseInteger(code, 1, 0xffff), lasting);
    this.#settle();
    return removeCause;
  }

  /** Undefined stands for outputs that are invalid. */
  command(fields: Fields | undefined): void {
    if (!fields) this.#controlled = false;
    else if (has(fields.STW1 ?? fields.STW2_ENC, Control.byPlc)) {
      const rising = (fields.STW1 ?? 0) & ~this.controlWord;
      const bySensor = this.#sensor.command(fields.G1_STW ?? 0, this.#revolutions) && this.layout?.kind === "encoder";
      if (has(rising, Control.acknowledge) || bySensor) this.buffer.acknowledge();
      [this.#fields, this.#controlled] = [fields, true];
    }
    this.#settle();
  }

  step(seconds: number): void {
    const { powered } = this;
    this.#rampRpm = powered ? this.#ramped(seconds) : this.rpm;
    const feedback = this.#turn({ powered, rpm: powered ? this.#rampRpm : 0 }, seconds);
    this.rpm = feedback.rpm;
    this.#revolutions = feedback.revolutions ?? this.#revolutions + (feedback.rpm / 60) * seconds;
    this.#torquePercent = feedback.torquePercent ?? 0;
    this.#settle();
  }

  /** Nothing will step it any more, so real hardware must not be left with power. */
  release(seconds: number): void {
    this.#machine = "inhibited";
    this.command(undefined);
    this.step(seconds);
  }

  report(): Fields {
    const speed = this.rpm / this.settings.referenceRpm;
    const torque = (this.#torquePercent / 100) * FULL_SCALE;
    const kind = this.layout?.kind;
    const ofKind = kind === "position" ? this.#positioner.report() : { ZSW1: this.#speedBits() };
    return {
      ...speedFields(speed),
      ...ofKind,
      ...this.#sensor.report(this.#revolutions, kind === "encoder" ? this.faults[0] : undefined),
      ZSW1: this.#generalBits() | ofKind.ZSW1!,
      ZSW2_ENC: Status.controlRequested,
      IAIST: Math.abs(torque),
      MIST: torque,
      PIST: torque * speed,
      FAULT_CODE: this.faults[0],
      WARN_CODE: this.warning,
    };
  }

  get #control(): number {
    return this.#controlled ? this.controlWord : UNCONTROLLED;
  }

  get #setpointRpm(): number {
    if (!has(this.#control, Control.enableSetpoint)) return 0;
    const { referenceRpm, maxRpm } = this.settings;
    const reversed = this.surroundings.directionBits && has(this.#control, Control.reverse);
    return limited((setpointIn(this.#fields) ?? 0) * referenceRpm * (reversed ? -1 : 1), maxRpm);
  }

  #settle(): void {
    this.#machine = this.faults.length > 0 ? "inhibited" : settle(this.#machine, this.#control, this.standing);
    const positioning = this.layout?.kind === "position" && this.#machine === "operation";
    this.#positioner.command(this.#fields, positioning);
  }

  #ramped(seconds: number): number {
    const { referenceRpm, maxRpm, rampUp, rampDown, quickStop } = this.settings;
    const now = this.#rampRpm;
    const toward = (rpm: number, ramp: number): number => now + limited(rpm - now, (referenceRpm / ramp) * seconds);
    if (this.#machine !== "operation") return toward(0, this.#machine === "quick-stop" ? quickStop : rampDown);
    let demand: Demand = { rpm: this.#setpointRpm, acceleration: 1, deceleration: 1 };
    if (this.layout?.kind === "position") demand = this.#positioner.demand(referenceRpm / rampDown);
    else if (!has(this.#control, Control.enableRamp)) return 0;
    else if (!has(this.#control, Control.unfreezeRamp)) return now;
    const rpm = limited(demand.rpm, maxRpm);
    if (now * (rpm - now) >= 0) return toward(rpm, rampUp / demand.acceleration);
    return toward(now * rpm < 0 ? 0 : rpm, rampDown / demand.deceleration);
  }

  #turn(demand: { powered: boolean; rpm: number }, seconds: number): MotorFeedback {
    try {
      const feedback = this.motor.step(demand, seconds);
      const { rpm, revolutions = 0, torquePercent = 0 } = feedback;
      if ([rpm, revolutions, torquePercent].every(Number.isFinite)) return feedback;
      throw new Error("its step gave what is not a number");
    } catch (error) {
      if (!this.faults.includes(MOTOR_FAILED)) this.surroundings.motorFailed(messageOf(error));
      this.buffer.add(MOTOR_FAILED);
      return { rpm: 0 };
    }
  }

  #generalBits(): number {
    const bits = wordOf(Status, {
      fault: this.faults.length > 0,
      noCoastStop: has(this.#control, Control.noCoastStop),
      noQuickStop: has(this.#control, Control.noQuickStop) && this.#machine !== "quick-stop",
      warning: this.warning !== 0,
      controlRequested: true,
    });
    return STATE_BITS[this.#machine] | bits;
  }

  #speedBits(): number {
    const running = this.#machine === "operation";
    const atSetpoint = running && Math.abs(this.rpm - this.#setpointRpm) <= TOLERANCE * this.settings.referenceRpm;
    const forwards = this.surroundings.directionBits && this.rpm > 0;
    return wordOf(Status, { inTolerance: atSetpoint, reached: atSetpoint, forwards });
  }
}
