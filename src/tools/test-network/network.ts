// A switch in memory for users' tests: no root, no hardware, and time that passes only while it is awaited.
import { closeSync, openSync, writeFileSync } from "node:fs";
import { z } from "zod";
import { every, sleep } from "../../base/platform/clock.js";
import type { MemoryHost } from "../../base/platform/memory/host.js";
import { MemoryWire } from "../../base/platform/memory/wire.js";
import { type Closable, type Loopback, loopbackFor } from "../../base/platform/open.js";
import { formatIpSettings, isMulticast, macToNumber, numberToMac } from "../../base/support/address.js";
import { waitFor } from "../../base/support/async.js";
import { asError, invalidArgument, ProfinetError } from "../../base/support/errors.js";
import { cannotWrite } from "../../base/support/files.js";
import { Lifetime } from "../../base/support/lifetime.js";
import { type Duration, formatDuration, parseDelay, parseDuration } from "../../base/support/quantities.js";
import { Random } from "../../base/support/random.js";
import { checked, integer, ipSettings, macAddress, settings } from "../../base/support/validation.js";
import { pcapHeader, pcapRecord } from "../../formats/capture/pcap.js";
import { PacedClock } from "./clock.js";

export interface TestNetworkOptions {
  /** Record the frames that are not lost into this file, each as it is sent. */
  pcap?: string | undefined;
}

/** Time passes during `advance` and `until`, and while a call such as `connect` or `readRecord` is waiting. */
export interface TestNetwork extends AsyncDisposable {
  /** Virtual time since the network was made, in ms. */
  readonly now: number;
  /**
   * A new port of the switch, for the option `interface`. It serves one station at a time, and keeps its MAC for the next.
   * `ip` is an address that the port has already, which tools such as `readInfo` need.
   */
  attach(options?: { mac?: string | undefined; ip?: string | undefined }): Loopback;
  advance(time: Duration): Promise<void>;
  /** Lets time pass until a promise settles, or a condition holds. It rejects after `timeout`, which is 60 s by default. */
  until<T>(awaited: Promise<T> | (() => T), options?: { timeout?: Duration | undefined }): Promise<T>;
  /** Pulls the cable of a port, or of the device or controller on it. */
  cut(station: { readonly mac: string }): void;
  mend(station: { readonly mac: string }): void;
  /** From now on, loses this share of all frames, from 0 to 1. The same seed loses the same ones. */
  loseFrames(share: number, options?: { seed?: number | undefined }): void;
  /** Closes every station that is still running. */
  close(): Promise<void>;
}

const FIRST_MAC = macToNumber("02:00:00:00:00:00");
/** A device's ports take the addresses after its own. */
const MAC_SPACING = 256;
const POLL_MS = 1;

const networkOptions = settings({ pcap: z.string().optional() });
const portOptions = settings({
  mac: macAddress.refine((mac) => !isMulticast(mac), "must not be a multicast address").optional(),
  ip: ipSettings.optional(),
});
const untilOptions = settings({ timeout: z.custom<Duration>().default("60s") });
const lossOptions = settings({ seed: integer(0, 2 ** 32 - 1).default(1) });

/**
 * Written without waiting, since virtual time would run on meanwhile, and frame by frame, since a test that fails may
 * never close it. A failure is thrown at the end.
 */
class Recording {
  readonly #file: number;
  #failure: unknown;
  #closed = false;

  constructor(private readonly path: string) {
    const fail: (cause: unknown) => never = cannotWrite(path);
    try {
      this.#file = openSync(path, "w");
    } catch (cause) {
      fail(cause);
    }
    this.#write(pcapHeader());
  }

  add(frame: Buffer, timeMs: number): void {
    this.#write(pcapRecord(frame, timeMs));
  }

