// The contract of the cyclic engine. An image is a frame's data followed by its data status byte.
import { TICK_MS } from "../wire/cyclic.js";

export interface ProviderSettings {
  destination: string;
  tag: number;
  frameId: number;
  length: number;
  /** Times are in ticks of 31.25 µs. The offset shows in the cycle counter, and the shift does not. */
  periodTicks: number;
  offsetTicks: number;
  shiftTicks: number;
  /** Where the IOPS bytes are, and what they become while the application shows no life. */
  statusOffsets: readonly number[];
  staleStatus: number;
}

export interface ConsumerSettings {
  /** No two open relations may share it. */
  frameId: number;
  source: string;
  /** How many addresses after `source` may send too, as the ports of some devices do. */
  portMacs: number;
  length: number;
  periodTicks: number;
  holdTicks: number;
}

/** A gap between frames that used more than about half of the watchdog's margin. */
export interface NearMiss {
  /** Whose frames: the peer's, or this station's. */
  side: "peer" | "local";
  gapMs: number;
  /** Why this station was late. A simulated one does not say. */
  cause?: "stolen-time" | "run-queue" | "page-fault" | "send-queue" | "unknown";
}

export interface RelationListener {
  /** The newest image, whenever it differs from the one before. The buffer is used again afterwards. */
  changed(image: Buffer): void;
  nearMiss(nearMiss: NearMiss): void;
  /** The watchdog, which the first valid frame arms, has expired. The relation has stopped sending. */
  timedOut(): void;
}

export interface CyclicStatistics {
  sent: number;
  /** Our own cycles that went without a frame: we were late, or the interface's queue was jammed. */
  late: number;
  received: number;
  /** The peer's cycles that never arrived, by its cycle counter. */
  missed: number;
  /** The peer's frames with a wrong length, status or counter. */
  rejected: number;
  /** Between the peer's frames, by the kernel's timestamps. */
  meanIntervalUs: number;
  longestGapUs: number;
  /** How many of those intervals were from `fromUs` up to the next bin's. */
  histogram: { fromUs: number; count: number }[];
  /** Between our own frames. */
  longestOwnGapUs: number;
  /** What the longer of the two gaps left of the watchdog time. */
  marginUs: number;
}

export interface CyclicRelation {
  write(image: Buffer): void;
  statistics(): CyclicStatistics;
  /**
   * The gap in our own frames that is going on, or the near miss of the last seconds if that was longer. One after
   * which the peer went on sending for a whole watchdog does not count.
   */
  recentOwnGap(): NearMiss;
  close(): void;
}

export const TIMING_MODES = ["economy", "balanced", "strict"] as const satisfies Timing["mode"][];

export interface Timing {
  mode: "economy" | "balanced" | "strict";
  /** SCHED_FIFO, 1 to 99; or 0 for none. */
  priority: number;
  /** Keep the engine's first thread on this core, and its second off it. */
  core?: number | undefined;
  lockMemory: boolean;
  /** Keep the computer's idle cores from sleeping while data flows. By default only "strict" does. */
  keepAwake?: boolean | undefined;
}

export interface EngineOptions {
  applicationTimeoutMs: number;
  timing: Timing;
}

export const MAX_RELATIONS = 1024;
/** For `recentOwnGap`: longer than any watchdog. */
export const RECENT_MS = 3000;

export interface CyclicEngine {
  /** Whether its threads have real-time priority. */
  readonly realTime: boolean;
  /** What it was asked for, and does without. */
  readonly warnings?: readonly string[];
  open(
    provider: ProviderSettings,
    consumer: ConsumerSettings,
    image: Buffer,
    listener: RelationListener,
  ): CyclicRelation;
  /** Must be called more often than the application timeout. */
  showLife(): void;
  close(): void;
}

export const NO_STATISTICS: Readonly<CyclicStatistics> = {
  ...{ sent: 0, late: 0, received: 0, missed: 0, rejected: 0 },
  ...{ meanIntervalUs: 0, longestGapUs: 0, histogram: [], longestOwnGapUs: 0, marginUs: 0 },
};

/** With a watchdog of three cycles, one lost frame is a near miss. */
export function warningGapMs({ periodTicks, holdTicks }: Pick<ConsumerSettings, "periodTicks" | "holdTicks">): number {
  return (periodTicks + Math.max(holdTicks - periodTicks, periodTicks / 2) * 0.45) * TICK_MS;
}

const DEVIATIONS_US = [5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000];

export const HISTOGRAM_BINS = 24;

/** The edges between the bins, around the cycle. */
export function histogramEdgesUs({ periodTicks }: ConsumerSettings): number[] {
  const deviations = [...DEVIATIONS_US.map((us) => -us).reverse(), ...DEVIATIONS_US, 20_000];
  return deviations.map((us) => Math.max(periodTicks * TICK_MS * 1000 + us, 0));
}

export type Measurements = Omit<CyclicStatistics, "histogram" | "marginUs"> & { bins: ArrayLike<number> };

export function statisticsFrom({ bins, ...measured }: Measurements, consumer: ConsumerSettings): CyclicStatistics {
  const edges = [0, ...histogramEdgesUs(consumer)];
  const histogram = edges
    .map((fromUs, bin) => ({ fromUs, count: bins[bin]! }))
    .filter((_, bin) => edges[bin + 1] !== 0);
  return {
    ...measured,
    histogram,
    marginUs: consumer.holdTicks * TICK_MS * 1000 - Math.max(measured.longestGapUs, measured.longestOwnGapUs),
  };
}
