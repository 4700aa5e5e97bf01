/** Work for brokers and browsers may have this share of the event loop's time, however much they ask for. */
const SHARE = 0.25;
const BURST_MS = 5;

/** Runs jobs in order, and rests between them so that the station's own work always has its turn. */
export class Pacer {
  #tail: Promise<unknown> = Promise.resolve();
  /** When the rest that the jobs so far have earned will be over. */
  #restedAt = -Infinity;

  /** Only the job's synchronous part is timed, and waited for by the next one. */
  run<T>(job: () => T): Promise<Awaited<T>> {
    const turn = this.#tail.then(async () => {
      const owed = this.#restedAt - performance.now();
      if (owed > BURST_MS / SHARE) await new Promise((resolve) => setTimeout(resolve, owed));
      const start = performance.now();
      try {
        return { result: job() };
      } finally {
        this.#restedAt = Math.max(this.#restedAt, start) + (performance.now() - start) / SHARE;
      }
    });
    this.#tail = turn.catch(() => {});
    return turn.then(({ result }) => result) as Promise<Awaited<T>>;
  }
}
