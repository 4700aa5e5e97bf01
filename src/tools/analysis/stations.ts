// Who is on the network, and what goes wrong with names and addresses.
import { isMulticast, NO_ADDRESS } from "../../base/support/address.js";
import { Recent } from "../../base/support/recent.js";
import { quoted } from "../../base/support/text.js";
import { DcpService, DcpType, describeDcpError } from "../../base/wire/dcp.js";
import type { FrameOf } from "../../base/wire/frame.js";
import { valueOf } from "../../base/wire/schema.js";
import { foldedName } from "../../protocols/dcp/names.js";
import { stationFrom } from "../../protocols/dcp/station.js";
import { macAsName, neighbourFrom } from "../../protocols/lldp/neighbour.js";
import type { SeenConnection } from "./connections.js";
import type { Findings, Moment } from "./findings.js";

export interface SeenStation {
  mac: string;
  name?: string;
  ip?: string;
  role?: string;
  vendorId?: number;
  deviceId?: number;
  stationType?: string;
}

const MAX_STATIONS = 4096;
/** Two stations that claim one thing further apart than this may be a device and its replacement. */
const SAME_TIME_MS = 3000;
/** A device may act on a Set before it replies. */
const SET_MS = 100;

export class Stations {
  readonly #stations = new Map<string, SeenStation>();
  readonly #byName = new Recent<string, string>(MAX_STATIONS);
  readonly #claims = new Recent<string, Moment & { mac: string }>(2 * MAX_STATIONS);
  readonly #sets = new Recent<number, { mac: string; name: string; ip: string; reset: boolean }>(MAX_STATIONS);

  constructor(private readonly findings: Findings) {}

  get all(): SeenStation[] {
    return [...this.#stations.values()];
  }

  nameOf = (mac: string): string | undefined => this.#stations.get(mac)?.name;

  roleOf = (mac: string): string | undefined => this.#stations.get(mac)?.role;

  /** The station that last had this name. */
  named(name: string): string | undefined {
    const mac = this.#byName.get(foldedName(name));
    return mac && foldedName(this.nameOf(mac) ?? "") === foldedName(name) ? mac : undefined;
  }

  note(moment: Moment, facts: SeenStation): void {
    const known = this.#stations.get(facts.mac);
    if (isMulticast(facts.mac)) return;
    if (!known && this.#stations.size >= MAX_STATIONS) {
      if (!this.findings.live) return this.findings.overflow(`${MAX_STATIONS} stations`, moment);
      this.#forgetOne();
    }
    if (facts.name) this.#byName.set(foldedName(facts.name), facts.mac);
    const news = Object.entries(facts).filter(
      ([, value]) => value !== undefined && value !== "" && value !== NO_ADDRESS,
    );
    this.#stations.set(facts.mac, { ...known, ...(Object.fromEntries(news) as unknown as SeenStation) });
  }

  connecting(connection: SeenConnection, moment: Moment): void {
    const { controller, controllerName, device, vendorId, deviceId, iocrs, steps } = connection;
    // A tool's connection for records must not rename the controller on the same computer.
    if (iocrs.length > 0 || !this.nameOf(controller))
      this.note(moment, { mac: controller, name: controllerName, role: "controller" });
    if (steps.accepted) this.note(moment, { mac: device, role: "device", vendorId, deviceId });
  }

  lldp(moment: Moment, { source, lldp }: FrameOf<"lldp">): void {
    const mac = valueOf(lldp, "chassisMac");
    const { station, ip } = neighbourFrom(source, lldp);
    if (mac) this.note(moment, { mac, ip, name: station === macAsName(mac) ? undefined : station });
  }

  arp(moment: Moment, { arp: { senderMac, senderIp } }: FrameOf<"arp">): void {
    if (senderIp === NO_ADDRESS) return;
    this.#claim(moment, senderMac, "address", senderIp);
    if (this.#stations.has(senderMac)) this.note(moment, { mac: senderMac, ip: senderIp });
  }

  dcp(moment: Moment, frame: FrameOf<"dcp">): void {
    const {
      source,
      dcp: { service, type, blocks = [] },
    } = frame;
    const { name, ip, roles, stationType, addressConflict } = stationFrom(source, { blocks });
    this.note(moment, { mac: source });
    if (service === DcpService.set) return this.#set(moment, frame, name, ip);
    if (type !== DcpType.success && service !== DcpService.hello) return;
    this.note(moment, { mac: source, name, ip, stationType, role: roles[0], ...valueOf(blocks, "deviceId") });
    if (name) this.#claim(moment, source, "name", quoted(name), foldedName(name));
    if (ip !== NO_ADDRESS) this.#claim(moment, source, "address", ip);
    const about = { at: [moment] as const, stations: [source] };
    if (addressConflict)
      this.findings.raise({
        ...about,
        kind: "duplicate-address",
        text: `${source} says that another station has its address.`,
      });
    if (service === DcpService.hello)
      this.findings.raise({
        ...about,
        kind: "restart",
        severity: "note",
        text: `${source} says Hello, as it does after power-up.`,
      });
  }

  #set(moment: Moment, { source, dcp: { type, xid, blocks = [] } }: FrameOf<"dcp">, name: string, ip: string): void {
    if (type === DcpType.request) {
      const reset = blocks.some(({ kind }) => kind === "factoryReset" || kind === "resetToFactory");
      return void this.#sets.set(xid, { mac: source, name, ip, reset });
    }
    const report = (kind: "set-refused" | "station-changed", text: string): void =>
      void this.findings.raise({ kind, text, at: [moment], stations: [source], slackMs: SET_MS });
    const errors = blocks.flatMap((one) => (one.kind === "response" && one.value.error !== 0 ? one.value.error : []));
    for (const error of errors) report("set-refused", `${source} refused a DCP Set: ${describeDcpError(error)}.`);
    const set = errors.length === 0 ? this.#sets.get(xid) : undefined;
    if (!set) return;
    this.#sets.delete(xid);
    const before = this.#stations.get(source);
    if (set.reset) report("station-changed", `${set.mac} reset ${source} to its factory settings.`);
    if (set.name && set.name !== before?.name)
      report("station-changed", `${set.mac} gave ${source} the name ${quoted(set.name)}.`);
    // A controller gives an address to a device without one at every start-up.
    if (set.ip !== NO_ADDRESS && before?.ip && set.ip !== before.ip)
      report("station-changed", `${set.mac} changed the address of ${source} from ${before.ip} to ${set.ip}.`);
    this.note(moment, { mac: source, name: set.name, ip: set.ip });
  }

  /** Most that come and go are computers that have only been heard once. */
  #forgetOne(): void {
    const all = this.#stations;
    let oldest: string | undefined;
    for (const { mac, role } of all.values()) {
      oldest ??= mac;
      if (role === undefined) return void all.delete(mac);
    }
    all.delete(oldest!);
  }

  #claim(moment: Moment, mac: string, what: "name" | "address", value: string, same = value): void {
    const rival = this.#claims.get(`${what} ${same}`);
    this.#claims.set(`${what} ${same}`, { ...moment, mac });
    if (!rival || rival.mac === mac || moment.timeMs - rival.timeMs > SAME_TIME_MS) return;
    const stations = [rival.mac, mac].sort();
    const text = `${stations.join(" and ")} both have the ${what} ${value}.`;
    this.findings.raise({ kind: `duplicate-${what}`, text, at: [rival, moment], stations });
  }
}
