// Turns process images into changes of single values, in the order of time.
import { formatPosition } from "../../base/model/address.js";
import { type DataItem, readItem, type Value } from "../../base/model/data-items.js";
import { Topic } from "../../base/support/events.js";
import type { Field, ProcessImage, SeenInvalidReason } from "./images.js";

/** One named value of one connection. */
export interface Signal {
  image: ProcessImage;
  field: Field;
  item: DataItem;
}

export interface ValueChange {
  timeMs: number;
  /** Undefined where no frame says so, but silence. */
  frame: number | undefined;
  /** Undefined where there is none to be read. */
  value: Value | undefined;
  reason: SeenInvalidReason | undefined;
}

interface Watched {
  field: Field;
  signals: Signal[];
  bytes: Buffer | undefined;
  values: (Value | undefined)[];
  reason: SeenInvalidReason | undefined;
}

const same = (one: Value | undefined, other: Value | undefined): boolean =>
  Buffer.isBuffer(one) && Buffer.isBuffer(other) ? one.equals(other) : Object.is(one, other);

const replaces = ({ connection, direction }: ProcessImage, older: ProcessImage): boolean =>
  older.connection !== connection &&
  older.direction === direction &&
  older.connection.device === connection.device &&
  older.connection.controller === connection.controller;

export class ValueChanges {
  readonly changed = new Topic<[Signal, ValueChange]>();
  /** How many values have been followed, and which of the words have picked one. */
  signals = 0;
  readonly usedWords = new Set<string>();
  readonly #watched = new WeakMap<ProcessImage, Watched[]>();
  readonly #flowing = new Set<ProcessImage>();
  #nextLapseMs = Infinity;

  /** With `words`, only values are followed whose `DEVICE SLOT/SUBSLOT NAME` has one of them. */
  constructor(
    private readonly nameOf: (mac: string) => string,
    private readonly words: readonly string[] = [],
  ) {}

  /** The image has just taken a frame. */
  update(image: ProcessImage): void {
    const { number: frame, timeMs } = image.last;
    this.#flowing.add(image);
    this.#nextLapseMs = Math.min(this.#nextLapseMs, timeMs + image.watchdogMs);
    const frameFault = image.frameFault();
    for (const watched of this.#watched.get(image) ?? this.#watch(image)) {
      const reason = frameFault ?? image.fieldFault(watched.field);
      if (watched.bytes && reason === watched.reason && image.holds(watched.field, watched.bytes)) continue;
      const bytes = reason === "other-layout" ? undefined : image.bytesOf(watched.field);
      this.#set(watched, bytes, { timeMs, frame, reason });
    }
  }

  /** Comes before each frame, so that values lapse when their watchdog runs out. */
  advance(nowMs: number): void {
    if (nowMs > this.#nextLapseMs) this.settle(nowMs);
  }

  /** Also notices connections that have ended. */
  settle(nowMs: number): void {
    const dueMs = ({ last, watchdogMs }: ProcessImage): number => last.timeMs + watchdogMs;
    const lapsed = [...this.#flowing].filter((image) => image.lapse(nowMs)).sort((a, b) => dueMs(a) - dueMs(b));
    for (const image of lapsed) {
      const { end } = image.connection;
      const change =
        end && end.timeMs <= dueMs(image)
          ? { timeMs: end.timeMs, frame: end.number, reason: "disconnected" as const }
          : { timeMs: dueMs(image), frame: undefined, reason: "silent" as const };
      for (const watched of this.#watched.get(image)!) this.#set(watched, undefined, change);
      this.#flowing.delete(image);
    }
    this.#nextLapseMs = [...this.#flowing].reduce((least, image) => Math.min(least, dueMs(image)), Infinity);
  }

  #set(watched: Watched, bytes: Buffer | undefined, { timeMs, frame, reason }: Omit<ValueChange, "value">): void {
    watched.signals.forEach((signal, at) => {
      const value = bytes && readItem(signal.item, bytes);
      if (reason === watched.reason && same(value, watched.values[at])) return;
      watched.values[at] = value;
      this.changed.publish(signal, { timeMs, frame, value, reason });
    });
    watched.bytes = bytes;
    watched.reason = reason;
  }

  #watch(image: ProcessImage): Watched[] {
    // A connection that is replaced without an abort must not fall silent over the values of its successor.
    for (const other of this.#flowing) if (replaces(image, other)) this.#flowing.delete(other);
    const watched = image.fields.flatMap((field) => {
      const signals = field.items.map((item) => ({ image, field, item })).filter((signal) => this.#wanted(signal));
      this.signals += signals.length;
      return signals.length > 0 ? { field, signals, bytes: undefined, values: [], reason: undefined } : [];
    });
    this.#watched.set(image, watched);
    return watched;
  }

  #wanted({ image, field, item }: Signal): boolean {
    const label = `${this.nameOf(image.connection.device)} ${formatPosition(field)} ${item.name}`.toLowerCase();
    const picking = this.words.filter((word) => label.includes(word.toLowerCase()));
    for (const word of picking) this.usedWords.add(word);
    return picking.length > 0 || this.words.length === 0;
  }
}
