// A scenario's drives: the virtual drive in the device, and a controller that takes it through a speed profile.
import { z } from "zod";
import { hasCode, messageOf } from "../../base/support/errors.js";
import type { Duration } from "../../base/support/quantities.js";
import { checked, settings } from "../../base/support/validation.js";
import { MAX_RPM, rpmIn } from "../../profiles/drive/options.js";
import type { RemoteAxis } from "../../profiles/drive/remote/axis.js";
import { openAxis, plannedCarriers } from "../../profiles/drive/remote/open.js";
import { carriersIn } from "../../profiles/drive/wire/telegrams.js";
import { driveSettings, dynamicsShape, SoftDrive } from "../../profiles/drive/virtual/drive.js";
import { type Plan, SettingError } from "../../roles/controller/plan.js";
import type { Remote } from "../../roles/controller/remote-device.js";
import type { SoftDevice } from "../../roles/device/device.js";
import { seconds } from "../analysis/tables.js";
import type { ScenarioDrive } from "./scenario-input.js";

const MAX_STEPS = 4096;

interface Step {
  at: number;
  rpm?: number | undefined;
  stop?: "ramp" | "quick" | "coast" | undefined;
}

export type DriveSettings = z.output<z.ZodObject<typeof dynamicsShape>> & { profile: Step[] };

/** `time` is the scenario's own check of a point in time. */
export function driveOption(time: z.ZodType<number, Duration>): z.ZodType<DriveSettings, ScenarioDrive> {
  const step = settings({
    at: time,
    rpm: rpmIn(-MAX_RPM, MAX_RPM).optional(),
    stop: z.enum(["ramp", "quick", "coast"]).optional(),
  }).refine(({ rpm, stop }) => (rpm === undefined) !== (stop === undefined), "needs exactly one of rpm and stop");
  const profile = z
    .array(step, "must be a list of steps")
    .max(MAX_STEPS)
    .refine(
      (steps) => steps.every(({ at }, index) => index === 0 || at > steps[index - 1]!.at),
      "must be in order of time",
    );
  return settings({ ...dynamicsShape, profile: profile.default([]) }).refine(
    ({ referenceRpm, profile }) => profile.every(({ rpm = 0 }) => Math.abs(rpm) <= 2 * referenceRpm),
    "a telegram holds no speed above twice referenceRpm",
  );
}

const speedSlotsIn = (plan: Plan): number[] =>
  carriersIn(plannedCarriers(plan)).flatMap(({ submodule, telegram }) =>
    telegram.kind === "speed" ? submodule.slot : [],
  );

export function requireSpeedAxis(plan: Plan, { profile }: DriveSettings): void {
  if (profile.length > 0 && speedSlotsIn(plan).length === 0)
    throw new SettingError(
      "slots",
      "a profile needs an axis with one of the telegrams 1, 2, 3, 20 and 352. Choose one under slots",
    );
}

export function becomeDrive(device: SoftDevice, drive: DriveSettings): void {
  new SoftDrive(device, { ...checked(driveSettings, {}), ...drive });
}

/** A scenario may pull the cable at any moment, and a later step may cut one short. */
function unlessOvertaken(error: unknown): void {
  if (!hasCode(error, "disconnected", "closed", "conflict", "refused", "timeout")) throw error;
}

/** One axis. As in any program, a lost connection leaves it off until the next step. */
class Follower {
  #axis: RemoteAxis | undefined;
  #step: Step | undefined;
  #stopping: Promise<void> | undefined;

  constructor(
    remote: Remote,
    slot: number,
    referenceRpm: number,
    private readonly warn: (text: string) => void,
  ) {
    const open = async (): Promise<void> => {
      this.#axis = await openAxis(remote, { slot, referenceRpm, limits: true });
      if (this.#step) this.take(this.#step);
    };
    remote.on("connect", () => void (this.#axis ?? open().catch(unlessOvertaken)));
  }

  take(step: Step): void {
    this.#step = step;
    if (!this.#axis) return;
    if (step.stop) this.#stopping = this.#axis.stop(step.stop).catch(unlessOvertaken);
    else this.#turn(this.#axis, step).catch((error: unknown) => this.#missed(step, error));
  }

  #missed(step: Step, error: unknown): void {
    unlessOvertaken(error);
    if (this.#step === step) this.warn(`the profile's step at ${seconds(step.at)} has no effect: ${messageOf(error)}`);
  }

  async #turn(axis: RemoteAxis, step: Step): Promise<void> {
    await this.#stopping;
    if (this.#step === step) await axis.switchOn();
    if (this.#step === step) await axis.setSpeed(step.rpm!, { wait: false });
  }
}

/** Every speed axis of the device follows it. `zero` is the end of the warm-up, on the controller's clock. */
export function followProfile(
  remote: Remote,
  { profile, referenceRpm }: DriveSettings,
  zero: number,
  warn: (text: string) => void,
): void {
  if (profile.length === 0) return;
  const { clock, lifetime } = remote.context;
  const followers = speedSlotsIn(remote.plan).map((slot) => new Follower(remote, slot, referenceRpm, warn));
  const timers = profile.map((step) =>
    clock.after(Math.max(0, zero + step.at - clock.now()), "speed profile", () =>
      followers.forEach((one) => one.take(step)),
    ),
  );
  lifetime.defer(() => timers.forEach((timer) => timer.cancel()));
}
