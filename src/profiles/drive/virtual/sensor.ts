// The position sensor behind G1_STW and G1_ZSW, in telegram 3 and in an encoder's.
import { has, SensorControl, SensorStatus, wordOf } from "../wire/bits.js";
import type { Fields } from "../wire/telegrams.js";

export const [STEPS_PER_TURN, TURNS] = [8192, 4096];

const wrapped = (value: number, range: number): number => ((value % range) + range) % range;

export class Sensor {
  #control = 0;
  #zero = 0;

  /** Returns whether an error is being acknowledged. The preset value is 0, so a relative preset shifts nothing. */
  command(control: number, revolutions: number): boolean {
    const rising = control & ~this.#control;
    this.#control = control;
    if (has(rising, SensorControl.preset) && !has(control, SensorControl.relative)) this.#zero = revolutions;
    return has(rising, SensorControl.acknowledge);
  }

  report(revolutions: number, error: number | undefined): Fields {
    const asked = (bit: number): boolean => has(this.#control, bit);
    if (asked(SensorControl.park)) return { G1_ZSW: SensorStatus.park };
    const steps = Math.round((revolutions - this.#zero) * STEPS_PER_TURN);
    const absolute = asked(SensorControl.absolute) && error === undefined;
    return {
      G1_ZSW: wordOf(SensorStatus, {
        preset: asked(SensorControl.preset),
        absolute,
        acknowledging: asked(SensorControl.acknowledge),
        error: error !== undefined,
      }),
      G1_XIST1: wrapped(steps, 2 ** 32),
      G1_XIST2: absolute ? wrapped(steps, STEPS_PER_TURN * TURNS) : error,
    };
  }
}
