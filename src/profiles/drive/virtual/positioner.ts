// Moves, homing and jogging: from a positioning telegram to the speed that the axis should have.
import {
  Control,
  DIRECT_MOVE,
  has,
  MDI_MOD_ABSOLUTE,
  PosControl1,
  PosControl2,
  PosStatus1,
  PosStatus2,
  Status,
  wordOf,
} from "../wire/bits.js";
import { type Fields, FULL_SCALE } from "../wire/telegrams.js";
import { LAG_SECONDS } from "./motor.js";

export const UNITS_PER_TURN = 10_000;
const JOG_RPM = 60;
const HOMING_RPM = 300;
/** Of the position controller, per second. */
const GAIN = 12;
/** The share of the deceleration that is planned with, which leaves the rest for corrections. */
const BRAKING_MARGIN = 0.8;
const WINDOW_UNITS = 0.5;
const LEAST_SHARE = 0.001;

/** The virtual drive's own warning codes, for a move that it does not start. */
export const Refusal = { notHomed: 101, unsupported: 102 } as const;

export interface Demand {
  rpm: number;
  /** As shares of the drive's own ramps. */
  acceleration: number;
  deceleration: number;
}

interface Task extends Demand {
  kind: "move" | "homing";
  /** Where the motor is to be, without the offset that homing sets. */
  target: number;
}

const share = (field = FULL_SCALE): number => Math.max(LEAST_SHARE, Math.min(1, field / FULL_SCALE));
const atRpm = (rpm: number): Demand => ({ rpm, acceleration: 1, deceleration: 1 });

export class Positioner {
  refusal = 0;
  #offset = 0;
  #task: Task | undefined;
  #jog = 0;
  #accepted = false;
  #reached = false;
  #before: Fields = {};

  constructor(
    private homed: boolean,
    private readonly motor: { readonly units: number; readonly rpm: number; readonly standing: boolean },
  ) {}

  get position(): number {
    return Math.round(this.motor.units - this.#offset) || 0;
  }

  /** Only an edge starts motion, and only in operation, so nothing that was set earlier can. */
  command(fields: Fields, inOperation: boolean): void {
    const before = this.#before;
    this.#before = fields;
    const rose = (bit: number): boolean => has(fields.STW1, bit) && !has(before.STW1, bit);
    const jogBits = (fields.STW1 ?? 0) & (Control.jog1 | Control.jog2);
    const setsHome = has(fields.POS_STW2, PosControl2.setHome) && !has(before.POS_STW2, PosControl2.setHome);
    if (setsHome && !this.#task) [this.#offset, this.homed] = [this.motor.units, true];
    if (!has(fields.STW1, Control.startMove)) this.#accepted = false;
    if (jogBits !== this.#jog || !inOperation) this.#jog = 0;
    const holdingBit = this.#task?.kind === "homing" ? Control.home : Control.keepMove;
    if (!inOperation || !has(fields.STW1, holdingBit)) this.#task = undefined;
    if (!inOperation) return;

    if (rose(Control.home)) {
      this.#task = { kind: "homing", target: 0, ...atRpm(HOMING_RPM) };
      this.homed = this.#reached = false;
    } else if (rose(Control.startMove) && has(fields.STW1, Control.keepMove)) this.#startMove(fields);
    else if (!this.#task && (jogBits === Control.jog1 || jogBits === Control.jog2) && rose(jogBits)) {
      this.#jog = jogBits;
      this.#reached = false;
    }
  }

  /** `braking` is the drive's own deceleration, in rpm per second. */
  demand(braking: number): Demand {
    const task = this.#task;
    if (!task) return atRpm(this.#jog && (this.#jog === Control.jog1 ? JOG_RPM : -JOG_RPM));
    const { STW1, OVERRIDE = FULL_SCALE } = this.#before;
    if (task.kind === "move" && !has(STW1, Control.noPause)) return { ...task, rpm: 0 };
    const units = task.target - this.motor.units;
    if (Math.abs(units) < WINDOW_UNITS && this.motor.standing) return this.#arrive(task);
    // In rpm times seconds, less what the motor covers before it follows.
    const way = (60 * units) / UNITS_PER_TURN - this.motor.rpm * LAG_SECONDS;
    const brakable = Math.sqrt(2 * BRAKING_MARGIN * braking * task.deceleration * Math.abs(way));
    const wanted = task.kind === "move" ? (task.rpm * OVERRIDE) / FULL_SCALE : task.rpm;
    return { ...task, rpm: Math.sign(way) * Math.min(wanted, brakable, GAIN * Math.abs(way)) };
  }

  /** `ZSW1` has only the bits of positioning. */
  report(): Fields {
    const { standing, rpm } = this.motor;
    const kind = this.#task?.kind;
    const direct = kind === "move" ? DIRECT_MOVE : 0;
    const [forwards, backwards] = [!standing && rpm > 0, !standing && rpm < 0];
    return {
      ZSW1: wordOf(Status, {
        inTolerance: true,
        reached: this.#reached,
        homed: this.homed,
        moveAccepted: this.#accepted,
        standing,
      }),
      AKTSATZ: direct,
      POS_ZSW1: direct | wordOf(PosStatus1, { jogging: this.#jog !== 0, homing: kind === "homing" }),
      POS_ZSW2: wordOf(PosStatus2, { atRest: standing, forwards, backwards, moving: kind !== undefined }),
      // A counter of 32 bits runs over.
      XIST_A: this.position | 0,
    };
  }

  #arrive({ kind }: Task): Demand {
    if (kind === "homing") [this.#offset, this.homed] = [0, true];
    this.#task = undefined;
    this.#reached = true;
    return atRpm(0);
  }

  #startMove({ SATZANW, POS_STW1, MDI_MOD, MDI_TARPOS = 0, MDI_VELOCITY = 0, MDI_ACC, MDI_DEC }: Fields): void {
    const absolute = has(MDI_MOD, MDI_MOD_ABSOLUTE) || has(POS_STW1, PosControl1.absolute);
    const supported = has(SATZANW ?? POS_STW1, DIRECT_MOVE) && !has(POS_STW1, PosControl1.endless) && MDI_VELOCITY > 0;
    this.refusal = absolute && !this.homed ? Refusal.notHomed : 0;
    if (!supported) this.refusal = Refusal.unsupported;
    if (this.refusal) return;
    this.#task = {
      kind: "move",
      target: this.#offset + MDI_TARPOS + (absolute ? 0 : this.position),
      rpm: (MDI_VELOCITY * 1000) / UNITS_PER_TURN,
      acceleration: share(MDI_ACC),
      deceleration: share(MDI_DEC),
    };
    [this.#accepted, this.#reached, this.#jog] = [true, false, 0];
  }
}
