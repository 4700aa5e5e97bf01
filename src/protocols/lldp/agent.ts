// LLDP on one port: it announces the station, and keeps the neighbour until its time to live runs out.
import { Countdown } from "../../base/platform/clock.js";
import type { Context } from "../../base/platform/context.js";
import type { LinkState } from "../../base/platform/host.js";
import { Port } from "../../base/platform/port.js";
import { NO_ADDRESS } from "../../base/support/address.js";
import { Topic } from "../../base/support/events.js";
import { rateLimit } from "../../base/support/rate-limit.js";
import { ChassisSubtype, LLDP_MAC, type LldpTlv, PortSubtype } from "../../base/wire/lldp.js";
import { mauTypeFor } from "../../base/wire/port-modes.js";
import { encode, ipv4, mac, valueOf } from "../../base/wire/schema.js";
import { macAsName, type NeighbourDetails, neighbourFrom, portName } from "./neighbour.js";

export interface LldpStation {
  name: string;
  ip: string;
  mac: string;
  /** Type, order number, serial number and revisions: the chassis ID of the V2.3 form. */
  systemId: string;
  legacyForm: boolean;
  /** The UUID of the ring that the ports belong to. */
  ringDomain?: string | undefined;
}

/** In SNMP's table of interfaces each port has its own number, and the interface that has the address comes after all. */
export const INTERFACE_INDEX = 1000;
const INTERVAL_MS = 5000;
const TIME_TO_LIVE_S = 20;
const MAX_FRAMES_PER_SECOND = 100;
const [FAMILY_IPV4, FAMILY_MAC] = [1, 6];
const STATION_ONLY = 0x80;

/** 0 while the link is down. A virtual link that has no speed passes for Fast Ethernet, which PROFINET needs. */
export function mauTypeOf({ up, speed = 100, fullDuplex }: LinkState): number {
  return up ? mauTypeFor({ speed, fullDuplex }) : 0;
}

/** 10BASE-T and 100BASE-TX in both duplex modes, and 1000BASE-T. */
const advertisedBy = ({ speed = 100 }: LinkState): number => (speed >= 1000 ? 0x6c01 : 0x6c00);

export class LldpAgent {
  neighbour: NeighbourDetails | undefined;
  readonly neighbourChanged = new Topic();
  #sending = true;
  readonly #sendTimer: Countdown;
  readonly #ageTimer: Countdown;

  constructor(
    { clock, lifetime }: Context,
    readonly port: Port,
    readonly number: number,
    private readonly station: () => LldpStation,
  ) {
    this.#sendTimer = new Countdown(clock, "LLDP send", () => this.announce());
    this.#ageTimer = new Countdown(clock, "LLDP neighbour", () => this.#setNeighbour(undefined));
    const allowed = rateLimit(MAX_FRAMES_PER_SECOND, () => clock.now());
    port.link.join(LLDP_MAC);
    lifetime.defer(
      port.on(
        "lldp",
        ({ destination, source, lldp }) => destination === LLDP_MAC && allowed() && this.#receive(source, lldp),
      ),
    );
    lifetime.defer(
      port.link.stateChanged.subscribe(() => (port.link.state.up ? this.announce() : this.#setNeighbour(undefined))),
    );
    lifetime.defer(() => {
      this.sending = false;
      this.#ageTimer.stop();
    });
  }

  /** False at an LLDP boundary. */
  set sending(sending: boolean) {
    if (sending === this.#sending) return;
    // A time to live of zero makes the neighbour forget us at once.
    if (!sending) this.#send(0);
    this.#sending = sending;
    this.announce();
  }

  /** It is the port's description too, in LLDP and in SNMP: topology tools join the two by either. */
  get portId(): string {
    const { name, mac: stationMac, legacyForm } = this.station();
    return legacyForm ? portName(this.number) : `${portName(this.number)}.${name || macAsName(stationMac)}`;
  }

  /** Call it whenever the station has changed. */
  announce(): void {
    if (!this.#sending) return this.#sendTimer.stop();
    this.#send(TIME_TO_LIVE_S);
    this.#sendTimer.start(INTERVAL_MS);
  }

  message(timeToLive = TIME_TO_LIVE_S): LldpTlv[] {
    const { name, ip, mac: stationMac, systemId, legacyForm, ringDomain } = this.station();
    const { state } = this.port.link;
    const latin1 = (text: string): Buffer => Buffer.from(text, "latin1");
    const chassis =
      legacyForm && name === ""
        ? { subtype: ChassisSubtype.mac, id: encode(mac, stationMac) }
        : { subtype: ChassisSubtype.local, id: latin1(legacyForm ? name : systemId) };
    const { portId } = this;
    const address =
      ip === NO_ADDRESS
        ? { family: FAMILY_MAC, bytes: encode(mac, stationMac) }
        : { family: FAMILY_IPV4, bytes: encode(ipv4, ip) };
    return [
      { kind: "chassis", value: chassis },
      { kind: "port", value: { subtype: PortSubtype.local, id: latin1(portId) } },
      { kind: "timeToLive", value: timeToLive },
      { kind: "portDescription", value: portId },
      ...(name ? [{ kind: "systemName" as const, value: name }] : []),
      { kind: "systemDescription", value: systemId },
      { kind: "capabilities", value: { supported: STATION_ONLY, enabled: STATION_ONLY } },
      {
        kind: "managementAddress",
        value: { address, interfaceSubtype: 2, interfaceNumber: INTERFACE_INDEX, oid: Buffer.alloc(0) },
      },
      { kind: "portStatus", value: { rtClass2: 0, rtClass3: 0 } },
      ...(ringDomain ? [{ kind: "mrpStatus" as const, value: { domain: ringDomain, status: 0 } }] : []),
      { kind: "chassisMac", value: stationMac },
      {
        kind: "macPhy",
        value: {
          autoNegotiation: state.autoNegotiation ? 3 : 1,
          advertised: advertisedBy(state),
          mauType: mauTypeOf(state),
        },
      },
    ];
  }

  #send(timeToLive: number): void {
    this.port.send(LLDP_MAC, { protocol: "lldp", lldp: this.message(timeToLive) });
  }

  #receive(source: string, tlvs: LldpTlv[]): void {
    const timeToLive = valueOf(tlvs, "timeToLive")!;
    if (timeToLive === 0) return source === this.neighbour?.mac ? this.#setNeighbour(undefined) : undefined;
    const isNew = this.neighbour === undefined;
    this.#setNeighbour(neighbourFrom(source, tlvs));
    this.#ageTimer.start(timeToLive * 1000);
    // A neighbour that has just started should not wait five seconds for its alias.
    if (isNew) this.announce();
  }

  #setNeighbour(next: NeighbourDetails | undefined): void {
    const before = this.neighbour;
    this.neighbour = next;
    if (!next) this.#ageTimer.stop();
    const keys = ["station", "port", "mac", "ip", "ringDomain"] as const;
    if (keys.some((key) => before?.[key] !== next?.[key])) this.neighbourChanged.publish();
  }
}

/** An agent for each of the host's ports. They are silent until they are told to announce. */
export function startLldp(context: Context, station: () => LldpStation): LldpAgent[] {
  return context.host.ports().map((link, index) => {
    const port = link === context.port.link ? context.port : new Port(link, context.log);
    return new LldpAgent(context, port, index + 1, station);
  });
}
