// Loads the addon, and gives its errors words.
import { createRequire } from "node:module";
import { getSystemErrorName } from "node:util";
import { type ErrorCode, messageOf, ProfinetError } from "../../support/errors.js";
import { inPackage } from "../../support/package.js";
import { buildCommand } from "../building.js";

interface NativeSocket {
  setFilter(program: Buffer): void;
  close(): void;
}

export interface NativePacketSocket extends NativeSocket {
  bind(interfaceIndex: number): void;
  join(interfaceIndex: number, mac: Buffer): void;
  send(frame: Buffer): boolean;
  receive(into: Buffer, time: Float64Array): number;
  attached(): boolean;
  takeDrops(): number;
}

export interface NativeEngine extends NativeSocket {
  realTime(): boolean;
  openQueue(): number;
  closeQueue(queue: number): void;
  add(queue: number, interfaceIndex: number, provider: object, consumer: object, image: Buffer): number;
  remove(id: number): void;
  write(id: number, image: Buffer): void;
  read(id: number, into: Buffer): void;
  statistics(id: number, into: Float64Array): number;
  takeEvents(into: Uint32Array): number;
  showLife(): void;
}

export interface NativeMonitor {
  takeChanges(): number[];
  close(): void;
}

export interface NativeTap {
  attach(interfaceIndex: number): void;
  attached(): boolean;
  clocks(): { nowMs: number; aheadMs: number; startTime: number };
  /** `records` are the frames of one block, each after its stamp and its two lengths. */
  take(): { empty: boolean; afterGap: boolean; records?: Buffer; dropped?: number; outgoing?: number };
  close(): void;
}

export interface NativeOutlet {
  write(bytes: Buffer): void;
  backlog(): number;
  error(): number;
  close(): void;
}

export interface Addon {
  PacketSocket: new (readable: () => void, bufferBytes: number, withOutgoing: boolean) => NativePacketSocket;
  Monitor: new (hasChanges: () => void) => NativeMonitor;
  Engine: new (settings: object, hasEvents: () => void) => NativeEngine;
  Outlet: new (fd: number) => NativeOutlet;
  Tap: new () => NativeTap;
  askKernel(protocol: number, request: Buffer): Buffer[];
  linkSettings(name: string): { speed: number; fullDuplex: boolean; autoNegotiation: boolean } | undefined;
  bridgeMembers(name: string): string[];
  holdName(name: string): number | undefined;
  holderOf(name: string): number | undefined;
  lockFile(fd: number): void;
  measureWakeUps(latenessUs: Float64Array, periodNs: number, priority: number): boolean;
  exchangeEcho(name: string, ip: number, request: Buffer, timeoutMs: number): number | undefined;
  openUdp(name: string, ip: number, port: number): number;
}

let loaded: Addon | undefined;

export function addon(): Addon {
  try {
    const load = (): Addon =>
      (createRequire(import.meta.url)("node-gyp-build") as (root: string) => Addon)(inPackage());
    return (loaded ??= load());
  } catch (cause) {
    const advice =
      process.platform === "linux"
        ? `it is not built. Install g++, make and python3, then run: ${buildCommand()}`
        : "it runs on Linux only";
    throw new ProfinetError("unsupported", `this needs the native addon, but ${advice}`, { cause });
  }
}

export function hasAddon(): boolean {
  try {
    return Boolean(addon());
  } catch {
    return false;
  }
}

/** Such as "EPERM", for an error from the addon. */
export function errnoOf(error: unknown): string | undefined {
  const [, number] = /failed with errno (\d+)$/.exec(messageOf(error)) ?? [];
  return number === undefined ? undefined : getSystemErrorName(-Number(number));
}

function privilegeAdvice(capability: string): string {
  const all = new Set(["CAP_NET_RAW", "CAP_NET_ADMIN", "CAP_SYS_NICE", ...(capability.match(/CAP_\w+/g) ?? [])]);
  return (
    `it needs ${capability}. Run as root (sudo), or give a service the capabilities with ` +
    `AmbientCapabilities=${[...all].join(" ")}`
  );
}

const CAUSES: Record<string, [ErrorCode, string]> = {
  EADDRINUSE: ["conflict", "another program has that port. End it; this names it: sudo ss -ulpn"],
  ENODEV: ["interface", "the interface is gone"],
};

/** Runs a native call. `action` completes "cannot ...". */
export function systemCall<T>(action: string, capability: string, call: () => T): T {
  try {
    return call();
  } catch (cause) {
    const errno = errnoOf(cause);
    if (!errno) throw cause;
    const denied = errno === "EPERM" || errno === "EACCES";
    const [code, why] = denied
      ? ["permission" as const, privilegeAdvice(capability)]
      : (CAUSES[errno] ?? ["interface", errno]);
    throw new ProfinetError(code, `cannot ${action}: ${why}`, { cause });
  }
}
