// Judges the priority and the length of a stream's frames.
import { MIN_DATA_BYTES } from "../../base/wire/cyclic.js";
import { Tag } from "../../base/wire/ethernet.js";
import { type Entry, type Moment, momentOf } from "./findings.js";
import type { Stream } from "./stream.js";

export const UNTAGGED = -1;
const PRIORITY_SHIFT = 13;
const CHECKSUM_BYTES = 4;

export class FormWatch {
  /** Of the newest frame. */
  priority: number | undefined;
  #dataBytes = -1;
  #lengthFits = true;
  #wrongPriority: Entry | undefined;
  #wrongLength: Entry | undefined;
  /** The first frame, while none has had a tag. Many network cards remove it before they capture. */
  #untaggedSince: Moment | undefined;

  constructor(private readonly stream: Stream) {}

  /** Returns whether the frame has its due length, without which nothing in it is where it belongs. */
  add(priority: number, dataBytes: number, frame: Moment): boolean {
    if (priority !== this.priority) this.#changePriority(priority, frame);
    if (dataBytes !== this.#dataBytes) this.#changeLength(dataBytes, frame);
    return this.#lengthFits;
  }

  /** The Connect has become known, and with it the due length. */
  checkAgain(): void {
    this.#dataBytes = -1;
  }

  /** Once it is known whether this capture shows tags at all. */
  judgeMissingTag(othersHaveTags: boolean): void {
    const since = this.#untaggedSince;
    this.#untaggedSince = undefined;
    if (since && othersHaveTags) this.#reportPriority(UNTAGGED, since);
    else if (since)
      this.stream.findings.raise({
        kind: "wrong-priority",
        severity: "note",
        text: "The cyclic frames have no priority tag. If the capturing network card did not remove it, switches cannot prefer them.",
        at: [since],
      }).count = 1;
  }

  #changePriority(priority: number, frame: Moment): void {
    const first = this.priority === undefined;
    this.priority = priority;
    if (first && priority === UNTAGGED) return void (this.#untaggedSince = momentOf(frame));
    this.judgeMissingTag(true);
    this.#wrongPriority = this.stream.findings.end(this.#wrongPriority, frame.timeMs);
    if (priority !== this.#duePriority) this.#reportPriority(priority, frame);
  }

  get #duePriority(): number {
    return (this.stream.agreement?.iocr.tag ?? Tag.cyclic) >> PRIORITY_SHIFT;
  }

  #reportPriority(priority: number, moment: Moment): void {
    const has = priority === UNTAGGED ? "no priority tag" : `priority ${priority}`;
    this.#wrongPriority = this.stream.raise({
      kind: "wrong-priority",
      text: `The ${this.stream.subject} have ${has}, where priority ${this.#duePriority} is due. Other traffic can hold them up.`,
      key: has,
      at: [moment],
      lasting: true,
    });
  }

  #changeLength(dataBytes: number, frame: Moment): void {
    const { agreement, subject } = this.stream;
    const due = agreement ? Math.max(agreement.iocr.dataLength, MIN_DATA_BYTES) : this.stream.dataBytes;
    this.#dataBytes = dataBytes;
    this.#lengthFits = dataBytes === due;
    this.#wrongLength = this.stream.findings.end(this.#wrongLength, frame.timeMs);
    if (this.#lengthFits) return;
    // A right checksum has been taken off by now.
    const damaged =
      dataBytes === due + CHECKSUM_BYTES
        ? " If this capture keeps checksums, theirs is wrong: check the cables and plugs."
        : "";
    this.#wrongLength = this.stream.raise({
      kind: "wrong-length",
      text: `The ${subject} have ${dataBytes} bytes of data instead of ${due}. A receiver drops such frames.${damaged}`,
      at: [frame],
      lasting: true,
    });
  }
}
