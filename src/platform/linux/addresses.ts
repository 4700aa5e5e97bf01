// The addresses that a station has added to its interface. It keeps them there, and touches no others.
import { formatIpSettings, ipToNumber, prefixOf } from "../../support/address.js";
import { Topic } from "../../support/events.js";
import { Countdown, systemClock } from "../clock.js";
import type { InterfaceAddress, Role } from "../host.js";
import { addon, errnoOf, systemCall } from "./addon.js";
import { addressesOf, type OwnedAddress } from "./interfaces.js";
import type { LinuxLink } from "./link.js";

/** The kernel keeps this mark with an address, so that one left by a killed run can be told from the user's own. */
const MARKS: Record<Role, number> = { device: 0xd8, controller: 0xd9 };
/** Also the pace of a quarrel with a network manager that keeps removing it. */
const RESTORE_DELAY_MS = 200;

const same = (a: InterfaceAddress, b: InterfaceAddress): boolean => a.ip === b.ip && a.netmask === b.netmask;

/** For changes that may come too late: the address or the interface may be gone already. */
function unlessGone(change: () => void): boolean {
  try {
    change();
    return true;
  } catch (error) {
    if (!errnoOf(error)) throw error;
    return false;
  }
}

export class AddressKeeper {
  readonly restored = new Topic<[InterfaceAddress]>();
  readonly #claims = new Set<OwnedAddress>();
  readonly #restoring = new Countdown(systemClock, "restore addresses", () => this.#restore());

  constructor(private readonly link: LinuxLink) {
    link.touched.subscribe(
      () => this.#claims.size > 0 && !this.#restoring.running && this.#restoring.start(RESTORE_DELAY_MS),
    );
  }

  claim({ ip, netmask }: InterfaceAddress, role: Role): () => void {
    const claim = { ip, netmask, owner: MARKS[role] };
    const action = `add ${formatIpSettings(claim)} to ${this.link.name}`;
    // Kernels before 5.18 do not keep the mark, so what we add is also remembered.
    const ours = !this.#find(claim);
    if (ours) systemCall(action, "CAP_NET_ADMIN", () => this.#change(true, claim));
    this.#claims.add(claim);
    return () => {
      this.#claims.delete(claim);
      if (this.#claims.size === 0) this.#restoring.stop();
      if (ours || this.#find(claim)?.owner === claim.owner) this.#remove(claim);
    };
  }

  dropLeftovers(role: Role): void {
    for (const address of addressesOf(this.link.index)) if (address.owner === MARKS[role]) this.#remove(address);
  }

  #find(address: InterfaceAddress): OwnedAddress | undefined {
    return addressesOf(this.link.index).find((other) => same(other, address));
  }

  #change(add: boolean, address: OwnedAddress): void {
    addon().changeAddress(add, this.link.index, ipToNumber(address.ip), prefixOf(address.netmask), address.owner);
  }

  #remove(address: OwnedAddress): void {
    const others = addressesOf(this.link.index).filter((other) => !same(other, address));
    unlessGone(() => {
      this.#change(false, address);
      // Linux takes later addresses of the same subnet along with the first.
      for (const other of others) if (!this.#find(other)) this.#change(true, other);
    });
  }

  #restore(): void {
    for (const claim of this.#claims) {
      if (!this.#find(claim) && unlessGone(() => this.#change(true, claim))) this.restored.publish(claim);
    }
  }
}
