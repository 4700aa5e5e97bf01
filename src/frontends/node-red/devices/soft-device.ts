// The configuration node profinet-io-soft-device: this computer as a device for a PLC.
import { z } from "zod";
import type { Host } from "../../../base/platform/host.js";
import { openInterface } from "../../../base/platform/open.js";
import { fileStore, memoryStore, type Store } from "../../../base/platform/store.js";
import { quoted } from "../../../base/support/text.js";
import { checked } from "../../../base/support/validation.js";
import type { SoftDevice } from "../../../roles/device/device.js";
import { deviceSettings } from "../../../roles/device/options.js";
import { startDeviceOn } from "../../../roles/device/start.js";
import { catalogueUnless } from "../gsdml-files.js";
import { withholdUnwritten } from "../nodes/writer.js";
import { type Config, loggerOf, type Red, type RedNode, type Status } from "../runtime.js";
import { fieldsOf, gsdmlPath, interfaceName, ownName, passedOn, stateFolder } from "../settings.js";
import { down } from "../status.js";
import { SharedDevice, type Undo } from "./shared-device.js";
import { SIMULATED, type Simulation } from "./simulation.js";

const shape = {
  interface: interfaceName,
  stationName: ownName,
  ip: passedOn,
  gsdml: z.string().optional(),
  dap: passedOn,
  // Always fixed, since the flow relies on the modules' items.
  slots: z.unknown().default({}),
};

export class SoftDeviceNode extends SharedDevice<SoftDevice> {
  readonly topic: string;
  readonly simulated: boolean;

  constructor(
    private readonly red: Red,
    node: RedNode,
    private readonly config: Config,
    private readonly simulation: Simulation,
  ) {
    super(node);
    this.topic = (typeof config.stationName === "string" && config.stationName) || "device";
    this.simulated = config.interface === SIMULATED;
  }

  protected outageOf({ connections, name, context }: SoftDevice): Status | undefined {
    if (connections.length > 0) return undefined;
    if (!context.port.link.state.up) return down("link down");
    return down(name === "" ? "has no name yet" : "waiting for PLC");
  }

  protected async open(undo: Undo, signal: AbortSignal): Promise<SoftDevice> {
    const { red, node, simulated, simulation } = this;
    const { interface: port, stationName: name, gsdml, ...rest } = fieldsOf(this.config, shape);
    const settings = checked(deviceSettings, { ...rest, name, gsdml: gsdmlPath(red, gsdml), snmp: !simulated });
    const catalogue = await catalogueUnless(signal, settings.gsdml);
    if (simulated) undo.push(await simulation.reserve(name ?? ""));
    const host = (): Host => (simulated ? simulation.attach(node.id) : openInterface(port));
    const store = (mac: string): Store => (simulated ? memoryStore() : fileStore(stateFolder(red, mac)));
    const device = await startDeviceOn(host, settings, { logger: loggerOf(node), store, catalogue });
    undo.push(() => device.close());
    // Also where the out node is disabled, or has a wrong setting.
    const withhold = (): void => device.submodules.forEach(({ provided }) => withholdUnwritten(provided));
    withhold();
    device.on("plug", withhold);
    if (name !== undefined && device.name !== name) {
      const stored = `the device has the stored name ${quoted(device.name)}, not ${quoted(name)}`;
      node.warn(`${stored}. To forget it, remove ${stateFolder(red, device.mac)} and restart the flows`);
    }
    device.on("output", (event) => this.received.publish(event));
    for (const event of ["connect", "disconnect", "plug"] as const) device.on(event, () => this.changed.publish());
    return device;
  }
}
