// The faults of one axis: the present situation, and the acknowledged ones before it.
import { FAULTS_PER_SITUATION, SITUATIONS } from "../wire/parameters.js";

export class FaultBuffer {
  /** Counts the changes. */
  counter = 0;
  #situations: number[][] = [[]];
  readonly #causes = new Set<object>();

  get current(): readonly number[] {
    return this.#situations[0]!;
  }

  get entries(): number[] {
    return Array.from(
      { length: SITUATIONS * FAULTS_PER_SITUATION },
      (_, at) => this.#situations[Math.floor(at / FAULTS_PER_SITUATION)]?.[at % FAULTS_PER_SITUATION] ?? 0,
    );
  }

  /** Returns the function that removes a lasting cause. */
  add(code: number, lasting = false): () => void {
    const cause = {};
    if (lasting) this.#causes.add(cause);
    if (!this.current.includes(code))
      this.#change([[...this.current.slice(0, FAULTS_PER_SITUATION - 1), code], ...this.#situations.slice(1)]);
    return () => void this.#causes.delete(cause);
  }

  acknowledge(): void {
    if (this.current.length > 0 && this.#causes.size === 0) this.#change([[], ...this.#situations]);
  }

  #change(situations: number[][]): void {
    this.#situations = situations.slice(0, SITUATIONS);
    this.counter = (this.counter + 1) & 0xffff;
  }
}
