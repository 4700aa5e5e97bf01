// Who is on the network, and what goes wrong with names and addresses.
import { isMulticast, NO_ADDRESS } from "../../base/support/address.js";
import { Recent } from "../../base/support/recent.js";
import { quoted } from "../../base/support/text.js";
import { DcpService, DcpType, describeDcpError } from "../../base/wire/dcp.js";
import type { FrameOf } from "../../base/wire/frame.js";
import { valueOf } from "../../base/wire/schema.js";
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
/** The longest that an answer to a search for one name takes. */
const ANSWER_MS = 400;

export class Stations {
  readonly #stations = new Map<string, SeenStation>();
  readonly #claims = new Recent<string, Moment & { mac: string }>(2 * MAX_STATIONS);
  readonly #unanswered = new Recent<string, { asker: string; moments: [Moment, ...Moment[]] }>(MAX_STATIONS);
  readonly #sets = new Recent<number, SeenStation>(MAX_STATIONS);

  constructor(private readonly findings: Findings) {}

  get all(): SeenStation[] {
    return [...this.#stations.values()];
  }

  nameOf = (mac: string): string | undefined => this.#stations.get(mac)?.name;

  note(moment: Moment, facts: SeenStation): void {
    const known = this.#stations.get(facts.mac);
    if (isMulticast(facts.mac)) return;
    if (!known && this.#stations.size >= MAX_STATIONS)
      return this.findings.overflow(`${MAX_STATIONS} stations`, moment);
    const news = Object.entries(facts).filter(
      ([, value]) => value !== undefined && value !== "" && value !== NO_ADDRESS,
    );
    this.#stations.set(facts.mac, { ...known, ...(Object.fromEntries(news) as unknown as SeenStation) });
  }

  connecting({ controller, controllerName, device, vendorId, deviceId, steps }: SeenConnection, moment: Moment): void {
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

  dcp(moment: Moment, { source, dcp: { service, type, xid, blocks = [] } }: FrameOf<"dcp">): void {
    const { name, ip, roles, stationType } = stationFrom(source, { blocks });
    this.note(moment, { mac: source });
    if (service === DcpService.set) {
      if (type === DcpType.request) return void this.#sets.set(xid, { mac: source, name, ip });
      const errors = blocks.flatMap((one) => (one.kind === "response" && one.value.error !== 0 ? one.value.error : []));
      for (const error of errors)
        this.findings.add("set-refused", `${source} refused a DCP Set: ${describeDcpError(error)}.`, moment);
      const set = errors.length === 0 ? this.#sets.get(xid) : undefined;
      this.note(moment, { ...set, mac: source });
      // A tool makes sure that a name is free before it gives it away.
      this.#unanswered.delete(set?.name ?? "");
    } else if (service === DcpService.identify && type === DcpType.request) {
      const earlier = this.#unanswered.get(name);
      if (earlier) earlier.moments[Math.min(earlier.moments.length, 9)] = moment;
      else if (name) this.#unanswered.set(name, { asker: source, moments: [moment] });
    } else if (type === DcpType.success || service === DcpService.hello) {
      this.note(moment, { mac: source, name, ip, stationType, role: roles[0], ...valueOf(blocks, "deviceId") });
      this.#unanswered.delete(name);
      if (name) this.#claim(moment, source, "name", quoted(name));
      if (ip !== NO_ADDRESS) this.#claim(moment, source, "address", ip);
    }
  }

  finish(endMs: number): void {
    for (const [name, { asker, moments }] of this.#unanswered) {
      // A station asks for its own name, to be sure that nobody else has it.
      if (this.nameOf(asker) === name || endMs - moments[0].timeMs < ANSWER_MS) continue;
      this.findings.add(
        "name-unanswered",
        `Nobody answered when ${asker} looked for the name ${quoted(name)}. The device is off, unplugged or named otherwise.`,
        ...moments,
      );
    }
  }

  #claim(moment: Moment, mac: string, what: "name" | "address", value: string): void {
    const rival = this.#claims.get(value);
    this.#claims.set(value, { ...moment, mac });
    if (!rival || rival.mac === mac || moment.timeMs - rival.timeMs > SAME_TIME_MS) return;
    this.findings.add(
      `duplicate-${what}`,
      `${[rival.mac, mac].sort().join(" and ")} both have the ${what} ${value}.`,
      rival,
      moment,
    );
  }
}
