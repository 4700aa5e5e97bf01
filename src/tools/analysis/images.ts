// The newest process data of each connection, and whether its receiver may use it.
import { keyOf, type Position } from "../../base/model/address.js";
import type { Catalogue } from "../../base/model/catalogue.js";
import { type DataItem, plainBytes } from "../../base/model/data-items.js";
import { Direction } from "../../base/wire/blocks/connect.js";
import { counterAdvances, DataStatus, Ioxs, MIN_DATA_BYTES, TRAILER_BYTES } from "../../base/wire/cyclic.js";
import { cyclicIdOffset } from "../../base/wire/peek.js";
import type { RecordedFrame } from "../../formats/capture/reader.js";
import type { Telegram } from "../../profiles/drive/wire/telegrams.js";
import { type Iocr, lengthIn, placesIn } from "../../protocols/cyclic/layout.js";
import type { SeenConnection } from "./connections.js";
import { type Stream, timingOf } from "./stream.js";
import { identify } from "./values.js";

/** Why data in a frame is not to be used. */
export type SeenInvalidReason = "disconnected" | "silent" | "other-layout" | "starting" | "stopped" | "backup" | "bad";

/** One submodule's data in one frame. Its IOPS follows it. */
export interface Field extends Position {
  module: string | undefined;
  offset: number;
  length: number;
  /** Without a GSDML, one item of bytes. */
  items: readonly DataItem[];
  telegram: Telegram | undefined;
}

/** No IOPS or IOCS has any of these. */
const RESERVED_STATUS_BITS = 0x1f;

export class ProcessImage {
  readonly direction: "input" | "output";
  readonly watchdogMs: number;
  readonly last = { number: 0, timeMs: -Infinity };
  #frame = Buffer.alloc(0);
  #dataAt = 0;
  #counter = 0;
  /** Its frames went on after the watchdog had run out, so the tap has missed some, and maybe a Connect. */
  #interrupted = false;
  #layout: { fields: Field[]; statusOffsets: number[] } | undefined;

  constructor(
    readonly connection: SeenConnection,
    private readonly iocr: Iocr,
    private readonly owner: ProcessImages,
  ) {
    this.direction = iocr.direction === Direction.input ? "input" : "output";
    this.watchdogMs = timingOf(iocr).watchdogMs;
  }

