// A port's outputs as named values. They count only while the device on the port is known to be the IODD's.
import { isDeepStrictEqual } from "node:util";
import type { Provided } from "../../base/model/process-data.js";
import { invalidArgument, ProfinetError } from "../../base/support/errors.js";
import { printable } from "../../base/support/text.js";
import type { Iodd } from "../../formats/iodd/model.js";
import { itemsIn, type NamedItem, withValues } from "../../formats/iodd/process-data.js";
import { deciders, formOf, RAW, type ScaledLayout } from "../../formats/iodd/settings.js";
import { withoutField } from "../../formats/iodd/values.js";

/** Scales apart, since another unit leaves the bytes their meaning. */
const shapeOf = ({ bytes, fields }: ScaledLayout): unknown => [
  bytes,
  fields.map(({ name, bitOffset, type }) => [name, bitOffset, type]),
];

export class Actuator {
  readonly #depends: boolean;
  /** Undefined until the settings that decide it have been read. */
  #layout: ScaledLayout | undefined;
  #identified = false;
  #written = false;
  #closed = false;

  constructor(
    private readonly iodd: Iodd,
    private readonly data: Provided,
    private readonly why: () => string | undefined,
  ) {
    this.#depends = deciders(iodd, iodd.outputs).length > 0;
    if (!this.#depends) this.#layout = formOf(iodd, iodd.outputs, () => Buffer.alloc(0));
  }

  /** Why the outputs are marked bad, if they are. */
  get reason(): string | undefined {
    return this.#identified || this.data.valid ? undefined : this.why();
  }

  items(): NamedItem[] {
    if (this.#layout) return itemsIn(this.#layout, this.data.bytes);
    const first = this.iodd.outputs.find(({ bytes }) => bytes <= this.data.length)!;
    return itemsIn({ ...first, scales: first.fields.map(() => RAW) }, this.data.bytes);
  }

  has(name: string): boolean {
    return this.iodd.outputs.some(({ fields }) => fields.some((field) => field.name === name));
  }

  set(values: Record<string, unknown>): void {
    if (this.#closed) throw new ProfinetError("closed", "the IO-Link port is closed");
    if (!this.#layout)
      throw new ProfinetError(
        "conflict",
        `the outputs' layout or unit follows the actuator's settings, which have not been read (${this.why()})`,
      );
    const bytes = withValues(this.#layout, this.data.bytes, values);
    this.#written = true;
    this.data.withhold(this, !this.#identified);
    this.data.write(bytes);
  }

  /** Without a value, it clears the item's bits, which needs no unit. */
  makeSafe(name: string, value: unknown): void {
    if (value !== undefined && this.#depends)
      throw invalidArgument(
        `in ${printable(this.iodd.source)}, the outputs follow the actuator's settings, so the safe value can only be zero bits. Leave it out`,
      );
    if (value !== undefined) return this.set({ [name]: value });
    const field = this.#layout?.fields.find((one) => one.name === name);
    if (field) this.data.write(withoutField(field, this.data.bytes.subarray(0, this.#layout!.bytes)));
  }

  /** The IODD's device is there, with this layout. Returns whether the old bytes had to be dropped. */
  identified(layout: ScaledLayout): boolean {
    const changed = this.#layout !== undefined && !isDeepStrictEqual(shapeOf(this.#layout), shapeOf(layout));
    if (changed) this.#zero();
    [this.#layout, this.#identified] = [layout, true];
    this.data.withhold(this, false);
    return changed;
  }

  /** Another device may be on the port by now, to which these bytes would mean something else. */
  lost(): void {
    this.#identified = false;
    this.data.withhold(this, true);
  }

  close(): void {
    this.#closed = true;
    if (this.#written && !this.#identified) this.#zero();
    this.data.withhold(this, false);
  }

  #zero(): void {
    this.data.write(Buffer.alloc(this.data.length));
  }
}
