// Gets parameters into the submodules of one connection, and knows which of them lack some.
import { addressOf, formatPosition } from "../../base/model/address.js";
import type { AccessPoint } from "../../base/model/catalogue.js";
import { type Clock, sleep } from "../../base/platform/clock.js";
import { messageOf, ProfinetError } from "../../base/support/errors.js";
import type { ModuleDifference } from "./api.js";
import { isBusy, type RecordClient, type RecordWrite, refusesRecord } from "./records.js";
import type { Submodule } from "./submodule.js";

const BUSY_TRIES = 10;
const BUSY_PAUSE_MS = 300;

export class Parameteriser {
  /** For each submodule, why a record may not hold what it should, by index. */
  readonly #faults = new Map<Submodule, Map<number, unknown>>();

  /** `changed` is called when a submodule has gained or lost such a fault. */
  constructor(
    private readonly records: RecordClient,
    private readonly setup: { accessPoint: AccessPoint; clock: Clock; ended: AbortSignal },
    private readonly changed: (submodule: Submodule) => void,
  ) {}

  /** Why it must not run, if it lacks parameters. */
  differenceOf(submodule: Submodule): ModuleDifference | undefined {
    const faults = [...(this.#faults.get(submodule)?.values() ?? [])];
    if (faults.length === 0) return undefined;
    const { slot, subslot, submoduleIdent } = submodule;
    return {
      slot,
      subslot,
      kind: "pending",
      expectedIdent: submoduleIdent,
      foundIdent: submoduleIdent,
      status: faults[0] instanceof ProfinetError ? faults[0].status : undefined,
      text: `slot ${formatPosition(submodule)} is out of use, since ${faults.map(messageOf).join(", and ")}`,
    };
  }

  /** Writes all their start-up records. A refusal is noted, and does not reject. */
  async start(submodules: readonly Submodule[]): Promise<void> {
    const { accessPoint, clock, ended } = this.setup;
    for (let [left, tries] = [submodules, 1]; left.length > 0; tries++) {
      if (tries > 1) await sleep(clock, BUSY_PAUSE_MS, ended);
      const writes = new Map(left.map((submodule) => [submodule, this.#writesOf(submodule, submodule.records)]));
      const refused = await this.records.writeAll(
        [...writes.values()].flat(),
        accessPoint.multipleWrite ? accessPoint.maxRecordBytes : 0,
      );
      left = left.filter((submodule) => {
        const own = writes.get(submodule)!.filter((write) => refused.has(write));
        if (tries < BUSY_TRIES && own.some((write) => isBusy(refused.get(write)!))) return true;
        this.#faults.set(submodule, new Map(own.map((write) => [write.index, refused.get(write)])));
        if (own.length > 0) this.changed(submodule);
        return false;
      });
    }
  }

  /** Writes all of these records, or else puts the old ones back. Where that is in doubt, the submodule goes bad. */
  async change(submodule: Submodule, records: ReadonlyMap<number, Buffer>): Promise<void> {
    const taken: RecordWrite[] = [];
    for (const write of this.#writesOf(submodule, records)) {
      try {
        await this.records.write(write);
        taken.unshift(write);
      } catch (error) {
        if (!refusesRecord(error)) this.#distrust(submodule, write.index, error);
        for (const earlier of taken) {
          await this.records
            .write({ ...earlier, data: submodule.records.get(earlier.index)! })
            .catch((cause: unknown) => this.#distrust(submodule, earlier.index, cause));
        }
        throw error;
      }
    }
    for (const { index } of taken) this.taken(submodule, index);
  }

  /** The device has accepted this record. */
  taken(submodule: Submodule, index: number): void {
    if (this.#faults.get(submodule)?.delete(index)) this.changed(submodule);
  }

  /** What was there has been pulled. */
  forget(submodule: Submodule): void {
    this.#faults.delete(submodule);
  }

  #distrust(submodule: Submodule, index: number, cause: unknown): void {
    const why = refusesRecord(cause)
      ? cause
      : `a change of its parameters may or may not have arrived: ${messageOf(cause)}`;
    this.#faults.set(submodule, new Map(this.#faults.get(submodule)).set(index, why));
    this.changed(submodule);
  }

  #writesOf(submodule: Submodule, records: ReadonlyMap<number, Buffer>): RecordWrite[] {
    return submodule.planned.records
      .filter(({ index }) => records.has(index))
      .map(({ index, name }) => ({ ...addressOf(submodule), index, name, data: records.get(index)! }));
  }
}
