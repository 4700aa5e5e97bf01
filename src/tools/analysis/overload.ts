// Storms, and other traffic that crowds the tapped link.
import { numberToMac } from "../../base/support/address.js";
import { macAt, SOURCE_AT } from "../../base/wire/peek.js";
import type { RecordedFrame } from "../../formats/capture/reader.js";
import type { Entry, Findings } from "./findings.js";
import { wireBits } from "./load.js";
import type { Neighbours } from "./neighbours.js";

const WINDOW_MS = 50;
/** Shares of the link's rate. */
const [STORM_SHARE, HIGH_SHARE] = [0.2, 0.5];
/** Every station has to look at each of these, so they do harm long before they fill the link. */
const CHATTER = { framesPerSecond: 1000, windows: 10 };
const FAST_ETHERNET = 100;
/** More than two directions can carry, with room for time stamps that come in bunches. */
const BEYOND_THE_LINK = 2.5;

class Window {
  number = 0;
  timeMs = 0;
  cyclicBits = 0;
  otherBits = 0;
  multicastBits = 0;
  multicastFrames = 0;
  /** The sender of most of the other bits, if one has a majority. */
  sender = 0;
  lead = 0;
}

export class Overload {
  blindUntilMs = -Infinity;
  #window = new Window();
  #shownMbps = FAST_ETHERNET;
  /** The windows in a row that have had many multicast frames. */
  #chatter: Window[] = [];
  #storm: Entry | undefined;
  #highLoad: Entry | undefined;

  constructor(
    private readonly findings: Findings,
    private readonly neighbours: Neighbours,
  ) {}

  get linkMbps(): number {
    return Math.max(this.#shownMbps, this.neighbours.gigabit ? 10 * FAST_ETHERNET : 0);
  }

  add(frame: RecordedFrame, cyclic: boolean, seenBefore: boolean): void {
    if (frame.timeMs >= this.#window.timeMs + WINDOW_MS) this.judge(frame.timeMs, false);
    const window = this.#window;
    if (frame.timeMs < window.timeMs - WINDOW_MS || seenBefore) return;
    const bits = wireBits(frame);
    if (cyclic) return void (window.cyclicBits += bits);
    window.number ||= frame.number;
    window.otherBits += bits;
    if (frame.data.length < SOURCE_AT + 6) return;
    if (frame.data[0]! & 1) {
      window.multicastBits += bits;
      window.multicastFrames++;
    }
    const sender = macAt(frame.data, SOURCE_AT);
    window.lead += sender === window.sender ? bits : -bits;
    if (window.lead >= 0) return;
    window.sender = sender;
    window.lead = -window.lead;
  }

  judge(nowMs: number, final: boolean): void {
    const window = this.#window;
    const endMs = window.timeMs + WINDOW_MS;
    if (nowMs < endMs && !final) return;
    if (window.timeMs >= this.blindUntilMs) this.#close(window, nowMs < endMs);
    this.#window = new Window();
    this.#window.timeMs = endMs;
    if (nowMs < endMs + WINDOW_MS) return;
    this.#close(this.#window, false);
    this.#window.timeMs = nowMs - (nowMs % WINDOW_MS);
  }

  /** A window that the end of the capture cuts short can show a fault, but not the end of one. */
  #close(window: Window, partial: boolean): void {
    const { cyclicBits, otherBits, multicastBits, multicastFrames } = window;
    const mbps = (bits: number): number => bits / WINDOW_MS / 1000;
    while (mbps(cyclicBits + otherBits) > BEYOND_THE_LINK * this.#shownMbps) this.#shownMbps *= 10;
    const { linkMbps } = this;
    const perSecond = (multicastFrames * 1000) / WINDOW_MS;
    this.#chatter = perSecond >= CHATTER.framesPerSecond ? [...this.#chatter, window].slice(-CHATTER.windows) : [];
    const stormy = mbps(multicastBits) >= STORM_SHARE * linkMbps;
    if (stormy || this.#chatter.length >= CHATTER.windows)
      this.#reportStorm(stormy ? window : this.#chatter[0]!, mbps(multicastBits), perSecond);
    else if (!partial) this.#storm = this.findings.end(this.#storm, window.timeMs);
    // Cyclic frames go both ways, and other traffic mostly one way.
    const busyMbps = mbps(otherBits + cyclicBits / 2);
    if (busyMbps >= HIGH_SHARE * linkMbps && !stormy) this.#reportLoad(window, busyMbps, mbps(cyclicBits / 2));
    else if (!partial) this.#highLoad = this.findings.end(this.#highLoad, window.timeMs);
  }

  #reportStorm(window: Window, mbps: number, perSecond: number): void {
    const text = `A storm of broadcast or multicast frames reaches ${perSecond} a second and ${this.#share(mbps)}${this.#origin(window)}.`;
    this.#storm = this.#raise(this.#storm, "storm", text, window, mbps);
  }

  #reportLoad(window: Window, mbps: number, cyclicMbps: number): void {
    const origin = cyclicMbps > mbps / 2 ? ", mostly of cyclic frames" : this.#origin(window);
    this.#highLoad = this.#raise(
      this.#highLoad,
      "high-load",
      `The load reaches ${this.#share(mbps)}${origin}.`,
      window,
      mbps,
    );
  }

  #raise(known: Entry | undefined, kind: "storm" | "high-load", text: string, window: Window, mbps: number): Entry {
    const severity = kind === "storm" && mbps >= HIGH_SHARE * this.linkMbps ? "error" : "warning";
    const entry =
      known ??
      this.findings.raise({ kind, severity, text, key: kind, at: [window], lasting: true, slackMs: WINDOW_MS });
    // The words have the worst moment.
    if (mbps > entry.greatest) Object.assign(entry, { text, severity, greatest: mbps });
    return entry;
  }

  #share(mbps: number): string {
    return `${mbps.toFixed(1)} Mbit/s, which is ${Math.round((100 * mbps) / this.linkMbps)}% of a link of ${this.linkMbps} Mbit/s`;
  }

  #origin({ sender, lead, otherBits }: Window): string {
    return lead > otherBits / 4 ? `, mostly from ${numberToMac(sender)}` : "";
  }
}
