// The demo's device for the IO test. No controller runs it, and it has the bundled GSDML.
import { every } from "../../../base/platform/clock.js";
import type { Host } from "../../../base/platform/host.js";
import type { Closable } from "../../../base/platform/open.js";
import { memoryStore } from "../../../base/platform/store.js";
import { checked } from "../../../base/support/validation.js";
import { loadGsdml } from "../../../formats/gsdml/load.js";
import { deviceSettings } from "../../../roles/device/options.js";
import { startDeviceOn } from "../../../roles/device/start.js";

const SLOTS = { 1: "dio-8", 2: "di-8", 3: "scaled" };
const [STEP_MS, STEPS_PER_SENSOR] = [100, 15];
/** It never comes on, as if its wire were loose. */
const DEAD_SENSOR = 5;

/** Slot 1 has its outputs wired to its inputs. Somebody works along the sensors of slot 2, and slot 3 measures a wave. */
export async function startCabinet(host: Host, ip: string): Promise<Closable> {
  const settings = checked(deviceSettings, { name: "cabinet", ip, slots: SLOTS, snmp: false });
  const device = await startDeviceOn(() => host, settings, {
    store: () => memoryStore(),
    catalogue: await loadGsdml(),
  });
  let step = 0;
  const stop = every(host.clock, STEP_MS, "demo cabinet", () => {
    const sensor = Math.floor(++step / STEPS_PER_SENSOR) % 8;
    device.slot(1).input.write(device.slot(1).output.read());
    device.slot(2).input.write(Buffer.of(sensor === DEAD_SENSOR ? 0 : 1 << sensor));
    const { Gain, Offset, Invert } = device.slot(3).parameters();
    const value = (Invert ? -1000 : 1000) * Math.sin(step / 20) * Number(Gain) + Number(Offset);
    device.slot(3).input.set("Value", Math.round(Math.max(-32_768, Math.min(value, 32_767))));
  });
  return { close: () => (stop(), device.close()) };
}
