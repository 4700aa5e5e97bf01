// One node's share of a submodule's outgoing data: what it has written, and how to take that back.
import { findData } from "../../../base/model/bits.js";
import { type DataItem, plainBytes, writeItem } from "../../../base/model/data-items.js";
import type { Provided } from "../../../base/model/process-data.js";
import { invalidArgument } from "../../../base/support/errors.js";
import { applyValues } from "../../../plant/outside-writes.js";

/** For each submodule of a soft device, those whose values are in it now. */
const sources = new WeakMap<Provided, Set<Writer>>();

export interface WriterSettings {
  item?: string | undefined;
  safe?: unknown;
  /** Whether data that no node stands behind is marked bad, so that a PLC does not take its zero for a reading. */
  marksBad: boolean;
}

export class Writer {
  readonly #written = new Map<string, DataItem>();

  /** Throws if the item or its safe value does not fit. */
  constructor(
    readonly target: Provided,
    private readonly settings: WriterSettings,
  ) {
    const { item, safe, marksBad } = settings;
    if (marksBad && !sources.has(target)) sources.set(target, new Set());
    this.makeSafe();
    if (item === undefined && safe !== undefined) throw invalidArgument("a safe value needs an item");
    if (item !== undefined) findData(target, item);
    if (safe !== undefined) target.set(item!, safe);
  }

  get active(): boolean {
    return this.#written.size > 0;
  }

  /** Applies all of it, or nothing. */
  write(payload: unknown): void {
    const { target } = this;
    const { item } = this.settings;
    if (item === undefined && payload instanceof Uint8Array) {
      applyValues(target, { data: Buffer.from(payload) });
      this.#written.set("", plainBytes(target.length).items[0]!);
    } else {
      if (item === undefined && Object.prototype.toString.call(payload) !== "[object Object]")
        throw invalidArgument("with no item chosen, the payload must be an object of names and values, or a Buffer");
      const values = item === undefined ? (payload as Record<string, unknown>) : { [item]: payload };
      applyValues(target, { values });
      // By place, since a name has many spellings.
      for (const one of Object.keys(values).map((name) => findData(target, name)))
        this.#written.set([one.offset, one.length, one.bitOffset, one.bitLength].join(), one);
    }
    this.#vouch();
  }

  makeSafe(): void {
    const { item, safe } = this.settings;
    const bytes = this.target.read();
    for (const one of this.#written.values()) {
      if (safe !== undefined && item !== undefined) writeItem(one, bytes, safe);
      else if (one.bitOffset === undefined) bytes.fill(0, one.offset, one.offset + one.length);
      else writeItem(one, bytes, 0);
    }
    this.target.write(bytes);
    this.#written.clear();
    this.#vouch();
  }

  #vouch(): void {
    const writers = sources.get(this.target);
    writers?.[this.active ? "add" : "delete"](this);
    if (writers) this.target.withhold(writers, writers.size === 0);
  }
}
