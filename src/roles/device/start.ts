import { z } from "zod";
import type { Catalogue } from "../../base/model/catalogue.js";
import { createContext } from "../../base/platform/context.js";
import type { Host } from "../../base/platform/host.js";
import { interfaceOption, openInterface } from "../../base/platform/open.js";
import { fileStore, memoryStore, type Store } from "../../base/platform/store.js";
import type { Logger } from "../../base/support/logger.js";
import { checked, loggerOption } from "../../base/support/validation.js";
import { loadGsdml } from "../../formats/gsdml/load.js";
import type { Device, DeviceOptions } from "./api.js";
import { SoftDevice } from "./device.js";
import { type DeviceSettings, deviceSettings } from "./options.js";

interface Surroundings {
  logger?: Logger;
  store?: (mac: string) => Store;
  catalogue?: Catalogue;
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
  return SoftDevice.start(context, store, settings, catalogue);
}

/** Starts an IO device. It answers DCP as soon as the promise resolves. */
export async function startDevice(options: DeviceOptions): Promise<Device> {
  const {
    interface: name,
    logger,
    ...rest
  } = checked(z.looseObject({ interface: interfaceOption, logger: loggerOption.optional() }), options);
  return startDeviceOn(() => openInterface(name), checked(deviceSettings, rest), { logger });
}
