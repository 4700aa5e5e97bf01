import { onTestFinished } from "vitest";
import { LiveMonitor } from "../../src/plant/monitor/monitor.js";
import { catalogueAt, heard, parsed } from "./world.js";

export const START_TIME = Date.UTC(2026, 0, 2, 3, 4, 5);

/** A mirror port of a world's wire. */
class VirtualTap {
  name = "mirror0";
  mac = "02:ee:00:00:00:01";
  state = { link: "up", lostInKernel: 0, lostInCard: 0, sentByHost: 0, clockSteps: 0 };
  /** Picks the frames that never reach it, which it cannot know of. */
  hidden;
  #losing = false;

  constructor(world) {
    this.world = world;
    this.origin = world.clock.now();
  }

  now = () => this.world.clock.now() - this.origin;
  startTime = () => START_TIME;

  start(listener) {
    this.listener = listener;
    this.unsubscribe = this.world.wire.traffic.subscribe((data) => {
      if (this.state.link !== "up" || this.hidden?.(parsed(data))) return;
      if (this.#losing) this.state.lostInKernel++;
      else listener.frame(data, this.now(), 0);
    });
    const tick = () => {
      if (this.state.link !== "up") listener.blind(this.now() + 100);
      if (!this.#losing) listener.reached(this.now());
      this.timer = this.world.clock.after(20, "tap", tick);
    };
    tick();
  }

  /** The monitor is held up meanwhile, and its ring is full. */
  async losing(job) {
    this.#losing = true;
    await job();
    this.#losing = false;
    this.listener.blind(this.now());
  }

  close() {
    this.unsubscribe();
    this.timer.cancel();
  }
}

export function monitorOf(world, parts = {}) {
  const tap = new VirtualTap(world);
  const monitor = new LiveMonitor(tap, { catalogues: [catalogueAt()], logger: world.logger, ...parts });
  const findings = heard(monitor, "finding");
  monitor.start();
  onTestFinished(() => monitor.close());
  return {
    tap,
    monitor,
    complaints: () => findings.filter(({ severity }) => severity !== "note"),
    input: () => monitor.values().find(({ direction, slot }) => direction === "input" && slot === 1),
  };
}
