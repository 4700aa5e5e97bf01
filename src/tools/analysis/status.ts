// Judges the data status and the transfer status of a stream's frames.
import { DataStatus } from "../../base/wire/cyclic.js";
import { type Entry, type Moment, momentOf } from "./findings.js";
import type { FindingKind } from "./kinds.js";
import type { Stream } from "./stream.js";

/** Of the two bytes as one word. */
const SOUND = (DataStatus.primary | DataStatus.valid | DataStatus.run | DataStatus.noProblem) << 8;
const [REDUNDANCY, RESERVED] = [0x02, 0x48];

const CHECKS: { mask: number; kind: FindingKind; says: string }[] = [
  { mask: DataStatus.run << 8, kind: "provider-stopped", says: "say that their sender is in STOP" },
  { mask: DataStatus.valid << 8, kind: "data-invalid", says: "say that their data is invalid" },
  { mask: DataStatus.ignore << 8, kind: "data-invalid", says: "are marked to be ignored" },
  { mask: 0xff, kind: "data-invalid", says: "have a transfer status that marks them as damaged" },
  {
    mask: DataStatus.noProblem << 8,
    kind: "station-problem",
    says: "say that their sender has a problem, such as a diagnosis",
  },
  {
    mask: DataStatus.primary << 8,
    kind: "redundancy",
    says: "say that the connection is a backup, whose data is not used",
  },
  {
    mask: REDUNDANCY << 8,
    kind: "redundancy",
    says: "have the redundancy bit set: the two ends differ on which connection is primary",
  },
  { mask: RESERVED << 8, kind: "reserved-status", says: "have a reserved bit set in their data status" },
];

export class StatusWatch {
  /** The bits that differ from a sound frame's. */
  #wrong = 0;
  /** Those that have done so from the first frame on, and have not been reported: a start-up may explain them. */
  #unsettled = 0;
  #first: Moment | undefined;
  readonly #found: (Entry | undefined)[] = [];

  constructor(private readonly stream: Stream) {}

  get unsettled(): boolean {
    return this.#unsettled !== 0;
  }

  /** A provider in STOP, or a backup, has no good data to give. */
  get idle(): boolean {
    return (this.#wrong & ((DataStatus.run | DataStatus.primary) << 8)) !== 0;
  }

  get backup(): boolean {
    return (this.#wrong & (DataStatus.primary << 8)) !== 0;
  }

  add(word: number, frame: Moment): void {
    const wrong = word ^ SOUND;
    if (!this.#first) {
      this.#first = momentOf(frame);
      this.#unsettled = this.#wrong = wrong;
    }
    if (wrong !== this.#wrong) this.#change(wrong, frame);
  }

  /** Reports what has been wrong from the start. Where a start-up may still be going on, it is no error. */
  settle(certain: boolean): void {
    CHECKS.forEach(({ mask, kind }, at) => {
      if (!(this.#unsettled & mask)) return;
      // A backup connection is as it should be in a redundant plant.
      const backup = kind === "redundancy" && mask !== REDUNDANCY << 8;
      this.#report(at, this.#first!, backup ? "note" : certain ? undefined : "warning");
    });
  }

  #change(wrong: number, frame: Moment): void {
    CHECKS.forEach(({ mask }, at) => {
      const [was, is] = [this.#wrong & mask, wrong & mask];
      if (is && !was) this.#report(at, frame);
      if (is || !was) return;
      // Without the Connect, nothing says that this was a start-up.
      if (this.#unsettled & mask) this.#report(at, this.#first!, this.stream.startedHere ? "note" : "warning");
      this.#unsettled &= ~mask;
      this.#found[at] = this.stream.findings.end(this.#found[at], frame.timeMs);
    });
    this.#wrong = wrong;
  }

  #report(at: number, moment: Moment, severity?: Entry["severity"]): void {
    const { mask, kind, says } = CHECKS[at]!;
    this.#unsettled &= ~mask;
    const text = `The ${this.stream.subject} ${says}.`;
    this.#found[at] = this.stream.raise({ kind, severity, text, key: says, at: [moment], lasting: true });
  }
}
