// Tells Node-RED of the nodes. Their names, their keys and their messages are in users' flows, so they stay.
import { invalidArgument } from "../../base/support/errors.js";
import { RemoteDeviceNode } from "./devices/remote-device.js";
import { SharedController } from "./devices/shared-controller.js";
import type { SharedDevice } from "./devices/shared-device.js";
import { Simulation } from "./devices/simulation.js";
import { SoftDeviceNode } from "./devices/soft-device.js";
import { addEditorRoutes } from "./editor/routes.js";
import { startDiagnosis } from "./nodes/diagnosis.js";
import { FlowNode } from "./nodes/flow-node.js";
import { startIn } from "./nodes/in.js";
import { startOut } from "./nodes/out.js";
import { startRecord } from "./nodes/record.js";
import { startScan } from "./nodes/scan.js";
import { type Config, onClose, type Red, type RedNode } from "./runtime.js";

export function registerNodes(red: Red): void {
  const simulation = new Simulation();
  const controllers = new WeakMap<RedNode, SharedController>();
  const devices = new WeakMap<RedNode, SharedDevice>();

  function find<T>(known: WeakMap<RedNode, T>, id: unknown): T | undefined {
    const node = typeof id === "string" && red.nodes.getNode(id);
    return node ? known.get(node) : undefined;
  }

  function deviceIn({ remoteDevice, softDevice }: Config): SharedDevice {
    if (remoteDevice && softDevice) throw invalidArgument("it has both a remote device and a soft device");
    const device = find(devices, remoteDevice || softDevice);
    if (!device) throw invalidArgument("it has no device, or that is disabled");
    return device;
  }

  function register(name: string, start: (node: RedNode, config: Config) => void): void {
    red.nodes.registerType(`profinet-io-${name}`, function (config) {
      red.nodes.createNode(this, config);
      start(this, config);
    });
  }

  function registerDevice(name: string, create: (node: RedNode, config: Config) => SharedDevice): void {
    register(name, (node, config) => {
      const device = create(node, config);
      devices.set(node, device);
      onClose(node, () => device.close());
    });
  }

  function registerFlowNode(name: string, start: (flow: FlowNode, config: Config) => void): void {
    register(name, (node, config) => {
      const flow = new FlowNode(node);
      flow.guarded(() => start(flow, config));
    });
  }

  register("controller", (node, config) => controllers.set(node, new SharedController(node, config, simulation)));
  registerDevice(
    "remote-device",
    (node, config) => new RemoteDeviceNode(red, node, config, find(controllers, config.controller), simulation),
  );
  registerDevice("soft-device", (node, config) => new SoftDeviceNode(red, node, config, simulation));
  const onDevices = { in: startIn, out: startOut, record: startRecord, diagnosis: startDiagnosis };
  for (const [name, start] of Object.entries(onDevices))
    registerFlowNode(name, (flow, config) => start(flow, config, deviceIn(config)));
  registerFlowNode("scan", (flow, config) => startScan(flow, config, simulation));
  addEditorRoutes(red);
}
