// What an axis and an encoder share on the controller's side: a telegram, parameters, and waiting for the drive.
import { z } from "zod";
import { addressOf } from "../../../base/model/address.js";
import { every } from "../../../base/platform/clock.js";
import { type Abortable, waitFor } from "../../../base/support/async.js";
import { asError, ProfinetError } from "../../../base/support/errors.js";
import { Announcer } from "../../../base/support/events.js";
import { Lifetime } from "../../../base/support/lifetime.js";
import { formatDuration } from "../../../base/support/quantities.js";
import { duration } from "../../../base/support/validation.js";
import type { Remote } from "../../../roles/controller/remote-device.js";
import type { Submodule } from "../../../roles/controller/submodule.js";
import type { DriveAxisEvents, DriveAxisInfo, DriveParameters } from "../api.js";
import { journalOf } from "../journal.js";
import { ACCESS_POINT_IDENT, type Fields, readFields, type Telegram, writeFields } from "../wire/telegrams.js";
import { readingWords, readTelegram } from "../wire/words.js";
import { Jobs, ParameterChannel } from "./parameter-channel.js";
import { ParameterClient } from "./parameter-client.js";

const PATIENCE_MS = 10_000;
/** A status that arrives sooner after a new control word may not have seen it. */
const ECHO_CYCLES = 4;

export const waitShape = {
  signal: z.instanceof(AbortSignal, { error: "must be an AbortSignal" }).optional(),
  timeout: duration.optional(),
};

export interface Waiting {
  signals: (AbortSignal | undefined)[];
  /** By the clock. */
  deadline: number | undefined;
}

export interface Goal {
  /** Completes "waiting for". */
  what: string;
  reached(fields: Fields): boolean;
  /** How far off the motor is. While that shrinks, the wait goes on. */
  distance?(fields: Fields): number;
  /** Where the status does not say what the drive lacks. */
  hint?(fields: Fields): string | undefined;
}

const jobsOf = new WeakMap<Remote, Jobs>();
const taken = new WeakSet<Submodule>();

export class DriveObject extends Announcer<DriveAxisEvents> implements DriveAxisInfo, DriveParameters {
  readonly slot: number;
  readonly subslot: number;
  readonly telegram: number;
  readonly kind: Telegram["kind"];
  protected readonly lifetime = new Lifetime();
  protected sent: Fields = {};
  readonly #parameters: ParameterClient;

  constructor(
    protected readonly remote: Remote,
    private readonly submodule: Submodule,
    protected readonly layout: Telegram,
  ) {
    super();
    ({ slot: this.slot, subslot: this.subslot } = submodule);
    ({ number: this.telegram, kind: this.kind } = layout);
    if (taken.has(submodule)) throw new ProfinetError("conflict", `${this.name} is open already`);
    taken.add(submodule);
    this.lifetime.defer(() => taken.delete(submodule));
    const { clock, lifetime } = remote.context;
    if (!jobsOf.has(remote)) jobsOf.set(remote, new Jobs(clock, () => remote.records, lifetime.signal));
    const point = remote.submodules.find((one) => one.slot === this.slot && one.submoduleIdent === ACCESS_POINT_IDENT);
    const channel = new ParameterChannel(jobsOf.get(remote)!, addressOf(point ?? submodule), journalOf(remote));
    this.#parameters = new ParameterClient(channel);
  }

  readParameter(...args: Parameters<DriveParameters["readParameter"]>): ReturnType<DriveParameters["readParameter"]> {
    return this.#parameters.readParameter(...args);
  }

  readParameters(
    ...args: Parameters<DriveParameters["readParameters"]>
  ): ReturnType<DriveParameters["readParameters"]> {
    return this.#parameters.readParameters(...args);
  }

  writeParameters(
    ...args: Parameters<DriveParameters["writeParameters"]>
  ): ReturnType<DriveParameters["writeParameters"]> {
    return this.#parameters.writeParameters(...args);
  }

