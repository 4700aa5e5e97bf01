// Finds the axes and encoders of a controller's device, and opens them.
import { z } from "zod";
import { formatPosition } from "../../../base/model/address.js";
import { awaited } from "../../../base/platform/clock.js";
import type { Abortable } from "../../../base/support/async.js";
import { invalidArgument, ProfinetError } from "../../../base/support/errors.js";
import { listed, quoted } from "../../../base/support/text.js";
import { checked, settings } from "../../../base/support/validation.js";
import type { RemoteDevice } from "../../../roles/controller/api.js";
import type { Plan } from "../../../roles/controller/plan.js";
import { Remote } from "../../../roles/controller/remote-device.js";
import type { Submodule } from "../../../roles/controller/submodule.js";
import type { DriveAxis, DriveAxisInfo, DriveAxisOptions, Encoder } from "../api.js";
import { chooseSlot, rpmOption, slotOption, telegramOption } from "../options.js";
import { type Carrier, carriersIn, isDriveApi, type Telegram, telegramIn, TELEGRAMS } from "../wire/telegrams.js";
import { RemoteAxis } from "./axis.js";
import { waitShape } from "./drive-object.js";
import { RemoteEncoder } from "./encoder.js";

const placeShape = { slot: slotOption, telegram: telegramOption.optional(), signal: waitShape.signal };
const encoderOptions = settings(placeShape);
export const axisOptions = settings({
  ...placeShape,
  referenceRpm: rpmOption.optional(),
  limits: z.boolean().default(true),
});

type Found<One> = { submodule: One; telegram: Telegram };

export function plannedCarriers({ submodules }: Plan): Carrier[] {
  return submodules.map(({ api, slot, subslot, ident, type: { name, input, output } }) => {
    return { api, slot, subslot, submoduleIdent: ident, name, input, output };
  });
}

/** The axes and encoders whose telegrams are known. */
export function findDriveAxes<Rack>(device: RemoteDevice<Rack>): DriveAxisInfo[] {
  return carriersIn(device.submodules).map(({ submodule: { slot, subslot }, telegram: { number, kind } }) => ({
    slot,
    subslot,
    telegram: number,
    kind,
  }));
}

function lackOfTelegram(submodules: readonly Carrier[], encoder: boolean): ProfinetError {
  const present = submodules.filter(({ api, input }) => isDriveApi(api) && input.length > 0);
  if (present.length === 0)
    return invalidArgument(
      `no slot has a PROFIdrive ${encoder ? "encoder" : "axis"}. Where the GSDML has one, choose its telegram with --slot or slots`,
    );
  const names = listed(present.map((one) => `${quoted(one.name)} in ${formatPosition(one)}`));
  const known = TELEGRAMS.filter(({ kind }) => (kind === "encoder") === encoder).map(({ number }) => number);
  const other = encoder
    ? "That is an axis, for openDriveAxis"
    : "That is an encoder, which a program reads with openEncoder";
  const advice = present.every((one) => telegramIn(one))
    ? other
    : "If a free telegram is laid out as one of them, name that as --telegram or telegram";
  return new ProfinetError(
    "unsupported",
    `the device has ${names}, and none of the telegrams ${listed(known)}. ${advice}`,
  );
}

export function chooseCarrier<One extends Carrier>(
  submodules: readonly One[],
  { slot, telegram: named }: { slot?: number; telegram?: Telegram },
  encoder: boolean,
): Found<One> {
  const all = carriersIn(submodules, named).filter(({ telegram }) => (telegram.kind === "encoder") === encoder);
  if (all.length === 0) throw lackOfTelegram(submodules, encoder);
  const slots = all.map(({ submodule }) => submodule.slot);
  const found = all[slots.indexOf(chooseSlot(slots, slot, `a PROFIdrive ${encoder ? "encoder" : "axis"}`))]!;
  if (named && named !== found.telegram)
    throw invalidArgument(
      `slot ${found.submodule.slot} has telegram ${found.telegram.number}, and not ${named.number}`,
    );
  return found;
}

function requireRemote(device: unknown): Remote {
  if (!(device instanceof Remote)) throw invalidArgument("the device must come from a controller's connect or add");
  if (!device.connected) throw new ProfinetError("disconnected", `${device.name} is not connected`);
  return device;
}

/** A substitute carries data, but nothing says that its words mean the same. */
function requireExpected({ differences, name }: Remote, { slot, subslot }: Submodule): void {
  const difference = differences.find((one) => one.slot === slot && one.subslot === subslot);
  if (difference)
    throw new ProfinetError("conflict", `${name} does not have the expected telegram: ${difference.text}`);
}

async function prepared<Opened extends RemoteAxis | RemoteEncoder>(
  remote: Remote,
  opened: Opened,
  options: Abortable,
): Promise<Opened> {
  try {
    await awaited(remote.context.clock, opened.prepare(options));
    return opened;
  } catch (error) {
    await opened.close().catch(() => {});
    throw error;
  }
}

export async function openAxis(device: unknown, options: z.output<typeof axisOptions>): Promise<RemoteAxis> {
  const remote = requireRemote(device);
  const { submodule, telegram } = chooseCarrier(remote.submodules, options, false);
  requireExpected(remote, submodule);
  return prepared(remote, new RemoteAxis(remote, submodule, telegram, options), options);
}

/** Takes over the telegram of one axis of a connected device. The axis is off. */
export async function openDriveAxis<Rack>(
  device: RemoteDevice<Rack>,
  options: DriveAxisOptions = {},
): Promise<DriveAxis> {
  return openAxis(device, checked(axisOptions, options));
}

/** The same for an encoder. */
export async function openEncoder<Rack>(
  device: RemoteDevice<Rack>,
  options: Pick<DriveAxisOptions, "slot" | "telegram" | "signal"> = {},
): Promise<Encoder> {
  const [given, remote] = [checked(encoderOptions, options), requireRemote(device)];
  const { submodule, telegram } = chooseCarrier(remote.submodules, given, true);
  requireExpected(remote, submodule);
  return prepared(remote, new RemoteEncoder(remote, submodule, telegram), given);
}
