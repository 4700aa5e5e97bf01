// An encoder, as a controller reads it.
import { z } from "zod";
import { awaited } from "../../../base/platform/clock.js";
import type { Abortable } from "../../../base/support/async.js";
import { checked, settings } from "../../../base/support/validation.js";
import type { DriveWait, Encoder, EncoderStatus } from "../api.js";
import { Control, has, SensorControl, SensorStatus } from "../wire/bits.js";
import { DriveObject, type Goal, waitShape } from "./drive-object.js";
import { visible } from "./goals.js";
import { sensorPosition } from "./status.js";

const waitOptions = settings(waitShape);
const presetOptions = settings({ ...waitShape, relative: z.boolean().default(false) });

const echoing = (what: string, bit: number, state: boolean): Goal => ({
  what,
  reached: ({ G1_ZSW }) => has(G1_ZSW, bit) === state,
});

export class RemoteEncoder extends DriveObject implements Encoder {
  get status(): EncoderStatus | undefined {
    const fields = this.received;
    if (!fields) return undefined;
    const { G1_ZSW, G1_XIST2, NIST_A, NIST_B } = fields;
    const position = sensorPosition(fields);
    return {
      position,
      absolutePosition: position !== undefined && has(G1_ZSW, SensorStatus.absolute) ? G1_XIST2 : undefined,
      speed: position === undefined ? undefined : (NIST_A ?? NIST_B),
      parked: has(G1_ZSW, SensorStatus.park),
      errorCode: has(G1_ZSW, SensorStatus.error) ? G1_XIST2 : undefined,
    };
  }

  async prepare(options: Abortable): Promise<void> {
    this.send({ STW2_ENC: Control.byPlc, G1_STW: SensorControl.absolute });
    await this.until(visible, this.waiting(options));
  }

  async preset(options: Parameters<Encoder["preset"]>[0] = {}): Promise<void> {
    const { relative, ...wait } = checked(presetOptions, options);
    const bits = SensorControl.preset | (relative ? SensorControl.relative : 0);
    const [before, done] = [false, true].map((state) => echoing("to take the preset", SensorStatus.preset, state));
    await this.#pulse(bits, before!, done!, wait);
  }

  async park(parked: boolean, options: DriveWait = {}): Promise<void> {
    const waiting = this.waiting(checked(waitOptions, options));
    this.#set(SensorControl.park, parked);
    const goal = echoing(parked ? "to park" : "to measure again", SensorStatus.park, parked);
    await awaited(this.remote.context.clock, this.until(goal, waiting));
  }

  async acknowledge(options: DriveWait = {}): Promise<void> {
    const goal = echoing("to drop its error", SensorStatus.error, false);
    await this.#pulse(SensorControl.acknowledge, visible, goal, checked(waitOptions, options));
  }

  close(): Promise<void> {
    this.lifetime.end();
    return Promise.resolve();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #set(bits: number, state: boolean): void {
    this.send({ G1_STW: state ? this.sent.G1_STW! | bits : this.sent.G1_STW! & ~bits });
  }

  #pulse(bits: number, before: Goal, done: Goal, options: z.output<typeof waitOptions>): Promise<void> {
    const waiting = this.waiting(options);
    const pulse = async (): Promise<void> => {
      await this.until(before, waiting);
      this.#set(bits, true);
      // A bit that stayed set would be another edge to an encoder that restarts.
      await this.until(done, waiting).finally(() => this.lifetime.ended || this.#set(bits, false));
    };
    return awaited(this.remote.context.clock, pulse());
  }
}
