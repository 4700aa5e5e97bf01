import type { ModuleType, SubmoduleType } from "../../base/model/catalogue.js";
import { readItems, type Value } from "../../base/model/data-items.js";
import { diagnosisInput } from "../../base/model/diagnosis-input.js";
import { type Diagnosis, identityOf, MAX_ALARM_DATA_BYTES } from "../../base/model/diagnosis.js";
import { parameterFault, type ParameterRecord } from "../../base/model/parameters.js";
import { Provided, Received, type SafeValue } from "../../base/model/process-data.js";
import { PlacedSubmodule } from "../../base/model/submodule.js";
import { invalidArgument } from "../../base/support/errors.js";
import { parseInteger } from "../../base/support/quantities.js";
import { checked } from "../../base/support/validation.js";
import { Format } from "../../base/wire/diagnosis.js";
import type { Participant } from "../../protocols/cyclic/exchange.js";
import type { DeviceSubmodule } from "./api.js";

const MAX_DIAGNOSES = 64;

/** The connection that a submodule belongs to, as the submodule needs it. */
export interface Owner {
  readonly isSupervisor: boolean;
  diagnosisChanged(submodule: Submodule, diagnosis: Diagnosis, appears: boolean): void;
  processAlarm(submodule: Submodule, format: number, data: Buffer): Promise<boolean>;
}

export class Submodule extends PlacedSubmodule implements DeviceSubmodule, Participant {
  readonly input: Provided;
  readonly output: Received;
  /** Vendor and parameter records by index. */
  readonly records = new Map<number, Buffer>();
  owner: Owner | undefined;
  /** The parameter records that it refused when its owner started it, by index. */
  readonly refusedRecords = new Set<number>();
  /** Other types with the same numbers. Only the parameters that a controller writes show which one it means. */
  lookAlikes: readonly SubmoduleType[] = [];
  #parameterType: SubmoduleType;
  readonly #diagnoses = new Map<string, Diagnosis>();
  readonly #outputChanged: (submodule: Submodule) => void;
  readonly #initialRecords: ReadonlyMap<number, Buffer>;

  constructor(
    position: { slot: number; subslot: number },
    readonly module: ModuleType,
    type: SubmoduleType,
    initialRecords: ReadonlyMap<number, Buffer> | undefined,
    outputChanged: (submodule: Submodule) => void,
  ) {
    super(position.slot, position.subslot, module, type);
    this.input = new Provided(type.input);
    this.output = new Received(type.output);
    this.#outputChanged = outputChanged;
    this.#parameterType = type;
    this.#initialRecords = initialRecords ?? new Map(type.records.map(({ index, defaults }) => [index, defaults]));
    this.resetRecords();
  }

  get provided(): Provided {
    return this.input;
  }

  get received(): Received {
    return this.output;
  }

  /** It lacks parameters that its owner means it to have, so it does not run. */
  get pending(): boolean {
    return this.refusedRecords.size > 0;
  }

  receivedChanged(): void {
    if (this.output.length > 0) this.#outputChanged(this);
  }

  get safeOutput(): SafeValue {
    return this.output.safeValue;
  }

  set safeOutput(value: SafeValue) {
    const isBytes = value instanceof Uint8Array && value.length === this.output.length;
    if (!isBytes && value !== "zero" && value !== "hold")
      throw invalidArgument(`safeOutput is "zero", "hold" or ${this.output.length} bytes`);
    const before = this.output.read();
    this.output.safeValue = typeof value === "string" ? value : Buffer.from(value);
    if (!before.equals(this.output.bytes)) this.receivedChanged();
  }

  /** A new owner must not inherit the last one's parameters. */
  resetRecords(): void {
    this.#parameterType = this.type;
    this.records.clear();
    for (const [index, data] of this.#initialRecords) this.records.set(index, data);
  }

  /** The GSDML's description of a record. Where only a look-alike's fits the data, that type holds from now on. */
  describeRecord(index: number, data?: Buffer): ParameterRecord | undefined {
    const recordOf = ({ records }: SubmoduleType): ParameterRecord | undefined =>
      records.find((record) => record.index === index);
    const takes = (record: ParameterRecord | undefined): boolean =>
      record?.defaults.length === data?.length && !parameterFault(record!, data!);
    const fitting = data && [this.#parameterType, this.type, ...this.lookAlikes].find((type) => takes(recordOf(type)));
    return recordOf((this.#parameterType = fitting ?? this.#parameterType));
  }

  parameters(): Record<string, Value> {
    const entries = this.#parameterType.records.flatMap(({ index, parameters, defaults }) => {
      const data = this.records.get(index);
      return Object.entries(readItems(parameters, data?.length === defaults.length ? data : defaults));
    });
    return Object.fromEntries(entries);
  }

  get diagnoses(): Diagnosis[] {
    return [...this.#diagnoses.values()];
  }

  addDiagnosis(input: Diagnosis): void {
    const diagnosis = Object.freeze(checked(diagnosisInput, input));
    const identity = identityOf(diagnosis);
    const before = this.#diagnoses.get(identity);
    if (JSON.stringify(before) === JSON.stringify(diagnosis)) return;
    if (!before && this.#diagnoses.size >= MAX_DIAGNOSES)
      throw invalidArgument(`a submodule has at most ${MAX_DIAGNOSES} diagnoses`);
    // A controller keeps each severity apart, so the old one has to go.
    if (before && (before.severity !== diagnosis.severity || before.qualifier !== diagnosis.qualifier))
      this.removeDiagnosis(before);
    this.#diagnoses.set(identity, diagnosis);
    this.owner?.diagnosisChanged(this, diagnosis, true);
  }

  removeDiagnosis(input: Diagnosis): void {
    const identity = identityOf(checked(diagnosisInput, input));
    const diagnosis = this.#diagnoses.get(identity);
    this.#diagnoses.delete(identity);
    if (diagnosis) this.owner?.diagnosisChanged(this, diagnosis, false);
  }

  processAlarm(data: Uint8Array = Buffer.alloc(0), { format = 1 } = {}): Promise<boolean> {
    if (!(data instanceof Uint8Array) || data.length > MAX_ALARM_DATA_BYTES)
      throw invalidArgument(`an alarm carries at most ${MAX_ALARM_DATA_BYTES} bytes`);
    const usi = parseInteger(format, 0, Format.lastVendor);
    return this.owner?.processAlarm(this, usi, Buffer.from(data)) ?? Promise.resolve(false);
  }
}
