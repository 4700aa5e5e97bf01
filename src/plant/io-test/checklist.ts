// The channels of one submodule in one direction, with what has been seen of each.
import { addressOfItem, bitAt } from "../../base/model/bits.js";
import { type DataItem, type DataLayout, readItem, typeScriptTypeOf, type Value } from "../../base/model/data-items.js";
import { invalidArgument } from "../../base/support/errors.js";
import { quoted } from "../../base/support/text.js";
import { valueText } from "../../tools/analysis/values.js";
import type { ChannelState } from "./state.js";

const MAX_SPLIT_BYTES = 32;

const isBit = (item: DataItem): boolean => item.bitOffset !== undefined;
const within = (bit: DataItem, { offset, length }: DataItem): boolean =>
  bit.offset >= offset && bit.offset < offset + length;
const byAddress = (a: DataItem, b: DataItem): number =>
  a.offset - b.offset || (a.bitOffset ?? -1) - (b.bitOffset ?? -1);
const same = (a: Value, b: Value): boolean => (Buffer.isBuffer(a) ? a.equals(b as Buffer) : Object.is(a, b));

export class Channel {
  comment = "";
  /** The rows of its bits, while it is split. */
  bits: Channel[] | undefined;
  #changes = 0;
  #firstChange: number | undefined;
  #range: [number | bigint, number | bigint] | undefined;
  #last: Value | undefined;

  constructor(
    readonly id: string,
    readonly item: DataItem,
  ) {}

  /** `data` is undefined while it is invalid. A value that comes or goes is no change. */
  observe(data: Buffer | undefined): void {
    const [before, value] = [this.#last, data && readItem(this.item, data)];
    this.#last = value;
    if (value === undefined) return;
    if (typeof value === "bigint" || (typeof value === "number" && !Number.isNaN(value))) {
      const [lowest, highest] = this.#range ?? [value, value];
      this.#range = [value < lowest ? value : lowest, value > highest ? value : highest];
    }
    if (before === undefined || same(before, value)) return;
    this.#changes++;
    this.#firstChange ??= Date.now();
  }

  untick(): void {
    const last = this.#last;
    [this.#changes, this.#firstChange] = [0, undefined];
    this.#range =
      typeof last === "bigint" || (typeof last === "number" && !Number.isNaN(last)) ? [last, last] : undefined;
  }

  state(data: Buffer | undefined): ChannelState {
    const { id, item, comment } = this;
    const value = data && readItem(item, data);
    return {
      id,
      name: item.name,
      type: item.type,
      address: addressOfItem(item),
      value: value === undefined || typeof value === "boolean" ? value : valueText(value),
      numeric: ["number", "bigint"].includes(typeScriptTypeOf(item.type)),
      changes: this.#changes,
      firstChange: this.#firstChange,
      lowest: this.#range && valueText(this.#range[0]),
      highest: this.#range && valueText(this.#range[1]),
      comment,
    };
  }
}

/** A bit that has only a number is named after its item, so that a value status does not pass for a terminal. */
function withItemName(bit: DataItem, items: readonly DataItem[]): DataItem {
  const [, numbered] = /^(Bit \d+)( #\d+)?$/.exec(bit.name) ?? [];
  const whole = numbered && items.find((item) => !isBit(item) && within(bit, item));
  return whole ? { ...bit, name: `${whole.name}: ${numbered}` } : bit;
}

/** One row for each terminal: a number gives way to its bits where they say all, and a vendor's bits to channels. */
function rowsOf({ items }: DataLayout): DataItem[] {
  const channels = items.filter(({ channel }) => channel !== undefined);
  const bits = [...new Map(items.filter(isBit).map((bit) => [addressOfItem(bit), bit])).values()];
  const channelBytes = new Set(channels.map(({ offset }) => offset));
  const toldByBits = (item: DataItem): boolean =>
    Array.from({ length: item.length }, (_, at) => item.offset + at).every((byte) => channelBytes.has(byte)) ||
    bits.filter((bit) => within(bit, item)).length === item.length * 8;
  return [
    ...items.filter((item) => !isBit(item) && !toldByBits(item)),
    ...bits.filter(({ offset }) => !channelBytes.has(offset)).map((bit) => withItemName(bit, items)),
    ...channels,
  ].sort(byAddress);
}

export class Checklist {
  readonly #rows: Channel[];
  readonly #splittable: Set<Channel>;

  /** `place` begins the IDs. */
  constructor(
    private readonly place: string,
    layout: DataLayout,
  ) {
    const items = rowsOf(layout);
    const bytesWithBits = items.filter(isBit);
    this.#rows = items.map((item) => this.#channelFor(item));
    this.#splittable = new Set(
      this.#rows.filter(
        ({ item }) =>
          /^(Unsigned|Integer|OctetString|V2)/.test(item.type) &&
          item.length <= MAX_SPLIT_BYTES &&
          !bytesWithBits.some((bit) => within(bit, item)),
      ),
    );
  }

  get channels(): Channel[] {
    return this.#rows.flatMap((row) => [row, ...(row.bits ?? [])]);
  }

  observe(data: Buffer | undefined): void {
    for (const channel of this.channels) channel.observe(data);
  }

  /** Many GSDMLs describe a digital module as plain bytes. */
  split(channel: Channel, wanted: boolean): void {
    const { name, offset, length } = channel.item;
    if (!this.#splittable.has(channel)) throw invalidArgument(`${quoted(name)} cannot be split into bits`);
    if (!wanted && channel.bits?.some(({ comment }) => comment !== ""))
      throw invalidArgument(`the bits of ${quoted(name)} have comments, which would be lost`);
    const bit = (at: number): DataItem => bitAt(`${name} ${offset + (at >> 3)}.${at & 7}`, offset + (at >> 3), at & 7);
    channel.bits = wanted
      ? (channel.bits ?? Array.from({ length: length * 8 }, (_, at) => this.#channelFor(bit(at))))
      : undefined;
  }

  state(data: Buffer | undefined): ChannelState[] {
    return this.channels.map((channel) => ({
      ...channel.state(data),
      split: this.#splittable.has(channel) ? channel.bits !== undefined : undefined,
    }));
  }

  #channelFor(item: DataItem): Channel {
    return new Channel(`${this.place}/${addressOfItem(item)}`, item);
  }
}
