// Commissioning as a user thinks of it: find stations, name them, address them.
import { requireStationName } from "../../base/model/station-name.js";
import type { Context } from "../../base/platform/context.js";
import { NO_ADDRESS, parseIpSettings } from "../../base/support/address.js";
import type { Abortable } from "../../base/support/async.js";
import { invalidArgument, ProfinetError } from "../../base/support/errors.js";
import { parseInteger } from "../../base/support/quantities.js";
import { quoted, suggestion } from "../../base/support/text.js";
import { type DcpBlock, DcpError, FLASH_ONCE, ResetMode } from "../../base/wire/dcp.js";
import { addressInUse, isOnInterface, ownerOf } from "./arp.js";
import { sameName } from "./names.js";
import { DcpRequester, EVERYBODY, refusal, SCAN_DELAY_FACTOR } from "./requester.js";
import type { Station } from "./station.js";
import { findByName, findTarget } from "./targets.js";

export interface ScanOptions extends Abortable {
  /** Only stations with this name. The empty name finds those that have none. */
  name?: string | undefined;
  /** Only stations behind a neighbour's port, such as `port-002.switch-1`. */
  alias?: string | undefined;
  /** Only stations of one type. Give both. */
  vendorId?: number | undefined;
  deviceId?: number | undefined;
  /** Stations spread their replies over this many times 10 ms. 1 to 6400; 32 by default. */
  delayFactor?: number | undefined;
}

export interface SetOptions extends Abortable {
  /** Until the station restarts. This also clears the value that it had stored. */
  temporary?: boolean | undefined;
}

export type ResetKind = "communication" | "application" | "engineering" | "all" | "factory" | "legacy";
export const RESET_MODES: ResetKind[] = ["communication", "application", "engineering", "all", "factory", "legacy"];

/** A target is a MAC address in any usual spelling, a station name or an IP address. */
export interface DcpClient extends AsyncDisposable {
  scan(options?: ScanOptions): Promise<Station[]>;
  get(target: string, options?: Abortable): Promise<Station>;
  /** Like the methods below, it resolves to the station's MAC address. */
  setName(target: string, name: string, options?: SetOptions): Promise<string>;
  /** Takes `192.168.0.50/24`, and checks first that nobody else has it. `0.0.0.0` removes the address. */
  setIp(target: string, address: string, options?: SetOptions & { gateway?: string | undefined }): Promise<string>;
  flash(target: string, options?: Abortable): Promise<string>;
  /** By default it resets the name and the address. */
  reset(target: string, options?: Abortable & { mode?: ResetKind | undefined }): Promise<string>;
  close(): Promise<void>;
}

const MAX_FILTER_CHARACTERS = 255;
/** As long as a scan's replies are spread out, and as long again. */
const BEFORE_SET_IP = { probes: 3, intervalMs: 200 };

function filtersFor({ name, alias, vendorId, deviceId }: ScanOptions): DcpBlock[] {
  const filters: DcpBlock[] = [];
  for (const [kind, value] of [
    ["name", name],
    ["alias", alias],
  ] as const) {
    if (value === undefined) continue;
    if (value.length > MAX_FILTER_CHARACTERS) throw invalidArgument(`${quoted(value)} is too long for a station name`);
    filters.push({ kind, value });
  }
  if (vendorId !== undefined && deviceId !== undefined) {
    filters.push({
      kind: "deviceId",
      value: { vendorId: parseInteger(vendorId, 0, 0xffff), deviceId: parseInteger(deviceId, 0, 0xffff) },
    });
  } else if ((vendorId ?? deviceId) !== undefined) throw invalidArgument("the vendor ID and the device ID go together");
  return filters.length > 0 ? filters : EVERYBODY;
}

export class Commissioner implements DcpClient {
  readonly #requester: DcpRequester;

  constructor(private readonly context: Context) {
    this.#requester = new DcpRequester(context);
  }

