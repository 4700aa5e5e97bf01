// A sensor that exists only as its IODD: parameters with their defaults and limits, and input values.
import type { Value } from "../../base/model/data-items.js";
import type { ReceivedData } from "../../base/model/process-data.js";
import { ProfinetError } from "../../base/support/errors.js";
import { printable } from "../../base/support/text.js";
import { type Field, type Iodd, type Layout, layoutAlone, soleField, type Variable } from "../../formats/iodd/model.js";
import { itemsIn, type NamedItem, valuesIn, withValues } from "../../formats/iodd/process-data.js";
import { formOf, type ScaledLayout } from "../../formats/iodd/settings.js";
import { RESTORE_FACTORY_SETTINGS, StandardIndex } from "../../formats/iodd/standard.js";
import { isAllowed, rawOf, readField, withField } from "../../formats/iodd/values.js";
import type { ImitatedSensor } from "./api.js";
import { Page, SensorError } from "./wire.js";

/** Without labels and limits, so that values pass as they are. */
const plain = (field: Field): Field => ({ ...field, type: { ...field.type, allowed: [] } });

function copyField(from: Field, source: Buffer, to: Field, target: Buffer): Buffer {
  return withField(plain(to), target, readField(plain(from), source));
}

/** A word such as "OL" may stand for a whole range, of which any value will do. */
const withState: typeof withField = (field, data, value, scale) => {
  const state = field.type.allowed.find(({ from, to, label }) => from !== to && label !== undefined && label === value);
  return state ? withField(plain(field), data, state.from) : withField(field, data, value, scale);
};

export class SoftSensor implements ImitatedSensor {
  readonly #parameters = new Map<Variable, Buffer>();
  #layout: ScaledLayout;
  #input: Buffer;
  #present = true;
  #valid = true;

  constructor(
    readonly iodd: Iodd,
    private readonly serialNumber: string,
    private readonly changed: () => void,
    private readonly received: () => ReceivedData | undefined,
  ) {
    this.#restore();
    this.#layout = this.#presentLayout();
    this.#input = Buffer.alloc(this.#layout.bytes);
  }

  get present(): boolean {
    return this.#present;
  }

  set present(present: boolean) {
    this.#present = present;
    this.changed();
  }

  get valid(): boolean {
    return this.#valid;
  }

  set valid(valid: boolean) {
    this.#valid = valid;
    this.changed();
  }

  get input(): Buffer {
    return this.#input;
  }

  items(): NamedItem[] {
    return itemsIn(this.#layout, this.#input);
  }

  set(values: Record<string, unknown>): void {
    this.#input = withValues(this.#layout, this.#input, values, withState);
    this.changed();
  }

  /** Undefined where the port's submodule carries none. */
  get output(): { reason: string | undefined; items(): NamedItem[] } | undefined {
    const [data, layout] = [this.received(), this.#presentLayout(this.iodd.outputs)];
    if (!data || layout.bytes === 0 || data.length < layout.bytes) return undefined;
    const reason = this.#present ? data.reason : "no-sensor";
    return { reason, items: () => itemsIn(layout, reason ? undefined : data.read()) };
  }

  outputs(): Record<string, Value> {
    return valuesIn(this.output?.items() ?? itemsIn(this.#presentLayout(this.iodd.outputs), undefined));
  }

  /** The bytes, or a `SensorError`. */
  read(index: number, subindex: number): Buffer | number {
    if (index === StandardIndex.directParameters) {
      const page = Buffer.alloc(Page.bytes);
      page.writeUInt16BE(this.iodd.vendorId, Page.vendorId);
      page.writeUIntBE(this.iodd.deviceId, Page.deviceId, 3);
      return subindex === 0
        ? page
        : subindex <= Page.bytes
          ? page.subarray(subindex - 1, subindex)
          : SensorError.subindex;
    }
    if (index === StandardIndex.input) return subindex === 0 ? this.#input : SensorError.subindex;
    const found = this.#find(index, subindex);
    if (typeof found === "number") return found;
    const { variable, item, layout } = found;
    if (variable.access === "wo") return SensorError.denied;
    const data = this.#parameters.get(variable)!;
    return item ? copyField(item, data, layout.fields[0]!, Buffer.alloc(layout.bytes)) : data;
  }

  /** Nothing, or a `SensorError`. */
  write(index: number, subindex: number, data: Buffer): number | undefined {
    if (index === StandardIndex.directParameters || index === StandardIndex.input) return SensorError.denied;
    const found = this.#find(index, subindex);
    if (typeof found === "number") return found;
    const { variable, item, layout } = found;
    if (variable.access === "ro" || item?.readOnly) return SensorError.denied;
    if (data.length > layout.bytes) return SensorError.tooLong;
    if (data.length < layout.bytes && soleField(layout)?.type.kind !== "StringT") return SensorError.tooShort;
    if (!layout.fields.every((field) => isAllowed(field.type, rawOf(field, data)))) return SensorError.range;
    const before = this.#parameters.get(variable)!;
    try {
      this.#parameters.set(variable, item ? copyField(layout.fields[0]!, data, item, before) : Buffer.from(data));
      if (index === StandardIndex.command && data[0] === RESTORE_FACTORY_SETTINGS) this.#restore();
      this.#layout = this.#presentLayout();
    } catch (error) {
      if (!(error instanceof ProfinetError)) throw error;
      this.#parameters.set(variable, before);
      return SensorError.range;
    }
    this.#input = Buffer.concat([this.#input], this.#layout.bytes);
    this.changed();
    return undefined;
  }

  #presentLayout(forms = this.iodd.inputs): ScaledLayout {
    return formOf(this.iodd, forms, (variable) => this.#parameters.get(variable)!);
  }

  #find(index: number, subindex: number): { variable: Variable; item?: Field; layout: Layout } | number {
    const variable = this.iodd.variables.find((one) => one.index === index);
    if (!variable) return SensorError.index;
    if (subindex === 0) return { variable, layout: variable };
    const item = variable.fields.find((one) => one.subindex === subindex);
    return item && variable.subindexAccess ? { variable, item, layout: layoutAlone(item) } : SensorError.subindex;
  }

  #restore(): void {
    const { vendor, product, variables } = this.iodd;
    const texts = new Map([
      [StandardIndex.vendor, vendor],
      [StandardIndex.product, product],
      [StandardIndex.serial, this.serialNumber],
    ]);
    for (const variable of variables) {
      const sole = soleField(variable);
      this.#parameters.set(
        variable,
        sole?.type.kind === "StringT"
          ? Buffer.from(sole.defaultValue ?? texts.get(variable.index) ?? "").subarray(0, variable.bytes)
          : variable.fields.reduce<Buffer>(
              (data, field) => this.#withDefault(field, data),
              Buffer.alloc(variable.bytes),
            ),
      );
    }
  }

  #withDefault(field: Field, data: Buffer): Buffer {
    const { defaultValue, type } = field;
    // The file's numbers are XML's, in which 1.000 is no thousand.
    const value = type.kind === "Float32T" && defaultValue !== undefined ? Number(defaultValue) : defaultValue;
    const fallback = isAllowed(type, 0) ? undefined : type.allowed[0]!.from;
    try {
      return (value ?? fallback) === undefined ? data : withField(plain(field), data, value ?? fallback);
    } catch (error) {
      if (!(error instanceof ProfinetError)) throw error;
      throw new ProfinetError("invalid-file", `${printable(this.iodd.source)}: a default is wrong: ${error.message}`);
    }
  }
}
