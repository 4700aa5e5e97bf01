import { z } from "zod";
import type { Catalogue } from "../../base/model/catalogue.js";
import type { Described, DeviceTypes, RackOf, SlotChoices, Undescribed } from "../../base/model/typing.js";
import { type Clock, paused } from "../../base/platform/clock.js";
import { createContext } from "../../base/platform/context.js";
import type { Host } from "../../base/platform/host.js";
import { adopted, interfaceOption, openInterface, outsideTime } from "../../base/platform/open.js";
import { fileStore, memoryStore, type Store } from "../../base/platform/store.js";
import { invalidArgument } from "../../base/support/errors.js";
import type { Logger } from "../../base/support/logger.js";
import { checked, loggerOption } from "../../base/support/validation.js";
import { descriptionOption } from "../../formats/gsdml/described.js";
import { loadGsdml } from "../../formats/gsdml/load.js";
import type { Device, DeviceOptions } from "./api.js";
import { SoftDevice } from "./device.js";
import { type DeviceSettings, deviceSettings } from "./options.js";

interface Surroundings {
  logger?: Logger;
  store?: (mac: string) => Store;
  catalogue?: Catalogue;
}

/** So that a write never outlasts the patience of a peer on a test network. */
function outsideTheTimeOf(clock: Clock, store: Store): Store {
  const write = (text: string): Promise<void> => paused(clock, store.write(text));
  return clock.pacing ? (Object.create(store, { write: { value: write } }) as Store) : store;
}

/** Files are read before the host is opened, so that a mistake in one is reported without privileges. */
export async function startDeviceOn(
  openHost: () => Host,
  settings: DeviceSettings,
  surroundings: Surroundings = {},
): Promise<SoftDevice> {
  const catalogue =
    settings.adopt || settings.learnt ? undefined : (surroundings.catalogue ?? (await loadGsdml(settings.gsdml)));
  const context = createContext(openHost(), surroundings.logger);
  const store =
    surroundings.store?.(context.port.mac) ??
    (settings.stateDir === undefined ? memoryStore() : fileStore(settings.stateDir));
  return SoftDevice.start(context, outsideTheTimeOf(context.clock, store), settings, catalogue);
}

const ownOptions = z.looseObject({
  interface: interfaceOption,
  logger: loggerOption.optional(),
  description: descriptionOption.optional(),
});

/** Starts an IO device. It answers DCP as soon as the promise resolves. */
export function startDevice<
  Types extends DeviceTypes = DeviceTypes,
  const Slots extends SlotChoices<Types> = Record<never, never>,
>(options: DeviceOptions & Undescribed<Types, Slots>): Promise<Device>;
/** With a `description`, the device has its types. */
export function startDevice<
  Types extends DeviceTypes = DeviceTypes,
  const Slots extends SlotChoices<Types> = Record<never, never>,
>(options: Omit<DeviceOptions, "slots"> & Described<Types, Slots>): Promise<Device<RackOf<Types, Slots>>>;
export async function startDevice(options: DeviceOptions): Promise<Device> {
  const { interface: target, logger, description: catalogue, ...rest } = checked(ownOptions, options);
  const settings = checked(deviceSettings, rest);
  if (catalogue && (settings.gsdml !== undefined || settings.adopt || settings.learnt))
    throw invalidArgument("description says what the device is, so it does not go with gsdml, adopt or learnt");
  const starting = startDeviceOn(() => openInterface(target), settings, { logger, catalogue });
  return adopted(target, await outsideTime(target, starting));
}
