// A submodule as the controller keeps it from one connection to the next: its data and its parameters.
import { addressOf, formatPosition } from "../../base/model/address.js";
import { findItem, readItems, type Value } from "../../base/model/data-items.js";
import { buildRecords, notAtStartup } from "../../base/model/parameters.js";
import { Provided, Received } from "../../base/model/process-data.js";
import { PlacedSubmodule } from "../../base/model/submodule.js";
import { type Abortable, SerialQueue, waitFor } from "../../base/support/async.js";
import { invalidArgument, ProfinetError } from "../../base/support/errors.js";
import { withoutUndefined } from "../../base/support/objects.js";
import { hex, quoted } from "../../base/support/text.js";
import type { Participant } from "../../protocols/cyclic/exchange.js";
import type { ParameterisedSubmodule } from "./api.js";
import type { PlannedSubmodule } from "./plan.js";
import { refusesRecord } from "./records.js";
import type { Relation } from "./relation.js";

const MAX_WAITING_TURNS = 256;

export interface SubmoduleOwner {
  inputChanged(submodule: Submodule): void;
  /** Throws unless the device is connected. */
  relation(): Pick<Relation, "records" | "parameters">;
  awaited<T>(call: Promise<T>): Promise<T>;
}

export class Submodule extends PlacedSubmodule implements ParameterisedSubmodule, Participant {
  readonly input: Received;
  readonly output: Provided;
  readonly #planned: PlannedSubmodule;
  readonly #owner: SubmoduleOwner;
  readonly #records: Map<number, Buffer>;
  readonly #turns = new SerialQueue("parameter calls", MAX_WAITING_TURNS);

  constructor(planned: PlannedSubmodule, owner: SubmoduleOwner) {
    super(planned.slot, planned.subslot, planned.module, planned.type);
    this.input = new Received(planned.type.input);
    this.output = new Provided(planned.type.output);
    this.#planned = planned;
    this.#owner = owner;
    this.#records = new Map(planned.records.map(({ index, data }) => [index, data]));
  }

  /** What every start-up writes, by index: the planned records, with the changes that the device has taken since. */
  get records(): ReadonlyMap<number, Buffer> {
    return this.#records;
  }

  /** Whoever writes its parameters takes a turn here, so that old values never overtake new ones. */
  get turns(): SerialQueue {
    return this.#turns;
  }

  get planned(): PlannedSubmodule {
    return this.#planned;
  }

  get provided(): Provided {
    return this.output;
  }

  get received(): Received {
    return this.input;
  }

  receivedChanged(): void {
    if (this.input.length > 0) this.#owner.inputChanged(this);
  }

  parameters(): Record<string, Value> {
    return Object.fromEntries(
      this.type.records
        .filter(({ atStartup }) => atStartup)
        .flatMap(({ index, parameters }) => Object.entries(readItems(parameters, this.#records.get(index)!))),
    );
  }

  readParameters({ signal }: Abortable = {}): Promise<Record<string, Value>> {
    return this.#inTurn(signal, async () => {
      const { records } = this.#owner.relation();
      const entries: [string, Value][] = [];
      for (const { index, name, parameters, atStartup } of this.type.records) {
        if (parameters.length === 0) continue;
        const data = await records.read({ ...addressOf(this), index }, signal).catch((error: unknown) => {
          // A record for use on demand may well be one that can only be written.
          if (atStartup || !refusesRecord(error)) throw error;
        });
        if (!data) continue;
        if (parameters.some(({ offset, length }) => offset + length > data.length)) {
          throw new ProfinetError(
            "protocol",
            `record ${hex(index)} (${quoted(name)}) in slot ${formatPosition(this)} has only ${data.length} bytes, too few for its parameters`,
          );
        }
        entries.push(...Object.entries(readItems(parameters, data)));
      }
      return Object.fromEntries(entries);
    });
  }

  async setParameters(values: Record<string, unknown>, { signal }: Abortable = {}): Promise<void> {
    if (typeof values !== "object" || (values as unknown) === null || Array.isArray(values))
      throw invalidArgument("setParameters takes an object of names and values");
    const changes = withoutUndefined(values);
    return this.#inTurn(signal, async () => {
      const { records } = this.type;
      const built = buildRecords(records, changes, this.#records);
      const all = records.flatMap(({ index, parameters }) => parameters.map((one) => ({ ...one, index })));
      const named = Object.keys(changes).map((name) => findItem(all, name, "parameter"));
      const lost = named.find(({ index }) => !this.#records.has(index));
      if (lost) throw invalidArgument(notAtStartup(lost.name, lost.index));
      const touched = new Map(named.map(({ index }) => [index, built.get(index)!]));
      // Once begun it runs to its end whatever the signal says, or nobody would know what the device holds.
      await this.#owner.relation().parameters.change(this, touched);
      for (const [index, data] of touched) this.#records.set(index, data);
    });
  }

  #inTurn<T>(signal: AbortSignal | undefined, job: () => Promise<T>): Promise<T> {
    const run = (): Promise<T> => (signal?.throwIfAborted(), job());
    return this.#owner.awaited(
      waitFor([signal], (resolve, reject) => {
        this.#turns.run(run).then(resolve, reject);
        return () => {};
      }),
    );
  }
}
