// A device as a configuration file and the options over it describe it.
import { homedir } from "node:os";
import { join } from "node:path";
import { SlotError } from "../base/model/configuration.js";
import { systemClock } from "../base/platform/clock.js";
import type { Host } from "../base/platform/host.js";
import { MemoryWire } from "../base/platform/memory/wire.js";
import { fileStore, memoryStore, type Store } from "../base/platform/store.js";
import { type Logger, silentLogger } from "../base/support/logger.js";
import { checked } from "../base/support/validation.js";
import { catalogueOf } from "../formats/gsdml/generate.js";
import type { Device, DeviceSubmodule } from "../roles/device/api.js";
import type { SoftDevice } from "../roles/device/device.js";
import { deviceSettings } from "../roles/device/options.js";
import { startDeviceOn } from "../roles/device/start.js";
import { type DeviceConfig } from "./device-file.js";

/** A submodule that has only outputs feeds one that has only inputs: the first the first, and so on. */
function echoPartner(device: Device, source: DeviceSubmodule): DeviceSubmodule | undefined {
  if (source.input.length > 0) return source;
  const sources = device.submodules.filter(({ input, output }) => output.length > 0 && input.length === 0);
  return device.submodules.filter(({ input, output }) => input.length > 0 && output.length === 0)[
    sources.indexOf(source)
  ];
}

export function echoOutputs(device: Device): void {
  device.on("output", ({ submodule, data }) => {
    const input = echoPartner(device, submodule)?.input;
    input?.write(data.subarray(0, input.length));
  });
}

/** Each interface is a device of its own, and its MAC outlasts a change of its name. */
function defaultStateDir(mac: string): string {
  return join(process.env.XDG_STATE_HOME || join(homedir(), ".local/state"), "profinet-io", mac.replaceAll(":", ""));
}

/** `overrides` are options that go before the file's. Its state is stored, in the user's own folder by default. */
export async function startConfiguredDevice(
  openHost: () => Host,
  config: DeviceConfig | undefined,
  overrides: Record<string, unknown>,
  logger: Logger,
  store?: Store,
): Promise<SoftDevice> {
  const options = checked(deviceSettings, { ...config?.options, ...overrides });
  const catalogue = config?.description && !overrides.gsdml ? catalogueOf(config.description) : undefined;
  try {
    return await startDeviceOn(openHost, options, {
      logger,
      catalogue,
      store: (mac) => store ?? fileStore(options.stateDir ?? defaultStateDir(mac)),
    });
  } catch (error) {
    throw error instanceof SlotError && config && !overrides.slots
      ? config.file.error(["slots", error.slot], error.message)
      : error;
  }
}

/** Throws what a start would throw about the settings. It touches neither the network nor the stored state. */
export async function rehearseDevice(
  config: DeviceConfig | undefined,
  overrides: Record<string, unknown>,
): Promise<void> {
  const openHost = (): Host => new MemoryWire(systemClock).attach();
  const device = await startConfiguredDevice(openHost, config, overrides, silentLogger, memoryStore());
  await device.close();
}
