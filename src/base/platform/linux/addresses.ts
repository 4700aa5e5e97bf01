// The addresses that a station has added to its interface. It keeps them there, and touches no others.
import { formatIpSettings, type IpSettings, NO_ADDRESS, prefixOf, sameSubnet } from "../../support/address.js";
import { ProfinetError } from "../../support/errors.js";
import { Topic, type Unsubscribe } from "../../support/events.js";
import { Countdown, systemClock } from "../clock.js";
import type { AddressClaim, InterfaceAddress, Role } from "../host.js";
import { errnoOf, systemCall } from "./addon.js";
import type { OwnedAddress } from "./interfaces.js";
import { AddressAttribute, addressesOf, allAddresses, changeSetting, describeInterface } from "./interfaces.js";
import type { LinuxLink } from "./link.js";
import { holderOf, Lock } from "./locks.js";
import { ROUTING, watchInterfaces } from "./monitor.js";
import { AF_INET, ipBytes, type Message, objectionTo, request, words } from "./netlink.js";
import {
  changeSubnetRoute,
  cutsIntoNetwork,
  dropLeftoverTables,
  OwnTable,
  readRouting,
  type Routing,
  SUBNET_METRIC,
} from "./own-routes.js";
import { hostRoutes, keepingRoutes } from "./routes.js";

/** The kernel keeps this mark with an address, so that one left by a killed run can be told from the user's own. */
const MARKS: Record<Role, number> = { device: 0xd8, controller: 0xd9 };
/** Also the pace of a quarrel with a network manager that keeps removing it. */
const RESTORE_DELAY_MS = 200;

/** Whoever takes an address over, as a DHCP client may, replaces its metric. One without ours has the mark alone. */
export const isStationAddress = ({ owner, metric, permanent }: OwnedAddress): boolean =>
  metric === SUBNET_METRIC || (permanent && Object.values(MARKS).includes(owner));

const lockName = (index: number, address: InterfaceAddress): string => `address/${index}/${formatIpSettings(address)}`;

function messageFor(index: number, { ip, netmask }: InterfaceAddress, owner = 0): Message {
  return {
    header: Buffer.concat([Buffer.of(AF_INET, prefixOf(netmask), 0, 0), words(index)]),
    attributes: {
      [AddressAttribute.peer]: ipBytes(ip),
      [AddressAttribute.local]: ipBytes(ip),
      [AddressAttribute.metric]: words(SUBNET_METRIC),
      [AddressAttribute.owner]: Buffer.of(owner),
    },
  };
}

/** Unless it is told to promote them, Linux takes later addresses of a subnet along with the first, and their routes. */
function remove(index: number, address: InterfaceAddress): void {
  try {
    const mustPromote = addressesOf(index).length > 1 && describeInterface(index)?.settings.promote_secondaries === 0;
    if (mustPromote) changeSetting(index, "promote_secondaries", 1);
    keepingRoutes(index, () => objectionTo("delete", "address", messageFor(index, address)));
    if (mustPromote) changeSetting(index, "promote_secondaries", 0);
  } catch (error) {
    // The interface may be gone already.
    if (!errnoOf(error)) throw error;
  }
}

/** Why adding the address to this interface would cut the computer off from something. */
export function hostUseOf(ip: string, index: number): string | undefined {
  const addresses = allAddresses().filter((address) => address.ip === ip);
  if (addresses.some(({ interfaceIndex }) => interfaceIndex === index)) return undefined;
  const on = ({ interfaceIndex }: { interfaceIndex: number }): string =>
    `on ${describeInterface(interfaceIndex)?.name}`;
  const own = addresses.find((address) => !isStationAddress(address));
  if (own) return `this computer, ${on(own)}`;
  const route = hostRoutes().find(({ gateway }) => gateway === ip);
  return route && `this computer's router, ${on(route)}`;
}

class Claim {
  readonly #lock = new Lock();
  #table: OwnTable | undefined;
  #subnetWithdrawn = false;

  constructor(
    private readonly link: LinuxLink,
    public settings: IpSettings,
    private readonly role: Role,
  ) {}

