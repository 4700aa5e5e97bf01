import { waitFor } from "../support/async.js";

export interface Timer {
  cancel(): void;
}

export interface TimerOptions {
  /** The callback starts no chain of promises, so virtual time need not wait for one. That makes simulation fast. */
  synchronous?: boolean;
}

export const SYNCHRONOUS: TimerOptions = { synchronous: true };

/** Of a clock whose time passes only while a user waits. */
export interface Pacing {
  awaited<T>(call: Promise<T>): Promise<T>;
  paused<T>(work: Promise<T>, realLimitMs?: number): Promise<T>;
}

export interface Clock {
  readonly pacing?: Pacing;
  /** Milliseconds that never step back. */
  now(): number;
  /** The name lets a test say which timer was left behind. */
  after(ms: number, name: string, callback: () => void, options?: TimerOptions): Timer;
}

export const systemClock: Clock = {
  now: () => performance.now(),
  after(ms, _name, callback) {
    // Timers run before IO. After a stall, let the replies that have arrived be read before a timeout is believed.
    let immediate: NodeJS.Immediate | undefined;
    const timeout = setTimeout(() => (immediate = setImmediate(callback)), ms);
    return {
      cancel() {
        clearTimeout(timeout);
        clearImmediate(immediate);
      },
    };
  },
};

/** For every public call that needs time to pass: on a test network, time runs until it has settled. */
export function awaited<T>({ pacing }: Clock, call: Promise<T>): Promise<T> {
  return pacing?.awaited(call) ?? call;
}

/** For work in real time, such as a file's: on a test network, time stands still until it is done. */
export function paused<T>({ pacing }: Clock, work: Promise<T>, realLimitMs?: number): Promise<T> {
  return pacing?.paused(work, realLimitMs) ?? work;
}

/** One timer that is set again and again. */
export class Countdown {
  #timer: Timer | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly name: string,
    private readonly expired: () => void,
    private readonly options?: TimerOptions,
  ) {}

  get running(): boolean {
    return this.#timer !== undefined;
  }

  start(ms: number): void {
    this.stop();
    const fire = (): void => {
      this.#timer = undefined;
      this.expired();
    };
    this.#timer = this.clock.after(ms, this.name, fire, this.options);
  }

  stop(): void {
    this.#timer?.cancel();
    this.#timer = undefined;
  }
}

/** Returns the function that stops it. */
export function every(clock: Clock, ms: number, name: string, callback: () => void): () => void {
  const countdown: Countdown = new Countdown(clock, name, () => {
    countdown.start(ms);
    callback();
  });
  countdown.start(ms);
  return () => countdown.stop();
}

export function sleep(clock: Clock, ms: number, ...signals: (AbortSignal | undefined)[]): Promise<void> {
  return waitFor(signals, (resolve) => {
    const timer = clock.after(ms, "sleep", resolve);
    return () => timer.cancel();
  });
}
