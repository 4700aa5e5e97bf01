// Address conflict detection (RFC 5227): asking who has an address, before it is taken, given or advised.
import { sleep } from "../../base/platform/clock.js";
import type { Context } from "../../base/platform/context.js";
import { NO_ADDRESS } from "../../base/support/address.js";
import { ProfinetError } from "../../base/support/errors.js";
import type { Unsubscribe } from "../../base/support/events.js";

export interface Patience {
  probes: number;
  intervalMs: number;
}

export const THOROUGH: Patience = { probes: 3, intervalMs: 100 };

/** Asks who has an address. It needs no address of our own. */
export function probeAddress(context: Context, ip: string): void {
  context.port.askArp(NO_ADDRESS, ip);
}

/** Corrects the caches of peers that knew the address from a device that has been replaced. */
export function announceAddress(context: Context, ip: string): void {
  context.port.askArp(ip, ip);
}

export function isOnInterface({ host }: Context, ip: string): boolean {
  return host.addresses().some((own) => own.ip === ip);
}

/** Reports each station that uses the address, starting with ourselves if we do. */
export function watchAddress(context: Context, ip: string, used: (mac: string) => void): Unsubscribe {
  if (isOnInterface(context, ip)) used(context.port.mac);
  return context.port.onArpFrom(ip, used);
}

/** The MAC of the first station that answers for the address, among those that `counts` admits. */
export async function ownerOf(
  context: Context,
  ip: string,
  { probes, intervalMs }: Patience,
  counts: (mac: string) => boolean = () => true,
  signal?: AbortSignal,
): Promise<string | undefined> {
  let owner: string | undefined;
  const stop = context.port.onArpFrom(ip, (mac) => void (owner ??= counts(mac) ? mac : undefined));
  try {
    for (let probe = 0; probe < probes && !owner; probe++) {
      probeAddress(context, ip);
      await sleep(context.clock, intervalMs, signal, context.lifetime.signal);
    }
  } finally {
    stop();
  }
  return owner;
}

export function addressInUse({ host, port }: Context, ip: string, mac: string): ProfinetError {
  const name = mac === port.mac ? undefined : host.interfaceWith(mac);
  const owner = mac === port.mac ? "this computer" : name ? `${mac}, which is ${name} of this computer` : mac;
  return new ProfinetError("conflict", `${ip} is in use by ${owner}`);
}
