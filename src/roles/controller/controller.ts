// Puts the controller's parts together.
import { z } from "zod";
import type { Catalogue } from "../../base/model/catalogue.js";
import { awaited, paused } from "../../base/platform/clock.js";
import type { Context } from "../../base/platform/context.js";
import { MAX_RELATIONS } from "../../base/platform/engine.js";
import { type IpSettings, NO_IP_SETTINGS } from "../../base/support/address.js";
import { type Abortable, SerialQueue, waitFor } from "../../base/support/async.js";
import { invalidArgument, ProfinetError } from "../../base/support/errors.js";
import { type Duration, formatDuration, parseDuration } from "../../base/support/quantities.js";
import { quoted } from "../../base/support/text.js";
import { checked } from "../../base/support/validation.js";
import { DcpRole } from "../../base/wire/dcp.js";
import { descriptionOption } from "../../formats/gsdml/described.js";
import { loadGsdml } from "../../formats/gsdml/load.js";
import { CyclicService } from "../../protocols/cyclic/service.js";
import { onHello } from "../../protocols/dcp/hello.js";
import { sameName } from "../../protocols/dcp/names.js";
import { OwnAddress, requireFree } from "../../protocols/dcp/own-address.js";
import { DcpResponder } from "../../protocols/dcp/responder.js";
import { startLldp } from "../../protocols/lldp/agent.js";
import { RingMember } from "../../protocols/mrp/member.js";
import { type RingChoice, ringSettingsOf } from "../../protocols/mrp/settings.js";
import type { AutoOptions, Controller, RemoteOptions } from "./api.js";
import { type AutoExtras, AutoPlanner } from "./auto/planner.js";
import { blindSpotsOf } from "./blind-spots.js";
import { CONTROLLER_ID } from "./connect.js";
import { requireLocalAddress } from "./local-address.js";
import { Network } from "./network.js";
import { type AutoSettings, type ControllerSettings, deviceEntry, type RemoteSettings } from "./options.js";
import { type Plan, planConnection, SettingError } from "./plan.js";
import { Remote } from "./remote-device.js";
import { hasSecondManager, inRingOf } from "./ring-plan.js";

const STATION_TYPE = "profinet-io controller";

export function defaultName(mac: string): string {
  return `controller-${mac.replaceAll(":", "").slice(6)}`;
}

/** Plans connections, reading each GSDML once. */
export class Planner {
  readonly #catalogues = new Map<string, Promise<Catalogue>>();

  constructor(private readonly load: typeof loadGsdml = loadGsdml) {}

  async plan(settings: RemoteSettings): Promise<Plan> {
    const key = JSON.stringify([settings.gsdml, settings.language]);
    const loading = this.#catalogues.get(key) ?? this.load(settings.gsdml, settings.language);
    this.#catalogues.set(key, loading);
    loading.catch(() => this.#catalogues.delete(key));
    return planConnection(await loading, settings);
  }
}

type Entry = Pick<AutoSettings, "name" | "ip" | "mrp" | "controllerRing">;

export function requireDistinct({ name, ip, mrp, controllerRing }: Entry, others: readonly Entry[]): void {
  if (hasSecondManager({ mrp }, [controllerRing, ...others.map((other) => other.mrp)]))
    throw new SettingError(
      "mrp",
      `the ring has a manager already. Make ${quoted(name)} a client, or make them all "auto"`,
    );
  if (others.some((other) => sameName(other.name, name)))
    throw new SettingError("name", `two devices are named ${quoted(name)}`);
  const rival = others.find((other) => other.ip?.ip === ip?.ip);
  if (ip && rival)
    throw new SettingError("ip", `${quoted(name)} and ${quoted(rival.name)} both have the address ${ip.ip}`);
}

export class SoftController implements Controller {
  readonly name: string;
  readonly #network: Network;
  readonly #ringChoice: RingChoice | undefined;
  readonly #devices = new Set<Remote>();
  /** Ends what runs beside it. */
  afterClose: (() => Promise<void>) | undefined;
  readonly #reading = new SerialQueue("devices to read", MAX_RELATIONS / 2);
  #auto: AutoPlanner | undefined;
  #running = true;
  #closing: Promise<void> | undefined;

  /** It takes over the context, and ends it if it fails to start. */
  static async start(context: Context, settings: ControllerSettings): Promise<SoftController> {
    let ring: RingMember;
    try {
      context.host.moveIn("controller");
      ring = await RingMember.start(context, settings.mrp && ringSettingsOf(settings.mrp), true);
      if (settings.ip) await requireFree(context, settings.ip.ip);
    } catch (error) {
      context.lifetime.end();
      throw error;
    }
    return new SoftController(context, settings, undefined, ring);
  }

