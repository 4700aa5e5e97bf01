// Says when a capture shows too little for "nothing found" to mean anything.
import { EtherType } from "../../base/wire/ethernet.js";
import type { RecordedFrame } from "../../formats/capture/reader.js";
import type { Entry, Findings } from "./findings.js";

const OWN_PROTOCOLS = new Set(["cyclic", "dcp", "alarm", "rpc"]);
/** Live, on a port that may be the wrong one. */
const PATIENCE_MS = 10_000;
const ETHER_TYPE_AT = [12, 16];

export class Coverage {
  #profinet = false;
  #lldp = false;
  #cut = false;
  #none: Entry | undefined;

  constructor(private readonly findings: Findings) {}

  add(frame: RecordedFrame, protocol: string): void {
    if (frame.cut > 0 && !this.#cut && OWN_PROTOCOLS.has(protocol)) {
      this.#cut = true;
      this.findings.raise({
        kind: "partial-view",
        severity: "warning",
        text: "The capture has only the start of some frames, so their counters and status cannot be judged. Record whole frames.",
        at: [frame],
      });
    }
    if (this.#profinet) return;
    const { data } = frame;
    this.#lldp ||= protocol === "lldp";
    this.#profinet =
      OWN_PROTOCOLS.has(protocol) ||
      ETHER_TYPE_AT.some((at) => data.length >= at + 2 && data.readUInt16BE(at) === EtherType.profinet);
    if (this.#profinet) this.findings.end(this.#none, frame.timeMs);
  }

  judge(nowMs: number, final: boolean): void {
    if (this.#profinet || this.#none || !(final || (this.findings.live && nowMs > PATIENCE_MS))) return;
    this.#none = this.findings.raise({
      kind: "no-profinet",
      text: `The capture has no PROFINET frames${this.#lldp ? " apart from LLDP" : ""}, so it says nothing about the plant. Check the port, the mirror and the capture filter.`,
      at: [{ number: 0, timeMs: 0 }],
      lasting: true,
    });
  }
}
