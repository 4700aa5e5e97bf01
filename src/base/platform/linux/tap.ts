// Listens to a port through the kernel's ring, and knows when it has missed something.
import { endianness } from "node:os";
import { SteadyTime, type Tap, type TapListener, type TapState } from "../tap.js";
import { addon, errnoOf, type NativeTap, systemCall } from "./addon.js";
import { describeInterface, type InterfaceDescription, requireInterface } from "./interfaces.js";

const POLL_MS = 20;
/** The longest that a backlog keeps the event loop from its other work. */
const TURN_MS = 20;
const LAST_TURN_MS = 3000;
/** A driver may take a second to notice a pulled cable. Until then, silence of the whole port is not the plant's. */
const SILENCE_MS = 1500;
/** After the link has come up, a switch needs a moment to mirror again. */
const SETTLE_MS = 1000;
/** Frames that are still on their way to the ring. */
const IN_FLIGHT_MS = 50;
const RECORD_BYTES = 16;
const LITTLE_ENDIAN = endianness() === "LE";

export class LinuxTap implements Tap {
  name: string;
  mac: string;
  readonly state: TapState = { link: "up", lostInKernel: 0, lostInCard: 0, sentByHost: 0, clockSteps: 0 };
  readonly #native: NativeTap;
  readonly #time = new SteadyTime();
  /** Times of which the ring knows nothing. Each is told when the frames have come that far. */
  readonly #blindSpells: { fromMs: number; untilMs: number }[] = [];
  #port: InterfaceDescription;
  #checkedMs = 0;
  #listener: TapListener | undefined;
  #cancel = (): void => {};

  constructor(private readonly givenName: string) {
    this.#port = requireInterface(givenName);
    ({ name: this.name, mac: this.mac } = this.#port);
    const action = `listen on ${givenName}`;
    this.#native = systemCall(action, "CAP_NET_RAW", () => new (addon().Tap)());
    try {
      systemCall(action, "CAP_NET_RAW", () => this.#native.attach(this.#port.index));
    } catch (error) {
      this.#native.close();
      throw error;
    }
    if (!this.#port.running) this.state.link = "down";
  }

  now(): number {
    return this.#native.clocks().nowMs;
  }

  startTime(): number {
    return this.#native.clocks().startTime;
  }

  start(listener: TapListener): void {
    this.#listener = listener;
    this.#schedule(false);
  }

  close(): void {
    this.#cancel();
    if (this.#listener) this.#turn(this.#listener, LAST_TURN_MS);
    this.#listener = undefined;
    this.#native.close();
  }

  #schedule(atOnce: boolean): void {
    const turn = (): void => this.#schedule(this.#turn(this.#listener!, TURN_MS));
    const immediate = atOnce ? setImmediate(turn) : undefined;
    const timeout = atOnce ? undefined : setTimeout(turn, POLL_MS);
    this.#cancel = () => {
      clearImmediate(immediate);
      clearTimeout(timeout);
    };
  }

  /** Returns whether more frames are waiting. */
  #turn(listener: TapListener, budgetMs: number): boolean {
    const startMs = this.now();
    this.#checkPort();
    for (;;) {
      const { records, afterGap, empty, dropped = 0, outgoing = 0 } = this.#native.take();
      const clocks = this.#native.clocks();
      this.state.lostInKernel += dropped;
      this.state.sentByHost += outgoing;
      if (this.#time.sample(clocks)) {
        this.state.clockSteps++;
        listener.blind(clocks.nowMs + IN_FLIGHT_MS);
      }
      if (!records) {
        if (afterGap) listener.blind(clocks.nowMs);
        if (empty) this.#tellBlindSpells(listener, Infinity);
        listener.reached(this.#time.reach(empty ? startMs - SILENCE_MS : 0));
        return false;
      }
      this.#handOver(listener, records, afterGap);
      listener.reached(this.#time.lastMs);
      if (clocks.nowMs - startMs > budgetMs) return true;
    }
  }

  #handOver(listener: TapListener, records: Buffer, afterGap: boolean): void {
    const view = new DataView(records.buffer, records.byteOffset, records.length);
    for (let at = 0; at < records.length;) {
      const timeMs = this.#time.of(view.getFloat64(at, LITTLE_ENDIAN));
      const length = view.getUint32(at + 8, LITTLE_ENDIAN);
      const wireLength = view.getUint32(at + 12, LITTLE_ENDIAN);
      if (afterGap && at === 0) listener.blind(timeMs);
      if (this.#blindSpells.length > 0) this.#tellBlindSpells(listener, timeMs);
      at += RECORD_BYTES + length;
      listener.frame(records.subarray(at - length, at), timeMs, Math.max(wireLength - length, 0));
    }
  }

  #tellBlindSpells(listener: TapListener, timeMs: number): void {
    while (this.#blindSpells.length > 0 && this.#blindSpells[0]!.fromMs <= timeMs)
      listener.blind(this.#blindSpells.shift()!.untilMs);
  }

  /** Asked rather than told, since the kernel's notice of a lost carrier may come a second late. */
  #checkPort(): void {
    const fromMs = this.#checkedMs - IN_FLIGHT_MS;
    this.#checkedMs = this.now();
    const before = this.#port;
    const staying = this.#native.attached() ? describeInterface(before.index) : undefined;
    const port = staying ?? this.#moveToSuccessor();
    const link = port ? (port.running ? "up" : "down") : "gone";
    const steady = this.state.link === "up" && staying?.running && staying.carrierChanges === before.carrierChanges;
    const overruns = staying ? Math.max(staying.overruns - before.overruns, 0) : 0;
    if (!steady || overruns > 0)
      this.#blindSpells.push({ fromMs, untilMs: this.now() + (steady ? IN_FLIGHT_MS : SETTLE_MS) });
    this.state.link = link;
    this.state.lostInCard += overruns;
    ({ name: this.name, mac: this.mac } = this.#port = port ?? before);
  }

  /** A USB adapter that is plugged in again is a new interface of the same name. */
  #moveToSuccessor(): InterfaceDescription | undefined {
    const port = [this.name, this.givenName].map(describeInterface).find((one) => one?.ethernet);
    try {
      if (port) this.#native.attach(port.index);
      return port;
    } catch (error) {
      if (!errnoOf(error)) throw error;
      return undefined;
    }
  }
}
