// The device's name and address, and how DCP changes them.
import { announceAddress } from "../dcp/arp.js";
import type { StationControl } from "../dcp/responder.js";
import { stationNameFault } from "../model/station-name.js";
import type { Context } from "../platform/context.js";
import {
  formatIpSettings,
  type IpSettings,
  ipSettingsFault,
  NO_ADDRESS,
  NO_IP_SETTINGS,
  sameIpSettings,
} from "../support/address.js";
import { messageOf } from "../support/errors.js";
import { type Announcer, Topic } from "../support/events.js";
import { Lifetime } from "../support/lifetime.js";
import { DcpError, ResetMode } from "../wire/dcp.js";
import type { DeviceEvents } from "./api.js";
import type { DeviceSettings } from "./options.js";
import type { StateChange, StoredState } from "./state.js";

const APPLICATION_DATA: StateChange = { im: undefined, snmp: undefined };
const COMMUNICATION_DATA: StateChange = { name: "", ip: NO_IP_SETTINGS, ports: undefined, snmp: undefined };
const ALL_DATA = { ...APPLICATION_DATA, ...COMMUNICATION_DATA };

const RESETS: Record<DeviceEvents["reset"][0]["mode"], StateChange> = {
  application: APPLICATION_DATA,
  communication: COMMUNICATION_DATA,
  engineering: { ports: undefined },
  all: ALL_DATA,
  factory: ALL_DATA,
};

export interface StationHooks {
  inOperation(): boolean;
  /** Opens the services of an address. They close when its lifetime ends. */
  serve(ip: string, lifetime: Lifetime): void;
}

export class Station implements StationControl {
  name: string;
  ipSettings = NO_IP_SETTINGS;
  readonly changed = new Topic();
  readonly wasReset = new Topic();
  #address = new Lifetime();

  constructor(
    private readonly context: Context,
    private readonly state: StoredState,
    private readonly settings: DeviceSettings,
    private readonly events: Announcer<DeviceEvents>,
    private readonly hooks: StationHooks,
  ) {
    this.name = state.current.name ?? settings.name ?? "";
    context.lifetime.defer(() => this.#address.end());
  }

  start(): void {
    const { current, location } = this.state;
    const ip = current.ip ?? this.settings.ip ?? NO_IP_SETTINGS;
    this.context.host.dropLeftoverAddresses("device");
    this.#useAddress(ip);
    this.context.host.addressRestored.subscribe(() =>
      this.events.announce("addressRestored", { ip: this.ipSettings.ip }),
    );
    // After a new cable or adapter, peers may know the address under another MAC.
    const { link } = this.context.port;
    link.stateChanged.subscribe(
      () => link.state.up && this.ipSettings.ip !== NO_ADDRESS && announceAddress(this.context, this.ipSettings.ip),
    );
    const origin = (stored: unknown, given: unknown): string =>
      stored !== undefined
        ? `stored in ${location}${given === undefined ? "" : ", which overrides the given one"}`
        : given === undefined
          ? "waiting for DCP"
          : "as given";
    this.context.log.info(
      { station: this.name },
      `${this.name ? `the name is ${this.name}` : "there is no name"}: ${origin(current.name, this.settings.name)}`,
    );
    const address = ip.ip === NO_ADDRESS ? "there is no address" : `the address is ${formatIpSettings(ip)}`;
    this.context.log.info({ ip: ip.ip }, `${address}: ${origin(current.ip, this.settings.ip)}`);
  }

  async setName(name: string, permanent: boolean): Promise<number> {
    if (stationNameFault(name)) return DcpError.notSet;
    return this.#commit(name !== this.name, { name: permanent ? name : undefined }, () => {
      this.name = name;
      this.context.log.info({ station: name, permanent }, "DCP set the name");
      this.events.announce("name", { name, permanent });
    });
  }

  async setIp(requested: IpSettings, permanent: boolean): Promise<number> {
    if (ipSettingsFault(requested)) return DcpError.notSet;
    const settings = requested.ip === NO_ADDRESS ? NO_IP_SETTINGS : requested;
    return this.#commit(!sameIpSettings(settings, this.ipSettings), { ip: permanent ? settings : undefined }, () => {
      this.#useAddress(settings);
      this.context.log.info({ ip: formatIpSettings(settings), permanent }, "DCP set the address");
      this.events.announce("address", { ...settings, permanent });
    });
  }

  async reset(code: number): Promise<number> {
    const mode = (Object.keys(RESETS) as (keyof typeof RESETS)[]).find((name) => ResetMode[name] === code);
    if (!mode) return DcpError.suboption;
    return this.#commit(true, RESETS[mode], () => {
      if (RESETS[mode].ip) {
        this.name = "";
        this.#useAddress(NO_IP_SETTINGS);
        this.events.announce("name", { name: "", permanent: true });
        this.events.announce("address", { ...NO_IP_SETTINGS, permanent: true });
      }
      this.wasReset.publish();
      this.context.log.info({ mode }, "DCP reset the device");
      this.events.announce("reset", { mode });
    });
  }

  flash(): void {
    this.context.log.info({}, "DCP asks the device to flash");
    this.events.announce("flash");
  }

  /** Stores first, so that what has been confirmed survives a power cut; and leaves no trace if it fails. */
  async #commit(disturbsConnections: boolean, change: StateChange, apply: () => void): Promise<number> {
    const { log, lifetime } = this.context;
    const refused = (): boolean => disturbsConnections && this.hooks.inOperation();
    if (refused()) return DcpError.inOperation;
    if (this.settings.readOnlyDcp) return disturbsConnections ? DcpError.local : DcpError.ok;
    const before = this.state.current;
    let error: number = DcpError.resource;
    try {
      await this.state.update(change);
      // A controller may have connected meanwhile.
      error = refused() ? DcpError.inOperation : DcpError.local;
      if (error === DcpError.local && !lifetime.ended) {
        apply();
        this.changed.publish();
        return DcpError.ok;
      }
    } catch (cause) {
      log.warn({}, `refused a DCP Set: ${messageOf(cause)}`);
    }
    const undo = Object.fromEntries(Object.keys(change).map((key) => [key, before[key as keyof StateChange]]));
    await this.state.update(undo).catch((cause: unknown) => log.warn({}, messageOf(cause)));
    return error;
  }

  #useAddress(settings: IpSettings): void {
    const before = this.ipSettings;
    if (settings.ip !== before.ip || settings.netmask !== before.netmask) {
      try {
        this.#occupy(settings);
      } catch (error) {
        this.#occupy(before);
        throw error;
      }
    }
    this.ipSettings = settings;
  }

  #occupy(settings: IpSettings): void {
    this.#address.end();
    this.#address = new Lifetime();
    if (settings.ip === NO_ADDRESS) return;
    this.#address.defer(this.context.host.claimAddress(settings, "device"));
    this.hooks.serve(settings.ip, this.#address);
    announceAddress(this.context, settings.ip);
  }
}
