import { asError, ProfinetError } from "./errors.js";

export interface Abortable {
  signal?: AbortSignal | undefined;
}

/**
 * A promise whose `start` returns the clean-up for its timers and subscriptions. The clean-up runs once,
 * however the promise ends.
 */
export function waitFor<T>(
  signals: readonly (AbortSignal | undefined)[],
  start: (resolve: (value: T) => void, reject: (error: Error) => void) => () => void,
): Promise<T> {
  return new Promise((resolve, reject) => {
    for (const signal of signals) signal?.throwIfAborted();
    let settled = false;
    let cleanUp: (() => void) | undefined = undefined;
    const settle =
      <Value>(finish: (value: Value) => void) =>
      (value: Value): void => {
        if (settled) return;
        settled = true;
        for (const signal of signals) signal?.removeEventListener("abort", abort);
        cleanUp?.();
        finish(value);
      };
    const abort = (event: Event): void => settle(reject)(asError((event.target as AbortSignal).reason));
    cleanUp = start(settle(resolve), settle(reject));
    if (settled) return cleanUp();
    for (const signal of signals) signal?.addEventListener("abort", abort);
  });
}

/** Runs jobs one after another, and refuses more than `limit` at a time. */
export class SerialQueue {
  #tail: Promise<unknown> = Promise.resolve();
  #length = 0;

  constructor(
    private readonly what: string,
    private readonly limit: number,
  ) {}

  get full(): boolean {
    return this.#length >= this.limit;
  }

  run<T>(job: () => T | Promise<T>): Promise<T> {
    if (this.full)
      return Promise.reject(new ProfinetError("conflict", `${this.limit} ${this.what} are waiting already`));
    this.#length++;
    const result = this.#tail.then(job).finally(() => this.#length--);
    this.#tail = result.catch(() => {});
    return result;
  }

  async idle(): Promise<void> {
    await this.#tail;
  }
}