  close(): void {
    this.#closed = true;
    closeSync(this.#file);
    if (this.#failure) cannotWrite(this.path)(this.#failure);
  }

  #write(bytes: Buffer): void {
    try {
      if (!this.#failure && !this.#closed) writeFileSync(this.#file, bytes);
    } catch (cause) {
      this.#failure = cause;
    }
  }
}

interface SwitchPort {
  cabled: boolean;
  host?: MemoryHost;
}

class Switch implements TestNetwork {
  readonly #clock = new PacedClock();
  readonly #wire = new MemoryWire(this.#clock);
  readonly #ports = new Map<string, SwitchPort>();
  readonly #stations: Closable[] = [];
  readonly #lifetime = new Lifetime();
  readonly #recording: Recording | undefined;
  #loses = (): boolean => false;
  #closing: Promise<void> | undefined;

  constructor({ pcap }: TestNetworkOptions) {
    this.#recording = pcap === undefined ? undefined : new Recording(pcap);
    this.#wire.disturb = (frame) => {
      if (this.#loses()) return [];
      this.#recording?.add(frame, this.now);
      return [{ frame }];
    };
  }

  get now(): number {
    return this.#clock.now();
  }

  attach(options = {}): Loopback {
    this.#requireOpen();
    const { mac = this.#freeMac(), ip } = checked(portOptions, options);
    if (this.#ports.has(mac)) throw invalidArgument(`another port has the MAC address ${mac}`);
    const port: SwitchPort = { cabled: true };
    this.#ports.set(mac, port);
    const open = (): MemoryHost => {
      this.#requireOpen();
      if (port.host?.link.closed === false)
        throw new ProfinetError(
          "conflict",
          `a station is running on the port ${mac}. Close it, or attach another port`,
        );
      port.host = this.#wire.attach({ mac, ip: ip && formatIpSettings(ip) });
      port.host.link.setUp(port.cabled);
      return port.host;
    };
    const adopt = (station: Closable): void => {
      this.#requireOpen();
      this.#stations.push(station);
    };
    return loopbackFor(mac, { clock: this.#clock, open, adopt });
  }

  async advance(time: Duration): Promise<void> {
    this.#requireOpen();
    await this.#clock.awaited(sleep(this.#clock, parseDelay(time), this.#lifetime.signal));
  }

  async until<T>(awaited: Promise<T> | (() => T), options = {}): Promise<T> {
    this.#requireOpen();
    const [clock, timeoutMs] = [this.#clock, parseDuration(checked(untilOptions, options).timeout)];
    if (typeof awaited !== "function" && typeof (Object(awaited) as PromiseLike<T>).then !== "function")
      throw invalidArgument("until takes a promise, or a function that says whether to stop");
    const waiting = waitFor<T>([this.#lifetime.signal], (resolve, reject) => {
      const fail = (error: unknown): void => reject(asError(error));
      const look = (): void => {
        try {
          const result = (awaited as () => T)();
          if (result instanceof Promise)
            throw invalidArgument("a condition cannot be async. Give until the promise itself");
          if (result) resolve(result);
        } catch (error) {
          fail(error);
        }
      };
      const late = (): void =>
        reject(new ProfinetError("timeout", `still waiting after ${formatDuration(timeoutMs)} of virtual time`));
      const limit = clock.after(timeoutMs, "until", late);
      const stopLooking = typeof awaited === "function" ? every(clock, POLL_MS, "until", look) : undefined;
      if (typeof awaited === "function") look();
      else awaited.then(resolve, fail);
      return () => {
        limit.cancel();
        stopLooking?.();
      };
    });
    return clock.awaited(waiting);
  }

  cut(station: { readonly mac: string }): void {
    this.#cable(station, false);
  }

  mend(station: { readonly mac: string }): void {
    this.#cable(station, true);
  }

  loseFrames(share: number, options = {}): void {
    if (typeof share !== "number" || !(share >= 0 && share <= 1))
      throw invalidArgument("the share of lost frames is a number from 0 to 1, such as 0.05");
    const random = new Random(checked(lossOptions, options).seed);
    this.#loses = () => random.next() < share;
  }

  close(): Promise<void> {
    return (this.#closing ??= this.#shutDown());
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #shutDown(): Promise<void> {
    this.#lifetime.end(new ProfinetError("closed", "the test network is closed"));
    try {
      for (const station of this.#stations.splice(0).reverse()) await station.close();
    } finally {
      this.#recording?.close();
    }
  }

  #requireOpen(): void {
    this.#lifetime.signal.throwIfAborted();
  }

  #freeMac(): string {
    let number = this.#ports.size + 1;
    while (this.#ports.has(numberToMac(FIRST_MAC + number * MAC_SPACING))) number++;
    return numberToMac(FIRST_MAC + number * MAC_SPACING);
  }

  #cable(station: { readonly mac: string }, cabled: boolean): void {
    const port = this.#ports.get((Object(station) as typeof station).mac);
    if (!port)
      throw invalidArgument("that is not on this network. Give what attach, startDevice or startController returned");
    port.cabled = cabled;
    port.host?.link.setUp(cabled);
  }
}

export function createTestNetwork(options: TestNetworkOptions = {}): TestNetwork {
  return new Switch(checked(networkOptions, options));
}
