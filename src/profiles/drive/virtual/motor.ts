// The built-in motor: an inertia, turned by a speed controller of limited torque, and braked by friction.
import type { Motor, MotorFeedback } from "../api.js";

/** Of the speed controller. */
export const LAG_SECONDS = 0.02;
/** As a share of the full torque. */
const FRICTION = 0.03;
const SETTLED_RPM = 1e-4;

export const limited = (value: number, limit: number): number => Math.max(-limit, Math.min(limit, value));

export class ModelMotor implements Motor {
  #rpm = 0;

  /** What the full torque does, in rpm per second. */
  constructor(private readonly acceleration: number) {}

  step({ powered, rpm }: { powered: boolean; rpm: number }, seconds: number): MotorFeedback {
    const most = this.acceleration * seconds;
    if (!powered) {
      this.#rpm -= limited(this.#rpm, FRICTION * most);
      return { rpm: this.#rpm, torquePercent: 0 };
    }
    const change = limited((rpm - this.#rpm) * (1 - Math.exp(-seconds / LAG_SECONDS)), most);
    this.#rpm = Math.abs(rpm - this.#rpm) < SETTLED_RPM ? rpm : this.#rpm + change;
    return { rpm: this.#rpm, torquePercent: 100 * (change / most + FRICTION * Math.sign(this.#rpm)) };
  }
}
