// The device's name and address, and how DCP changes them.
import { stationNameFault } from "../../base/model/station-name.js";
import { sleep } from "../../base/platform/clock.js";
import type { Context } from "../../base/platform/context.js";
import {
  formatIpSettings,
  type IpSettings,
  ipSettingsFault,
  NO_ADDRESS,
  NO_IP_SETTINGS,
  sameIpSettings,
} from "../../base/support/address.js";
import { messageOf } from "../../base/support/errors.js";
import { type Announcer, Topic } from "../../base/support/events.js";
import { Lifetime } from "../../base/support/lifetime.js";
import { DcpError, ResetMode } from "../../base/wire/dcp.js";
import { addressInUse } from "../../protocols/dcp/arp.js";
import { BRIEF, OwnAddress, requireFree, rivalFor } from "../../protocols/dcp/own-address.js";
import type { StationControl } from "../../protocols/dcp/responder.js";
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

/** A PLC waits about a second for the reply to its Set. */
const WIPE_PATIENCE_MS = 200;

/**
 * Who has the address that the device starts with. A given one is then a mistake. With a stored one the device must
 * still start, or DCP could never change it.
 */
export async function rivalAtStart(
  context: Context,
  { current }: StoredState,
  settings: DeviceSettings,
): Promise<string | undefined> {
  const { ip } = current.ip ?? settings.ip ?? NO_IP_SETTINGS;
  const rival = await rivalFor(context, ip);
  if (rival && !current.ip) throw addressInUse(context, ip, rival);
  return rival;
}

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
  #own: OwnAddress | undefined;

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

  get addressConflict(): boolean {
    return this.#own?.rival !== undefined;
  }

  start(rival: string | undefined): void {
    const { current, location, unwritable } = this.state;
    const { host, log } = this.context;
    let ip = current.ip ?? this.settings.ip ?? NO_IP_SETTINGS;
    const user = current.ip && current.ip.ip !== NO_ADDRESS ? host.useOf(ip.ip) : undefined;
    if (user) {
      log.warn({}, `the stored address ${ip.ip} is not taken, since it is in use by ${user}`);
      ip = NO_IP_SETTINGS;
    }
    this.#useAddress(ip, rival);
    host.addressRestored.subscribe(() => this.events.announce("addressRestored", { ip: this.ipSettings.ip }));
    if (unwritable)
      log.warn({}, `cannot write ${location}: ${unwritable}. A name or an address can be set only temporarily`);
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
    const apply = (): void => {
      this.name = name;
      this.context.log.info({ station: name, permanent }, "DCP set the name");
      this.events.announce("name", { name, permanent });
    };
    return this.#commit(name !== this.name, { name: permanent ? name : undefined }, apply, { temporary: !permanent });
  }

  async setIp(requested: IpSettings, permanent: boolean): Promise<number> {
    if (ipSettingsFault(requested)) return DcpError.notSet;
    const settings = requested.ip === NO_ADDRESS ? NO_IP_SETTINGS : requested;
    const apply = (): void => {
      this.#useAddress(settings);
      this.context.log.info({ ip: formatIpSettings(settings), permanent }, "DCP set the address");
      this.events.announce("address", { ...settings, permanent });
    };
    const differs = !sameIpSettings(settings, this.ipSettings);
    return this.#commit(differs, { ip: permanent ? settings : undefined }, apply, {
      temporary: !permanent,
      check: () => requireFree(this.context, settings.ip, BRIEF),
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
  async #commit(
    disturbsConnections: boolean,
    change: StateChange,
    apply: () => void,
    { temporary = false, check }: { temporary?: boolean; check?: () => Promise<void> } = {},
  ): Promise<number> {
    const { log, lifetime } = this.context;
    const refused = (): boolean => disturbsConnections && this.hooks.inOperation();
    if (refused()) return DcpError.inOperation;
    if (this.settings.readOnlyDcp) return disturbsConnections ? DcpError.local : DcpError.ok;
    const before = this.state.current;
    let error: number = DcpError.notSet;
    try {
      await check?.();
      error = DcpError.resource;
      if (!temporary) await this.state.update(change);
      // A controller may have connected meanwhile.
      error = refused() ? DcpError.inOperation : DcpError.local;
      if (error === DcpError.local && !lifetime.ended) {
        apply();
        this.changed.publish();
        if (temporary) await this.#wipe(change);
        return DcpError.ok;
      }
    } catch (cause) {
      if (!lifetime.ended) log.warn({}, `refused a DCP Set: ${messageOf(cause)}`);
    }
    const undo = Object.fromEntries(Object.keys(change).map((key) => [key, before[key as keyof StateChange]]));
    if (!temporary) await this.state.update(undo).catch((cause: unknown) => log.warn({}, messageOf(cause)));
    return error;
  }

  /** A temporary value clears the stored one. It is how a PLC gives an address, so no disk may stand in its way. */
  async #wipe(change: StateChange): Promise<void> {
    const { clock, log, lifetime } = this.context;
    const done = new AbortController();
    void this.state
      .update(change)
      .catch((cause: unknown) => log.warn({}, `the stored value will be back after a restart: ${messageOf(cause)}`))
      .finally(() => done.abort());
    await sleep(clock, WIPE_PATIENCE_MS, done.signal, lifetime.signal).catch(() => {});
  }

  #useAddress(settings: IpSettings, rival?: string): void {
    const before = this.ipSettings;
    if (settings.ip !== before.ip || settings.netmask !== before.netmask || this.#own?.taken === false) {
      const waitingFor = this.#own?.taken === false ? this.#own.rival : undefined;
      try {
        this.#occupy(settings, rival);
      } catch (error) {
        this.#occupy(before, waitingFor);
        throw error;
      }
    }
    if (this.#own) this.#own.gateway = settings.gateway;
    this.ipSettings = settings;
  }

  #occupy(settings: IpSettings, rival: string | undefined): void {
    this.#address.end();
    const lifetime = (this.#address = new Lifetime());
    this.#own = undefined;
    if (settings.ip === NO_ADDRESS) return;
    const inUse = (): boolean => this.hooks.inOperation();
    this.#own = new OwnAddress(this.context, settings, { role: "device", lifetime, inUse }, rival);
    this.#own.gateway = settings.gateway;
    this.hooks.serve(settings.ip, lifetime);
  }
}
