// A station's own address: it is taken only while nobody else has it, and a later rival is named.
import { Countdown } from "../../base/platform/clock.js";
import type { Context } from "../../base/platform/context.js";
import type { AddressClaim, Role } from "../../base/platform/host.js";
import { type IpSettings, NO_ADDRESS } from "../../base/support/address.js";
import { hasCode, messageOf } from "../../base/support/errors.js";
import type { Lifetime } from "../../base/support/lifetime.js";
import { rateLimit } from "../../base/support/rate-limit.js";
import { addressInUse, announceAddress, isOnInterface, ownerOf, type Patience, probeAddress, THOROUGH } from "./arp.js";

/** A controller sends its Connect as soon as its Set is confirmed. A slower owner is still reported. */
export const BRIEF: Patience = { probes: 1, intervalMs: 10 };
const RETRY_MS = 3000;
const MAX_LOOKS_PER_SECOND = 10;

/** Who has the address that we are about to add. One that is on our interface already is not ours to question. */
export async function rivalFor(context: Context, ip: string, patience = THOROUGH): Promise<string | undefined> {
  const needless = ip === NO_ADDRESS || context.host.inMemory || isOnInterface(context, ip);
  return needless ? undefined : ownerOf(context, ip, patience);
}

export async function requireFree(context: Context, ip: string, patience = THOROUGH): Promise<void> {
  const rival = await rivalFor(context, ip, patience);
  if (rival) throw addressInUse(context, ip, rival);
}

interface Holder {
  role: Role;
  lifetime: Lifetime;
  /** While it is, the address stays whoever else turns up. */
  inUse(): boolean;
}

export class OwnAddress {
  /** The MAC of another station that has it. */
  rival: string | undefined;
  #claim: AddressClaim | undefined;
  #gateway = NO_ADDRESS;
  #probing = false;
  readonly #retry: Countdown;
  readonly #mayLook: () => boolean;

  /** With a `rival`, it waits until that has gone. */
  constructor(
    private readonly context: Context,
    private readonly settings: Pick<IpSettings, "ip" | "netmask">,
    private readonly holder: Holder,
    rival?: string,
  ) {
    const { clock, port } = context;
    this.#retry = new Countdown(clock, "address conflict", () => void this.#recheck(false));
    this.#mayLook = rateLimit(MAX_LOOKS_PER_SECOND, () => clock.now());
    holder.lifetime.defer(() => {
      this.#retry.stop();
      this.#claim?.release();
    });
    holder.lifetime.defer(port.onArpFrom(settings.ip, (mac) => this.#heard(mac)));
    if (rival) this.#found(rival);
    else this.#take();
    // The cable may lead into another network now.
    holder.lifetime.defer(port.link.stateChanged.subscribe(() => port.link.state.up && void this.#recheck(true)));
  }

  get taken(): boolean {
    return this.#claim !== undefined;
  }

  /** A station that names itself as its gateway has no router. */
  set gateway(gateway: string) {
    const router = gateway === this.settings.ip ? NO_ADDRESS : gateway;
    if (router === this.#gateway) return;
    this.#gateway = router;
    this.#route();
  }

  #route(): void {
    try {
      this.#claim?.setGateway(this.#gateway);
    } catch (error) {
      this.context.log.warn({}, `other subnets cannot reach this station: ${messageOf(error)}`);
    }
  }

  #take(): void {
    const { context, settings } = this;
    this.#claim = context.host.claimAddress(settings, this.holder.role);
    if (this.#gateway !== NO_ADDRESS) this.#route();
    announceAddress(context, settings.ip);
    // The answers show whether another port of this computer speaks for the address.
    if (!context.host.inMemory) probeAddress(context, settings.ip);
    context.examiner.soon();
  }

  readonly #isStranger = (mac: string): boolean => this.#mayLook() && !this.context.host.interfaceWith(mac);

  #heard(mac: string): void {
    if (!this.#probing && !this.rival && this.#isStranger(mac)) this.#found(mac);
  }

  #found(rival: string, changed = rival !== this.rival): void {
    const { context, settings } = this;
    const outcome = this.taken
      ? " as well. Give one of the two another address"
      : ", so it is not taken until that has gone";
    if (changed) context.log.warn({ rival }, addressInUse(context, settings.ip, rival).message + outcome);
    this.rival = rival;
    this.#retry.start(RETRY_MS);
  }

  /** The newcomer to a network is the one that gives way. */
  async #recheck(newcomer: boolean): Promise<void> {
    const { context, settings, holder } = this;
    if (context.host.inMemory && newcomer) return announceAddress(context, settings.ip);
    if (this.#probing || !context.port.link.state.up) return;
    this.#probing = true;
    try {
      const rival = await ownerOf(context, settings.ip, THOROUGH, this.#isStranger, holder.lifetime.signal);
      if (rival && newcomer && this.#claim && !holder.inUse()) {
        this.#claim.release();
        this.#claim = undefined;
        return this.#found(rival, true);
      }
      if (rival) return this.#found(rival);
      // After a new cable or adapter, peers may know the address under another MAC.
      if (this.taken) announceAddress(context, settings.ip);
      else this.#take();
      if (this.rival) context.log.info({ ip: settings.ip }, `nobody else has ${settings.ip} any more`);
      this.rival = undefined;
      context.examiner.soon();
    } catch (error) {
      if (hasCode(error, "closed")) return;
      context.log.warn({}, `cannot take the address: ${messageOf(error)}`);
      this.#retry.start(RETRY_MS);
    } finally {
      this.#probing = false;
    }
  }
}
