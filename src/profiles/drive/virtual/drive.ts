// Makes the soft device a drive: every slot in the profile's API gets an axis.
import { z } from "zod";
import { formatPosition } from "../../../base/model/address.js";
import { every } from "../../../base/platform/clock.js";
import { invalidArgument } from "../../../base/support/errors.js";
import { Announcer } from "../../../base/support/events.js";
import { quoted } from "../../../base/support/text.js";
import { checked, duration, settings } from "../../../base/support/validation.js";
import type { Device } from "../../../roles/device/api.js";
import { SoftDevice } from "../../../roles/device/device.js";
import type { Submodule } from "../../../roles/device/submodule.js";
import type { Motor, VirtualAxis, VirtualAxisState, VirtualDrive, VirtualDriveOptions } from "../api.js";
import { journalOf } from "../journal.js";
import { telegramOffers } from "../offers.js";
import { chooseSlot, rpmOption, telegramOption } from "../options.js";
import { hasDirectionBits, isVirtualDrive } from "../vendors.js";
import { carrierAmong, driveSlots, isDriveApi, readFields, writeFields } from "../wire/telegrams.js";
import { Axis } from "./axis.js";
import { ModelMotor } from "./motor.js";
import { serveParameters } from "./parameter-records.js";
import type { DriveObject } from "./parameter-server.js";
import { MAX_RAMP_SECONDS, MIN_RAMP_SECONDS, parameterTable } from "./parameter-table.js";

const STEP_MS = 4;
/** After a stall the motor goes on from where it was, since the position controller is not stable over longer steps. */
const LONGEST_STEP_MS = 40;
/** The profile's "other drive fault", and the bundled GSDML's own. */
const [PROFILE_FAULT, OWN_FAULT] = [0x9012, 0x100];

const seconds = duration
  .transform((ms) => ms / 1000)
  .refine((value) => value >= MIN_RAMP_SECONDS && value <= MAX_RAMP_SECONDS, "must be from 1 ms to an hour");

export const dynamicsShape = {
  referenceRpm: rpmOption.default(3000),
  maxRpm: rpmOption.optional(),
  rampUp: seconds.default(1),
  rampDown: seconds.default(1),
  quickStop: seconds.default(0.2),
  inertia: seconds.default(0.1),
};

export const driveSettings = settings({
  ...dynamicsShape,
  homed: z.boolean().default(true),
  telegram: telegramOption.optional(),
  parameterDelay: duration.optional(),
  motor: z.custom<(slot: number) => Motor>((value) => typeof value === "function", "must be a function").optional(),
});

interface Place extends DriveObject {
  axis: Axis;
  submodule: Submodule | undefined;
  announced: VirtualAxisState;
}

const imitating = new WeakSet<SoftDevice>();

