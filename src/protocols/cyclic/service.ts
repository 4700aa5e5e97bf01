// A station's cyclic engine, with the heartbeat that vouches for the application and the frame IDs in use.
import { z } from "zod";
import { every } from "../../base/platform/clock.js";
import type { Context } from "../../base/platform/context.js";
import { type CyclicEngine, type Timing, TIMING_MODES } from "../../base/platform/engine.js";
import { Topic } from "../../base/support/events.js";
import { duration, integer, settings } from "../../base/support/validation.js";
import { FRAME_IDS, type RtClass } from "../../base/wire/cyclic.js";

const HEARTBEATS_PER_TIMEOUT = 10;

/** Above ordinary tasks, and just below the interrupt threads (50) that deliver our frames under PREEMPT_RT. */
export const DEFAULT_PRIORITY = 49;

/** The name of a mode, or that with details. */
export type TimingOption = Timing["mode"] | Partial<Timing>;

/** The options that both roles have for their engine. */
export const engineShape = {
  applicationTimeout: duration.refine((ms) => ms >= 10, "must be at least 10 ms").default(2000),
  timing: z
    .preprocess(
      (value) => (typeof value === "string" ? { mode: value } : value),
      settings({
        mode: z.enum(TIMING_MODES).default("balanced"),
        priority: integer(0, 99).default(DEFAULT_PRIORITY),
        core: integer(0, 1023).optional(),
        lockMemory: z.boolean().default(false),
        keepAwake: z.boolean().optional(),
      }),
    )
    .prefault({}),
};

export class CyclicService {
  readonly engine: CyclicEngine;
  /** The application is back after its timeout. */
  readonly recovered = new Topic();
  readonly #frameIds = new Set<number>();
  readonly #applicationTimeout: number;
  #lastBeat: number;
  /** Whether there has been a connection since the last heartbeat, which a stall may have ended. */
  #hadData = false;

  constructor(
    readonly context: Context,
    { applicationTimeout, timing }: { applicationTimeout: number; timing: Timing },
  ) {
    const { host, clock, log, lifetime } = context;
    this.engine = host.startEngine({ applicationTimeoutMs: applicationTimeout, timing });
    lifetime.defer(() => this.engine.close());
    for (const warning of this.engine.warnings ?? []) log.warn({}, warning);
    const interval = applicationTimeout / HEARTBEATS_PER_TIMEOUT;
    this.#applicationTimeout = applicationTimeout;
    this.#lastBeat = clock.now();
    lifetime.defer(
      every(clock, interval, "heartbeat", () => {
        const [stalledMs, hadData] = [this.#stalledMs, this.#hadData];
        [this.#lastBeat, this.#hadData] = [clock.now(), this.#frameIds.size > 0];
        if (stalledMs > applicationTimeout) {
          if (hadData)
            log.warn(
              { stalledMs },
              "the event loop was blocked past the application timeout, so our data was marked bad",
            );
          this.recovered.publish();
          // Behind the listeners' writes, so that the old data does not turn good first.
          queueMicrotask(() => lifetime.ended || this.engine.showLife());
        } else this.engine.showLife();
      }),
    );
  }

  /** The application is back from a stall past its timeout, and `recovered` is yet to come. What it last received is old. */
  get lapsed(): boolean {
    return this.#stalledMs > this.#applicationTimeout;
  }

  get #stalledMs(): number {
    return Math.round(this.context.clock.now() - this.#lastBeat);
  }

  /** Reserves the ID of frames that we will receive: the peer's proposal if that is free and legal. */
  reserveFrameId(rtClass: RtClass, proposed?: number): number {
    const { first, last } = FRAME_IDS[rtClass];
    let id =
      proposed !== undefined && proposed >= first && proposed <= last && !this.#frameIds.has(proposed)
        ? proposed
        : first;
    while (this.#frameIds.has(id)) id++;
    this.#frameIds.add(id);
    this.#hadData = true;
    return id;
  }

  releaseFrameId(id: number): void {
    this.#frameIds.delete(id);
  }
}
