// How much the tapped link carries, millisecond by millisecond.
import type { RecordedFrame } from "../../formats/capture/reader.js";
import { rounded } from "./distribution.js";
import { binWidthFor, Timeline } from "./timeline.js";

/** Of both directions together, with preamble, checksum and gap. */
export interface LoadFigures {
  meanMbps: number;
  /** In the busiest millisecond. */
  peakMbps: number;
  /** The cyclic frames' part of the mean. */
  realTimeMbps: number;
  /** That part, from 0 to 1. */
  realTimeShare: number;
}

export interface Load extends LoadFigures {
  /** Of each direction. 100, unless the frames show that the link is faster. */
  linkMbps: number;
  peakAtMs: number;
  lastSecond: LoadFigures;
  /** For each `binMs` of the capture. */
  timeline: { meanMbps: number[]; peakMbps: number[]; realTimeMbps: number[] };
}

const [MIN_FRAME_BYTES, OVERHEAD_BYTES] = [60, 24];
const SECOND = 1000;

export const wireBits = ({ data, cut }: RecordedFrame): number =>
  8 * (Math.max(data.length + cut, MIN_FRAME_BYTES) + OVERHEAD_BYTES);
const mbps = (bits: number, ms: number): number => rounded(bits / Math.max(ms, 1) / 1000);
const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

function figures(bits: number, realTimeBits: number, peakBits: number, ms: number): LoadFigures {
  return {
    meanMbps: mbps(bits, ms),
    peakMbps: mbps(peakBits, 1),
    realTimeMbps: mbps(realTimeBits, ms),
    realTimeShare: bits && realTimeBits / bits,
  };
}

export class LoadMeter {
  readonly #all = new Timeline();
  readonly #realTime = new Timeline();
  readonly #peaks = new Timeline("greatest");
  readonly #peak = { bits: 0, ms: 0 };
  /** The last second, as a ring of milliseconds. */
  readonly #ring = {
    ms: new Float64Array(SECOND).fill(-Infinity),
    bits: new Float64Array(SECOND),
    realTimeBits: new Float64Array(SECOND),
  };

  add(frame: RecordedFrame, realTime: boolean): void {
    const ring = this.#ring;
    const ms = Math.max(Math.floor(frame.timeMs), 0);
    const slot = ms % SECOND;
    if (ring.ms[slot] !== ms) {
      ring.ms[slot] = ms;
      ring.bits[slot] = ring.realTimeBits[slot] = 0;
    }
    const bits = wireBits(frame);
    const bitsInMs = (ring.bits[slot]! += bits);
    this.#all.add(ms, bits);
    this.#peaks.add(ms, bitsInMs);
    if (realTime) {
      ring.realTimeBits[slot]! += bits;
      this.#realTime.add(ms, bits);
    }
    if (bitsInMs <= this.#peak.bits) return;
    this.#peak.bits = bitsInMs;
    this.#peak.ms = ms;
  }

  report(endMs: number): Omit<Load, "linkMbps"> {
    const all = this.#all.counts(endMs);
    const realTime = this.#realTime.counts(endMs);
    const binMs = binWidthFor(endMs);
    const meanOf = (bits: number, bin: number): number => mbps(bits, Math.min(binMs, Math.ceil(endMs - bin * binMs)));
    return {
      ...figures(sum(all), sum(realTime), this.#peak.bits, endMs),
      peakAtMs: this.#peak.ms,
      lastSecond: this.#lastSecond(endMs),
      timeline: {
        meanMbps: all.map(meanOf),
        peakMbps: this.#peaks.counts(endMs).map((bits) => mbps(bits, 1)),
        realTimeMbps: realTime.map(meanOf),
      },
    };
  }

  #lastSecond(endMs: number): LoadFigures {
    const recent = (values: Float64Array): number[] =>
      [...values].filter((_, slot) => this.#ring.ms[slot]! > endMs - SECOND);
    const bits = recent(this.#ring.bits);
    return figures(sum(bits), sum(recent(this.#ring.realTimeBits)), Math.max(0, ...bits), Math.min(endMs, SECOND));
  }
}
