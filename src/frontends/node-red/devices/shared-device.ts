// What the two kinds of device node have in common: the device runs while a node of a flow uses it.
import type { Position } from "../../../base/model/address.js";
import type { DataEvent } from "../../../base/model/submodule.js";
import { Countdown, every, sleep, systemClock } from "../../../base/platform/clock.js";
import { waitFor } from "../../../base/support/async.js";
import { hasCode, ProfinetError } from "../../../base/support/errors.js";
import { Topic } from "../../../base/support/events.js";
import { Lifetime } from "../../../base/support/lifetime.js";
import { printable } from "../../../base/support/text.js";
import type { Alarm } from "../../../protocols/alarm/notification.js";
import type { Remote } from "../../../roles/controller/remote-device.js";
import type { SoftDevice } from "../../../roles/device/device.js";
import { withFix } from "../rights.js";
import type { RedNode, Status } from "../runtime.js";
import { doubtful, failed } from "../status.js";

/** Long enough that a deploy of some nodes does not end the connection. */
const UNUSED_MS = 2000;
const RETRY_MS = 5000;
/** Status bytes change without an event. */
const POLL_MS = 250;

/** What is to be undone, last first. */
export type Undo = (() => Promise<void>)[];

export abstract class SharedDevice<Device extends Remote | SoftDevice = Remote | SoftDevice> {
  /** Anything but the data may have changed. */
  readonly changed = new Topic();
  readonly received = new Topic<[DataEvent<Position>]>();
  readonly alarms = new Topic<[Alarm]>();
  device: Device | undefined;
  /** Why there is no device, once that has been tried. */
  problem: Error | undefined;
  /** The first part of each message's topic. */
  abstract readonly topic: string;
  abstract readonly simulated: boolean;
  readonly #unused = new Countdown(systemClock, "unused device", () => this.#stop());
  #users = 0;
  #run: Lifetime | undefined;
  #ended = Promise.resolve();

  constructor(protected readonly node: RedNode) {}

  protected abstract open(undo: Undo, signal: AbortSignal): Promise<Device>;

  /** Undefined while it is connected. */
  protected abstract outageOf(device: Device): Status | undefined;

  get outage(): Status | undefined {
    if (this.device) return this.outageOf(this.device);
    return this.problem ? failed(this.problem) : doubtful("starting");
  }

  use(user: Lifetime): void {
    this.#users++;
    this.#unused.stop();
    user.defer(() => --this.#users === 0 && this.#run && this.#unused.start(UNUSED_MS));
    if (this.#run) return;
    const run = (this.#run = new Lifetime());
    this.#ended = this.#ended.then(() => this.#keepOpen(run));
  }

  /** Waits for the first attempt to start, but not for a connection. */
  started(signal: AbortSignal): Promise<Device> {
    return waitFor([signal], (resolve, reject) => {
      const check = (): void => {
        if (this.device) resolve(this.device);
        else if (this.problem) reject(this.problem);
      };
      check();
      return this.changed.subscribe(check);
    });
  }

  close(): Promise<void> {
    this.#unused.stop();
    this.#stop();
    return this.#ended;
  }

  #stop(): void {
    this.#run?.end();
    this.#run = this.device = this.problem = undefined;
  }

  async #keepOpen(run: Lifetime): Promise<void> {
    while (!run.ended) {
      const undo: Undo = [];
      try {
        const device = await this.open(undo, run.signal);
        run.signal.throwIfAborted();
        [this.device, this.problem] = [device, undefined];
        run.defer(every(systemClock, POLL_MS, "node status", () => this.changed.publish()));
        this.changed.publish();
        await waitFor([run.signal], () => () => {});
      } catch (error) {
        if (!run.ended) this.#fail(withFix(error));
      }
      for (const step of undo.reverse()) await step().catch((error: Error) => this.node.error(error.message));
      // At boot, an adapter or an address may come later than Node-RED.
      if (!hasCode(this.problem, "interface", "conflict")) return;
      await sleep(systemClock, RETRY_MS, run.signal).catch(() => {});
    }
  }

  #fail(error: Error): void {
    if (error.message !== this.problem?.message)
      this.node.error(printable(`${this.topic}: ${error instanceof ProfinetError ? error.message : error.stack}`));
    this.problem = error;
    this.changed.publish();
  }
}
