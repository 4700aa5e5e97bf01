// The addresses that a station has added to its interface. It keeps them there, and touches no others.
import { formatIpSettings, type IpSettings, NO_ADDRESS, prefixOf } from "../../support/address.js";
import { ProfinetError } from "../../support/errors.js";
import { Topic } from "../../support/events.js";
import { Countdown, systemClock } from "../clock.js";
import type { AddressClaim, InterfaceAddress, Role } from "../host.js";
import { errnoOf, systemCall } from "./addon.js";
import type { OwnedAddress } from "./interfaces.js";
import { AddressAttribute, addressesOf, allAddresses, changeSetting, describeInterface } from "./interfaces.js";
import type { LinuxLink } from "./link.js";
import { holderOf, Lock } from "./locks.js";
import { AF_INET, ipBytes, type Message, objectionTo, request, words } from "./netlink.js";
import { dropLeftoverTables, hostRoutes, keepingRoutes, OwnTable } from "./routes.js";

/** The kernel keeps this mark with an address, so that one left by a killed run can be told from the user's own. */
const MARKS: Record<Role, number> = { device: 0xd8, controller: 0xd9 };
/** Also the pace of a quarrel with a network manager that keeps removing it. */
const RESTORE_DELAY_MS = 200;
/** Above any network manager's, so that the computer goes on reaching a subnet of the same number as it did. */
const SUBNET_METRIC = 34_964;

export const isStationAddress = ({ owner }: OwnedAddress): boolean => Object.values(MARKS).includes(owner);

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
  /** Kernels before 5.18 do not keep the mark, so what we add is also remembered. */
  #added = false;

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
    return (this.#added = true);
  }

  /** Returns the kernel's objection, if it has one. */
  ensureRoutes(): string | undefined {
    const { index } = this.link;
    const hostsOwn = (address: OwnedAddress): boolean =>
      address.ip === this.settings.ip && !isStationAddress(address) && !(this.#added && this.#is(address));
    const shared = addressesOf(index).some(hostsOwn);
    if (shared && this.settings.gateway === NO_ADDRESS) return undefined;
    return (this.#table ??= new OwnTable()).fill(this.settings, index, shared);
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
    const ours = present && (this.#added || isStationAddress(present));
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
      if (openClaims.delete(claim) && openClaims.size === 0) process.off("exit", releaseAll);
      claim.release();
    };
    this.#claims.add(claim);
    if (openClaims.add(claim).size === 1) process.on("exit", releaseAll);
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
