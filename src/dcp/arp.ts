// Address conflict detection (RFC 5227), around a DCP Set of the address.
import type { Context } from "../platform/context.js";
import { BROADCAST_MAC, NO_ADDRESS, ZERO_MAC } from "../support/address.js";
import type { Unsubscribe } from "../support/events.js";
import { ArpOperation } from "../wire/ip.js";

function ask({ port }: Context, senderIp: string, targetIp: string): void {
  const arp = { operation: ArpOperation.request, senderMac: port.mac, senderIp, targetMac: ZERO_MAC, targetIp };
  port.send(BROADCAST_MAC, { protocol: "arp", arp });
}

/** Asks who has an address. It needs no address of our own. */
export function probeAddress(context: Context, ip: string): void {
  ask(context, NO_ADDRESS, ip);
}

/** Corrects the caches of peers that knew the address from a device that has been replaced. */
export function announceAddress(context: Context, ip: string): void {
  ask(context, ip, ip);
}

/** Reports each station that uses the address, starting with ourselves if we do. */
export function watchAddress({ port, host }: Context, ip: string, used: (mac: string) => void): Unsubscribe {
  if (host.addresses().some((own) => own.ip === ip)) used(port.mac);
  return port.on("arp", ({ arp }) => {
    if (arp.senderIp === ip) used(arp.senderMac);
  });
}
