// One submodule's cyclic data in one direction. A device provides inputs and receives outputs; a controller
// does the reverse.
import { invalidArgument } from "../support/errors.js";
import { type BitAddress, findData } from "./bits.js";
import { type DataItem, type DataLayout, readItem, readItems, type Value, writeItem } from "./data-items.js";

export interface ProcessData<Items = Record<string, Value>> {
  readonly length: number;
  readonly items: readonly DataItem[];
  /** A copy of the bytes. */
  read(): Buffer;
  /** Any bit, by `byte.bit`. */
  // A mock is checked with `any` for the address, and one that gives any value must pass.
  get<Address extends BitAddress>(address: Address): unknown extends Address ? Value : boolean;
  get<Name extends keyof Items & string>(name: Name): Items[Name];
  values(): Items;
}

/** Data that we send. All that is written in one turn of the event loop travels in the same frame. */
export interface ProvidedData<Items = Record<string, Value>> extends ProcessData<Items> {
  write(bytes: Uint8Array, offset?: number): void;
  /** Any bit, by `byte.bit`. */
  set(address: BitAddress, value: boolean): void;
  /** Where the name may be one of several, the value must suit them all. */
  set<Name extends keyof Items & string>(
    name: Name,
    // `Items` stays out of every `extends` clause, or typed data could not be assigned to loose data.
    value: keyof Items extends infer Names
      ? string extends Names
        ? Items[Name]
        : { [Key in keyof Items]: (value: Items[Key]) => void }[Name] extends (value: infer Common) => void
          ? Common
          : never
      : never,
  ): void;
  /** Set it to false to tell the peer not to use the data (IOPS). */
  valid: boolean;
  /** Whether the peer says that it uses the data (IOCS). */
  readonly accepted: boolean;
}

export type InvalidReason = "disconnected" | "starting" | "stopped" | "bad" | "module-difference";

/** Data that the peer sends. While it is invalid, it reads as the safe value. */
export interface ReceivedData<Items = Record<string, Value>> extends ProcessData<Items> {
  readonly valid: boolean;
  readonly reason: InvalidReason | undefined;
}

/** What invalid data reads as: zeros, the last valid data, or these bytes. */
export type SafeValue = "zero" | "hold" | Buffer;

abstract class Data implements ProcessData {
  readonly length: number;
  readonly items: readonly DataItem[];
  readonly bytes: Buffer;

  constructor(layout: DataLayout) {
    this.length = layout.length;
    this.items = layout.items;
    this.bytes = Buffer.alloc(layout.length);
  }

  read(): Buffer {
    return Buffer.from(this.bytes);
  }

  get(address: BitAddress): boolean;
  get(name: string): Value;
  get(name: string): Value {
    return readItem(findData(this, name), this.bytes);
  }

  values(): Record<string, Value> {
    return readItems(this.items, this.bytes);
  }
}

export class Provided extends Data implements ProvidedData {
  accepted = false;
  /** Set by the connection that carries the data. */
  changed: (() => void) | undefined;
  #valid = true;
  #withheldBy: Set<object> | undefined;

  get valid(): boolean {
    return this.#valid && !this.#withheldBy?.size;
  }

  set valid(valid: boolean) {
    this.#valid = valid;
    this.changed?.();
  }

  /** Lets a profile mark the data bad, without touching what the application has said of it. */
  withhold(by: object, withheld: boolean): void {
    const holders = (this.#withheldBy ??= new Set());
    if (holders.has(by) === withheld) return;
    holders[withheld ? "add" : "delete"](by);
    this.changed?.();
  }

  write(bytes: Uint8Array, offset = 0): void {
    if (!(bytes instanceof Uint8Array)) throw invalidArgument("write takes a Buffer or a Uint8Array");
    if (!Number.isInteger(offset) || offset < 0 || offset + bytes.length > this.length) {
      throw invalidArgument(`${bytes.length} bytes at offset ${offset} do not fit into ${this.length} bytes of data`);
    }
    this.bytes.set(bytes, offset);
    this.changed?.();
  }

  set(name: string, value: unknown): void {
    writeItem(findData(this, name), this.bytes, value);
    this.changed?.();
  }
}

export class Received extends Data implements ReceivedData {
  reason: InvalidReason | undefined = "disconnected";
  #safeValue: SafeValue = "zero";

  get valid(): boolean {
    return this.reason === undefined;
  }

  get safeValue(): SafeValue {
    return this.#safeValue;
  }

  set safeValue(value: SafeValue) {
    this.#safeValue = value;
    if (!this.valid) this.#makeSafe();
  }

  /** Takes valid data from a frame. Returns whether anything changed, as `invalidate` does. */
  update(image: Buffer, offset: number): boolean {
    const end = offset + this.length;
    if (this.valid && this.bytes.compare(image, offset, end) === 0) return false;
    image.copy(this.bytes, 0, offset, end);
    this.reason = undefined;
    return true;
  }

  invalidate(reason: InvalidReason): boolean {
    if (this.reason === reason) return false;
    this.reason = reason;
    this.#makeSafe();
    return true;
  }

  #makeSafe(): void {
    if (this.#safeValue === "zero") this.bytes.fill(0);
    else if (this.#safeValue !== "hold") this.#safeValue.copy(this.bytes);
  }
}