  readFaults(options?: Abortable): ReturnType<DriveParameters["readFaults"]> {
    return this.#parameters.readFaults(options);
  }

  readIdentification(options?: Abortable): ReturnType<DriveParameters["readIdentification"]> {
    return this.#parameters.readIdentification(options);
  }

  protected get name(): string {
    return `the ${this.kind === "encoder" ? "encoder" : "axis"} in slot ${this.slot} of ${this.remote.name}`;
  }

  protected get valid(): boolean {
    return this.submodule.input.valid;
  }

  /** Undefined while the input is invalid, or from before a hang in which the drive has stopped itself. */
  protected get received(): Fields | undefined {
    return this.valid && !this.remote.hung ? readFields(this.layout.input, this.submodule.input.bytes) : undefined;
  }

  /** Why the input is invalid. */
  protected get absence(): string {
    const difference = this.remote.differences.find(({ slot }) => slot === this.slot);
    if (this.remote.hung) return "the program has hung";
    if (!this.remote.connected) return "the connection is lost";
    return difference?.text ?? `its data is invalid (${this.submodule.input.reason})`;
  }

  protected send(changes: Fields): void {
    this.lifetime.signal.throwIfAborted();
    this.sent = { ...this.sent, ...changes };
    this.submodule.output.write(writeFields(this.layout.output, this.sent));
  }

  protected follow(changed: (valid: boolean) => void): void {
    const listener = ({ submodule, valid }: { submodule: unknown; valid: boolean }): void => {
      if (submodule === this.submodule) changed(valid);
    };
    this.remote.setMaxListeners(this.remote.getMaxListeners() + 1).on("input", listener);
    this.lifetime.defer(() => this.remote.off("input", listener).setMaxListeners(this.remote.getMaxListeners() - 1));
  }

  protected waiting({ signal, timeout }: { signal?: AbortSignal; timeout?: number }, ...more: AbortSignal[]): Waiting {
    const { clock, lifetime } = this.remote.context;
    return {
      signals: [signal, this.lifetime.signal, lifetime.signal, ...more],
      deadline: timeout === undefined ? undefined : clock.now() + timeout,
    };
  }

  protected until(goal: Goal, { signals, deadline }: Waiting): Promise<void> {
    const { clock } = this.remote.context;
    const { cycleMs } = this.remote;
    const start = clock.now();
    let [least, progressAt] = [Infinity, start];
    const isDone = (): boolean => {
      if (this.remote.hung) return false;
      const [fields, now] = [this.received, clock.now()];
      if (!fields && this.submodule.input.reason !== "starting")
        throw new ProfinetError("disconnected", `${this.name} cannot be seen, since ${this.absence}`);
      if (fields && now - start >= ECHO_CYCLES * cycleMs && goal.reached(fields)) return true;
      const distance = (fields && goal.distance?.(fields)) ?? Infinity;
      if (distance < least) [least, progressAt] = [distance, now];
      if (now < (deadline ?? progressAt + PATIENCE_MS)) return false;
      throw new ProfinetError("timeout", this.#lateWords(goal, now - start));
    };
    return waitFor(signals, (resolve, reject) =>
      every(clock, Math.max(cycleMs, 2), "drive", () => {
        try {
          if (isDone()) resolve();
        } catch (error) {
          reject(asError(error));
        }
      }),
    );
  }

  protected get statusText(): string {
    return readingWords(readTelegram(this.layout, "input", this.submodule.input.bytes), "input");
  }

  #lateWords(goal: Goal, waitedMs: number): string {
    const fields = this.received;
    const hint = fields && goal.hint?.(fields);
    const now = fields ? `It says: ${this.statusText}` : `It cannot be seen, since ${this.absence}`;
    const waited = formatDuration(Math.round(waitedMs));
    return `after ${waited}, still waiting for ${this.name} ${goal.what}. ${now}${hint ? `. ${hint}` : ""}`;
  }
}
