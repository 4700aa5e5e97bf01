// One node's share of a submodule's outgoing data: what it has written, and how to take that back.
import { findData } from "../../../base/model/bits.js";
import { type DataItem, plainBytes, writeItem } from "../../../base/model/data-items.js";
import type { Provided } from "../../../base/model/process-data.js";
import { invalidArgument } from "../../../base/support/errors.js";
import { applyValues } from "../../../plant/outside-writes.js";

/** For each submodule, those whose values are in it now. */
const sources = new WeakMap<Provided, Set<Writer>>();

/** Marks data bad that no node stands behind, so that a PLC does not take its zero for a reading. */
export function withholdUnwritten(target: Provided): void {
  if (target.length > 0) target.withhold(sources, !sources.get(target)?.size);
}

export interface WriterSettings {
  item?: string | undefined;
  safe?: unknown;
  marksBad: boolean;
}

function zero(item: DataItem, bytes: Buffer): void {
  if (item.bitOffset === undefined) bytes.fill(0, item.offset, item.offset + item.length);
  else writeItem(item, bytes, 0);
}

export class Writer {
  readonly #written = new Map<string, DataItem>();

  /** Throws if the item or its safe value does not fit. */
  constructor(
    readonly target: Provided,
    private readonly settings: WriterSettings,
  ) {
    const { item, safe } = settings;
    if (!sources.has(target)) sources.set(target, new Set());
    this.makeSafe();
    if (item === undefined && safe !== undefined) throw invalidArgument("a safe value needs an item");
    if (item !== undefined) this.#startSafe(findData(target, item));
  }

  /** What an earlier node left there goes, such as its safe value. What a running node has written stays. */
  #startSafe(item: DataItem): void {
    const { target } = this;
    const [before, bytes, idle] = [target.read(), target.read(), Buffer.alloc(target.length, 0xff)];
    for (const other of sources.get(target)!) for (const one of other.#written.values()) zero(one, idle);
    this.#writeSafe(item, bytes);
    target.write(bytes.map((byte, at) => (byte & idle[at]!) | (before[at]! & ~idle[at]!)));
  }

  #writeSafe(item: DataItem, bytes: Buffer): void {
    const { safe } = this.settings;
    if (safe === undefined) zero(item, bytes);
    else writeItem(item, bytes, safe);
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
    const bytes = this.target.read();
    for (const one of this.#written.values()) this.#writeSafe(one, bytes);
    this.target.write(bytes);
    this.#written.clear();
    this.#vouch();
  }

  #vouch(): void {
    sources.get(this.target)![this.active ? "add" : "delete"](this);
    if (this.settings.marksBad) withholdUnwritten(this.target);
  }
}
