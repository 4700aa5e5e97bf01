// The contract of the cyclic engine. An image is a frame's data followed by its data status byte.

export interface ProviderSettings {
  destination: string;
  tag: number;
  frameId: number;
  length: number;
  /** Times are in ticks of 31.25 µs. */
  periodTicks: number;
  offsetTicks: number;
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

export interface RelationListener {
  /** The newest image, whenever it differs from the one before. The buffer is used again afterwards. */
  changed(image: Buffer): void;
  /** The watchdog, which the first valid frame arms, has expired. The relation has stopped sending. */
  timedOut(): void;
}

export interface CyclicStatistics {
  sent: number;
  /** Our own cycles that went without a frame. */
  late: number;
  received: number;
  /** The peer's cycles that never arrived, by its cycle counter. */
  missed: number;
  /** Frames with the right ID but a wrong source, length, status or counter. */
  rejected: number;
  meanIntervalUs: number;
  longestGapUs: number;
}

export interface CyclicRelation {
  write(image: Buffer): void;
  statistics(): CyclicStatistics;
  close(): void;
}

export interface EngineOptions {
  applicationTimeoutMs: number;
}

export const MAX_RELATIONS = 1024;

export interface CyclicEngine {
  /** Whether its thread has real-time priority. */
  readonly realTime: boolean;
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
  sent: 0,
  late: 0,
  received: 0,
  missed: 0,
  rejected: 0,
  meanIntervalUs: 0,
  longestGapUs: 0,
};