  /** For a host in memory. A real one needs `start`, which asks the network first. */
  constructor(
    readonly context: Context,
    settings: ControllerSettings,
    private readonly planner = new Planner(),
    readonly ringMember?: RingMember,
  ) {
    this.#ringChoice = settings.mrp;
    const { host, port, lifetime, log } = context;
    this.name = settings.name ?? defaultName(port.mac);
    try {
      const inUse = (): boolean => this.devices.some(({ connected }) => connected);
      const own = settings.ip && new OwnAddress(context, settings.ip, { role: "controller", lifetime, inUse });
      const cyclic = new CyclicService(context, settings);
      this.#network = new Network(context, cyclic, this.name, settings.ip && [settings.ip.ip]);
      let known = settings.ip ?? host.addresses()[0];
      // An address may be borrowed later.
      const ipSettings = (): IpSettings => ({ ...NO_IP_SETTINGS, ...(known ??= this.#auto && host.addresses()[0]) });
      const { name } = this;
      new DcpResponder(context, () => ({
        ...CONTROLLER_ID,
        name,
        ipSettings: ipSettings(),
        addressConflict: own?.rival !== undefined,
        stationType: STATION_TYPE,
        role: DcpRole.controller,
        hello: false,
        aliases: [],
      }));
      for (const agent of startLldp(context, () => ({
        name,
        mac: port.mac,
        ip: ipSettings().ip,
        systemId: STATION_TYPE,
        legacyForm: false,
        ringDomain: ringMember?.settings?.domain.uuid,
      })))
        agent.announce();
      onHello(context, (greeter) => this.devices.find((device) => sameName(device.name, greeter))?.greeted());
      log.info(
        { station: name, mac: port.mac, realTime: cyclic.engine.realTime },
        `the controller is running on ${port.link.name}`,
      );
      port.link.stateChanged.subscribe(() => {
        const { name, state } = port.link;
        log[state.up ? "info" : "warn"]({}, `the link of ${name} is ${state.up ? "up" : "down"}`);
      });
      const absent = (): string[] => this.devices.flatMap(({ connected, ip }) => (connected ? [] : ip));
      context.examiner.watch(
        () => ({ own: host.addresses(), peers: absent() }),
        () => absent().length === 0,
      );
    } catch (error) {
      lifetime.end();
      throw error;
    }
  }

  get mac(): string {
    return this.context.port.mac;
  }

  get devices(): Remote[] {
    return [...this.#devices];
  }

  get ring(): Controller["ring"] {
    return this.ringMember?.status;
  }

  get running(): boolean {
    return this.#running;
  }

  set running(running: boolean) {
    this.#running = running;
    for (const device of this.#devices) device.running = running;
  }

  async add(options: RemoteOptions | AutoOptions): Promise<Remote> {
    const { description, ...rest } = checked(z.looseObject({ description: descriptionOption.optional() }), options);
    const settings = inRingOf(this.#ringChoice, checked(deviceEntry, rest));
    if (description && (settings.gsdml ?? settings.language) !== undefined)
      throw invalidArgument("description says what the device is, so it does not go with gsdml or language");
    if ("auto" in settings)
      return this.addPlanned(await awaited(this.context.clock, this.planAuto(settings, { description })));
    if (!description) return this.addPlanned(await paused(this.context.clock, this.planner.plan(settings)));
    return this.addPlanned({ ...planConnection(description, settings), checksIds: true });
  }

  /** One at a time, so that no two devices are lent the same address. `coming` are plans that are yet to be added. */
  planAuto(settings: AutoSettings, extras: AutoExtras, coming: readonly Plan[] = []): Promise<Plan> {
    return this.#reading.run(() => {
      if (this.#closing) throw new ProfinetError("closed", "the controller is closed");
      const others = [...this.devices.map(({ plan }) => plan), ...coming].map((plan) => plan.settings);
      requireDistinct(settings, others);
      this.#auto ??= new AutoPlanner(this.#network, () => this.devices.some(({ connected }) => connected));
      return this.#auto.plan(
        settings,
        others.map(({ ip }) => ip.ip),
        extras,
      );
    });
  }

  async addPlanned(plan: Plan): Promise<Remote> {
    if (!this.#closing) await requireLocalAddress(this.context, plan.settings.ip);
    if (this.#closing) throw new ProfinetError("closed", "the controller is closed");
    if (this.#devices.size >= MAX_RELATIONS / 2)
      throw new ProfinetError("unsupported", `a controller has at most ${MAX_RELATIONS / 2} devices`);
    requireDistinct(
      plan.settings,
      this.devices.map((other) => other.plan.settings),
    );
    this.#network.endpointFor(plan.settings.ip);
    for (const text of blindSpotsOf(plan)) this.context.log.warn({ device: plan.settings.name }, text);
    for (const { level, text } of plan.notes) this.context.log[level]({ device: plan.settings.name }, text);
    const device: Remote = new Remote(this.#network, plan, this.#running, () => this.#devices.delete(device));
    this.#devices.add(device);
    return device;
  }

  async connect({
    signal,
    timeout = "10s",
    ...options
  }: (RemoteOptions | AutoOptions) & Abortable & { timeout?: Duration | undefined }): Promise<Remote> {
    const timeoutMs = parseDuration(timeout);
    signal?.throwIfAborted();
    const device = await this.add(options);
    try {
      const connecting = waitFor<Remote>([signal, this.context.lifetime.signal], (resolve, reject) => {
        let lastFailure = new ProfinetError(
          "timeout",
          `${quoted(device.name)} did not connect within ${formatDuration(timeoutMs)}`,
        );
        const connected = (): void => resolve(device);
        // What may be a device that is still booting is worth waiting for. A refusal is not.
        const failed = (error: ProfinetError): void =>
          ["not-found", "timeout", "disconnected"].includes(error.code) ? void (lastFailure = error) : reject(error);
        const timer = this.context.clock.after(timeoutMs, "connect", () => reject(lastFailure));
        device.on("connect", connected).on("failure", failed);
        return () => {
          timer.cancel();
          device.off("connect", connected).off("failure", failed);
        };
      });
      return await awaited(this.context.clock, connecting);
    } catch (error) {
      await device.close();
      throw error;
    }
  }

  close(): Promise<void> {
    return (this.#closing ??= Promise.all(this.devices.map((device) => device.close())).then(() => {
      this.context.lifetime.end();
      return this.afterClose?.();
    }));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
