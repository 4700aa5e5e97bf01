import { setImmediate } from "node:timers";
import type { Clock, Timer, TimerOptions } from "../clock.js";

interface Entry {
  time: number;
  order: number;
  name: string;
  synchronous: boolean;
  callback: (() => void) | undefined;
}

const earlier = (a: Entry, b: Entry): boolean => a.time < b.time || (a.time === b.time && a.order < b.order);

/** Lets every promise that can settle do so. A test runner may have replaced the global function with a fake. */
const settle = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));

/** Time that moves only when it is told to. Timers that are due together fire in the order of their creation. */
export class VirtualClock implements Clock {
  readonly #heap: Entry[] = [];
  #time = 0;
  #created = 0;

  now(): number {
    return this.#time;
  }

  after(ms: number, name: string, callback: () => void, options?: TimerOptions): Timer {
    const synchronous = options?.synchronous ?? false;
    const entry: Entry = { time: this.#time + Math.max(ms, 0), order: this.#created++, name, synchronous, callback };
    const heap = this.#heap;
    let at = heap.length;
    for (; at > 0 && earlier(entry, heap[(at - 1) >> 1]!); at = (at - 1) >> 1) heap[at] = heap[(at - 1) >> 1]!;
    heap[at] = entry;
    return { cancel: () => void (entry.callback = undefined) };
  }

  /** The names of the timers that have yet to fire. */
  get pending(): string[] {
    return this.#heap.filter(({ callback }) => callback).map(({ name }) => name);
  }

  /** Moves on by `ms`, or until `done` says so. Returns whether it did. */
  async advance(ms: number, done: () => boolean = () => false): Promise<boolean> {
    const end = this.#time + ms;
    await settle();
    while (!done()) {
      if ((this.#heap[0]?.time ?? Infinity) > end) {
        this.#time = end;
        return false;
      }
      const { time, synchronous, callback } = this.#pop();
      if (!callback) continue;
      this.#time = time;
      callback();
      await (synchronous ? Promise.resolve() : settle());
    }
    return true;
  }

  /** Moves on until the promise settles. */
  async run<T>(promise: Promise<T>, limitMs = 120_000): Promise<T> {
    let settled = false;
    const note = (): boolean => (settled = true);
    promise.then(note, note);
    if (await this.advance(limitMs, () => settled)) return promise;
    throw new Error(`still waiting after ${limitMs} ms of virtual time`);
  }

  #pop(): Entry {
    const heap = this.#heap;
    const first = heap[0]!;
    const last = heap.pop()!;
    if (last === first) return first;
    let at = 0;
    for (let child = 1; child < heap.length; at = child, child = 2 * at + 1) {
      if (child + 1 < heap.length && earlier(heap[child + 1]!, heap[child]!)) child++;
      if (!earlier(heap[child]!, last)) break;
      heap[at] = heap[child]!;
    }
    heap[at] = last;
    return first;
  }
}
