// A station's events as lines: all of them as JSON, or the data for people a few times a second.
import { formatPosition, type Position } from "../../base/model/address.js";
import type { ReceivedData } from "../../base/model/process-data.js";
import type { Logger } from "../../base/support/logger.js";
import { Recent } from "../../base/support/recent.js";
import { type NamedValues, valuesOf } from "../../plant/live-values.js";
import type { Interpretation, LiveView } from "../../plant/live-view.js";
import type { RemoteDevice } from "../../roles/controller/api.js";
import { formatData, formatValues, printJson, printLines } from "./output.js";
import { stdout } from "./streams.js";

const INTERVAL_MS = 250;
const MAX_HELD_LINES = 16_384;

type Line = Record<string, unknown>;

/** Returns the function that logs it when stdout has begun or ceased to fail. */
export function outputWatcher(log: Logger): () => void {
  let trouble: string | undefined;
  return () => {
    const { failure } = stdout;
    if (failure === trouble) return;
    if (failure) log.warn({}, `cannot write to stdout: ${failure}. Lines wait, and past a limit are dropped`);
    else log.info({}, "stdout takes lines again");
    trouble = failure;
  };
}

export class EventPrinter {
  /** The newest line about each thing. A reader that has fallen behind gets these, and so ends with what is true. */
  readonly #held = new Recent<string, string | Line>(MAX_HELD_LINES);
  readonly #timer = setInterval(() => this.#catchUp(), INTERVAL_MS).unref();
  /** Lines that were not printed, the held ones among them. */
  #skipped = 0;
  readonly #watchOutput: () => void;

  constructor(
    private readonly json: boolean,
    log: Logger,
  ) {
    this.#watchOutput = outputWatcher(log);
  }

  event(event: string, details: object): void {
    if (!this.json) return;
    const line: Line = { event, time: Date.now(), ...details };
    if (this.#held.size === 0 && !stdout.congested) return printJson(line);
    this.#skipped++;
    this.#hold(JSON.stringify(["event", "device", "slot", "subslot", "port", "index"].map((key) => line[key])), line);
  }

  data(
    event: "input" | "output",
    { slot, subslot }: Position,
    data: ReceivedData,
    device?: string,
    reading?: Interpretation,
  ): void {
    const { reason } = reading ?? data;
    const valid = reason === undefined;
    const { values, units }: NamedValues = reading ? valuesOf(reading.items()) : { values: data.values() };
    if (this.json) return this.event(event, { device, slot, subslot, valid, reason, data: data.read(), values, units });
    const where = `${device ? `${device} ` : ""}${event} ${formatPosition({ slot, subslot })}`;
    const text = (): string => (reading ? formatValues(values, units) : formatData(data));
    this.#held.set(where, `${where}  ${valid ? text() : `invalid (${reason})`}`);
  }

  /** Follows a device's inputs. Those that a profile interprets are printed when it says that they have changed. */
  inputs(remote: RemoteDevice, view: LiveView): void {
    const interpreted = new Set<Position>();
    for (const submodule of remote.submodules) {
      const reading = view.interpretation({ device: remote.name, slot: submodule.slot, subslot: submodule.subslot });
      if (reading) interpreted.add(submodule);
      reading?.on?.("input", () => this.data("input", submodule, submodule.input, remote.name, reading));
    }
    remote.on("input", ({ submodule }) => {
      if (!interpreted.has(submodule)) this.data("input", submodule, submodule.input, remote.name);
    });
  }

  /** Prints what is held, whether the reader is ready or not. */
  flush(): void {
    let dropped = this.#skipped - this.#held.size;
    for (const line of this.#held.values()) {
      if (typeof line === "string") printLines([line]);
      else printJson(dropped > 0 ? { ...line, dropped } : line);
      dropped = 0;
    }
    this.#held.clear();
    this.#skipped = 0;
  }

  close(): void {
    clearInterval(this.#timer);
    this.flush();
  }

  #hold(key: string, line: Line): void {
    this.#held.delete(key);
    this.#held.set(key, line);
  }

  #catchUp(): void {
    this.#watchOutput();
    // A line for people has no time on it, so none waits behind another.
    if (this.json ? !stdout.congested : stdout.backlog === 0) this.flush();
  }
}