  async scan(options: ScanOptions = {}): Promise<Station[]> {
    const fewReplies = Boolean(options.name) || options.alias !== undefined;
    const delayFactor = parseInteger(options.delayFactor ?? (fewReplies ? 1 : SCAN_DELAY_FACTOR), 1, 6400);
    const filters = filtersFor(options);
    const stations =
      options.name && filters.length === 1
        ? await findByName(this.#requester, options.name, delayFactor, options.signal)
        : await this.#requester.identify(filters, delayFactor, options.signal);
    return stations.sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }) || a.mac.localeCompare(b.mac));
  }

  async get(target: string, { signal }: Abortable = {}): Promise<Station> {
    const found = await findTarget(this.context, this.#requester, target, signal);
    return typeof found === "string" ? this.#requester.get(found, signal) : found;
  }

  async setName(target: string, name: string, { temporary, signal }: SetOptions = {}): Promise<string> {
    requireStationName(name);
    const [mac, stations] = await Promise.all([this.#macOf(target, signal), name === "" ? [] : this.scan({ signal })]);
    const other = stations.find((station) => station.mac !== mac && sameName(station.name, name));
    if (other) throw new ProfinetError("conflict", `${other.mac} has the name ${quoted(other.name)} already`);
    await this.#requester.setName(mac, name, !temporary, signal);
    return mac;
  }

  async setIp(target: string, address: string, options: SetOptions & { gateway?: string } = {}): Promise<string> {
    const settings = parseIpSettings(address, options.gateway);
    const mac = await this.#macOf(target, options.signal);
    if (settings.ip !== NO_ADDRESS) await this.#requireFree(settings.ip, mac, options.signal);
    await this.#requester.setIp(mac, settings, !options.temporary, options.signal);
    return mac;
  }

  async flash(target: string, { signal }: Abortable = {}): Promise<string> {
    const mac = await this.#macOf(target, signal);
    await this.#requester.set(mac, { kind: "signal", prefix: 0, value: FLASH_ONCE }, "flash", signal);
    return mac;
  }

  async reset(target: string, { mode, signal }: Abortable & { mode?: ResetKind } = {}): Promise<string> {
    if (mode && !RESET_MODES.includes(mode))
      throw invalidArgument(`there is no reset mode ${quoted(mode)}; ${suggestion(mode, RESET_MODES)}`);
    const mac = await this.#macOf(target, signal);
    const attempt = (kind: ResetKind): Promise<number> => {
      const block: DcpBlock =
        kind === "legacy"
          ? { kind: "factoryReset", prefix: 0, value: undefined }
          : { kind: "resetToFactory", prefix: ResetMode[kind] << 1, value: undefined };
      return this.#requester.trySet(mac, block, signal);
    };
    let error = await attempt(mode ?? "communication");
    // Devices from before V2.3 know only the older form.
    if (!mode && (error === DcpError.option || error === DcpError.suboption)) error = await attempt("legacy");
    if (error !== DcpError.ok) throw refusal(mac, "reset", error);
    return mac;
  }

  close(): Promise<void> {
    this.context.lifetime.end();
    return Promise.resolve();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #macOf(target: string, signal: AbortSignal | undefined): Promise<string> {
    const found = await findTarget(this.context, this.#requester, target, signal);
    return typeof found === "string" ? found : found.mac;
  }

  async #requireFree(ip: string, mac: string, signal: AbortSignal | undefined): Promise<void> {
    const { context } = this;
    if (isOnInterface(context, ip)) throw addressInUse(context, ip, context.port.mac);
    let shownBy: string | undefined;
    // A station may show an address in DCP that it does not yet defend by ARP.
    const stopSearching = this.#requester.search(EVERYBODY, SCAN_DELAY_FACTOR, (station) => {
      if (station.ip === ip && station.mac !== mac) shownBy ??= station.mac;
    });
    const defendedBy = await ownerOf(context, ip, BEFORE_SET_IP, (user) => user !== mac, signal).finally(stopSearching);
    const owner = defendedBy ?? shownBy;
    if (owner) throw addressInUse(context, ip, owner);
  }
}
