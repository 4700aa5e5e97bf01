// Puts the device's parts together.
import type { AccessPoint, Catalogue } from "../../base/model/catalogue.js";
import { type ModuleChoice, type SlotChoice, slotChoices } from "../../base/model/configuration.js";
import { LAB_VENDOR_ID, parseSoftwareRelease, type Product, systemId } from "../../base/model/identity.js";
import { dataEvent, findSubmodule } from "../../base/model/submodule.js";
import type { Context } from "../../base/platform/context.js";
import type { Store } from "../../base/platform/store.js";
import { formatIpSettings, NO_ADDRESS } from "../../base/support/address.js";
import { Announcer } from "../../base/support/events.js";
import type { Lifetime } from "../../base/support/lifetime.js";
import { parseInteger } from "../../base/support/quantities.js";
import { checked } from "../../base/support/validation.js";
import { DcpRole } from "../../base/wire/dcp.js";
import { Interface, objectUuid } from "../../base/wire/rpc.js";
import { AbortReason } from "../../base/wire/status.js";
import { CyclicService } from "../../protocols/cyclic/service.js";
import { DEFAULT_HELLOS, type HelloSchedule, sendHellos } from "../../protocols/dcp/hello.js";
import { DcpResponder, type StationInfo } from "../../protocols/dcp/responder.js";
import { endpointMapper } from "../../protocols/rpc/endpoint-mapper.js";
import { RpcEndpoint } from "../../protocols/rpc/endpoint.js";
import { pnioService } from "../../protocols/rpc/pnio.js";
import { loadNetSnmp } from "../../protocols/snmp/agent.js";
import type { Connection, Device, DeviceEvents, RecordHandler } from "./api.js";
import { Connections } from "./connections.js";
import { Logbook } from "./logbook.js";
import { ModulePlugger } from "./module-plugger.js";
import type { DeviceSettings } from "./options.js";
import { Ports } from "./ports.js";
import { Rack } from "./rack.js";
import type { DeviceParts } from "./records/access.js";
import { RecordService } from "./records/service.js";
import { VendorRecords } from "./records/vendor.js";
import { DeviceRing } from "./ring.js";
import { serveSnmp } from "./snmp.js";
import { StoredState } from "./state.js";
import { rivalAtStart, Station } from "./station.js";
import type { Submodule } from "./submodule.js";

export class SoftDevice extends Announcer<DeviceEvents> implements Device {
  readonly alarmSent: Connections["alarmSent"];
  readonly #parts: DeviceParts;
  readonly #station: Station;
  readonly #plugger: ModulePlugger;
  readonly #vendorRecords: VendorRecords;
  readonly #records: RecordService;
  #closing: Promise<void> | undefined;

  /** Without a catalogue, it adopts. It takes over the context, and ends it if it fails to start. */
  static async start(
    context: Context,
    store: Store,
    settings: DeviceSettings,
    catalogue: Catalogue | undefined,
  ): Promise<SoftDevice> {
    let state: StoredState | undefined;
    try {
      context.host.moveIn("device");
      state = await StoredState.open(store);
      const ring = await DeviceRing.start(context, state.current.ports, settings.mrp);
      return new SoftDevice(context, state, settings, catalogue, ring, await rivalAtStart(context, state, settings));
    } catch (error) {
      context.lifetime.end();
      await state?.close();
      throw error;
    }
  }

  private constructor(
    readonly context: Context,
    state: StoredState,
    private readonly settings: DeviceSettings,
    readonly catalogue: Catalogue | undefined,
    ring: DeviceRing,
    rival: string | undefined,
  ) {
    super();
    const rack = new Rack(
      settings.safeOutputs,
      (submodule) =>
        this.listenerCount("output") > 0 && this.announce("output", dataEvent(submodule, submodule.output)),
    );
    const plugger = (this.#plugger = new ModulePlugger(rack, catalogue, settings, context.host.ports().length));
    rack.plugged.subscribe((submodule) => this.announce("plug", submodule));
    rack.pulled.subscribe((submodule) => this.announce("pull", submodule));

    const cyclic = new CyclicService(context, settings);
    const station = (this.#station = new Station(context, state, settings, this, {
      inOperation: () => connections.relations.size > 0,
      serve: (ip, lifetime) => this.#serve(ip, lifetime),
    }));
    const ports = new Ports(context, rack, state, ring, this, !settings.adopt, () => ({
      name: this.name,
      ip: this.ip,
      mac: this.mac,
      systemId: systemId(this.#product(), true),
    }));
    const logbook = new Logbook(context.clock);
    const connections = new Connections({
      context,
      cyclic,
      rack,
      plugger,
      ports,
      logbook,
      events: this,
      allowed: settings.allowedControllers,
      stationName: () => this.name,
    });
    this.alarmSent = connections.alarmSent;
    this.#parts = {
      context,
      rack,
      ports,
      state,
      connections,
      logbook,
      station,
      adopt: !catalogue,
      product: () => this.#product(),
    };
    this.#vendorRecords = new VendorRecords(context, this);
    this.#records = new RecordService(this.#parts, this.#vendorRecords);

