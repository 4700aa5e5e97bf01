// Judges the IOPS and IOCS in a stream's frames: by the Connect, or else by how the bytes behave.
import { formatPosition, keyOf } from "../../base/model/address.js";
import { Recent } from "../../base/support/recent.js";
import { listed } from "../../base/support/text.js";
import { Ioxs } from "../../base/wire/cyclic.js";
import { placesIn } from "../../protocols/cyclic/layout.js";
import { type Entry, type Moment, momentOf } from "./findings.js";
import type { Stream } from "./stream.js";

export interface StatusBytes {
  /** Some have been bad from the first frame on, and are not reported yet: a start-up may explain them. */
  readonly unsettled: boolean;
  add(data: Buffer, dataAt: number, frame: Moment): void;
  settle(): void;
}

const [UNSETTLED, GOOD, BAD] = [0, 1, 2];
const WHO_SAYS = ["the submodule", "the module", "the device", "the controller"];
const WHO_MASK = Ioxs.badByController;

/** One finding for the bytes that turn bad in one frame. It ends when the last of them is good again. */
class BadBytes {
  readonly #found = new Map<number, Entry>();

  constructor(private readonly stream: Stream) {}

  note(entry: Entry, places: readonly number[]): void {
    for (const place of places) this.#found.set(place, entry);
  }

  recover(place: number, { timeMs }: Moment): void {
    const entry = this.#found.get(place);
    this.#found.delete(place);
    for (const other of this.#found.values()) if (other === entry) return;
    this.stream.findings.end(entry, timeMs);
  }
}

export class KnownStatusBytes implements StatusBytes {
  readonly #places: { offset: number; kind: "iops" | "iocs"; position: string; slot: number }[];
  readonly #differing: ReadonlySet<number>;
  readonly #offsets: Uint16Array;
  readonly #states: Uint8Array;
  readonly #bad: BadBytes;
  #first: Moment | undefined;

  constructor(
    private readonly stream: Stream,
    { iocr, connection: { submodules, differing } }: NonNullable<Stream["agreement"]>,
  ) {
    this.#differing = differing;
    const places = placesIn(iocr, submodules);
    this.#places = submodules.flatMap((submodule) =>
      (["iops", "iocs"] as const).flatMap((kind) => {
        const offset = places.get(keyOf(submodule))![kind] ?? Infinity;
        return offset < iocr.dataLength
          ? { offset, kind, position: formatPosition(submodule), slot: submodule.slot }
          : [];
      }),
    );
    this.#offsets = Uint16Array.from(this.#places, ({ offset }) => offset);
    this.#states = new Uint8Array(this.#places.length);
    this.#bad = new BadBytes(stream);
  }

  get unsettled(): boolean {
    return this.#first !== undefined && this.#states.includes(UNSETTLED);
  }

  add(data: Buffer, dataAt: number, frame: Moment): void {
    const offsets = this.#offsets;
    const states = this.#states;
    let turned: number[] | undefined;
    this.#first ??= momentOf(frame);
    for (let at = 0; at < offsets.length; at++) {
      const good = data[dataAt + offsets[at]!]! >= Ioxs.good;
      if (good === (states[at] === GOOD)) continue;
      if (!good) (turned ??= []).push(at);
      else if (states[at] === BAD) this.#bad.recover(at, frame);
      states[at] = good ? GOOD : BAD;
    }
    if (turned) this.#report(turned, frame, (data[dataAt + offsets[turned[0]!]!]! & WHO_MASK) >> 5);
  }

