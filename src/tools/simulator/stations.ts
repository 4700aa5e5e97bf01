// Puts the real controller and the real device on the simulated nodes.
import type { Catalogue } from "../../base/model/catalogue.js";
import { plainBytes } from "../../base/model/data-items.js";
import { inRanges } from "../../base/model/ranges.js";
import { createContext } from "../../base/platform/context.js";
import type { Host } from "../../base/platform/host.js";
import type { Pace } from "../../base/platform/portable-engine.js";
import { parseIpSettings } from "../../base/support/address.js";
import { invalidArgument, ProfinetError } from "../../base/support/errors.js";
import { Topic } from "../../base/support/events.js";
import { checked } from "../../base/support/validation.js";
import { loadGsdml } from "../../formats/gsdml/load.js";
import { virtualDriveGsdml } from "../../profiles/drive/vendors.js";
import { RingMember } from "../../protocols/mrp/member.js";
import { RingNode } from "../../protocols/mrp/node.js";
import { ringSettingsOf } from "../../protocols/mrp/settings.js";
import { SoftController } from "../../roles/controller/controller.js";
import { controllerSettings, remoteSettings } from "../../roles/controller/options.js";
import { type Plan, planConnection, SettingError } from "../../roles/controller/plan.js";
import type { Remote } from "../../roles/controller/remote-device.js";
import { inRingOf } from "../../roles/controller/ring-plan.js";
import type { SoftDevice } from "../../roles/device/device.js";
import { deviceSettings } from "../../roles/device/options.js";
import { startDeviceOn } from "../../roles/device/start.js";
import { becomeDrive, followProfile, requireSpeedAxis } from "./drives.js";
import { type Draw, jitterModel } from "./jitter.js";
import type { Network } from "./network.js";
import type { Node } from "./node.js";
import { isIoDevice, type JitterSettings, type NodeSettings } from "./scenario.js";

export interface SimulatedConnection {
  controller: Node;
  device: Node;
  remote: Remote;
}

export const addressOf = ({ ip }: Node): string => `${ip}/16`;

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
export class Stations {
  readonly added = new Topic<[SimulatedConnection]>();
  /** Of drives' profiles, in words. */
  readonly missedSteps: string[] = [];
  readonly #catalogues = new Map<string | undefined, Catalogue>();
  readonly #plans = new Map<Node, Plan>();
  readonly #paces = new Map<Node, Pace>();
  /** The jitter of a controller's frames to a device that has its own for them, by that device's address. */
  readonly #outputDraws = new Map<string, Draw>();
  readonly #blamed = new WeakSet<Error>();

  constructor(private readonly network: Network) {}

  /** What a live controller would log about its plans. */
  get planWarnings(): string[] {
    return [...this.#plans].flatMap(([{ name }, { notes }]) =>
      notes.flatMap(({ level, text }) => (level === "warn" ? `${name}: ${text}` : [])),
    );
  }

