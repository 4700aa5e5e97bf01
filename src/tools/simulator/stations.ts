// Puts the real controller and the real device on the simulated nodes.
import type { Catalogue } from "../../base/model/catalogue.js";
import { plainBytes } from "../../base/model/data-items.js";
import { inRanges } from "../../base/model/ranges.js";
import { createContext } from "../../base/platform/context.js";
import type { Host } from "../../base/platform/host.js";
import { ipToNumber, numberToIp } from "../../base/support/address.js";
import { ProfinetError } from "../../base/support/errors.js";
import { checked } from "../../base/support/validation.js";
import { loadGsdml } from "../../formats/gsdml/load.js";
import { SoftController } from "../../roles/controller/controller.js";
import { controllerSettings, remoteSettings } from "../../roles/controller/options.js";
import { planConnection } from "../../roles/controller/plan.js";
import type { Remote } from "../../roles/controller/remote-device.js";
import { deviceSettings } from "../../roles/device/options.js";
import { startDeviceOn } from "../../roles/device/start.js";
import { paceFor } from "./jitter.js";
import type { Network } from "./network.js";
import type { Node } from "./node.js";
import { isIoDevice, type NodeSettings } from "./scenario.js";

export interface SimulatedConnection {
  controller: Node;
  device: Node;
  remote: Remote;
}

const FIRST_ADDRESS = ipToNumber("10.0.0.1");

/** The bundled device, whose module in slot 1 has been given these lengths. */
function withLengths(catalogue: Catalogue, { inputBytes = 0, outputBytes = 0 }: NodeSettings): Catalogue {
  const data = { input: plainBytes(inputBytes), output: plainBytes(outputBytes) };
  const accessPoints = catalogue.accessPoints.map((accessPoint) => {
    const first = accessPoint.modules.find(({ byDefault }) => inRanges(byDefault, 1))!;
    const submodules = first.type.submodules.map((one) => ({ ...one, type: { ...one.type, ...data } }));
    return { ...accessPoint, modules: [{ ...first, type: { ...first.type, submodules } }] };
  });
  return { ...catalogue, accessPoints };
}

/** Nothing is closed afterwards: a station on virtual time holds nothing but memory. */
export async function startStations(network: Network): Promise<SimulatedConnection[]> {
  const { scenario } = network;
  const nodes = [...network.nodes.values()];
  const addressOf = (node: Node): string => `${numberToIp(FIRST_ADDRESS + nodes.indexOf(node))}/16`;
  const pathOf = (name: string): string => scenario.pathOf(name);
  const hostOf = async (node: Node): Promise<Host> =>
    node.host(
      scenario.seed,
      node.settings.jitter && (await paceFor(node.settings.jitter, network.newRandom(), pathOf)),
    );
  const controllers = new Map<string, SoftController>();
  const catalogues = new Map<string | undefined, Catalogue>();
  const connections: SimulatedConnection[] = [];

  async function startDevice(node: Node): Promise<void> {
    const { name, settings } = node;
    const { gsdml, dap, slots, cycle, watchdog } = settings;
    if (!catalogues.has(gsdml)) catalogues.set(gsdml, await loadGsdml(gsdml && pathOf(gsdml)));
    const sized = (settings.inputBytes ?? settings.outputBytes) !== undefined;
    const catalogue = sized ? withLengths(catalogues.get(gsdml)!, settings) : catalogues.get(gsdml)!;
    const identity = { name, ip: addressOf(node) };
    const plan = planConnection(catalogue, { ...checked(remoteSettings, identity), dap, slots, cycle, watchdog });
    const host = await hostOf(node);
    await startDeviceOn(() => host, checked(deviceSettings, { ...identity, snmp: false }), { catalogue });
    const remote = await controllers.get(settings.controller!)!.addPlanned(plan);
    connections.push({ controller: network.node(settings.controller!), device: node, remote });
  }

  async function startController(node: Node): Promise<void> {
    controllers.set(
      node.name,
      new SoftController(
        createContext(await hostOf(node)),
        checked(controllerSettings, { name: node.name, ip: addressOf(node) }),
      ),
    );
  }

  for (const node of [
    ...nodes.filter(({ settings }) => settings.type === "controller"),
    ...nodes.filter(({ settings }) => isIoDevice(settings)),
  ]) {
    try {
      await (isIoDevice(node.settings) ? startDevice(node) : startController(node));
    } catch (error) {
      throw error instanceof ProfinetError
        ? scenario.error(["nodes", node.name], `${node.name}: ${error.message}`)
        : error;
    }
  }
  return connections;
}