export class SoftDrive
  extends Announcer<{ state: [{ axis: VirtualAxis; state: VirtualAxisState }] }>
  implements VirtualDrive
{
  /** An axis keeps its faults and its position while its slot is empty. */
  readonly #known = new Map<number, Place>();
  #present: Place[] = [];
  readonly #reported = new WeakSet<Submodule>();

  constructor(
    private readonly device: SoftDevice,
    private readonly settings: z.output<typeof driveSettings>,
  ) {
    super();
    if (imitating.has(device)) throw invalidArgument("the device is a drive already");
    this.#offerTelegram();
    this.#follow();
    imitating.add(device);
    const { clock, lifetime } = device.context;
    device.on("plug", () => this.#follow()).on("pull", () => this.#follow());
    device.on("output", ({ submodule, data, valid }) => {
      const place = this.#present.find((one) => one.submodule === submodule);
      if (place) this.#take(place, valid ? data : undefined);
    });
    serveParameters(device, () => this.#present, settings.parameterDelay ?? 0);
    let last = clock.now();
    lifetime.defer(() => this.#present.splice(0).forEach(({ axis }) => axis.release(STEP_MS / 1000)));
    lifetime.defer(
      every(clock, STEP_MS, "virtual drive", () => {
        const elapsedMs = Math.min(clock.now() - last, LONGEST_STEP_MS);
        last = clock.now();
        for (const place of this.#present) {
          place.axis.step(elapsedMs / 1000);
          this.#publish(place);
        }
      }),
    );
  }

  get axes(): Axis[] {
    return this.#present.map(({ axis }) => axis);
  }

  axis(slot?: number): Axis {
    const slots = this.axes.map((axis) => axis.slot);
    return this.#known.get(chooseSlot(slots, slot, "an axis"))!.axis;
  }

  /** A real drive has a telegram before any controller asks for one. */
  #offerTelegram(): void {
    const { catalogue, accessPoint, submodules } = this.device;
    if (!catalogue || !accessPoint) return;
    if (submodules.some(({ api, input }) => isDriveApi(api) && input.length > 0)) return;
    const [offer] = telegramOffers(accessPoint);
    if (offer) this.device.suggest(offer.slot, offer.choice);
    else if (!catalogue.modules.some((module) => module.submodules.some(({ type }) => isDriveApi(type.api))))
      throw invalidArgument(
        "the GSDML describes no PROFIdrive drive: none of its submodules is in API 0x3a00 or 0x3d00",
      );
  }

  #follow(): void {
    if (this.device.context.lifetime.ended) return;
    const before = this.#present;
    this.#present = driveSlots(this.device.submodules).map((slot) => this.#known.get(slot) ?? this.#newPlace(slot));
    for (const place of before.filter((one) => !this.#present.includes(one))) place.axis.release(STEP_MS / 1000);
    for (const place of new Set([...before, ...this.#present])) {
      const inSlot = this.device.submodules.filter(({ slot }) => slot === place.axis.slot);
      const { submodule, telegram } = carrierAmong(inSlot, this.settings.telegram) ?? {};
      for (const other of inSlot) if (other !== submodule) this.#reportSilent(other);
      if (submodule === place.submodule) continue;
      place.axis.command(undefined);
      place.submodule?.removeDiagnosis(this.#diagnosis);
      [place.submodule, place.axis.layout] = [submodule, telegram];
      this.#take(place, submodule?.output.valid ? submodule.output.read() : undefined);
      this.#diagnose(place);
    }
  }

  #reportSilent(submodule: Submodule): void {
    if (submodule.input.length === 0 || this.#reported.has(submodule)) return;
    this.#reported.add(submodule);
    const what = `${quoted(submodule.name)} in ${formatPosition(submodule)}`;
    this.device.context.log.warn({}, `the virtual drive does not know ${what}, so it ignores it and sends zeros`);
  }

  #newPlace(slot: number): Place {
    const { referenceRpm, maxRpm = 2 * referenceRpm, rampUp, rampDown, quickStop, inertia, homed } = this.settings;
    const { ids, context } = this.device;
    const motor = this.settings.motor ? this.settings.motor(slot) : new ModelMotor(referenceRpm / inertia);
    const axis = new Axis(slot, { referenceRpm, maxRpm, rampUp, rampDown, quickStop }, motor, {
      homed,
      directionBits: hasDirectionBits(ids),
      motorFailed: (why) => context.log.warn({ slot }, `the motor of slot ${slot} has failed: ${why}`),
    });
    const table = parameterTable(axis, ids, () => this.#present.length);
    const place: Place = { axis, table, submodule: undefined, announced: axis.state };
    journalOf(this.device).axes.set(slot, () => ({
      subslot: place.submodule?.subslot,
      layout: axis.layout,
      referenceRpm: axis.settings.referenceRpm,
    }));
    this.#known.set(slot, place);
    return place;
  }

  #take(place: Place, data: Buffer | undefined): void {
    const { axis } = place;
    axis.command(data && readFields(axis.layout!.output, data));
    this.#publish(place);
  }

  #publish(place: Place): void {
    const { axis, submodule } = place;
    if (submodule) {
      const data = writeFields(axis.layout!.input, axis.report());
      if (data.compare(submodule.input.bytes, 0, data.length) !== 0) submodule.input.write(data);
    }
    if (axis.state === place.announced) return;
    place.announced = axis.state;
    this.#diagnose(place);
    this.announce("state", { axis, state: axis.state });
  }

  get #diagnosis(): { errorType: number } {
    return { errorType: isVirtualDrive(this.device.ids) ? OWN_FAULT : PROFILE_FAULT };
  }

  #diagnose({ axis, submodule }: Place): void {
    if (axis.state === "fault") submodule?.addDiagnosis(this.#diagnosis);
    else submodule?.removeDiagnosis(this.#diagnosis);
  }
}

/** Makes a drive of a device whose GSDML is a drive's, such as `virtualDriveGsdml()`, or of one that adopts. */
export function imitateDrive<Rack>(device: Device<Rack>, options: VirtualDriveOptions = {}): VirtualDrive {
  if (!(device instanceof SoftDevice)) throw invalidArgument("the device must come from startDevice");
  return new SoftDrive(device, checked(driveSettings, options));
}
