// How well the monitor itself sees, and the words for what gets in its way.
import type { Tap, TapState } from "../../base/platform/tap.js";
import { Topic } from "../../base/support/events.js";
import type { Logger } from "../../base/support/logger.js";

/** Above the time for which a tap waits before it believes a silence. */
const BEHIND_MS = 2500;
const LOSS_EVERY_MS = 1000;
const NO_FRAMES_MS = 5000;

export class Sight {
  readonly linkChanged = new Topic();
  readonly framesLost = new Topic<[frames: number]>();
  blindUntilMs = -Infinity;
  reachedMs = 0;
  readonly #told: TapState = { link: "up", lostInKernel: 0, lostInCard: 0, sentByHost: 0, clockSteps: 0 };
  #nextLossMs = 0;
  #toldOfNoFrames = false;

  constructor(
    private readonly tap: Tap,
    private readonly log: Logger,
  ) {}

  get lost(): number {
    return this.tap.state.lostInKernel + this.tap.state.lostInCard;
  }

  get seeing(): boolean {
    const { tap, reachedMs } = this;
    return tap.state.link === "up" && reachedMs > this.blindUntilMs && tap.now() - reachedMs < BEHIND_MS;
  }

  /** Logs what has changed. */
  report(cyclicSeen: boolean): void {
    const { log, tap } = this;
    const { link, sentByHost, clockSteps } = tap.state;
    const told = this.#told;
    if (link !== told.link) {
      if (link === "up") log.info({}, `the link of ${tap.name} is up`);
      else
        log.warn(
          {},
          `${link === "down" ? "the link of " : ""}${tap.name} is ${link}, so nothing is known of the plant`,
        );
      this.linkChanged.publish();
    }
    if (sentByHost > 0 && told.sentByHost === 0)
      log.warn(
        {},
        `the kernel or another program of this computer has sent on ${tap.name}. The monitor itself never does`,
      );
    if (clockSteps > told.clockSteps) log.info({}, "the computer's clock was set. Intervals are not affected");
    Object.assign(told, { link, sentByHost, clockSteps });
    if (!cyclicSeen && !this.#toldOfNoFrames && this.reachedMs > NO_FRAMES_MS) {
      this.#toldOfNoFrames = true;
      log.warn(
        {},
        `no cyclic frames pass ${tap.name}. An ordinary port of a switch does not get them: use a mirror port or a tap`,
      );
    }
    if (cyclicSeen && this.#toldOfNoFrames) {
      this.#toldOfNoFrames = false;
      log.info({}, `cyclic frames pass ${tap.name} now`);
    }
    if (tap.now() >= this.#nextLossMs) this.reportLosses();
  }

  reportLosses(): void {
    const { lostInKernel, lostInCard } = this.tap.state;
    const inCard = lostInCard - this.#told.lostInCard;
    const frames = lostInKernel - this.#told.lostInKernel + inCard;
    if (frames === 0) return;
    Object.assign(this.#told, { lostInKernel, lostInCard });
    this.#nextLossMs = this.tap.now() + LOSS_EVERY_MS;
    const cause = inCard > 0 ? "the network card had no room for some" : "it did not keep up";
    this.log.warn(
      { frames },
      `the monitor lost ${frames} frames, since ${cause}. The plant is not judged for that time`,
    );
    this.framesLost.publish(frames);
  }
}
