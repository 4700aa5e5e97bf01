// What the report plots over time, in bounded memory.
import { keyOf } from "../../base/model/address.js";
import { channelBehind } from "../../base/model/bits.js";
import type { Stream } from "./stream.js";
import type { Signal, ValueChange } from "./value-changes.js";

export interface Span {
  fromMs: number;
  toMs: number;
  min: number;
  max: number;
}

const MAX_SPANS = 600;
export const MAX_VALUE_TRACES = 2000;
export const MAX_CHARTED_STREAMS = 200;

/** Exact while it is short. Then neighbours are joined, keeping their extremes, so that no spike is lost. */
export class Trace {
  spans: Span[] = [];
  grainMs = 0;

  add(fromMs: number, toMs: number, min: number, max = min): void {
    const last = this.spans[this.spans.length - 1];
    const continues = last?.toMs === fromMs && last.min === min && last.max === max;
    if (last && (continues || toMs - last.fromMs <= this.grainMs)) {
      last.toMs = Math.max(last.toMs, toMs);
      last.min = Math.min(last.min, min);
      last.max = Math.max(last.max, max);
    } else if (this.spans.push({ fromMs, toMs, min, max }) > MAX_SPANS) this.#coarsen();
  }

  #coarsen(): void {
    const spans = this.spans.splice(0);
    const lengthMs = spans.at(-1)!.toMs - spans[0]!.fromMs;
    this.grainMs = Math.max(this.grainMs * 1.5, (2 * lengthMs) / MAX_SPANS, 0.001);
    for (const { fromMs, toMs, min, max } of spans) this.add(fromMs, toMs, min, max);
  }
}

/** One named value, over all of its device's connections. */
export class ValueTrace {
  readonly valid = new Trace();
  readonly invalid = new Trace();
  last: ValueChange | undefined;
  lastValid: ValueChange["value"];
  /** Whether it has had more than one valid value. */
  varies = false;

  constructor(readonly signal: Signal) {}

  add(change: ValueChange): void {
    this.close(change.timeMs);
    this.last = change;
    if (change.reason) return;
    this.varies ||= this.lastValid !== undefined && String(this.lastValid) !== String(change.value);
    this.lastValid = change.value;
  }

  close(endMs: number): void {
    if (!this.last) return;
    const { timeMs, value, reason } = this.last;
    const number = typeof value === "string" || Buffer.isBuffer(value) ? NaN : Number(value);
    if (reason) this.invalid.add(timeMs, endMs, 0);
    else if (Number.isFinite(number)) this.valid.add(timeMs, endMs, number);
  }
}

export class Traces {
  /** In µs. */
  readonly intervals = new Map<Stream, { trace: Trace; lastMs: number }>();
  readonly values = new Map<string, ValueTrace>();
  valuesLeftOut = false;
  readonly #bySignal = new WeakMap<Signal, ValueTrace | undefined>();

  /** The stream has just been given a frame. */
  interval(stream: Stream): void {
    const { timeMs } = stream.last;
    const known = this.intervals.get(stream);
    if (known && timeMs > known.lastMs) {
      known.trace.add(known.lastMs, timeMs, Math.round((timeMs - known.lastMs) * 1e4) / 10);
      known.lastMs = timeMs;
    } else if (!known && this.intervals.size < MAX_CHARTED_STREAMS)
      this.intervals.set(stream, { trace: new Trace(), lastMs: timeMs });
  }

  value(signal: Signal, change: ValueChange): void {
    if (!this.#bySignal.has(signal)) this.#bySignal.set(signal, this.#traceFor(signal));
    this.#bySignal.get(signal)?.add(change);
  }

  finish(endMs: number): void {
    for (const trace of this.values.values()) trace.close(endMs);
  }

  #traceFor(signal: Signal): ValueTrace | undefined {
    const { image, field, item } = signal;
    if (channelBehind(item, field.items)) return undefined;
    const { controller, device } = image.connection;
    const key = [controller, device, image.direction, keyOf(field), item.offset, item.bitOffset, item.name].join();
    if (!this.values.has(key) && this.values.size >= MAX_VALUE_TRACES) return void (this.valuesLeftOut = true);
    const trace = this.values.get(key) ?? new ValueTrace(signal);
    this.values.set(key, trace);
    return trace;
  }
}