  /** Adds the address unless it is there, and returns whether it did. */
  ensureAddress(): boolean {
    const { index } = this.link;
    this.#lock.take(lockName(index, this.settings));
    if (this.#present) return false;
    request("add", "address", messageFor(index, this.settings, MARKS[this.role]));
    return true;
  }

  /** Returns the kernel's objection, if it has one. */
  ensureRoutes(routing: Routing = readRouting(), addresses = allAddresses()): string | undefined {
    const {
      link: { index },
      settings,
    } = this;
    const hostsOwn = addresses.filter((address) => address.interfaceIndex === index && !isStationAddress(address));
    // A later address of the subnet has no route but the first one's.
    const needed = hostsOwn.some(({ ip }) => sameSubnet(ip, settings.ip, settings.netmask));
    const withdraw = !needed && cutsIntoNetwork(settings, index, routing);
    if (withdraw || this.#subnetWithdrawn) changeSubnetRoute(withdraw ? "delete" : "add", settings, index);
    this.#subnetWithdrawn = withdraw;
    const shared = hostsOwn.some(({ ip }) => ip === settings.ip);
    if (!shared || settings.gateway !== NO_ADDRESS)
      return (this.#table ??= new OwnTable(routing)).fill(settings, index, shared, routing);
    this.#table?.close();
    return (this.#table = undefined);
  }

  setGateway(gateway: string): void {
    this.settings = { ...this.settings, gateway };
    this.#table?.clear();
    const objection = this.ensureRoutes();
    if (objection && gateway !== NO_ADDRESS)
      throw new ProfinetError("interface", `cannot add a routing table for the router ${gateway}: ${objection}`);
  }

  release(): void {
    const { index } = this.link;
    this.#table?.close();
    this.#lock.release();
    const present = this.#present;
    const ours = present && isStationAddress(present);
    if (ours && holderOf(lockName(index, present)) === undefined) remove(index, present);
  }

  get #present(): OwnedAddress | undefined {
    return addressesOf(this.link.index).find((address) => this.#is(address));
  }

  #is({ ip, netmask }: InterfaceAddress): boolean {
    return ip === this.settings.ip && netmask === this.settings.netmask;
  }
}

/** A program that ends by `process.exit` or by an exception leaves nothing behind either. */
const openClaims = new Set<Claim>();
const releaseAll = (): void => openClaims.forEach((claim) => claim.release());

/** Network managers remove rules that they do not know, and VPNs bring routes of their own. */
const rerouting = new Countdown(systemClock, "restore routes", () => {
  try {
    const [routing, addresses] = [readRouting(), allAddresses()];
    for (const claim of openClaims) claim.ensureRoutes(routing, addresses);
  } catch (error) {
    if (!errnoOf(error)) throw error;
  }
});
let stopWatching: Unsubscribe | undefined;

function open(claim: Claim): void {
  if (openClaims.add(claim).size > 1) return;
  process.on("exit", releaseAll);
  stopWatching = watchInterfaces(
    (concerns) => concerns(ROUTING) && !rerouting.running && rerouting.start(RESTORE_DELAY_MS),
  );
}

function close(claim: Claim): void {
  if (openClaims.delete(claim) && openClaims.size === 0) {
    process.off("exit", releaseAll);
    stopWatching?.();
    rerouting.stop();
  }
  claim.release();
}

export class AddressKeeper {
  readonly restored = new Topic<[InterfaceAddress]>();
  readonly #claims = new Set<Claim>();
  readonly #restoring = new Countdown(systemClock, "restore addresses", () => this.#restore());

  constructor(private readonly link: LinuxLink) {
    link.touched.subscribe(
      () => this.#claims.size > 0 && !this.#restoring.running && this.#restoring.start(RESTORE_DELAY_MS),
    );
  }

  claim({ ip, netmask }: InterfaceAddress, role: Role): AddressClaim {
    const user = hostUseOf(ip, this.link.index);
    if (user) throw new ProfinetError("conflict", `${ip} is in use by ${user}`);
    const claim = new Claim(this.link, { ip, netmask, gateway: NO_ADDRESS }, role);
    const release = (): void => {
      if (!this.#claims.delete(claim)) return;
      if (this.#claims.size === 0) this.#restoring.stop();
      close(claim);
    };
    this.#claims.add(claim);
    open(claim);
    try {
      systemCall(`add ${formatIpSettings(claim.settings)} to ${this.link.name}`, "CAP_NET_ADMIN", () => {
        claim.ensureAddress();
        claim.ensureRoutes();
      });
    } catch (error) {
      release();
      throw error;
    }
    return { release, setGateway: (gateway) => claim.setGateway(gateway) };
  }

  dropLeftovers(): void {
    const { index } = this.link;
    dropLeftoverTables();
    for (const address of addressesOf(index))
      if (isStationAddress(address) && holderOf(lockName(index, address)) === undefined) remove(index, address);
  }

  #restore(): void {
    if (this.link.gone) return;
    for (const claim of this.#claims) {
      try {
        const added = claim.ensureAddress();
        claim.ensureRoutes();
        if (added) this.restored.publish(claim.settings);
      } catch (error) {
        if (!errnoOf(error)) throw error;
      }
    }
  }
}
