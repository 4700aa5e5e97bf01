// What each drive was told and has said, whenever that changed.
import { hex } from "../../base/support/text.js";
import type { Telegram } from "../../profiles/drive/wire/telegrams.js";
import { readingWords, readTelegram } from "../../profiles/drive/wire/words.js";
import { rounded } from "./distribution.js";
import type { AnsweredCall } from "./drive-calls.js";
import type { Field, ProcessImage } from "./images.js";
import { seconds, type Table } from "./tables.js";

export interface DriveEvent {
  frame: number;
  timeMs: number;
  kind: "control" | "status" | "parameters";
  /** Undefined for a parameter call, and for data that is invalid. */
  word?: number | undefined;
  text: string;
}

export interface DriveHistory {
  device: string;
  slot: number;
  /** Undefined where only parameter calls were seen. */
  telegram?: number | undefined;
  /** The first 500 and the last 500. */
  events: DriveEvent[];
  leftOut: number;
}

const KINDS = { output: "control", input: "status" } as const;
const MAX_DRIVES = 256;
/** At each end. */
const [KEPT, SHOWN] = [500, 20];
const MAX_TABLES = 20;
/** A setpoint that the controller ramps changes in every frame, so it counts once it has held for this long. */
const SETTLED_MS = 500;

interface Watched {
  field: Field;
  telegram: Telegram;
  bytes?: Buffer;
  reason?: string | undefined;
  /** What makes an event when it changes. */
  gist?: string;
  last?: DriveEvent;
  /** A new setpoint that has not held for long yet. */
  unsettled?: DriveEvent | undefined;
}

export class DriveHistories {
  readonly #histories = new Map<string, DriveHistory>();
  readonly #watched = new Map<ProcessImage, Watched[]>();
  readonly #outputs = new WeakMap<ProcessImage["connection"], ProcessImage>();

  get all(): DriveHistory[] {
    const histories = [...this.#histories.values()];
    for (const { events } of histories) events.sort((a, b) => a.frame - b.frame);
    return histories;
  }

  call({ moment, device, slot, text }: AnsweredCall): void {
    this.#add(device, slot, { frame: moment.number, timeMs: rounded(moment.timeMs), kind: "parameters", text });
  }

  /** The image has just taken a frame. */
  update(image: ProcessImage): void {
    for (const watched of this.#watched.get(image) ?? this.#watch(image)) {
      const { field, unsettled } = watched;
      if (unsettled && image.last.timeMs - unsettled.timeMs >= SETTLED_MS) this.#note(image, watched, unsettled);
      const reason = image.frameFault() ?? image.fieldFault(field);
      if (watched.bytes && reason === watched.reason && image.holds(field, watched.bytes)) continue;
      watched.bytes = image.bytesOf(field);
      watched.reason = reason;
      this.#changed(image, watched, watched.bytes);
    }
  }

  /** Notes the frames that have ended by now, so that no drive seems to run on. */
  settle(nowMs: number): void {
    for (const [image, all] of this.#watched) {
      const reason = image.lapse(nowMs);
      if (!reason) continue;
      const { number: frame, timeMs } = image.connection.end ?? image.last;
      const event = { frame, timeMs: rounded(timeMs), kind: KINDS[image.direction], text: `invalid (${reason})` };
      for (const watched of all) {
        this.#noteSetpoint(image, watched);
        this.#note(image, watched, event);
      }
      this.#watched.delete(image);
    }
  }

  #changed(image: ProcessImage, watched: Watched, bytes: Buffer): void {
    const { direction, last } = image;
    const reading = watched.reason ? undefined : readTelegram(watched.telegram, direction, bytes);
    const text = reading ? readingWords(reading, direction) : `invalid (${watched.reason})`;
    const kind = KINDS[direction];
    const event: DriveEvent = { frame: last.number, timeMs: rounded(last.timeMs), kind, word: reading?.word, text };
    const gist = reading ? `${reading.words} ${reading.fault} ${reading.warning}` : text;
    if (gist !== watched.gist) {
      this.#noteSetpoint(image, watched);
      this.#note(image, watched, event);
    } else if (kind === "control" && text !== watched.unsettled?.text)
      watched.unsettled = text === watched.last?.text ? undefined : event;
    watched.gist = gist;
  }

  /** However short it was, the setpoint behind a change is told, or the motor would seem to turn unasked. */
  #noteSetpoint({ connection }: ProcessImage, { field }: Watched): void {
    const image = this.#outputs.get(connection);
    const watched = image && this.#watched.get(image)?.find((one) => one.field.slot === field.slot);
    if (watched?.unsettled) this.#note(image!, watched, watched.unsettled);
  }

  #note({ connection }: ProcessImage, watched: Watched, event: DriveEvent): void {
    [watched.last, watched.unsettled] = [event, undefined];
    this.#add(connection.device, watched.field.slot, event, watched.telegram.number);
  }

  #watch(image: ProcessImage): Watched[] {
    const watched = image.fields.flatMap((field) => (field.telegram ? { field, telegram: field.telegram } : []));
    this.#watched.set(image, watched);
    if (image.direction === "output" && watched.length > 0) this.#outputs.set(image.connection, image);
    return watched;
  }

  #add(device: string, slot: number, event: DriveEvent, telegram?: number): void {
    const key = `${device}/${slot}`;
    if (!this.#histories.has(key) && this.#histories.size >= MAX_DRIVES) return;
    const history = this.#histories.get(key) ?? { device, slot, telegram, events: [], leftOut: 0 };
    this.#histories.set(key, history);
    history.telegram = telegram ?? history.telegram;
    if (history.events.push(event) > 2 * KEPT) history.leftOut += history.events.splice(KEPT, 1).length;
  }
}

function driveTable({ device, slot, telegram, events, leftOut }: DriveHistory, name: (mac: string) => string): Table {
  const rows = events.map(({ frame, timeMs, kind, word, text }) => {
    return [seconds(timeMs), frame, kind, word === undefined ? "" : hex(word), text];
  });
  const hidden = rows.length - 2 * SHOWN;
  if (hidden > 0) rows.splice(SHOWN, hidden, ["...", "", "", "", `${hidden + leftOut} more`]);
  return {
    title: `Drive in slot ${slot} of ${name(device)}${telegram === undefined ? "" : `, telegram ${telegram}`}`,
    rows: [["Time", "Frame", "Kind", "Word", "Meaning"], ...rows],
  };
}

export function driveTables(drives: readonly DriveHistory[], name: (mac: string) => string): Table[] {
  const tables = drives.slice(0, MAX_TABLES).map((one) => driveTable(one, name));
  const hidden = drives.length - tables.length;
  return hidden > 0 ? [...tables, { title: "More drives", notes: [`--json has ${hidden} more.`], rows: [] }] : tables;
}