  /** Starts all but those of the nodes in which programs run. */
  async start(programmed: readonly string[]): Promise<void> {
    const { scenario, nodes } = this.network;
    const controllers = [...nodes.values()].filter(({ settings }) => settings.type === "controller");
    const devices = [...nodes.values()].filter(({ settings }) => isIoDevice(settings));
    const scripted = new Set(
      scenario.traffic.flatMap(({ protocol, from, to }) =>
        protocol === "cyclic" ? [`${from} ${to}`, `${to} ${from}`] : [],
      ),
    );
    const ours = ({ name }: Node): boolean => !programmed.includes(name);
    const isPlanned = ({ name, settings }: Node): boolean =>
      isIoDevice(settings) && !scripted.has(`${name} ${settings.controller}`);
    for (const node of nodes.values()) {
      const { type, mrp } = node.settings;
      if (!mrp) continue;
      node.stationRunsRing = ours(node) && (type === "controller" || (type === "device" && isPlanned(node)));
      if (!node.stationRunsRing) new RingNode(node.clock, node.ring!.gate, node.mac, ringSettingsOf(mrp));
    }
    for (const node of [...controllers, ...devices]) {
      const planned = isPlanned(node);
      await this.#blaming(node, async () => {
        await this.#prepareJitter(node);
        if (planned) this.#plans.set(node, await this.#plan(node));
      });
    }
    for (const node of this.#plans.keys()) if (ours(node)) await this.#blaming(node, () => this.startDevice(node));
    for (const node of controllers.filter(ours)) await this.#blaming(node, () => this.startController(node));
  }

  hostOf(node: Node): Host {
    const host = node.host(this.network.scenario.seed, this.#paces.get(node));
    if (node.settings.type === "computer") host.claimAddress(parseIpSettings(addressOf(node)));
    return host;
  }

  async startDevice(node: Node): Promise<SoftDevice> {
    const plan = this.#plans.get(node);
    if (!plan) throw invalidArgument(`the scenario does not describe a device for ${node.name}`);
    const identity = checked(deviceSettings, { name: node.name, ip: addressOf(node), snmp: false });
    const settings = { ...identity, mrp: plan.settings.mrp };
    const device = await startDeviceOn(() => this.hostOf(node), settings, { catalogue: plan.catalogue });
    if (node.settings.drive) becomeDrive(device, node.settings.drive);
    return device;
  }

  async startController(node: Node): Promise<SoftController> {
    if (node.settings.type !== "controller") throw invalidArgument(`${node.name} is not a controller in the scenario`);
    const settings = checked(controllerSettings, { name: node.name, ip: addressOf(node) });
    const context = createContext(this.hostOf(node));
    const mrp = node.stationRunsRing ? node.settings.mrp : undefined;
    const ring = mrp && (await RingMember.start(context, ringSettingsOf(mrp), true));
    const controller = new SoftController(context, { ...settings, mrp }, undefined, ring);
    for (const [device, plan] of this.#plans) {
      if (device.settings.controller !== node.name) continue;
      const remote = await this.#blaming(device, () => controller.addPlanned(plan));
      this.added.publish({ controller: node, device, remote });
      const { drive } = device.settings;
      const zero = node.clock.reading(this.network.scenario.warmup);
      if (drive) followProfile(remote, drive, zero, (text) => this.missedSteps.push(text));
    }
    return controller;
  }

  /** Finds the connections of a controller that a program has started. Each begins with a frame that is not cyclic. */
  follow(node: Node, station: object): void {
    if (!(station instanceof SoftController)) return;
    const known = new WeakSet<Remote>();
    node.sent.subscribe(({ kind }) => {
      for (const remote of kind === undefined ? station.devices : []) {
        const device = this.network.nodes.get(remote.name);
        if (device && !known.has(remote)) this.added.publish({ controller: node, device, remote });
        known.add(remote);
      }
    });
  }

  async #plan(node: Node): Promise<Plan> {
    const { name, settings } = node;
    const { drive, gsdml = drive && virtualDriveGsdml(), dap, slots, cycle, watchdog } = settings;
    const file = this.#catalogues.get(gsdml) ?? (await loadGsdml(gsdml && this.network.scenario.pathOf(gsdml)));
    this.#catalogues.set(gsdml, file);
    const sized = (settings.inputBytes ?? settings.outputBytes) !== undefined;
    const identity = checked(remoteSettings, { name, ip: addressOf(node) });
    // A role that the station does not have itself still calls for a longer watchdog.
    const [mrp, boxRing] = node.stationRunsRing ? [settings.mrp] : [undefined, settings.mrp];
    const plan = planConnection(sized ? withLengths(file, settings) : file, {
      ...identity,
      ...inRingOf(this.network.node(settings.controller!).settings.mrp ?? boxRing, { mrp }),
      dap,
      slots,
      cycle,
      watchdog,
    });
    if (drive) requireSpeedAxis(plan, drive);
    return plan;
  }

  async #prepareJitter(node: Node): Promise<void> {
    const { network } = this;
    const { scenario } = network;
    const { jitter, outputJitter, controller } = node.settings;
    const modelOf = (settings: JitterSettings, { clock }: Node): Promise<() => Draw> =>
      jitterModel(settings, network.newRandom(), clock.reading(scenario.warmup), (name) => scenario.pathOf(name));
    if (jitter) this.#pace(node, await modelOf(jitter, node));
    if (!outputJitter) return;
    const sender = network.node(controller!);
    this.#outputDraws.set(node.mac, (await modelOf(outputJitter, sender))());
    if (!this.#paces.has(sender)) this.#pace(sender, () => (cycleMs) => cycleMs);
  }

  #pace(node: Node, newDraw: () => Draw): void {
    const draws = new Map<string, Draw>();
    this.#paces.set(node, (cycleMs, destination) => {
      if (!draws.has(destination)) draws.set(destination, this.#outputDraws.get(destination) ?? newDraw());
      return draws.get(destination)!(cycleMs, node.clock.now());
    });
  }

  /** Says which node of the scenario a mistake is in. */
  async #blaming<T>({ name }: Node, work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof ProfinetError) || this.#blamed.has(error)) throw error;
      const key = error instanceof SettingError ? [error.key] : [];
      const placed = this.network.scenario.error(["nodes", name, ...key], `${name}: ${error.message}`);
      this.#blamed.add(placed);
      throw placed;
    }
  }
}
