// A station's cyclic engine, with the heartbeat that vouches for the application and the frame IDs in use.
import { every } from "../platform/clock.js";
import type { Context } from "../platform/context.js";
import type { CyclicEngine, EngineOptions } from "../platform/engine.js";
import { Topic } from "../support/events.js";
import { duration } from "../support/validation.js";
import { FRAME_IDS, type RtClass } from "../wire/cyclic.js";

const HEARTBEATS_PER_TIMEOUT = 10;

export const applicationTimeout = duration.refine((ms) => ms >= 10, "must be at least 10 ms").default(2000);

export class CyclicService {
  readonly engine: CyclicEngine;
  /** The application is back after its timeout. */
  readonly recovered = new Topic();
  readonly #frameIds = new Set<number>();

  constructor({ host, clock, log, lifetime }: Context, options: EngineOptions) {
    this.engine = host.startEngine(options);
    lifetime.defer(() => this.engine.close());
    const interval = options.applicationTimeoutMs / HEARTBEATS_PER_TIMEOUT;
    let last = clock.now();
    lifetime.defer(
      every(clock, interval, "heartbeat", () => {
        this.engine.showLife();
        const stalledMs = Math.round(clock.now() - last);
        last = clock.now();
        if (stalledMs > options.applicationTimeoutMs) {
          log.warn(
            { stalledMs },
            "the event loop was blocked past the application timeout, so our data was marked bad",
          );
          this.recovered.publish();
        }
      }),
    );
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
    return id;
  }

  releaseFrameId(id: number): void {
    this.#frameIds.delete(id);
  }
}