    if (settings.snmp.enabled) loadNetSnmp();
    station.start(rival);
    station.changed.subscribe(() => ports.announce());
    station.wasReset.subscribe(() => ports.load());
    ports.load();
    new DcpResponder(context, () => this.#stationInfo(), station);
    sendHellos(
      context,
      () => this.#stationInfo(),
      () => (ports.helloAllowed && connections.relations.size === 0 ? this.#helloSchedule() : undefined),
    );
    const { name, state: link } = context.port.link;
    context.log.info({ mac: this.mac, realTime: cyclic.engine.realTime }, `the device is listening on ${name}`);
    if (!link.up) context.log.warn({}, `the link of ${name} is down`);
    context.examiner.watch(
      () => ({ own: this.ip === NO_ADDRESS ? [] : [station.ipSettings] }),
      () => this.connections.length > 0,
    );
  }

  get mac(): string {
    return this.#parts.context.port.mac;
  }

  get name(): string {
    return this.#station.name;
  }

  get ip(): string {
    return this.#station.ipSettings.ip;
  }

  get connections(): Connection[] {
    return [...this.#parts.connections.relations]
      .filter(({ state }) => state === "running")
      .map(({ connection }) => connection);
  }

  get ports(): Device["ports"] {
    return this.#parts.ports.summary;
  }

  get ring(): Device["ring"] {
    return this.#parts.ports.ring.member.status;
  }

  get submodules(): readonly Submodule[] {
    return this.#parts.rack.all;
  }

  get accessPoint(): AccessPoint | undefined {
    return this.#plugger.accessPoint;
  }

  get ids(): Pick<Product, "vendorId" | "deviceId"> {
    return this.#product();
  }

  slot(slot: number, subslot?: number): Submodule {
    return findSubmodule(this.submodules, slot, subslot);
  }

  plug(slot: number, module?: SlotChoice): void {
    parseInteger(slot, 0, 0x7fff);
    this.#plugger.plug(slot, module === undefined ? undefined : checked(slotChoices, { [slot]: module })[slot]);
  }

  /** Plugs a module that a controller may still replace, unless the slots are fixed. */
  suggest(slot: number, choice: ModuleChoice): void {
    this.#plugger.suggest(slot, choice);
  }

  pull(slot: number, subslot?: number): void {
    this.#plugger.pull(slot, subslot);
  }

  handleRecord(index: number, handler: RecordHandler): void {
    this.#vendorRecords.handle(index, handler);
  }

  /** The settings that make a device like this one, with these modules fixed. */
  learnt(): object {
    const { vendorId, deviceId } = this.#product();
    const { rack } = this.#parts;
    const learnt = [...new Set(rack.all.map(({ slot }) => slot))].map((slot) => ({
      slot,
      ident: rack.inSlot(slot)[0]!.moduleIdent,
      submodules: rack.inSlot(slot).map(({ subslot, api, submoduleIdent, input, output, records }) => ({
        subslot,
        api: api || undefined,
        ident: submoduleIdent,
        inputBytes: input.length || undefined,
        outputBytes: output.length || undefined,
        records:
          records.size > 0 ? new Map([...records].map(([index, data]) => [index, data.toString("hex")])) : undefined,
      })),
    }));
    return { name: this.name, ip: formatIpSettings(this.#station.ipSettings), vendorId, deviceId, learnt };
  }

  close(): Promise<void> {
    return (this.#closing ??= this.#shutDown());
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #shutDown(): Promise<void> {
    const { connections, context, ports, state } = this.#parts;
    connections.endAll(AbortReason.closed);
    context.lifetime.end();
    await Promise.all([ports.close(), state.close()]);
  }

  #product(): Product {
    const { accessPoint } = this.#plugger;
    const { vendorId, deviceId, serialNumber } = this.settings;
    return {
      vendorId: vendorId ?? this.catalogue?.vendorId ?? LAB_VENDOR_ID,
      deviceId: deviceId ?? this.catalogue?.deviceId ?? 1,
      instance: accessPoint?.instance ?? 1,
      stationType: this.catalogue?.family || accessPoint?.name || "profinet-io stand-in",
      orderId: accessPoint?.orderNumber ?? "",
      serialNumber: serialNumber ?? this.mac.replaceAll(":", "").toUpperCase(),
      hardwareRevision: Math.min(Number(/\d+/.exec(accessPoint?.hardwareRelease ?? "")?.[0] ?? 1), 0xffff),
      software: parseSoftwareRelease(accessPoint?.softwareRelease ?? ""),
    };
  }

  #helloSchedule(): HelloSchedule | undefined {
    return this.#parts.ports.helloSchedule ?? (this.settings.hello ? DEFAULT_HELLOS : undefined);
  }

  #stationInfo(): StationInfo {
    const { name, ipSettings, addressConflict } = this.#station;
    return {
      ...this.#product(),
      name,
      ipSettings,
      addressConflict,
      role: DcpRole.device,
      hello: this.#helloSchedule() !== undefined,
      aliases: this.#parts.ports.aliases,
    };
  }

  #serve(ip: string, lifetime: Lifetime): void {
    const { context, connections } = this.#parts;
    const io = pnioService(
      {
        connect: (request) => connections.connect(request, endpoint),
        release: (request) => connections.release(request),
        control: (request) => connections.control(request),
        read: (request) => this.#records.read(request, false),
        readImplicit: (request) => this.#records.read(request, true),
        write: (request) => this.#records.write(request),
      },
      (operation, refusal) => context.log.warn({}, `refused a ${operation} call: ${refusal.message}`),
    );
    const mapper = endpointMapper(() => ({
      ip,
      object: objectUuid(this.#product()),
      annotation: systemId(this.#product(), false),
    }));
    const endpoint: RpcEndpoint = new RpcEndpoint(
      context,
      ip,
      new Map([
        [Interface.device, io],
        [Interface.endpointMapper, mapper],
      ]),
    );
    lifetime.defer(() => {
      connections.endAll(AbortReason.closed);
      endpoint.close();
    });
    if (this.settings.snmp.enabled) serveSnmp(this.#parts, ip, this.settings.snmp, lifetime);
  }
}
