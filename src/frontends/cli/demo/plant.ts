// What stands around the demo's oven, for the page's tabs to find: a switch, a ring, and a device fresh from its box.
import type { Catalogue } from "../../../base/model/catalogue.js";
import type { MemoryHost } from "../../../base/platform/memory/host.js";
import { memoryStore } from "../../../base/platform/store.js";
import { checked } from "../../../base/support/validation.js";
import { defineDevice, descriptionOption } from "../../../formats/gsdml/described.js";
import { loadGsdml } from "../../../formats/gsdml/load.js";
import type { SoftDevice } from "../../../roles/device/device.js";
import { deviceSettings } from "../../../roles/device/options.js";
import { startDeviceOn } from "../../../roles/device/start.js";
import type { Cabling } from "./cabling.js";

const WIRE_BREAK = { errorType: 6, channel: 3 };
const DAMAGED_FRAMES = 17;
const CONVEYORS = [1, 2, 3, 4];

const ringRole = (role: string): object => ({ role, recovery: "500ms" });

const switchCatalogue = (): Catalogue =>
  checked(
    descriptionOption,
    defineDevice({
      vendor: "profinet-io",
      product: "Demo switch",
      deviceId: 0xde,
      accessPoints: [{ id: "switch", ident: 1, name: "Demo switch", orderNumber: "DEMO-SWITCH-6" }],
      modules: [{ id: "status", ident: 1, inputs: { Status: "Unsigned8" } }],
    }),
  );

/** Cables the given stations to it. `closers` gets each device that it starts. */
export async function startSurroundings(
  cabling: Cabling,
  given: { computer: MemoryHost; oven: MemoryHost; cabinet: MemoryHost },
  closers: { close(): unknown }[],
): Promise<void> {
  const bundled = await loadGsdml();
  async function start(host: MemoryHost, options: object, location = "", catalogue = bundled): Promise<SoftDevice> {
    const stored = JSON.stringify({ version: 1, im: { revisionCounter: 0, location } });
    const device = await startDeviceOn(() => host, checked(deviceSettings, options), {
      catalogue,
      store: () => memoryStore(stored),
    });
    closers.push(device);
    return device;
  }
  const [hub, spare] = [cabling.station(6, true), cabling.station(2)];
  const conveyors = CONVEYORS.map(() => cabling.station(2, true));
  cabling.join(given.computer, 1, hub, 6);
  cabling.join(hub, 3, given.oven, 1);
  cabling.join(hub, 4, given.cabinet, 1);
  cabling.join(given.cabinet, 2, spare, 1);
  conveyors.forEach((host, at) => cabling.join(conveyors[at - 1] ?? hub, at === 0 ? 1 : 2, host, 1));
  cabling.join(conveyors.at(-1)!, 2, hub, 2);
  const worn = conveyors[1]!.ports()[0]!;
  const counters = worn.counters.bind(worn);
  worn.counters = () => ({ ...counters(), inErrors: DAMAGED_FRAMES });

  await start(
    hub,
    { name: "switch", ip: "192.168.0.2/24", mrp: ringRole("manager") },
    "Main cabinet",
    switchCatalogue(),
  );
  await start(spare, { slots: { 1: "dio-8" } });
  for (const number of CONVEYORS) {
    const options = {
      name: `conveyor-${number}`,
      ip: `192.168.0.${10 + number}/24`,
      slots: { 1: "dio-8" },
      mrp: ringRole("client"),
    };
    const device = await start(conveyors[number - 1]!, options, `Belt ${number}`);
    if (number === 3) device.slot(1).addDiagnosis(WIRE_BREAK);
  }
}
