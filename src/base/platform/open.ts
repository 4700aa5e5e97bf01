// From what a user gives as `interface` to a host.
import { z } from "zod";
import { type Clock, paused } from "./clock.js";
import type { Host } from "./host.js";
import { hasAddon } from "./linux/addon.js";
import { LinuxHost } from "./linux/host.js";
import { ethernetInterfaces } from "./linux/interfaces.js";
import { activeInterfaces, PcapHost } from "./pcap/host.js";

/** Stands in for a network interface: a port of a test network, or a recorded station's place in a replay. */
export interface Loopback {
  readonly mac: string;
}

export interface Closable {
  close(): Promise<void>;
}

interface Socket {
  clock: Clock;
  open(): Host;
  /** Is told of each station that has started on it. It throws if that is too late. */
  adopt?(station: Closable): void;
}

const sockets = new WeakMap<object, Socket>();
const socketOf = (target: string | Loopback): Socket | undefined => sockets.get(Object(target) as object);

export function loopbackFor(mac: string, socket: Socket): Loopback {
  const loopback = { mac };
  sockets.set(loopback, socket);
  return loopback;
}

export const interfaceOption = z.custom<string | Loopback>(
  (value) => typeof value === "string" || sockets.has(Object(value) as object),
  "must be the name of a network interface, or a port of a test network",
);

export function openInterface(target: string | Loopback): Host {
  return typeof target === "string" ? new LinuxHost(target) : socketOf(target)!.open();
}

/** For work without cyclic data, which libpcap can carry where the addon is absent. */
export async function openForCommissioning(target: string | Loopback): Promise<Host> {
  return typeof target === "string" && !hasAddon() ? PcapHost.open(target) : openInterface(target);
}

/** Reading a file takes no virtual time. */
export function outsideTime<T>(target: string | Loopback, work: Promise<T>): Promise<T> {
  const clock = socketOf(target)?.clock;
  return clock ? paused(clock, work) : work;
}

/** A test network closes the stations that are on it. */
export async function adopted<Station extends Closable>(target: string | Loopback, station: Station): Promise<Station> {
  try {
    socketOf(target)?.adopt?.(station);
    return station;
  } catch (error) {
    await station.close();
    throw error;
  }
}

export function interfaceNames(): string[] {
  return hasAddon() ? ethernetInterfaces() : activeInterfaces();
}