  get fields(): Field[] {
    return (this.#layout ??= this.#layOut()).fields;
  }

  /** Its Connect is from another capture, or a newer one may have passed unseen. */
  get assumed(): boolean {
    const { adopted, steps } = this.connection;
    return adopted ?? (this.#interrupted || steps.connect!.timeMs < this.owner.doubtBeforeMs);
  }

  /** Returns false for what a receiver would pass over: a copy, a late frame, or one after the end. */
  take({ number, timeMs, data, cut }: RecordedFrame): boolean {
    if (cut > 0 || this.connection.end) return false;
    const counter = (data[data.length - TRAILER_BYTES]! << 8) | data[data.length - TRAILER_BYTES + 1]!;
    const inTime = timeMs - this.last.timeMs <= this.watchdogMs;
    // After a frame that does not fit, the last counter may be anything.
    if (inTime && !counterAdvances(this.#counter, counter) && this.#hasDueLength) return false;
    const ready = this.connection.steps.applicationReady;
    if (!inTime && ready && ready.number < this.last.number) this.#interrupted = true;
    if (data.length !== this.#frame.length) {
      this.#frame = Buffer.alloc(data.length);
      this.#dataAt = cyclicIdOffset(data) + 2;
    }
    this.#frame.set(data);
    this.#counter = counter;
    this.last.number = number;
    this.last.timeMs = timeMs;
    return true;
  }

  /** A copy. Zeros, where the frame is too short to have it. */
  bytesOf({ offset, length }: Field): Buffer {
    const bytes = Buffer.alloc(length);
    bytes.set(this.#frame.subarray(this.#dataAt + offset, this.#dataAt + offset + length));
    return bytes;
  }

  holds({ offset, length }: Field, bytes: Buffer): boolean {
    const start = this.#dataAt + offset;
    for (let at = 0; at < length; at++) if (this.#frame[start + at] !== bytes[at]) return false;
    return true;
  }

  /** Why the last frame no longer counts at this time. */
  lapse(nowMs: number): SeenInvalidReason | undefined {
    if (this.connection.end) return "disconnected";
    return nowMs - this.last.timeMs > this.watchdogMs ? "silent" : undefined;
  }

  /** What the last frame says against all of its data. */
  frameFault(): SeenInvalidReason | undefined {
    if (!this.#fits()) return "other-layout";
    const ready = this.connection.steps.applicationReady;
    if (ready ? ready.number > this.last.number : !this.assumed) return "starting";
    const dataStatus = this.#frame[this.#frame.length - 2]!;
    const transferStatus = this.#frame[this.#frame.length - 1]!;
    if (transferStatus !== 0 || !(dataStatus & DataStatus.valid) || dataStatus & DataStatus.ignore) return "bad";
    if (!(dataStatus & DataStatus.run)) return "stopped";
    return dataStatus & DataStatus.primary ? undefined : "backup";
  }

  fieldFault({ offset, length }: Field): SeenInvalidReason | undefined {
    return this.#frame[this.#dataAt + offset + length]! & Ioxs.good ? undefined : "bad";
  }

  get #hasDueLength(): boolean {
    const length = this.#frame.length - this.#dataAt - TRAILER_BYTES;
    const { dataLength } = this.iocr;
    return length === dataLength || length === Math.max(dataLength, MIN_DATA_BYTES);
  }

  /** An assumed layout may be of an older project, which its status bytes mostly give away. */
  #fits(): boolean {
    if (!this.#hasDueLength) return false;
    if (!this.assumed) return true;
    const { statusOffsets } = (this.#layout ??= this.#layOut());
    return statusOffsets.every((offset) => !(this.#frame[this.#dataAt + offset]! & RESERVED_STATUS_BITS));
  }

  #layOut(): { fields: Field[]; statusOffsets: number[] } {
    const { connection, iocr } = this;
    const places = placesIn(iocr, connection.submodules);
    const fields = identify(connection, this.owner.catalogues).flatMap((submodule) => {
      const { slot, subslot, module, type, telegram } = submodule;
      const offset = places.get(keyOf(submodule))!.data;
      const length = lengthIn(submodule, iocr.direction);
      if (offset === undefined || !length || offset + length >= iocr.dataLength) return [];
      const described = type?.[this.direction].items ?? [];
      const items = described.length > 0 ? described : plainBytes(length).items;
      return { slot, subslot, module: module?.name, offset, length, items, telegram };
    });
    const statusOffsets = [...places.values()].flatMap(({ iops, iocs }) => [iops ?? [], iocs ?? []].flat());
    return { fields, statusOffsets };
  }
}

export class ProcessImages {
  /** The last time up to which the tap has missed frames. */
  doubtBeforeMs = -Infinity;
  readonly #images = new WeakMap<Iocr, ProcessImage>();

  constructor(readonly catalogues: readonly Catalogue[]) {}

  /** Returns the image that the frame has brought up to date. */
  take({ agreement }: Stream, frame: RecordedFrame): ProcessImage | undefined {
    if (!agreement) return undefined;
    let image = this.#images.get(agreement.iocr);
    if (!image) {
      image = new ProcessImage(agreement.connection, agreement.iocr, this);
      this.#images.set(agreement.iocr, image);
    }
    return image.take(frame) ? image : undefined;
  }

  /** Those of which a frame has been seen. */
  of({ iocrs }: SeenConnection): ProcessImage[] {
    return iocrs.flatMap((iocr) => this.#images.get(iocr) ?? []).filter(({ last }) => last.number > 0);
  }
}