  settle(): void {
    const never = [...this.#states.keys()].filter((at) => this.#states[at] === UNSETTLED);
    for (const at of never) this.#states[at] = BAD;
    // The device has said what is wrong with these.
    const unexplained = never.filter((at) => !this.#differing.has(this.#places[at]!.slot));
    this.#report(unexplained, this.stream.startUpEnd ?? this.#first!);
  }

  #report(places: number[], moment: Moment, who?: number): void {
    for (const kind of ["iops", "iocs"] as const) {
      const own = places.filter((at) => this.#places[at]!.kind === kind);
      if (own.length === 0) continue;
      const positions = listed(own.map((at) => this.#places[at]!.position));
      const change = who === undefined ? "has never been good" : `turned bad, by the word of ${WHO_SAYS[who]}`;
      const meaning =
        kind === "iops" ? "That data is invalid" : "Their sender does not use the data that it gets there";
      const entry = this.stream.raise({
        kind: `${kind}-bad`,
        severity: who === undefined ? "warning" : undefined,
        text: `In the ${this.stream.subject}, the ${kind.toUpperCase()} of ${positions} ${change}. ${meaning}.`,
        key: positions,
        at: [moment],
        lasting: true,
      });
      this.#bad.note(entry, own);
    }
  }
}

/** A value that only passes through 0x80 is process data. */
const STEADY_FRAMES = 4;
const FEWEST_FOR_CERTAINTY = 2;
const MAX_GUESSES = 64;
/** Status bytes that turn good this soon belong to a start-up that began before the capture. */
const START_UP_MS = 200;
const isStatusValue = (byte: number): boolean => byte === Ioxs.good || (byte & ~WHO_MASK) === 0;

/** Without the Connect: a byte that starts as "good", and never has a value that a status cannot have. */
export class GuessedStatusBytes implements StatusBytes {
  unsettled = false;
  #offsets: number[] = [];
  readonly #values: Uint8Array;
  readonly #bad: BadBytes;
  /** Each finding that is a guess, with the bytes that it rests on. */
  readonly #guesses = new Recent<Entry, Set<number>>(MAX_GUESSES);
  #frames = 0;
  #first: Moment | undefined;
  #noneGood: Entry | undefined;

  constructor(private readonly stream: Stream) {
    this.#values = new Uint8Array(stream.dataBytes);
    this.#bad = new BadBytes(stream);
  }

  add(data: Buffer, dataAt: number, frame: Moment): void {
    const offsets = this.#offsets;
    if (offsets.length === 0) return this.#search(data, dataAt, frame);
    this.#frames++;
    for (let at = 0; at < offsets.length; at++)
      if (data[dataAt + offsets[at]!] !== this.#values[offsets[at]!]) return this.#change(data, dataAt, frame);
  }

  settle(severity: Entry["severity"] = "warning"): void {
    this.unsettled = false;
    this.#noneGood = this.stream.raise({
      kind: "iops-bad",
      severity,
      text: `No byte of the ${this.stream.subject} says "good", so all their IOPS and IOCS are bad, if they have any.`,
      at: [this.#first!],
      lasting: true,
    });
  }

  #search(data: Buffer, dataAt: number, frame: Moment): void {
    const values = this.#values;
    for (let offset = 0; offset < values.length; offset++) {
      values[offset] = data[dataAt + offset]!;
      if (values[offset] === Ioxs.good) this.#offsets.push(offset);
    }
    if (!this.#first) [this.#first, this.unsettled] = [momentOf(frame), this.#offsets.length === 0];
    if (this.#offsets.length === 0) return;
    if (this.unsettled && this.stream.startedBefore) this.settle(frame.timeMs < START_UP_MS ? "note" : "warning");
    this.unsettled = false;
    this.#noneGood = this.stream.findings.end(this.#noneGood, frame.timeMs);
  }

  #change(data: Buffer, dataAt: number, frame: Moment): void {
    const turned: number[] = [];
    this.#offsets = this.#offsets.filter((offset) => {
      const [was, is] = [this.#values[offset]!, data[dataAt + offset]!];
      this.#values[offset] = is;
      if (!isStatusValue(is)) return this.#provedData(offset, frame);
      if (was === Ioxs.good && is !== was) turned.push(offset);
      if (is === Ioxs.good && is !== was) this.#bad.recover(offset, frame);
      return true;
    });
    if (turned.length === 0) return;
    // The real status bytes are among them, so if none is left good, those are bad.
    const certain =
      this.#offsets.length >= FEWEST_FOR_CERTAINTY && this.#offsets.every((one) => this.#values[one] !== Ioxs.good);
    if (!certain && this.#frames < STEADY_FRAMES) return;
    const { subject } = this.stream;
    const entry = this.stream.raise({
      kind: "iops-bad",
      severity: certain ? "error" : "warning",
      text: certain
        ? `In the ${subject}, every IOPS and IOCS turned bad. Their data is invalid.`
        : `In the ${subject}, what looks like an IOPS or IOCS turned bad, at byte ${listed(turned)}. Only the Connect can tell it from process data.`,
      key: turned.join(),
      at: [frame],
      lasting: true,
    });
    this.#bad.note(entry, turned);
    if (certain) this.#guesses.delete(entry);
    else if (entry.severity !== "error") this.#guesses.set(entry, new Set(turned));
  }

  /** Takes back whatever rested on this byte alone, however long ago. */
  #provedData(offset: number, frame: Moment): void {
    this.#bad.recover(offset, frame);
    for (const [entry, offsets] of this.#guesses) {
      if (!offsets.delete(offset) || offsets.size > 0) continue;
      this.#guesses.delete(entry);
      entry.count = 1;
      this.stream.findings.withdraw(entry);
    }
  }
}
